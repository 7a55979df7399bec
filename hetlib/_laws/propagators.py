"""The logarithm of the probability of site k at time t, where it has a closed form.

Times are in the population's own unit. Right and left steps are independent counts, so
each probability is a sum over the number of left steps.
"""

import numpy as np
from numpy.polynomial import Polynomial

from hetlib._numerics.logpmf import (
    log_negative_binomial,
    log_poisson,
    log_rising_over_factorial,
    weighted_log_ratio,
)
from hetlib._numerics.series import log_power_series, log_sums
from hetlib._types import Floats, Indices

_DEBYE_FROM = 40.0
_POWER_SERIES_UNTIL = 12.0  # it is quicker, but cancels logarithms of size alpha log t


def log_heterogeneous(k: Floats, t: Floats, toward: float, away: float) -> Floats:
    """Return log p(k, t) for k >= 0 and t > 0, given the two shapes."""

    alpha, log_x = toward + away, -np.log1p(1 / t)
    growth = 0.6 / np.sqrt(alpha + 8)
    # At short times each term is at most exp(-decay) of the one before, so a few suffice.
    decay = -2 * log_x - np.log(max(toward, 1) * max(away, 1))
    last_index = np.minimum(4 * (alpha + 30) * (1 + t), 1 + 40 / np.maximum(decay, 1e-100))

    def log_coefficient(back: Floats) -> Floats:
        shapes, counts = np.array([[toward], [away]]), np.array([back + k[0], back])
        return np.asarray(log_rising_over_factorial(shapes, counts).sum(axis=0))

    def log_term(back: Floats, row: Indices) -> Floats:
        log_forth = log_negative_binomial(back + k[row], toward, t[row])
        return log_forth + log_negative_binomial(back, away, t[row])

    if alpha <= _POWER_SERIES_UNTIL and k.size and np.all(k == k[0]):
        series = log_power_series(log_coefficient, 2 * log_x, last_index, growth)
        return np.asarray(series + k * log_x - alpha * np.log1p(t))
    return log_sums(log_term, last_index, growth)


def log_skellam(k: Floats, forth: Floats, back: Floats, mean: Floats) -> Floats:
    """Return log p(k) for k >= 0, given the mean numbers of steps each way and their difference."""
    steps = np.hypot(k, 2 * np.sqrt(forth) * np.sqrt(back))  # on the likeliest way to k
    result = np.empty_like(steps)

    few = steps < _DEBYE_FROM
    site, product, series = k[few], forth[few] * back[few], np.zeros_like(k[few])
    for j in range(int(steps[few].max(initial=0)) + 14, 0, -1):
        series = (1 + series) * product / (j * (j + site))
    result[few] = log_poisson(site, forth[few]) - back[few] + np.log1p(series)

    # Debye's expansion of the Bessel function, arranged so that nothing large cancels.
    k, steps, forth, back, mean = (part[~few] for part in (k, steps, forth, back, mean))
    surplus = (k - mean) * ((k + mean) / (steps + forth + back))
    exponent = surplus - weighted_log_ratio(k, k + steps, 2 * forth, k - mean + surplus)
    series = np.zeros_like(steps)
    for polynomial in _DEBYE[::-1]:
        series = series / steps + np.polyval(polynomial, (k / steps) ** 2)
    result[~few] = exponent + np.log(series) - 0.5 * np.log(2 * np.pi * steps)
    return np.asarray(result)


def _debye_polynomials(count: int) -> list[Floats]:
    """Return the coefficients of u_i(p)/p^i in p^2, from the recurrence in DLMF 10.41.9."""
    p, u = Polynomial([0, 1]), [Polynomial([1])]
    for _ in range(count - 1):
        u.append(p**2 * (1 - p**2) * u[-1].deriv() / 2 + ((1 - 5 * p**2) * u[-1]).integ() / 8)
    return [np.asarray(term.coef[i::2][::-1], dtype=np.float64) for i, term in enumerate(u)]


_DEBYE = _debye_polynomials(12)
