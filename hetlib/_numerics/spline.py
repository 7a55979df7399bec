"""A cheap stand-in for a smooth function that is needed at millions of points."""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from hetlib._types import Curve, Floats


class Spline:
    """A cubic spline on an even grid, which needs no search. It is constant outside the grid."""

    def __init__(self, function: Curve, low: float, high: float, step: float) -> None:
        self._low, self._cells = low, math.ceil((high - low) / step)
        self._scale = self._cells / (high - low)
        values = function(np.linspace(low, high, self._cells + 1))
        self._terms = np.ascontiguousarray(CubicSpline(np.arange(values.size), values).c)

    def __call__(self, x: Floats) -> Floats:
        place = np.clip((x - self._low) * self._scale, 0, self._cells * (1 - 1e-15))
        cell = place.astype(np.intp)
        place -= cell
        result = self._terms[0].take(cell)
        for term in self._terms[1:]:
            result *= place
            result += term.take(cell)
        return np.asarray(result)
