"""The k-th arrival among n walkers that redraw their rates.

Every answer is worked out from one walker's curves and their errors, and is refused if those
errors leave it in doubt.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from hetlib import _limits
from hetlib._arguments import generator, reals, require, unwrap, whole, within
from hetlib._laws.arrival import ArrivalTime, FirstPassage, _race
from hetlib._laws.limit_law import LimitLaw
from hetlib._numerics import order
from hetlib._passage.redraw.curves import TOLERANCE, Curves, Quantity
from hetlib._passage.redraw.race import Race
from hetlib._types import Floats, Indices, Reals, Seed

if TYPE_CHECKING:
    from hetlib._populations.population import Population

_NEGLIGIBLE, _NEGLIGIBLE_EARLY = 1e-12, 1e-30
_EARLIEST = 1e-120  # in time units


def first_passage(
    population: "Population", m: int, wall: int | None, redraw_rate: float
) -> FirstPassage:
    """Return one walker's law, for a population whose walkers differ."""
    if wall is not None:
        raise ValueError(
            "there is no exact law for a wall together with redraw_rate; hetlib.simulate takes both"
        )
    if m > _limits.MAX_REDRAW_DISTANCE:
        raise ValueError(
            f"m must be at most {_limits.MAX_REDRAW_DISTANCE} with redraw_rate, got {m}; "
            "hetlib.simulate takes a farther target"
        )
    unit = population._unit
    within("redraw_rate", redraw_rate, _limits.MIN_REDRAW / unit, _limits.MAX_REDRAW / unit)
    population._require_series_domain()
    name = f"{population}.first_passage(m={m}, redraw_rate={redraw_rate})"
    return RedrawnPassage(name, Race(Curves(population, m, redraw_rate * unit), 1.0, 1))


class RedrawnArrival(ArrivalTime):
    """An `ArrivalTime` that is computed as it is needed, to five digits."""

    def __init__(self, description: str, race: Race) -> None:
        self._description, self._race = description, race
        self._unit = race.curves.population._unit

    def logpdf(self, t: ArrayLike) -> Reals:
        return self._curve(Quantity.PDF, t, log=True)

    def pdf(self, t: ArrayLike) -> Reals:
        return self._curve(Quantity.PDF, t, log=False)

    def logcdf(self, t: ArrayLike) -> Reals:
        return self._curve(Quantity.CDF, t, log=True)

    def cdf(self, t: ArrayLike) -> Reals:
        return self._curve(Quantity.CDF, t, log=False)

    def logsf(self, t: ArrayLike) -> Reals:
        return self._curve(Quantity.SF, t, log=True)

    def sf(self, t: ArrayLike) -> Reals:
        return self._curve(Quantity.SF, t, log=False)

    def ppf(self, p: ArrayLike) -> Reals:
        levels, race = reals("p", p), self._race
        require("p", levels, ~((levels < 0) | (levels > 1)), "a probability from 0 to 1")
        times = np.where(np.isnan(levels), np.nan, np.where(levels == 0, 0.0, np.inf))
        inside = (levels > 0) & (levels < 1)
        times[inside] = race.quantiles(order.single_log_odds(race.n, race.k, logit(levels[inside])))
        return unwrap(times * self._unit)

    def mode(self) -> float:
        self._require_arrivals("mode")
        return self._unit * self._race.mode()

    def mean(self, t_max: ArrayLike | None = None) -> Reals:
        cutoffs = reals("t_max", math.inf if t_max is None else t_max)
        require("t_max", cutoffs, ~(cutoffs < 0), "zero or positive")
        scaled, result = self._scaled("t_max", cutoffs), cutoffs.copy()
        finite = (scaled > 0) & (scaled < math.inf)
        if finite.any():
            truncated = self._unit * self._race.truncated_means(scaled[finite])
            result[finite] = np.minimum(truncated, cutoffs[finite])
        if np.isposinf(scaled).any():
            result[np.isposinf(scaled)] = self._unit * self._race.mean()
        return unwrap(result)

    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Seed = None) -> Reals:
        sizes = () if size is None else size if isinstance(size, tuple) else (size,)
        shape = tuple(whole("size", length, 0, _limits.MAX_DRAWS) for length in sizes)
        count = whole("size", math.prod(shape), 0, _limits.MAX_DRAWS)
        random, race = generator(rng), self._race
        odds = random.gamma(race.k, size=count) / random.gamma(race.n - race.k + 1, size=count)
        return unwrap(self._unit * race.quantiles(np.log(odds), for_draws=True).reshape(shape))

    def _scaled(self, name: str, times: Floats) -> Floats:
        latest = _limits.MAX_ARRIVAL_TIME * self._unit
        allowed = f"inf or at most {latest:g} ({_limits.MAX_ARRIVAL_TIME:g} time units)"
        require(name, times, ~(np.isfinite(times) & (times > latest)), allowed)
        earliest = _EARLIEST * self._unit
        require(name, times, ~((times > 0) & (times < earliest)), f"0 or at least {earliest:g}")
        return times / self._unit

    def _curve(self, wanted: Quantity, t: ArrayLike, log: bool) -> Reals:
        race, times = self._race, self._scaled("t", reals("t", t))
        result = np.where(np.isnan(times), np.nan, 0.0 if wanted is Quantity.SF else -np.inf)
        inside = (times > 0) & (times < math.inf)
        result[inside] = self._vouched(wanted, times[inside], log)
        if wanted is Quantity.PDF:
            if np.any(times == 0):
                result[times == 0] = race.log_density_at_start()
            result -= math.log(self._unit)
        elif np.isposinf(times).any():
            result[np.isposinf(times)] = race.log_fates()[wanted.value]
        return unwrap(result if log else np.exp(result))

    def _vouched(self, wanted: Quantity, t: Floats, log: bool) -> Floats:
        """Return logarithms that are right to five digits; unless `log`, or negligible."""
        race = self._race
        result, pending = np.empty(t.size), np.ones(t.size, dtype=bool)
        enough = 0 if log else _NEGLIGIBLE_EARLY / race.n / race.curves.m / 10

        def settle(chosen: Indices, patient: bool) -> None:
            value, doubt, most, late = race.estimate(wanted, t[chosen], enough, patient)
            if wanted is Quantity.PDF:
                most = most + np.log(t[chosen])
            floor = np.log(np.where(late | patient, _NEGLIGIBLE, _NEGLIGIBLE_EARLY))
            sure = doubt <= 2 * TOLERANCE
            result[chosen] = np.where(sure, value, -np.inf)
            pending[chosen] = ~sure & (log | (most > floor))
            if patient and pending[chosen].any():
                self._refuse(wanted, t[chosen][pending[chosen]].min(), log)

        settle(np.arange(t.size), patient=False)
        # In order of time and a few at once, so that a refusal does not wait for the rest.
        doubtful = np.flatnonzero(pending)
        octave = np.floor(np.log2(t[doubtful]))
        for each in np.unique(octave):
            settle(doubtful[octave == each], patient=True)
        return result

    def _refuse(self, wanted: Quantity, t: float, log: bool) -> None:
        name = ("log" if log else "") + wanted.name.lower()
        raise ValueError(
            f"with redraws, {name} cannot be computed to five digits at t={t * self._unit:g}: "
            "too few walkers arrive near that time. Ask for times nearer the bulk of the law"
            + ("" if wanted is Quantity.CDF else ", or for cdf")
        )

    def _require_arrivals(self, wanted: str) -> None:
        if self._race.curves.population._mean_rates[0] == 0:
            raise ValueError(f"gamma_plus is 0, so no walker arrives and there is no {wanted}")


class RedrawnPassage(RedrawnArrival, FirstPassage):
    """A `FirstPassage` whose races all share what has been computed so far."""

    def fastest(self, n: float, k: int = 1) -> ArrivalTime:
        n, k = _race(n, k)
        return RedrawnArrival(f"{self}.fastest(n={n:.16g}, k={k})", Race(self._race.curves, n, k))

    def fastest_limit(self, n: float, k: int = 1) -> LimitLaw:
        # In the limit the race is over before its winner redraws.
        curves = self._race.curves
        limit = curves.population.first_passage(curves.m).fastest_limit(n, k)
        limit._description = f"{self}.fastest_limit(n={n:.16g}, k={k})"
        return limit
