"""The questions that every population answers, whatever the law of its rates."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from hetlib import _limits
from hetlib._arguments import reals, require, wall_site, whole
from hetlib._laws.arrival import FirstPassage
from hetlib._laws.discrete import DiscreteLaw
from hetlib._laws.walker import Walker
from hetlib._populations.kinds import Draw, Kinds
from hetlib._types import Floats


class Population(ABC):
    """Independent walkers on the integers. Each starts at 0 and keeps its two rates."""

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
            for side, rightward in ((k >= 0, True), (k < 0, False)):
                moved = side & (t > 0)
                result[moved] = self._log_position(np.abs(k[moved]), t[moved], rightward)
            return result

        mean = self._mean_rate * self._mean_step * times
        variance = self._mean_rate * times + self._rate_variance * times**2
        return DiscreteLaw(f"{self}.position(t={t!s})", logpmf, times, mean, variance)

    def position_after(self, n: ArrayLike) -> DiscreteLaw:
        r"""Return the law of the position after `n` steps.

        With :math:`r = (n+k)/2` steps to the right and a bias :math:`q`,

        .. math:: P(k, n) = \binom{n}{r} \, E[q^r (1-q)^{n-r}].
        """
        steps = reals("n", n)
        valid = (steps >= 0) & (steps <= _limits.MAX_STEPS) & (steps == np.round(steps))
        require("n", steps, valid, f"a whole number from 0 to {_limits.MAX_STEPS:g}")
        variance = self._step_variance * steps * (1 + (steps - 1) * self._step_correlation)
        name, mean = f"{self}.position_after(n={n!s})", steps * self._mean_step
        return DiscreteLaw(name, self._log_position_after, steps, mean, variance)

    def jumps(self, t: ArrayLike) -> DiscreteLaw:
        r"""Return the law of the number of jumps by time `t`.

        With a total rate :math:`\gamma`,

        .. math:: Q(n, t) = E[(\gamma t)^n e^{-\gamma t}] / n!.
        """
        times = self._own_times(t)

        def logpmf(n: Floats, t: Floats) -> Floats:
            return np.where(n < 0, -np.inf, self._log_jumps(np.abs(n), t))

        mean = self._mean_rate * times
        variance = mean + self._rate_variance * times**2
        return DiscreteLaw(f"{self}.jumps(t={t!s})", logpmf, times, mean, variance)

    def steps_to(self, m: int) -> DiscreteLaw:
        r"""Return the law of the number of steps taken to first reach site `m`.

        .. math:: \phi(m, n) = \frac{m}{n} \, P(m, n).

        It sums to the probability of ever arriving.
        """
        m = whole("m", m, 1, _limits.MAX_DISTANCE)

        def logpmf(n: Floats, site: Floats) -> Floats:
            return self._log_position_after(site, n) + np.log(m / np.maximum(n, m))

        mean = variance = math.inf
        if self._rate_variance == 0 and self._mean_step > 0:
            mean, variance = m / self._mean_step, m * self._step_variance / self._mean_step**3
        return DiscreteLaw(f"{self}.steps_to(m={m})", logpmf, np.array(float(m)), mean, variance)

    def first_passage(self, m: int, wall: int | None = None) -> FirstPassage:
        r"""Return the law of the time at which a walker first reaches site `m`.

        .. math:: f_m(t) = \frac{m}{t} \, p(m, t).

        That holds on the open line. A `wall` is a site :math:`-L \le 0` from which left steps
        are suppressed, at most 500 sites from `m`. Every walker that can step right then
        arrives, and the mean time is

        .. math:: \sum_{i=0}^{m-1} \sum_{j=0}^{i+L} E[\gamma_-^j / \gamma_+^{j+1}].

        Examples
        --------
        >>> import hetlib
        >>> walled = hetlib.Heterogeneous(12, 8, 4).first_passage(m=5, wall=-3)
        >>> walled.hit_probability, round(walled.mean(), 4)
        (1.0, 28.6026)
        """
        m, wall = whole("m", m, 1, _limits.MAX_DISTANCE), wall_site(wall)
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

    @abstractmethod
    def _draw(self, rng: np.random.Generator, size: int) -> Draw:
        """Draw the rates of new walkers. Samplers rely on this, so it uses no other law."""

    @property
    @abstractmethod
    def _mean_rates(self) -> tuple[float, float]:
        """The mean rates to the right and to the left, which may be infinite."""

    @abstractmethod
    def _kinds(self, step: float, power: float, floor: float) -> Kinds:
        """Return nodes about `step` apart in log rate, or closer.

        They reach far enough to average a function that grows like the rightward rate to this
        `power`. Below the rate `floor`, they need only suit a function that is smooth at 0.
        """

    # What a population supplies. Times and rates below are in its own unit of time.

    @property
    @abstractmethod
    def _unit(self) -> float: ...

    @property
    @abstractmethod
    def _mean_rate(self) -> float: ...

    @property
    @abstractmethod
    def _rate_variance(self) -> float:
        """The variance of the total rate across walkers, equal to that of the velocity."""

    @property
    @abstractmethod
    def _mean_step(self) -> float: ...

    @property
    @abstractmethod
    def _step_variance(self) -> float: ...

    @property
    @abstractmethod
    def _step_correlation(self) -> float: ...

    @abstractmethod
    def _require_series_domain(self) -> None:
        """Refuse parameters for which the sum over left steps is not known to be accurate."""

    @abstractmethod
    def _log_position(self, distance: Floats, t: Floats, rightward: bool) -> Floats: ...

    @abstractmethod
    def _log_split(self, right: Floats, left: Floats) -> Floats:
        """Return the log-probability that right + left steps divide in this way."""

    @abstractmethod
    def _log_jumps(self, n: Floats, t: Floats) -> Floats: ...

    @abstractmethod
    def _walker(self, m: int) -> Walker: ...

    @abstractmethod
    def _walled_walker(self, m: int, span: int) -> Walker:
        """Return the law of the arrival time with a wall `span` sites before the target."""
