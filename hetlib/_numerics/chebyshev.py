"""A smooth function stored as Chebyshev polynomials on panels that are halved as needed."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from hetlib._types import Curve, Floats, Indices

_NODES = chebyshev.chebpts1(24)
_VANDERMONDE = chebyshev.chebvander(_NODES, _NODES.size - 1)
_TO_COEFFICIENTS = np.linalg.inv(_VANDERMONDE).T
_TO_DERIVATIVE = chebyshev.chebder(np.eye(_NODES.size)).T
_TO_SLOPES = _TO_COEFFICIENTS @ _TO_DERIVATIVE @ _VANDERMONDE[:, :-1].T
ROUNDING = 4e-15
_MAX_PANELS = 20_000

PanelTest = Callable[[Floats, Floats], NDArray[np.bool_]]


class Piecewise:
    """An interpolant of `function` between the first and the last of `edges`.

    `noise` is the absolute error of `function` itself, and `rounding` its relative error.
    `accept(values, slopes)` can ask for more halving; it gets a row of samples for each panel.
    """

    def __init__(
        self,
        function: Curve,
        edges: Floats,
        noise: float,
        accept: PanelTest | None = None,
        rounding: float = ROUNDING,
    ) -> None:
        low, high = edges[:-1], edges[1:]
        parent_error = np.full(low.size, np.inf)
        finished = []
        while low.size:
            middle, half = (high + low) / 2, (high - low) / 2
            points = middle[:, None] + half[:, None] * _NODES
            values = function(points.ravel()).reshape(points.shape)
            if low.size > _MAX_PANELS or not np.all(np.isfinite(values)):
                raise ArithmeticError("this law cannot be computed accurately for these values")
            # Rounding errors then scale with the variation on a panel, not with the level.
            level = values.mean(axis=1)
            coefficients = (values - level[:, None]) @ _TO_COEFFICIENTS
            coefficients[:, 0] += level
            slopes = (values - level[:, None]) @ _TO_SLOPES / half[:, None]
            error = np.abs(coefficients[:, -3:]).max(axis=1)
            tolerance = noise + rounding * (np.abs(values) + np.abs(slopes * points)).min(axis=1)
            only_noise_left = (error > parent_error / 4) & (error < 100 * tolerance)
            done = (error < tolerance) | only_noise_left
            if accept is not None:
                done &= accept(values, slopes)
            finished.append((low[done], coefficients[done], slopes[done]))
            low, high = np.r_[low[~done], middle[~done]], np.r_[middle[~done], high[~done]]
            parent_error = np.tile(error[~done], 2)

        low, coefficients, slopes = (np.concatenate(part) for part in zip(*finished, strict=True))
        order = np.argsort(low)
        self.edges: Floats = np.r_[low[order], edges[-1]]
        self.sampled_slopes: Floats = slopes[order]
        self._middle = (self.edges[1:] + self.edges[:-1]) / 2
        self._half = np.diff(self.edges) / 2
        self._coefficients = np.ascontiguousarray(coefficients[order].T)
        self._derivative = (coefficients[order] @ _TO_DERIVATIVE).T / self._half

    def panel(self, x: Floats) -> Indices:
        """Return the number of the panel that holds each x."""
        return np.searchsorted(self.edges[1:-1], x)

    def __call__(self, x: Floats, panel: Indices | None = None) -> Floats:
        return self._evaluate(self._coefficients, x, self.panel(x) if panel is None else panel)

    def slope(self, x: Floats) -> Floats:
        """Return the derivative at x."""
        return self._evaluate(self._derivative, x, self.panel(x))

    def _evaluate(self, coefficients: Floats, x: Floats, panel: Indices) -> Floats:
        local = (x - self._middle[panel]) / self._half[panel]
        # Clenshaw's recurrence, as in NumPy's chebval but with no new arrays in the loop.
        terms, twice = coefficients.take(panel, axis=1), 2 * local
        low, high, spare = np.empty((3, *local.shape))
        low[...], high[...] = terms[-2], terms[-1]
        for term in terms[-3::-1]:
            np.subtract(term, high, out=spare)
            high *= twice
            high += low
            low, spare = spare, low
        return np.asarray(low + high * local)
