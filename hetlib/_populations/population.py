"""The questions that every population answers, whatever the law of its rates.

A population is a law of two rates, and each answer is one walker's, averaged over that law.
A new law of rates is a subclass with three members: `_draw`, `_mean_rates` and `_kinds`.
The rest have general forms here, which a subclass may replace with closed ones. They treat the
kinds as the whole population, so they are as accurate as those nodes are.
"""

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hetlib import _limits
from hetlib._arguments import positive, reals, require, wall_site, whole
from hetlib._laws import one_walker
from hetlib._laws.arrival import FirstPassage
from hetlib._laws.discrete import DiscreteLaw
from hetlib._laws.one_walker import LOG_ZERO, Question
from hetlib._laws.walker import Walker
from hetlib._numerics.quadrature import log_row_sums
from hetlib._passage import open_line
from hetlib._passage.redraw import law as redrawn
from hetlib._passage.wall import law as walled
from hetlib._populations.kinds import Draw, Kinds
from hetlib._types import Floats, Indices

if TYPE_CHECKING:
    from hetlib._populations.homogeneous import Homogeneous

_TERMS_AT_ONCE = 2**13  # keeps the work arrays in the processor's cache


class Population(ABC):
    """Independent walkers on the integers. Each starts at 0 and keeps its two rates."""

    def homogeneous(self) -> "Homogeneous":
        """Return the uniform population with the same mean rates."""
        from hetlib._populations.homogeneous import Homogeneous

        if not sum(self._mean_rates) < math.inf:
            raise ValueError(f"{self} has an infinite mean rate, so it has no uniform twin")
        return Homogeneous(*self._mean_rates)

    def position(self, t: ArrayLike) -> DiscreteLaw:
        r"""Return the law of the position at time `t`.

        .. math:: p(k, t) = \sum_n P(k, n) \, Q(n, t).

        Examples
        --------
        >>> import hetlib
        >>> hetlib.Heterogeneous(2, 2, 1).position(t=3).var()
        48.0
        """
        times = self._own_times(t)
        self._require_series_domain()

        def logpmf(k: Floats, t: Floats) -> Floats:
            result = np.where(k == 0, 0.0, -np.inf)
            result[t > 0] = self._log_position(k[t > 0], t[t > 0])
            return result

        def moments() -> tuple[Floats, Floats]:
            right, left = self._mean_rates
            return self._growth(times, right - left, self._rate_variances[1])

        return DiscreteLaw(f"{self}.position(t={t!s})", logpmf, times, moments)

    def position_after(self, n: ArrayLike) -> DiscreteLaw:
        r"""Return the law of the position after `n` steps.

        With :math:`r = (n+k)/2` steps to the right and a bias :math:`q`,

        .. math:: P(k, n) = \binom{n}{r} \, E[q^r (1-q)^{n-r}].

        A walker that never moves is counted at 0.
        """
        steps = reals("n", n)
        valid = (steps >= 0) & (steps <= _limits.MAX_STEPS) & (steps == np.round(steps))
        require("n", steps, valid, f"a whole number from 0 to {_limits.MAX_STEPS:g}")

        def logpmf(k: Floats, n: Floats) -> Floats:
            result = self._log_position_after(k, n)
            result[k == 0] = np.logaddexp(result[k == 0], self._log_still)
            return result

        def moments() -> tuple[Floats, Floats]:
            mean, within, between = self._step_moments
            return steps * mean, steps * within + steps**2 * between

        return DiscreteLaw(f"{self}.position_after(n={n!s})", logpmf, steps, moments)

    def jumps(self, t: ArrayLike) -> DiscreteLaw:
        r"""Return the law of the number of jumps by time `t`.

        With a total rate :math:`\gamma`,

        .. math:: Q(n, t) = E[(\gamma t)^n e^{-\gamma t}] / n!.
        """
        times = self._own_times(t)

        def logpmf(n: Floats, t: Floats) -> Floats:
            return np.where(n < 0, -np.inf, self._log_jumps(np.abs(n), t))

        def moments() -> tuple[Floats, Floats]:
            return self._growth(times, sum(self._mean_rates), self._rate_variances[0])

        return DiscreteLaw(f"{self}.jumps(t={t!s})", logpmf, times, moments)

    def steps_to(self, m: int) -> DiscreteLaw:
        r"""Return the law of the number of steps taken to first reach site `m`.

        .. math:: \phi(m, n) = \frac{m}{n} \, P(m, n).

        It sums to the probability of ever arriving.
        """
        m = whole("m", m, 1, _limits.MAX_DISTANCE)

        def logpmf(n: Floats, site: Floats) -> Floats:
            return self._log_position_after(site, n) + np.log(m / np.maximum(n, m))

        name = f"{self}.steps_to(m={m})"
        return DiscreteLaw(name, logpmf, np.array(float(m)), lambda: self._steps_to_moments(m))

    def first_passage(
        self, m: int, wall: int | None = None, *, redraw_rate: float = 0
    ) -> FirstPassage:
        r"""Return the law of the time at which a walker first reaches site `m`.

        .. math:: f_m(t) = \frac{m}{t} \, p(m, t).

        That holds on the open line. A `wall` is a site :math:`-L \le 0` from which left steps
        are suppressed, at most 500 sites from `m`. Every walker that can step right then
        arrives, and the mean time is

        .. math:: \sum_{i=0}^{m-1} \sum_{j=0}^{i+L} E[\gamma_-^j / \gamma_+^{j+1}].

        With a `redraw_rate`, each walker draws both rates afresh at the ticks of a Poisson clock
        of that rate. This law takes no wall, and targets up to 200 steps away. It is right to five
        digits, or refuses; a probability below 1e-12 may be given as 0.

        Examples
        --------
        >>> import hetlib
        >>> walled = hetlib.Heterogeneous(12, 8, 4).first_passage(m=5, wall=-3)
        >>> walled.hit_probability, round(walled.mean(), 4)
        (1.0, 28.6026)
        """
        m, wall = whole("m", m, 1, _limits.MAX_DISTANCE), wall_site(wall)
        redraw_rate = positive("redraw_rate", redraw_rate, or_zero=True)
        if redraw_rate and not self._is_uniform:
            return redrawn.first_passage(self, m, wall, redraw_rate)
        if wall is None:
            self._require_series_domain()
            return FirstPassage(f"{self}.first_passage(m={m})", self._walker(m))
        if m - wall > _limits.MAX_SPAN:
            raise ValueError(
                f"m - wall must be at most {_limits.MAX_SPAN} for this law, got m={m} and "
                f"wall={wall}; hetlib.simulate takes a farther wall"
            )
        name = f"{self}.first_passage(m={m}, wall={wall})"
        return FirstPassage(name, self._walled_walker(m, m - wall))

    def _own_times(self, t: ArrayLike) -> Floats:
        times = reals("t", t)
        low, high = _limits.MIN_COUNTING_TIME * self._unit, _limits.MAX_COUNTING_TIME * self._unit
        valid = (times == 0) | ((times >= low) & (times <= high))
        require("t", times, valid, f"0 or from {low:g} to {high:g}")
        return times / self._unit

    def _log_position_after(self, k: Floats, n: Floats) -> Floats:
        result = np.full(k.shape, -np.inf)
        possible = (np.abs(k) <= n) & (n % 2 == k % 2)
        k, n = k[possible], n[possible]
        result[possible] = self._log_split((n + k) / 2, (n - k) / 2)
        return result

    def _growth(self, times: Floats, rate: float, spread: float) -> tuple[Floats, Floats]:
        """Return the mean and variance of a count, given the mean and variance of its rate."""
        with np.errstate(invalid="ignore"):
            variance = sum(self._mean_rates) * self._unit * times + spread * times**2
            mean = rate * self._unit * times
        return np.where(times > 0, mean, 0), np.where(times > 0, variance, 0)

    def _steps_to_moments(self, m: int) -> tuple[float, float]:
        """Average the moments of a walker whose steps have mean 1/(1 + g): m (1 + g) and so on."""
        if self._least_lead <= 0:
            unknown = self._least_lead == 0 and self._is_continuous
            return (math.nan, math.nan) if unknown else (math.inf, math.inf)

        def log_powers(right: Floats, left: Floats, row: Indices) -> Floats:
            return (row + 1) * (math.log(2) + left - right - np.log(-np.expm1(left - right)))

        g, square, cube = np.exp(self._log_average(Question(log_powers, 3)))
        return m * (1 + g), m * (2 * g + 3 * square + cube) + m**2 * max(square - g**2, 0)

    # What every law of rates supplies, in the user's units.

    @abstractmethod
    def _draw(self, rng: np.random.Generator, size: int) -> Draw:
        """Draw the rates of new walkers. Samplers rely on this, so it uses no other law."""

    @property
    @abstractmethod
    def _mean_rates(self) -> tuple[float, float]:
        """The mean rates to the right and to the left, which may be infinite."""

    @abstractmethod
    def _kinds(self, step: float, power: float, floor: float, fine: float | None = None) -> Kinds:
        """Return nodes about `step` apart in log rate, or closer.

        They reach far enough to average a function that grows like the rightward rate to this
        `power`. Below the rate `floor`, they need only suit a function that is smooth at 0.
        Of two independent rates, the more widely spread takes the step `fine`, if it is given.
        """

    # What follows from those. From here on, times and rates are in the unit `_unit`.

    _is_uniform = False  # whether all walkers are alike

    @property
    def _log_still(self) -> float:
        """The log-probability that a walker never moves."""
        still = Question(
            lambda r, s, row: np.where(one_walker.is_still(r, s + 0 * row), 0, -np.inf), 1
        )
        return float(self._log_average(still)[0])

    @property
    def _is_continuous(self) -> bool:
        """Whether `_log_average` integrates a density, rather than adding up `_kinds`."""
        return False

    @property
    def _unit(self) -> float:
        right, left, _ = self._kinds(1, 0, 1)
        return 1 / float((right + left).max())

    def _log_average(self, question: Question) -> Floats:
        """Return the logarithm of the population's mean answer, for each row of the question."""
        unit, steps = self._unit, question.steps
        kinds = self._kinds(0.4 / math.sqrt(steps + 4), steps, 0.01 / unit)
        with np.errstate(divide="ignore"):
            right, left, weights = np.log([kinds.right * unit, kinds.left * unit, kinds.weights])
        right, left = np.maximum([right, left], LOG_ZERO)
        result = log_row_sums(
            lambda row: question.log_answer(right, left, row) + weights,
            question.rows,
            _TERMS_AT_ONCE // weights.size + 1,
        )
        return np.where(result > LOG_ZERO / 10, result, -np.inf)

    def _log_moments(self, right: Floats, left: Floats) -> Floats:
        """Return log E[gamma_plus^right gamma_minus^left] for each pair of powers."""
        powers = Question(
            lambda r, s, row: right[row] * r + left[row] * s, right.size, max(right.max(), 1)
        )
        return self._log_average(powers)

    @property
    def _rate_variances(self) -> tuple[float, float]:
        """The variances of the total rate and of the velocity. Dependence makes them differ."""
        right, left, weights = self._kinds(0.1, 2, 0.01 / self._unit)
        both = np.array([right + left, right - left]) * self._unit
        total, velocity = (both - (both @ weights)[:, None]) ** 2 @ weights
        return total, velocity

    @property
    def _least_lead(self) -> float:
        """The lowest velocity of any walker. Only its sign matters."""
        right, left, _ = self._kinds(0.1, 0, 0.01 / self._unit)
        return float((right - left).min())

    @property
    def _step_moments(self) -> tuple[float, float, float]:
        """The mean of one step, its variance within a walker, and that between walkers."""
        right, right_twice, left, left_twice, one_each = np.exp(
            self._log_split(np.array([1.0, 2, 0, 0, 1]), np.array([0.0, 0, 1, 2, 1]))
        )
        between = right_twice + left_twice - one_each - (right - left) ** 2
        return right - left, 2 * one_each, max(between, 0)

    def _require_series_domain(self) -> None:  # noqa: B027
        """Refuse parameters for which a closed form is not known to be accurate."""

    def _log_position(self, k: Floats, t: Floats) -> Floats:
        return self._log_average(one_walker.position(k, t))

    def _log_split(self, right: Floats, left: Floats) -> Floats:
        """Return the log-probability that a walker moves, and divides its steps in this way."""
        return self._log_average(one_walker.split(right, left))

    def _log_jumps(self, n: Floats, t: Floats) -> Floats:
        return self._log_average(one_walker.jumps(n, t))

    def _walker(self, m: int) -> Walker:
        return open_line.any_rates(self, m)

    def _walled_walker(self, m: int, span: int) -> Walker:
        """Return the law of the arrival time with a wall `span` sites before the target."""
        return walled.any_rates(self, m, span)
