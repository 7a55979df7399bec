"""Both tails of a density that is known through its logarithm, to full relative precision."""

from functools import cached_property

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev
from numpy.typing import NDArray
from scipy.special import log_expit

from hetlib._numerics.chebyshev import ROUNDING, Piecewise
from hetlib._numerics.logpmf import log_complement
from hetlib._numerics.roots import invert
from hetlib._types import Curve, Floats, Indices

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_GENTLE_RANGE = 20.0
_NEGLIGIBLE = 36.0
_POINTS_AT_ONCE = 512  # keeps the work arrays in the processor's cache
_WORTH_INTERPOLATING, _WORTH_INTERPOLATING_PER_PANEL = 900, 50
_WITH_BOTH_ENDS = (1 + chebyshev.chebpts2(32)) / 2
_QUANTILE_ERROR = 1e-11
_FAR = 1e6


def _easy_to_integrate(values: Floats, slopes: Floats) -> NDArray[np.bool_]:
    """Accept panels on which exp(values) is gentle, or close to one exponential."""
    steady = np.ptp(slopes, axis=1) < np.abs(slopes).min(axis=1) / 3
    return np.asarray(steady | (np.ptp(values, axis=1) < _GENTLE_RANGE))


class LogDensity:
    """The density proportional to exp(function(u)) on the real line.

    Beyond the outer `edges`, `function` is continued as a straight line. On the left, a
    slope close to a whole number is taken as one, as for any power series in exp(u).
    """

    def __init__(
        self, function: Curve, edges: Floats, noise: float, rounding: float = ROUNDING
    ) -> None:
        self._table = table = Piecewise(function, edges, noise, _easy_to_integrate, rounding)
        self.edges = table.edges
        slopes = table.sampled_slopes
        self._rises = slopes.min(axis=1) > 0
        monotone = self._rises | (slopes.max(axis=1) < 0)
        # On a steep panel only the stretch next to the higher end contributes.
        self._reach = np.full(monotone.size, np.inf)
        self._reach[monotone] = _NEGLIGIBLE / np.abs(slopes[monotone]).min(axis=1)

        ends = self.edges[[0, -1]]
        self.end_slopes = table.slope(ends)
        if abs(self.end_slopes[0] - round(self.end_slopes[0])) < 1e-4 * self.end_slopes[0]:
            self.end_slopes[0] = round(self.end_slopes[0])
        left, right = table(ends) - np.log(np.abs(self.end_slopes))
        panels = self._log_integral(self.edges[:-1], self.edges[1:], np.arange(monotone.size))
        self._below = np.logaddexp.accumulate(np.r_[left, panels])
        self._above = np.logaddexp.accumulate(np.r_[right, panels[::-1]])[::-1]
        self.log_total = float(np.logaddexp(self._below[-1], right))

    def __call__(self, u: Floats) -> Floats:
        """Return the logarithm of the normalised density."""
        inside = self._clip(u)
        beyond = (u - inside) * np.where(u < inside, *self.end_slopes)
        return np.asarray(self._table(inside) + beyond - self.log_total)

    def slope(self, u: Floats) -> Floats:
        """Return the derivative of the logarithm of the density."""
        return self._table.slope(self._clip(u))

    def log_tails(self, u: Floats) -> tuple[Floats, Floats]:
        """Return the logarithms of the mass below and above each entry of a flat array."""
        if u.size > _WORTH_INTERPOLATING and np.array_equal(u, self._clip(u)):
            first, last = self._table.panel(np.array([u.min(), u.max()]))
            if u.size > _WORTH_INTERPOLATING_PER_PANEL * (last - first + 1):
                log_odds = Piecewise(self._log_odds, self.edges[first : last + 2], 1e-14)(u)
                return log_expit(log_odds), log_expit(-log_odds)
        return self._integrate_tails(u)

    def _integrate_tails(self, u: Floats) -> tuple[Floats, Floats]:
        inside = self._clip(u)
        panel = self._table.panel(inside)
        partial = self._log_integral(self.edges[panel], inside, panel)
        below = np.logaddexp(self._below[panel], partial) - self.log_total
        below += np.minimum(u - inside, 0) * self.end_slopes[0]
        above = log_complement(below)

        late = (below > -np.log(2)) | (u > inside)
        if late.any():
            panel = panel[late]
            partial = self._log_integral(inside[late], self.edges[panel + 1], panel)
            above[late] = np.logaddexp(self._above[panel + 1], partial) - self.log_total
            above[late] += (u - inside)[late] * self.end_slopes[1]
            below[late] = log_complement(above[late])
        return below, above

    def quantile(self, log_odds: Floats) -> Floats:
        """Return the u at which log(mass below / mass above) takes each given value."""
        levels, position = np.unique(log_odds, return_inverse=True)
        return self._increasing_quantiles(levels)[position]

    def _increasing_quantiles(self, levels: Floats) -> Floats:
        """Interpolate a long run of quantiles, but split it if the law has a gap inside."""
        if levels.size <= _WORTH_INTERPOLATING:
            return self._solve(levels)
        width = levels[-1] - levels[0]
        samples = self._solve(levels[0] + width * _WITH_BOTH_ENDS)
        fit = Chebyshev.fit(_WITH_BOTH_ENDS, samples, _WITH_BOTH_ENDS.size - 1)
        if np.abs(fit.coef[-3:]).max() < _QUANTILE_ERROR:
            return np.asarray(fit((levels - levels[0]) / width))
        halves = np.array_split(levels, 2)
        return np.concatenate([self._increasing_quantiles(half) for half in halves])

    def _solve(self, log_odds: Floats) -> Floats:
        edges, at_edges = self._brackets
        upper = np.searchsorted(at_edges, log_odds)
        return invert(self._log_odds, log_odds, edges[upper - 1], edges[upper])

    @cached_property
    def _brackets(self) -> tuple[Floats, Floats]:
        edges = np.r_[-_FAR, self.edges, _FAR]
        return edges, self._log_odds(edges)

    def _log_odds(self, u: Floats) -> Floats:
        below, above = self._integrate_tails(u)
        return below - above

    def _clip(self, u: Floats) -> Floats:
        return np.asarray(np.clip(u, self.edges[0], self.edges[-1]))

    def _log_integral(self, low: Floats, high: Floats, panel: Indices) -> Floats:
        """Integrate over stretches that each lie within one panel, by Gauss's rule."""
        half = np.minimum(high - low, self._reach[panel]) / 2
        middle = np.where(self._rises[panel], high - half, low + half)
        log_sums = np.empty(low.size)
        for start in range(0, low.size, _POINTS_AT_ONCE):
            part = slice(start, start + _POINTS_AT_ONCE)
            values = self._table(middle[part] + half[part] * _NODES[:, None], panel[part])
            peak = values.max(axis=0)
            log_sums[part] = peak + np.log((_WEIGHTS[:, None] * np.exp(values - peak)).sum(axis=0))
        with np.errstate(divide="ignore"):
            return log_sums + np.log(half)
