"""The chance of arriving on an early step when there is a wall, by counting paths.

A suppressed step counts as a step. Let b(a, n) = (a/n) C(n, (n-a)/2) be the ballot number.
By reflection, the paths that first reach m on step n number

    b(m, n) - b(m + 2L + 2, n)    with no step suppressed,
    b(a, n) - b(a + 2, n)         with s >= 1 suppressed, where a = m + 2L + s.

Further reflections need more than m + 2 span steps, and then add a share of about
exp(-4 m span / n).
"""

from collections.abc import Callable

import numpy as np
from scipy.special import gammaln

from hetlib._numerics.logpmf import log_complement
from hetlib._types import Floats, Indices


def last_early_step(m: int, span: int) -> int:
    """Return a step up to which the counts hold, and after which the modes cancel little."""
    return max(m + 2 * span, m * span // 16)


def log_early_steps(m: int, span: int, log_path: Callable[[Indices, Indices], Floats]) -> Floats:
    """Return the log-probability of arriving on each step from m to `last_early_step`.

    `log_path(right, left)` is the log-probability of one path with those numbers of steps.
    """
    steps = np.arange(m, last_early_step(m, span) + 1)
    log_factorial = gammaln(np.arange(1, steps[-1] + 2))

    def log_ballot(a: int | Indices, n: Indices) -> Floats:
        back = (n - a) // 2
        log_ways = log_factorial[n] - log_factorial[back] - log_factorial[n - back]
        return np.asarray(log_ways + np.log(a / n))

    result, n, image = np.full(steps.size, -np.inf), steps[::2], 2 * span - m + 2
    log_count, far = log_ballot(m, n), n >= image
    log_count[far] += log_complement(log_ballot(image, n[far]) - log_count[far])
    result[::2] = log_count + log_path((n + m) // 2, (n - m) // 2)

    for row in range(2 * (span - m) + 1, steps.size):
        n = steps[row : row + 1]
        a = np.arange(n[0], 2 * span - m, -2)
        right = span + (n - a) // 2
        unreflected = 2 * (a * (a + 2) - n) / (a * (n + a + 2))  # 1 - b(a + 2, n) / b(a, n)
        terms = log_ballot(a, n) + log_path(right, n - right)
        peak = terms.max()
        log_sum = peak + np.log((unreflected * np.exp(np.maximum(terms - peak, -600))).sum())
        result[row] = np.logaddexp(result[row], log_sum)
    return result
