"""The population whose two rates are independent, with any laws."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hetlib import _limits
from hetlib._arguments import within
from hetlib._laws.one_walker import Question
from hetlib._populations.kinds import Draw, Kinds
from hetlib._populations.population import Population
from hetlib._populations.rate import Fixed, Spread, rate
from hetlib._types import Floats, Indices

_ROWS_AT_ONCE = 48  # bounds the memory


@dataclass(frozen=True, repr=False)
class IndependentRates(Population):
    """Walkers that each draw their two rates once, independently, from any laws.

    Its laws are integrals over the rates, good to six digits, and take a second or so to build.
    Far out in a late tail, a `logpdf` or `logsf` below -800 is only an upper bound.

    Parameters
    ----------
    gamma_plus, gamma_minus : frozen continuous SciPy distribution, or float
        The laws of the rates of steps to the right and to the left. A number is a fixed rate.

    Examples
    --------
    >>> from scipy import stats
    >>> bounded = IndependentRates(stats.uniform(0, 4), stats.uniform(0, 4))
    >>> round(bounded.first_passage(m=50).fastest(n=1000).median(), 3)
    10.429
    """

    gamma_plus: Any = field(compare=False)
    gamma_minus: Any = field(compare=False)
    _right: Fixed | Spread = field(init=False, compare=False)
    _left: Fixed | Spread = field(init=False, compare=False)
    _key: object = field(init=False)

    def __post_init__(self) -> None:
        right, left = rate("gamma_plus", self.gamma_plus), rate("gamma_minus", self.gamma_minus)
        vars(self).update(gamma_plus=right.given, gamma_minus=left.given)
        vars(self).update(_right=right, _left=left, _key=(right.key, left.key))
        low, high = 1 / _limits.MAX_UNIT, 1 / _limits.MIN_UNIT
        within("the sum of the median rates", right.median + left.median, low, high)

    def __repr__(self) -> str:
        right, left = self._right.description, self._left.description
        return f"IndependentRates(gamma_plus={right}, gamma_minus={left})"

    def _draw(self, rng: np.random.Generator, size: int) -> Draw:
        return self._right.draw(rng, size), lambda chosen: self._left.draw(rng, chosen.size)

    @property
    def _mean_rates(self) -> tuple[float, float]:
        return self._right.mean, self._left.mean

    def _kinds(self, step: float, power: float, floor: float, fine: float | None = None) -> Kinds:
        right, left = self._right, self._left
        steps = Kinds.steps(step, fine, right.spread, left.spread)
        return Kinds.independent(
            right.nodes(steps[0], power, floor), left.nodes(steps[1], 0, floor)
        )

    # No list of kinds holds an endless tail, or the walkers with almost no drift who arrive last.

    @property
    def _is_continuous(self) -> bool:
        return isinstance(self._right, Spread) or isinstance(self._left, Spread)

    @property
    def _unit(self) -> float:
        return 1 / (self._right.median + self._left.median)

    @property
    def _rate_variances(self) -> tuple[float, float]:
        variance = (self._right.variance + self._left.variance) * self._unit**2
        return variance, variance

    @property
    def _least_lead(self) -> float:
        return math.inf if self._left.high == 0 else self._right.low - self._left.high

    def _log_moments(self, right: Floats, left: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            log_moments = self._right.log_moments(right) + self._left.log_moments(left)
        return np.asarray(log_moments + (right + left) * math.log(self._unit))

    def _log_average(self, question: Question) -> Floats:
        """Integrate over the right rate for each left rate, and then over the left rate."""
        log_unit, result = math.log(self._unit), np.empty(question.rows)

        def over_right(log_left: Floats, log_weight: Floats, row: Indices) -> Floats:
            left, weight, rows = (
                a.ravel() for a in np.broadcast_arrays(log_left + log_unit, log_weight, row + start)
            )
            crest = question.crest and question.crest(left[:, None], rows[:, None]) - log_unit
            return self._right.log_average(
                lambda right, log_share, i: (
                    question.log_answer(right + log_unit, left[i], rows[i]) + log_share + weight[i]
                ),
                left.size,
                crest,
                rows - start,
            ).reshape(log_left.shape)

        # A density that is averaged twice is costly, but smooth: more accurate than it looks.
        is_smooth = isinstance(self._right, Spread) and question.crest and question.rows > 2
        tolerance = 1e-6 if is_smooth else 1e-8
        for start in range(0, question.rows, _ROWS_AT_ONCE):
            part = result[start : start + _ROWS_AT_ONCE]
            part[:] = self._left.log_average(over_right, part.size, None, None, tolerance)
        return result
