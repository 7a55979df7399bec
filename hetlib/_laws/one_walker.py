"""What one walker with given rates does. A population averages these to get its own laws.

Each function takes the logarithms of the two rates, in the population's unit of time.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_expit

from hetlib._laws import propagators
from hetlib._numerics.logpmf import log_binomial_from_logs, log_poisson
from hetlib._types import Floats, Indices

LOG_ZERO = -1e200  # the log of a rate of zero: finite, so that rates can be divided
_SIGMAS = np.array([-9.0, -3, 3, 9])


class Question(NamedTuple):
    """Several positive functions of the two rates, numbered by `row`."""

    log_answer: Callable[[Floats, Floats, Indices], Floats]  # (log right, log left, row)
    rows: int
    steps: float = 1  # about how many steps are involved: the more, the sharper the functions
    # Given the left rate, the log right rates around a narrow peak or a kink, if there is one.
    crest: Callable[[Floats, Indices], Floats] | None = None


def expected(log_count: Floats) -> Floats:
    """Return an expected number of steps from its logarithm, kept far from overflow."""
    return np.exp(np.minimum(log_count, 300.0))


def position(k: Floats, t: Floats) -> Question:
    """Ask for the probability of being at site k at time t > 0."""
    u = np.log(t)

    def log_answer(right: Floats, left: Floats, row: Indices) -> Floats:
        site, plus, minus = np.broadcast_arrays(
            k[row], expected(right + u[row]), expected(left + u[row])
        )
        toward, away = (
            np.where(site < 0, minus, plus).ravel(),
            np.where(site < 0, plus, minus).ravel(),
        )
        return propagators.log_skellam(np.abs(site).ravel(), toward, away, toward - away).reshape(
            site.shape
        )

    def crest(left: Floats, row: Indices) -> Floats:
        return crest_at(k[row], left + u[row]) - u[row]

    return Question(log_answer, k.size, min(np.abs(k).max(initial=1), 1e4), crest)


def crest_at(k: Floats | int, log_back: Floats) -> Floats:
    """Return the log mean numbers of right steps around the one that best leads to site k."""
    back = expected(log_back)
    centre = np.maximum(back + k, 1)
    return np.asarray(np.log(centre) + _SIGMAS * np.minimum(np.sqrt(centre + back) / centre, 1))


def jumps(n: Floats, t: Floats) -> Question:
    """Ask for the probability of n jumps by time t."""

    def log_answer(right: Floats, left: Floats, row: Indices) -> Floats:
        return log_poisson(n[row], (expected(right) + expected(left)) * t[row])

    return Question(log_answer, n.size, min(n.max(initial=1), 1e4))


def split(forth: Floats, back: Floats) -> Question:
    """Ask for the probability that forth + back steps divide in this way."""

    def log_answer(right: Floats, left: Floats, row: Indices) -> Floats:
        log_p, log_q = log_expit(right - left), log_expit(left - right)
        moving = log_binomial_from_logs(forth[row], back[row], log_p, log_q)
        return np.where(is_still(right, left), -np.inf, moving)

    return Question(log_answer, forth.size, min((forth + back).max(initial=1), 1e4))


def is_still(right: Floats, left: Floats) -> NDArray[np.bool_]:
    """Say which walkers never move."""
    return np.asarray(np.maximum(right, left) <= LOG_ZERO)
