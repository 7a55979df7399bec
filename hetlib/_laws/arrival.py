"""Laws of arrival times: one walker's, and the k-th among n."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from hetlib import _limits
from hetlib._arguments import generator, reals, require, unwrap, whole
from hetlib._laws import summaries
from hetlib._laws.limit_law import LimitLaw
from hetlib._laws.walker import Walker
from hetlib._numerics import order
from hetlib._types import Floats, Reals, Seed


class ArrivalTime:
    r"""The law of the time at which the k-th of n independent walkers arrives.

    If one walker has arrived by time :math:`t` with probability :math:`F(t)`, then

    .. math:: P(T \le t) = \sum_{j \ge k} \binom{n}{j} F(t)^j \, (1 - F(t))^{n-j}.

    The time is infinite when fewer than k walkers ever arrive.

    Examples
    --------
    >>> import hetlib
    >>> first = hetlib.Heterogeneous(2, 2, 1).first_passage(m=50).fastest(n=10**7)
    >>> round(first.mode(), 4), round(first.median(), 4), first.mean()
    (2.3044, 2.2668, inf)
    """

    def __init__(self, description: str, walker: Walker, n: float = 1.0, k: int = 1) -> None:
        self._description, self._walker, self._n, self._k = description, walker, n, k

    def __repr__(self) -> str:
        return self._description

    @property
    def hit_probability(self) -> float:
        """The probability that the time is finite, equal to ``cdf(inf)``."""
        return float(self.cdf(math.inf))

    def logpdf(self, t: ArrayLike) -> Reals:
        """Return the logarithm of `pdf`, accurate even where `pdf` underflows."""
        times = reals("t", t)
        u = self._log_time("t", times)
        result = np.where(np.isnan(u), np.nan, -np.inf)
        finite = np.isfinite(u)
        result[finite] = summaries.log_pdf(self._walker, self._n, self._k, u[finite])
        if self._walker.m * self._k == 1:
            result[times == 0] = math.log(self._n) + self._walker.log_early
        elif (power := self._walker.arrivals.end_slopes[0] * self._k) <= 1:  # rates with no mean
            at_first = summaries.log_pdf(self._walker, self._n, self._k, np.array([-600.0]))[0]
            result[times == 0] = at_first if power == 1 else math.inf
        return unwrap(result - math.log(self._walker.unit))

    def pdf(self, t: ArrayLike) -> Reals:
        """Return the density at time `t`. It integrates to `hit_probability`."""
        return unwrap(np.exp(self.logpdf(t)))

    def logcdf(self, t: ArrayLike) -> Reals:
        """Return the logarithm of `cdf`, accurate even where `cdf` underflows."""
        return unwrap(self._log_tails(t)[0])

    def cdf(self, t: ArrayLike) -> Reals:
        r"""Return :math:`P(T \le t)`."""
        return unwrap(np.exp(self.logcdf(t)))

    def logsf(self, t: ArrayLike) -> Reals:
        """Return the logarithm of `sf`, accurate even where `sf` underflows."""
        return unwrap(self._log_tails(t)[1])

    def sf(self, t: ArrayLike) -> Reals:
        """Return the survival function :math:`P(T > t)`, which counts non-arrival too."""
        return unwrap(np.exp(self.logsf(t)))

    def ppf(self, p: ArrayLike) -> Reals:
        """Return the time at which `cdf` reaches `p`: ``inf`` from `hit_probability` up."""
        levels = reals("p", p)
        require("p", levels, ~((levels < 0) | (levels > 1)), "a probability from 0 to 1")
        times = np.where(np.isnan(levels), np.nan, np.where(levels == 0, 0.0, np.inf))
        reached = (levels > 0) & (levels < self.hit_probability)
        single = order.single_log_odds(self._n, self._k, logit(levels[reached]))
        times[reached] = self._time(self._walker.quantile(single))
        return unwrap(times)

    def median(self) -> float:
        """Return ``ppf(0.5)``."""
        return float(self.ppf(0.5))

    def mode(self) -> float:
        """Return the time at which the density is highest."""
        self._require_arrivals("mode")
        return self._walker.unit * summaries.mode(self._walker, self._n, self._k)

    def mean(self, t_max: ArrayLike | None = None) -> Reals:
        r"""Return the mean, or with `t_max` the truncated mean.

        .. math:: E[\min(T, t_\mathrm{max})] = \int_0^{t_\mathrm{max}} P(T > t) \, dt.

        Without `t_max` the result is ``inf`` whenever the tail makes the mean diverge,
        however unlikely a late arrival is.
        """
        walker, n, k = self._walker, self._n, self._k
        cutoffs = reals("t_max", math.inf if t_max is None else t_max)
        require("t_max", cutoffs, ~(cutoffs < 0), "zero or positive")
        u = self._log_time("t_max", cutoffs)
        result, finite = cutoffs.copy(), np.isfinite(u)
        if finite.any():
            truncated = walker.unit * summaries.truncated_mean(walker, n, k, u[finite])
            result[finite] = np.minimum(truncated, cutoffs[finite])
        if np.isposinf(u).any():
            result[np.isposinf(u)] = walker.unit * summaries.mean(walker, n, k)
        return unwrap(result)

    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Seed = None) -> Reals:
        """Draw times by inverting `cdf`, with ``inf`` for no arrival.

        With a wall and a very heavy tail, a draw may be too late for a float, which is an
        error. `hetlib.simulate` runs the walk itself, and stops at a `t_max`.
        """
        sizes = () if size is None else size if isinstance(size, tuple) else (size,)
        shape = tuple(whole("size", length, 0, _limits.MAX_DRAWS) for length in sizes)
        count = whole("size", math.prod(shape), 0, _limits.MAX_DRAWS)
        random = generator(rng)
        # The odds of the k-th smallest of n uniform numbers are a ratio of gamma variables.
        odds = random.gamma(self._k, size=count) / random.gamma(self._n - self._k + 1, size=count)
        return unwrap(self._time(self._walker.quantile(np.log(odds))).reshape(shape))

    def _log_tails(self, t: ArrayLike) -> Floats:
        u = self._log_time("t", reals("t", t))
        result, known = np.full((2, *u.shape), np.nan), ~np.isnan(u)
        result[:, known] = order.log_tails(self._n, self._k, *self._walker.log_tails(u[known]))
        return result

    def _log_time(self, name: str, times: Floats) -> Floats:
        unit = self._walker.unit
        latest = _limits.MAX_ARRIVAL_TIME * unit
        allowed = f"inf or at most {latest:g} ({_limits.MAX_ARRIVAL_TIME:g} time units)"
        require(name, times, ~(np.isfinite(times) & (times > latest)), allowed)
        times = np.maximum(times, 0)
        with np.errstate(divide="ignore"):
            # Dividing first keeps the most digits, unless the quotient underflows.
            scaled = times / unit
            return np.where(scaled > 1e-300, np.log(scaled), np.log(times) - math.log(unit))

    def _time(self, u: Floats) -> Floats:
        log_times = u + math.log(self._walker.unit)
        if np.any(np.isfinite(u) & (log_times > 709)):
            raise ValueError(
                "this arrival time is finite but past 1e308, the largest float; "
                "for a sample, use hetlib.simulate, which stops at t_max"
            )
        return np.exp(log_times)

    def _require_arrivals(self, wanted: str) -> None:
        if self._walker.log_hit == -math.inf:
            raise ValueError(f"gamma_plus is 0, so no walker arrives and there is no {wanted}")


class FirstPassage(ArrivalTime):
    """The law of one walker's arrival time, with all the methods of `ArrivalTime`.

    Examples
    --------
    >>> import hetlib
    >>> T = hetlib.Heterogeneous(2, 2, 1).first_passage(m=50)
    >>> round(T.mode(), 4), round(T.hit_probability, 4)
    (17.6118, 0.5075)
    """

    def fastest(self, n: float, k: int = 1) -> ArrivalTime:
        """Return the exact law of the `k`-th arrival among `n` independent walkers."""
        n, k = _race(n, k)
        return ArrivalTime(f"{self}.fastest(n={n:.16g}, k={k})", self._walker, n, k)

    def fastest_limit(self, n: float, k: int = 1) -> LimitLaw:
        """Return the law that `fastest` tends to as `n` grows, often very slowly."""
        n, k = _race(n, k)
        self._require_arrivals("limit law")
        walker = self._walker
        if not walker.log_early < math.inf:
            raise ValueError(
                f"this limit law needs E[gamma_plus^{walker.m}], which is infinite or too far out "
                "in the tail to compute; fastest(n) is exact for any law of rates"
            )
        log_scale = math.log(walker.unit) - (math.log(n) + walker.log_early) / walker.m
        return LimitLaw(f"{self}.fastest_limit(n={n:.16g}, k={k})", log_scale, walker.m, k)


def _race(n: float, k: int) -> tuple[float, int]:
    walkers = float(whole("n", n, 1, _limits.MAX_WALKERS))
    return walkers, whole("k", k, 1, min(walkers, _limits.MAX_RANK))
