"""Laws on the integers: a position, a number of jumps, a number of steps."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from hetlib import _limits
from hetlib._arguments import reals, require, unwrap
from hetlib._types import Floats, Reals


class DiscreteLaw:
    """The law of a whole number, as returned by the methods of a population.

    Examples
    --------
    >>> import hetlib
    >>> law = hetlib.Homogeneous(1, 1).position_after(n=2)
    >>> law.pmf([-2, 0, 1, 2]).round(6).tolist()
    [0.25, 0.5, 0.0, 0.25]
    >>> law.mean(), law.var()
    (0.0, 2.0)
    """

    def __init__(
        self,
        description: str,
        logpmf: Callable[[Floats, Floats], Floats],
        parameter: Floats,
        moments: Callable[[], tuple[Reals, Reals]],
    ) -> None:
        self._description, self._logpmf, self._parameter = description, logpmf, parameter
        self._moments = moments

    def __repr__(self) -> str:
        return self._description

    def logpmf(self, k: ArrayLike) -> Reals:
        """Return the logarithm of `pmf`, accurate even where `pmf` underflows."""
        values, parameter = np.broadcast_arrays(reals("k", k), self._parameter)
        result = np.where(np.isnan(values), np.nan, -np.inf)
        whole = np.isfinite(values) & (values == np.round(values))
        in_range = ~whole | (np.abs(values) <= _limits.MAX_VALUE)
        require("k", values, in_range, f"at most {_limits.MAX_VALUE:g} in size")
        result[whole] = np.minimum(self._logpmf(values[whole], parameter[whole]), 0)
        return unwrap(result)

    def pmf(self, k: ArrayLike) -> Reals:
        """Return the probability of the value `k`, which is 0 off the support."""
        return unwrap(np.exp(self.logpmf(k)))

    def mean(self) -> Reals:
        """Return the mean, or ``inf`` where it diverges."""
        return self._moment("mean", self._moments()[0])

    def var(self) -> Reals:
        """Return the variance, or ``inf`` where it diverges."""
        return self._moment("variance", self._moments()[1])

    def _moment(self, name: str, values: Reals) -> Reals:
        if np.isnan(values).any():
            raise ValueError(
                f"the {name} of {self} is undefined, or rests on an infinite or nearly "
                "infinite moment of the rates"
            )
        return unwrap(np.array(values))
