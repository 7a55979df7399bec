"""The logarithm of the probability of site k at time t, for both populations.

Times are in the population's own unit. Right and left steps are independent counts, so
each probability is a sum over the number of left steps.
"""

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import logsumexp

from hetlib._numerics.logpmf import log_negative_binomial, log_poisson, weighted_log_ratio
from hetlib._numerics.series import log_sums
from hetlib._types import Floats, Integers

_DEBYE_FROM = 40.0


def log_heterogeneous(k: Floats, t: Floats, toward: float, away: float) -> Floats:
    """Return log p(k, t) for k >= 0 and t > 0, given the two shapes."""

    def log_term(back: Floats, row: Integers) -> Floats:
        forth = back + k[row]
        return log_negative_binomial(forth, toward, t[row]) + log_negative_binomial(
            back, away, t[row]
        )

    alpha = toward + away
    return log_sums(log_term, 4 * (alpha + 30) * (1 + t), growth=0.6 / np.sqrt(alpha + 8))


def log_homogeneous(k: Floats, t: Floats, toward: float, away: float, drift: float) -> Floats:
    """Return log p(k, t) for k >= 0 and t > 0, given the two rates and their difference."""
    forth, back = toward * t, away * t
    steps = np.hypot(k, 2 * np.sqrt(forth) * np.sqrt(back))  # on the likeliest way to k
    result = np.empty_like(steps)

    few = steps < _DEBYE_FROM
    j = np.arange(_DEBYE_FROM + 20)[:, None]
    terms = log_poisson(j + k[few], forth[few]) + log_poisson(j, back[few])
    result[few] = logsumexp(terms, axis=0)

    # Debye's expansion of the Bessel function, arranged so that nothing large cancels.
    k, steps, forth, back, mean = (part[~few] for part in (k, steps, forth, back, drift * t))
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
