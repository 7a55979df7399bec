"""First passage on a line with no wall, from the hitting-time theorem t f(t) = m p(m, t)."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import log_expit

from hetlib._laws import propagators
from hetlib._laws.one_walker import LOG_ZERO, Question, crest_at, expected
from hetlib._laws.walker import Walker
from hetlib._numerics.log_density import LogDensity
from hetlib._numerics.logpmf import (
    log_binomial_from_logs,
    log_complement,
    log_rising_over_factorial,
)
from hetlib._numerics.spline import Spline
from hetlib._passage.tabulate import averaged
from hetlib._types import Floats, Indices

if TYPE_CHECKING:
    from hetlib._populations.population import Population

# In log time. Below the first edge the density is a power law to rounding error. The last
# is so far past the largest time allowed that the shape of the tail beyond it is irrelevant.
_EDGES = np.array([-60.0, -32, -16, -8, -4, -2.5, -1, -0.5, 0, 1, 3, 5, 8, 14, 26, 50, 100])
_NOISE = 2e-14
_LOG_MOST_STEPS = 32.0  # after more, those who arrive have rates that floats barely tell apart


class Density:
    """The logarithm of t f(t) for any two rates.

    After exp(`log_most`) steps, only walkers with nearly equal rates still arrive. That band is
    then kept from narrowing, at the same area, which a continuous law cannot notice.
    """

    def __init__(self, m: int, log_most: float) -> None:
        self._m, self._log_most, self._top = m, log_most, 30 + 2 * math.log(m)

        def log_bessel(log_mean: Floats) -> Floats:
            mean = np.exp(log_mean)
            return math.log(m) + propagators.log_skellam(0 * mean + m, mean, mean, 0 * mean)

        self._log_bessel = Spline(log_bessel, -30, self._top, 0.01 / m**0.25)

    def __call__(self, u: Floats) -> Question:
        """Ask for the density at each log time."""

        def crest(left: Floats, row: Indices) -> Floats:
            log_back = np.minimum(left + u[row], self._log_most)
            return left + (crest_at(self._m, log_back) - log_back)

        return Question(lambda r, s, row: self.log(r, s, u[row]), u.size, self._m, crest)

    def log(self, right: Floats, left: Floats, u: Floats) -> Floats:
        """Return log(m p(m, t)), from the logarithms of the rates and the time."""
        m, left = self._m, np.maximum(left, right - 600)
        half, log_mean = (right - left) / 2, (right + left) / 2 + u
        excess = np.maximum(log_mean - self._log_most, 0)
        log_mean = log_mean - excess
        size = np.abs(half)
        result = m * (half + np.minimum(log_mean + 30, 0)) + self._log_bessel(log_mean) - excess
        result -= expected(np.maximum(log_mean + size, -60)) * np.expm1(-np.minimum(size, 40)) ** 2
        if self._log_most > self._top:
            result -= np.maximum(log_mean - self._top, 0) / 2
        return np.asarray(result)


def any_rates(population: "Population", m: int) -> Walker:
    """Return the first-passage law of a walker from any population."""

    def log_chances(right: Floats, left: Floats, row: Indices) -> Floats:
        log_hit = np.where(right > LOG_ZERO, m * np.minimum(right - left, 0), -np.inf)
        return np.where(row == 0, log_hit, log_complement(log_hit))

    near_fair = np.array([-30, -8, 0]) / m
    chances = Question(log_chances, 2, m, lambda left, row: left + near_fair)
    log_hit, log_miss = population._log_average(chances)
    if log_hit == -math.inf:
        return homogeneous(0, 1 / population._unit, m)
    if log_hit < log_miss:
        log_miss = float(log_complement(log_hit))
    else:
        log_hit = float(log_complement(log_miss))

    if population._is_continuous:
        # If all arrive, and some have almost no drift, floats can follow them only so far.
        last = _LOG_MOST_STEPS - 4 if population._least_lead == 0 else None
        return averaged(population, m, Density(m, _LOG_MOST_STEPS), log_hit, log_miss, last=last)
    # Each kind arrives in a peak, about 1/sqrt(m) wide, that the table must not step over.
    right, left, _ = population._kinds(1, 0, 1)
    speeds = (np.abs(right - left) + (right + left) / m)[right > 0] * population._unit
    width = min(60 / math.sqrt(m), 20)
    panels = np.unique(np.floor((math.log(m) - np.log(speeds)) / width))
    landmarks = width * np.r_[panels, panels + 1]
    return averaged(population, m, Density(m, math.inf), log_hit, log_miss, landmarks=landmarks)


def heterogeneous(alpha_plus: float, alpha_minus: float, beta: float, m: int) -> Walker:
    """Return the first-passage law of a walker with gamma-distributed rates."""

    def log_density(u: Floats) -> Floats:
        site = np.full_like(u, m)
        return math.log(m) + propagators.log_heterogeneous(site, np.exp(u), alpha_plus, alpha_minus)

    alpha = alpha_plus + alpha_minus
    noise = _NOISE * math.sqrt(1 + alpha)
    arrivals = LogDensity(log_density, _EDGES, noise)
    log_hit, log_miss = arrivals.log_total, float(log_complement(arrivals.log_total))
    if log_hit > math.log(0.9):
        log_miss = _log_miss(alpha_plus, alpha_minus, m, noise)
        log_hit = float(log_complement(log_miss))
    log_early = float(log_rising_over_factorial(alpha_plus, m))
    return Walker(beta, m, arrivals, log_hit, log_miss, log_early, min(alpha, 1))


def _log_miss(alpha_plus: float, alpha_minus: float, m: int, noise: float) -> float:
    """Average 1 - exp(-m s) over the walkers with s = log(gamma_minus/gamma_plus) > 0."""
    log_scale = math.log(alpha_plus * alpha_minus / (alpha_plus + alpha_minus))

    def log_integrand(log_s: Floats) -> Floats:
        s = np.exp(log_s)
        log_bias = log_binomial_from_logs(alpha_plus, alpha_minus, log_expit(-s), log_expit(s))
        return log_scale + log_bias + log_complement(-m * s) + log_s

    edges = np.linspace(-60, math.log(50 + 100 / alpha_plus), 9)
    return LogDensity(log_integrand, edges, noise).log_total


def homogeneous(gamma_plus: float, gamma_minus: float, m: int) -> Walker:
    """Return the first-passage law of a walker with fixed rates.

    A left-biased walker that does arrive has moved as if its rates were swapped.
    """
    total = gamma_plus + gamma_minus
    away, toward = sorted((gamma_plus / total, gamma_minus / total))
    drift = abs(gamma_plus - gamma_minus) / total

    def log_density(u: Floats) -> Floats:
        site, t = np.full_like(u, m), np.exp(u)
        return math.log(m) + propagators.log_skellam(site, toward * t, away * t, drift * t)

    if gamma_plus >= gamma_minus:
        log_hit = 0.0
    elif gamma_plus > gamma_minus / 2:
        log_hit = m * math.log1p((gamma_plus - gamma_minus) / gamma_minus)
    else:
        log_hit = m * (math.log(gamma_plus) - math.log(gamma_minus)) if gamma_plus else -math.inf
    return Walker(
        unit=1 / total,
        m=m,
        arrivals=LogDensity(log_density, _EDGES, _NOISE),
        log_hit=log_hit,
        log_miss=float(log_complement(log_hit)),
        log_early=log_hit + m * math.log(toward) - math.lgamma(m + 1),
        tail_exponent=math.inf if drift else 0.5,
        exact_mean=m / drift if gamma_plus > gamma_minus else math.inf,
    )
