"""One walker's law in time, with an error for every value.

Time is cut into windows, and each is computed when it is first needed. Each is also computed
twice, the second time more coarsely, and the difference counts as error. Where the error is too
large, a finer rule or a narrower window takes over.
"""

import math
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import CubicSpline

from hetlib._numerics import laplace
from hetlib._passage.redraw import nodes
from hetlib._passage.redraw.transform import Basis, transform
from hetlib._types import Complexes, Floats

if TYPE_CHECKING:
    from hetlib._populations.population import Population

TOLERANCE = 4e-6
SMALLEST = 1e-130  # below this a probability counts as 0; the first of 1e100 walkers needs less

# From the first try to the last: the ratio of a window's ends, and its period over its end.
_WINDOWS = ((4.0, 1.5), (2.0, 3.0), (2**0.5, 5.0), (2**0.25, 10.0))
_FINER, _FINEST, _MAX_KINDS = 0.8, 6, 40_000
_POLE_SPACING = 0.24
_MORE_TERMS, _MAX_TERMS = 12, 300
_ROUNDING = 1e-11
_LEAST_DAMPING = 20.0


class Quantity(Enum):
    """What can be asked of a window."""

    CDF, SF, PDF, SLOPE = range(4)


@dataclass
class _Series:
    """The transform along one vertical line, which serves one window."""

    shift: float
    period: float
    values: Complexes  # u and 1 - u

    def __call__(self, wanted: Quantity, t: Floats) -> tuple[Floats, Floats]:
        s = laplace.line(self.shift, self.period, 0, self.values.shape[1])
        u, rest = self.values
        if wanted is Quantity.CDF:
            terms = u / s
        elif wanted is Quantity.SF:
            terms = rest / s
        else:
            # A constant, or a multiple of s, changes nothing after time 0.
            terms = (u if u[0].real < 0.5 else -rest) * (s if wanted is Quantity.SLOPE else 1)
        return laplace.invert(terms, self.shift, self.period, t)


class Curves:
    """The law of one walker's arrival time, in the population's own unit of time."""

    def __init__(self, population: "Population", m: int, kappa: float) -> None:
        self.population, self.m, self.kappa = population, m, kappa
        right, left = population._mean_rates
        self.balanced = math.isclose(right, left, rel_tol=1e-14)
        self.all_arrive = right > 0 and (self.balanced or right > left)
        self._series: dict[tuple[int, int, int], _Series | None] = {}
        self._contours: dict[tuple[int, int], tuple[float, Floats, Floats, float]] = {}
        self._probes: dict[int, float] = {}

    def __call__(self, wanted: Quantity, t: Floats, enough: float = 0) -> tuple[Floats, Floats]:
        """Return values and their errors at positive times. An error of `enough` will do."""
        return self._attempt(wanted, t, max(enough, SMALLEST), 0, 0)

    def earliest(self, p: float) -> float:
        """Return a time by which the chance of arrival is below `p`, from F(t) < u(s) exp(st)."""

        def bound(j: int) -> float:
            if j not in self._probes:
                u = self._transform(np.array([2.0**j]), self.m / 2.0**j, 1.5)[0, 0]
                self._probes[j] = math.log(max(u, 1e-300))
            return (math.log(p) - self._probes[j]) / 2.0**j

        j = 0
        while bound(j) <= 0 or bound(j + 1) > bound(j):
            j += 1 if bound(j) > 0 else max(j // 2, 1)
            if j > 600:
                raise ValueError("with redraws, this time is too early to compute")
        while j > -120 and bound(j - 1) > bound(j):
            j -= 1
        return bound(j)

    @cached_property
    def _ever(self) -> tuple[Floats, Floats]:
        return self.limit(lambda s, values: values)

    @property
    def hit(self) -> tuple[float, float]:
        """The chances of arriving in the end, and of never arriving."""
        if self.all_arrive or self.population._mean_rates[0] == 0:
            return float(self.all_arrive), float(not self.all_arrive)
        hit, miss = self._ever
        return (hit, 1 - hit) if hit < miss else (1 - miss, miss)

    def limit(self, of) -> Floats:
        """Return what of(s, transform) tends to as s falls to 0."""
        previous, level = np.inf, 0
        for power in range(8, 33, 4):
            s = np.array([min(self.kappa, 1) / 10.0**power])
            while level <= _FINEST:
                coarse, fine = (
                    of(s, self._transform(s, 1 / s[0], _FINER**each))[..., 0]
                    for each in (level - 1, level)
                )
                if np.allclose(coarse, fine, rtol=TOLERANCE, atol=SMALLEST):
                    break
                level += 1
            else:
                break
            if np.allclose(previous, fine, rtol=TOLERANCE / 4, atol=SMALLEST):
                return fine
            previous = fine
        raise ValueError("too late")

    def _transform(self, s: Complexes, t: float, coarseness: float) -> Complexes:
        return transform(s, self.kappa, *self._rule(t, coarseness)[:2])

    def _rule(self, t: float, coarseness: float):
        kinds, beyond = nodes.kinds(self.population, self.m, self.kappa, t, coarseness)
        reach = min(10 * t * (kinds.weights @ (kinds.right + kinds.left)), 1e12 * (1 + t))
        return Basis(self.m, reach, _POLE_SPACING * coarseness), kinds, beyond

    def _attempt(
        self, wanted: Quantity, t: Floats, enough: float, depth: int, level: int
    ) -> tuple[Floats, Floats]:
        values, errors = np.zeros(t.size), np.full(t.size, np.inf)
        windows = np.floor(np.log(t) / math.log(_WINDOWS[depth][0])).astype(np.intp)
        for index in np.unique(windows).tolist():
            here = np.flatnonzero(windows == index)
            shift, s, log_u, beyond = self._contour(depth, index)
            at = t[here]
            steep = (self.m / at) ** max(wanted.value - 1, 0)
            ceiling = np.exp(np.minimum(log_u + s * at[:, None], 0).min(axis=1))
            if ceiling.max() < SMALLEST:
                values[here], errors[here] = wanted is Quantity.SF, ceiling * steep
                continue
            fine, coarse = (self._window(depth, index, each) for each in (level, level - 1))
            if fine is None or coarse is None:
                continue
            value, rough = fine(wanted, at)
            mismatch = np.abs(value - coarse(wanted, at)[0])

            later = np.exp(np.minimum(log_u + s * (at[:, None] + fine.period), 0).min(axis=1))
            if wanted is not Quantity.CDF:
                later = np.minimum(later if wanted.value > 1 else 1, self._to_come(fine, wanted, at))
            rough += later * np.sqrt(steep / at ** max(wanted.value - 1, 0)) * math.exp(-shift * fine.period)
            error = rough + mismatch
            poor = error > np.maximum(TOLERANCE * value, enough)
            finer = poor & (mismatch > 10 * rough) & (level < _FINEST)
            deeper = poor & ~finer & (depth + 1 < len(_WINDOWS))
            values[here], errors[here] = value, error + beyond * steep
            for again, step in ((here[finer], (depth, level + 1)), (here[deeper], (depth + 1, level))):
                if again.size:
                    value, error = self._attempt(wanted, t[again], enough, *step)
                    better = error < errors[again]
                    values[again[better]], errors[again[better]] = value[better], error[better]
        return values, errors

    def _to_come(self, series, wanted, at):
        value, error = series(Quantity.SF, at)
        return np.abs(value) + error

    def _contour(self, depth: int, index: int) -> tuple[float, Floats, Floats, float]:
        """Place the line where rounding and aliasing balance. Also return log u on the real axis."""
        if (depth, index) not in self._contours:
            ratio, length = _WINDOWS[depth]
            end = ratio ** (index + 1)
            period, middle = length * end, end / math.sqrt(ratio)
            basis, kinds, beyond = self._rule(end, 1.5)
            probes = np.geomspace(1 / period, (2 * self.m + 40) * ratio / end, 12)
            found = np.log(np.maximum(transform(probes, self.kappa, basis, kinds)[0], 1e-300))
            s = np.geomspace(probes[0], probes[-1], 200)
            log_u = CubicSpline(np.log(probes), found)(np.log(s))
            aliasing = np.minimum.accumulate(log_u + s * (middle + period)) - s * period
            error = np.logaddexp(aliasing, math.log(_ROUNDING) + log_u + s * middle)
            self._contours[depth, index] = s[np.argmin(error)], s, log_u, beyond
        return self._contours[depth, index]

    def _window(self, depth: int, index: int, level: int) -> _Series | None:
        key = depth, index, level
        if key not in self._series:
            self._series[key] = self._build(*key)
        return self._series[key]

    def _build(self, depth: int, index: int, level: int) -> _Series | None:
        ratio, length = _WINDOWS[depth]
        t = ratio ** np.linspace(index, index + 1, 7)
        basis, kinds, _ = self._rule(t[-1], _FINER**level)
        if level > 0 and kinds.weights.size > _MAX_KINDS:
            return None
        series = _Series(self._contour(depth, index)[0], length * t[-1], np.empty((2, 0)))
        previous = np.inf
        while (known := series.values.shape[1]) < _MAX_TERMS:
            s = laplace.line(series.shift, series.period, known, known + _MORE_TERMS)
            series.values = np.hstack([series.values, transform(s, self.kappa, basis, kinds)])
            if known + _MORE_TERMS >= 3 * ratio * length + laplace.EULER_TERMS:
                value, error = series(Quantity.PDF, t)
                settled = (error < TOLERANCE / 10 * value) | (error > previous / 2) & (error < 1e-9 * np.exp(series.shift*t)*np.abs(series.values[:, 0]).min()/series.period)
                if settled.all():
                    break
                previous = error
        return series
