"""Many quantiles at once, for a law that may have a gap.

Left-biased walkers arrive either early or, after falling back to the wall, very much later.
The quantile function then all but jumps, and no single table can follow it.
"""

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev

from hetlib._numerics.log_density import LogDensity
from hetlib._types import Floats

_NODES = (1 + chebyshev.chebpts2(32)) / 2  # with both ends, so that no jump can hide
_WORTH_INTERPOLATING = 400
_TOLERANCE = 1e-11


class GappedDensity(LogDensity):
    """A `LogDensity` that interpolates its quantiles only where they are smooth."""

    def quantile(self, log_odds: Floats) -> Floats:
        """Return the u at which log(mass below / mass above) takes each given value."""
        levels, position = np.unique(log_odds, return_inverse=True)
        return self._increasing(levels)[position]

    def _increasing(self, levels: Floats) -> Floats:
        if levels.size <= _WORTH_INTERPOLATING:
            return super().quantile(levels)
        width = levels[-1] - levels[0]
        fit = Chebyshev.fit(_NODES, super().quantile(levels[0] + width * _NODES), _NODES.size - 1)
        if np.abs(fit.coef[-3:]).max() < _TOLERANCE:
            return np.asarray(fit((levels - levels[0]) / width))
        return np.concatenate([self._increasing(half) for half in np.array_split(levels, 2)])
