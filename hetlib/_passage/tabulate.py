"""From one walker's density of arrival to a population's, for any law of rates and any journey."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from hetlib._laws.one_walker import Question
from hetlib._laws.walker import Walker
from hetlib._numerics.log_density import LogDensity
from hetlib._types import Curve, Floats

if TYPE_CHECKING:
    from hetlib._populations.population import Population

_EDGES = np.array([-14.0, -4, 0, 2.5, 5, 9, 22])  # in log time
_NOISE, _ROUNDING = 1e-8, 1e-11
_LOST_MASS = 3e-7
# Past its last peak, a log-density is followed this far down, and then continued as a straight
# line, which overstates it. A tenfold depth costs eight panels, cheap only for a few kinds.
_DEEPEST, _DEEPEST_FOR_FEW, _FEW = -800.0, -1e9, 100
_FARTHEST = 3e5


def averaged(
    population: "Population",
    m: int,
    density: Callable[[Floats], Question],
    log_hit: float,
    log_miss: float,
    *,
    landmarks: Floats | None = None,
    last: float | None = None,
    exact_mean: float | None = None,
) -> Walker:
    """Tabulate the average of t f(t), which `density` asks for at given log times.

    The table has edges at the `landmarks`, and ends at the log time `last` if that is given.
    """

    def log_density(u: Floats) -> Floats:
        return population._log_average(density(u)) - log_hit

    edges = _EDGES if landmarks is None else np.union1d(_EDGES, landmarks)
    first = _settled(log_density, -60, lambda u: -800)
    if last is None:
        # Where everyone arrives, the table must also hold all of the mean.
        enough = (lambda u: -45) if log_miss > -math.inf else (lambda u: -50 - min(u, 1500))
        last = _settled(log_density, max(80, edges[-1] + 5), enough)
    few = not population._is_continuous and population._kinds(1, 0, 1).weights.size <= _FEW
    deepest = _DEEPEST_FOR_FEW if few else _DEEPEST
    if log_density(np.array([last]))[0] < deepest - 2 * last:
        last = _last_above(lambda u: log_density(u) + 2 * u, deepest, last)
        edges = np.r_[edges, last - 3, last - 10]
    doublings = 80 * 2.0 ** np.arange(13)
    edges = np.unique(np.r_[-doublings, edges, doublings])
    edges = np.r_[first, edges[(edges > first + 1) & (edges < last - 1)], last]
    table = LogDensity(log_density, edges, _NOISE, _ROUNDING)
    if not abs(table.log_total) < _LOST_MASS:
        raise ArithmeticError("this law cannot be computed accurately for these values")

    exponent = -float(table.end_slopes[1])
    if abs(exponent - round(exponent, 2)) < 3e-4 * exponent:
        exponent = round(exponent, 2)  # so that a mean on the very point of diverging does
    log_early = float(population._log_moments(np.array([m]), np.zeros(1))[0]) - math.lgamma(m + 1)
    return Walker(population._unit, m, table, log_hit, log_miss, log_early, exponent, exact_mean)


def _settled(log_density: Curve, u: float, enough: Callable[[float], float]) -> float:
    """Double u until the density is falling outwards, as a power law or to a small `enough`."""
    while abs(u) < _FARTHEST:
        heights = log_density(u * np.array([0.8, 0.9, 1]))
        if heights[-1] < _DEEPEST_FOR_FEW:
            return u
        before, fall = -np.diff(heights)
        if fall > 0 and (abs(fall - before) < 1e-7 * fall or heights[-1] < enough(u)):
            return u
        u *= 2
    raise ArithmeticError("the tails of this law are too long to compute accurately")


def _last_above(function: Curve, level: float, high: float) -> float:
    """Zoom in on the point below `high` at which a function falls below `level` for good."""
    low = 0.0
    while high - low > 0.2:
        u = np.linspace(low, high, 9)
        heights = function(u)
        last = np.flatnonzero(heights >= min(level, heights.max()))[-1]
        low, high = u[max(last - (heights[last] < level), 0)], u[min(last + 1, 8)]
    return high
