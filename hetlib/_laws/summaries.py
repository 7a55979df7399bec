"""The mode and the mean of the k-th arrival among n walkers, in the walker's unit of time."""

import math

import numpy as np
from scipy.optimize import brentq

from hetlib import _limits
from hetlib._laws.walker import Walker
from hetlib._numerics import order
from hetlib._types import Floats

_EARLIEST = -400.0  # in log time: before the first of 1e100 walkers takes one step
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_LOG_ODDS = np.arange(-36.0, 37.0, 1.5)
_PEAK_WIDTH, _PEAK_SLOPE = 1e-3, 1e-7  # a flatter peak is placed by rounding errors
_LOOKS_PER_PANEL = 4  # a panel may hold several peaks
_STRIDE, _NEGLIGIBLE = 4.0, 60.0


def log_pdf(walker: Walker, n: float, k: int, u: Floats) -> Floats:
    """Return the logarithm of the density in t, at finite u = log t."""
    single = walker.log_density(u) - u
    return single if n == 1 else single + order.log_density_factor(n, k, *walker.log_tails(u))


def mode(walker: Walker, n: float, k: int) -> float:
    """Return the time of the density's highest peak."""
    power = walker.arrivals.end_slopes[0] * k  # less than m k if the rates have a heavy tail
    if walker.m * k == 1 or power < 1:
        return 0.0  # the density is a mixture of exponentials, or has no bound

    def slope(u: Floats) -> Floats:
        result = walker.arrivals.slope(u) - 1
        if n > 1:
            # Far out, huge logarithms cancel badly; the cap keeps what is left finite.
            log_ratios = np.minimum(walker.log_density(u) - walker.log_tails(u), 100)
            result += (k - 1) * np.exp(log_ratios[0]) - (n - k) * np.exp(log_ratios[1])
        return np.arcsinh(result)

    edges = walker.arrivals.edges
    places = np.arange(0, edges.size - 1, 1 / _LOOKS_PER_PANEL)
    grid = np.sort(np.r_[_EARLIEST, np.interp(places, np.arange(edges.size), edges), edges[-1]])
    level = 0 if power > 1 else _PEAK_SLOPE  # a density that starts level wavers by rounding
    rising = slope(grid) > level
    peaks = np.array(
        [
            brentq(lambda u: slope(np.array([u]))[0] - level, grid[i], grid[i + 1], xtol=1e-12)
            for i in np.flatnonzero(rising[:-1] & ~rising[1:])
        ]
    )
    peaks = peaks if power > 1 else np.r_[peaks, _EARLIEST]
    peak = peaks[np.argmax(log_pdf(walker, n, k, peaks))]
    if peak == _EARLIEST:
        return 0.0
    before, after = slope(peak + np.array([-_PEAK_WIDTH, _PEAK_WIDTH]))
    if min(before, -after) < _PEAK_SLOPE:
        raise ValueError("the top of this density is too flat to place a mode; use the median")
    _require_float("mode", walker, peak)
    return math.exp(peak)


def mean(walker: Walker, n: float, k: int) -> float:
    """Return the mean. The k-th arrival is late only if n - k + 1 walkers all are."""
    excess = walker.tail_exponent * (n - k + 1) - 1
    if walker.log_miss > -math.inf:
        return math.inf
    if n == 1 and walker.exact_mean is not None:
        if walker.exact_mean < math.inf:
            _require_float("mean", walker, math.log(walker.exact_mean))
        return walker.exact_mean
    if excess < 5e-16:  # at the threshold, allowing for rounding
        return math.inf
    if excess < 1e-9:
        raise ValueError("this mean is finite, but too close to diverging to compute accurately")

    # t S(t) on a coarse grid shows how large the integral is, and where it can stop.
    edges = walker.arrivals.edges
    grid = np.r_[np.arange(edges[0], edges[-1], _STRIDE), edges[-1]]
    heights = grid + order.log_tails(n, k, *walker.log_tails(grid))[1]
    log_beyond = heights[-1] - math.log(excess)
    _require_float("mean", walker, max(heights.max(), log_beyond))
    last = np.flatnonzero(heights >= heights.max() - _NEGLIGIBLE)[-1]
    stop = grid[[min(last + 1, grid.size - 1)]]
    return float(truncated_mean(walker, n, k, stop)[0]) + math.exp(log_beyond)


def _require_float(name: str, walker: Walker, log_value: float) -> None:
    if log_value + max(math.log(walker.unit), 0) > math.log(_limits.MAX_SUMMARY):
        raise ValueError(
            f"this {name} is finite but too large for a float: past {_limits.MAX_SUMMARY:g}, "
            "as a time or in time units"
        )


def truncated_mean(walker: Walker, n: float, k: int, u_max: Floats) -> Floats:
    """Integrate the survival function from 0 to each exp(u_max), for finite u_max."""
    # Breaks at quantiles follow the survival function however sharply it drops.
    quantiles = np.r_[
        walker.quantile(order.single_log_odds(n, k, _LOG_ODDS)),
        walker.arrivals.quantile(_LOG_ODDS),
    ]
    start, stop = min(quantiles.min(), u_max.min()), u_max.max()
    breaks = np.unique(np.r_[quantiles[quantiles < stop], np.arange(start, stop), u_max])
    half = np.diff(breaks)[:, None] / 2
    u = breaks[:-1, None] + half * (1 + _NODES)
    log_sf = order.log_tails(n, k, *walker.log_tails(u.ravel()))[1].reshape(u.shape)
    pieces = (half * np.exp(log_sf + u)) @ _WEIGHTS
    return np.cumsum(np.r_[math.exp(start), pieces])[np.searchsorted(breaks, u_max)]
