"""The population whose walkers are all alike."""

from dataclasses import dataclass

import numpy as np

from hetlib import _limits
from hetlib._arguments import positive
from hetlib._laws import propagators
from hetlib._laws.walker import Walker
from hetlib._numerics.logpmf import log_binomial, log_poisson
from hetlib._passage import open_line
from hetlib._passage.wall import law as walled
from hetlib._populations.kinds import Draw, Kinds
from hetlib._populations.population import Population
from hetlib._types import Floats


@dataclass(frozen=True)
class Homogeneous(Population):
    """Walkers that all have the same two rates.

    Parameters
    ----------
    gamma_plus, gamma_minus : float
        The rates of steps to the right and to the left. One of them may be zero.

    Examples
    --------
    >>> Homogeneous(gamma_plus=3, gamma_minus=1).first_passage(m=50).mean()
    25.0
    """

    gamma_plus: float
    gamma_minus: float

    _mean_rate = 1.0
    _rate_variance = 0.0
    _step_correlation = 0.0

    def __post_init__(self) -> None:
        for name in ("gamma_plus", "gamma_minus"):
            object.__setattr__(self, name, positive(name, getattr(self, name), or_zero=True))
        low, high = 1 / _limits.MAX_UNIT, 1 / _limits.MIN_UNIT
        total = self.gamma_plus + self.gamma_minus
        if not low <= total <= high:
            raise ValueError(
                f"gamma_plus + gamma_minus must be positive, from {low:g} to {high:g}, got {total}"
            )
        for name in ("gamma_plus", "gamma_minus"):
            if 0 < getattr(self, name) < low * total:
                raise ValueError(
                    f"{name} must be 0 or at least {low:g} of the total rate, "
                    f"got {getattr(self, name)}"
                )

    def homogeneous(self) -> "Homogeneous":
        """Return this population, which is its own uniform twin."""
        return self

    def _draw(self, rng: np.random.Generator, size: int) -> Draw:
        return np.full(size, self.gamma_plus), lambda chosen: np.full(chosen.size, self.gamma_minus)

    @property
    def _mean_rates(self) -> tuple[float, float]:
        return self.gamma_plus, self.gamma_minus

    def _kinds(self, step: float, power: float, floor: float) -> Kinds:
        return Kinds(np.array([self.gamma_plus]), np.array([self.gamma_minus]), np.ones(1))

    @property
    def _unit(self) -> float:
        return 1 / (self.gamma_plus + self.gamma_minus)

    @property
    def _bias(self) -> tuple[float, float]:
        total = self.gamma_plus + self.gamma_minus
        return self.gamma_plus / total, self.gamma_minus / total

    @property
    def _mean_step(self) -> float:
        return (self.gamma_plus - self.gamma_minus) / (self.gamma_plus + self.gamma_minus)

    @property
    def _step_variance(self) -> float:
        return 4 * self._bias[0] * self._bias[1]

    def _require_series_domain(self) -> None:
        pass  # the Bessel form holds for all rates

    def _log_position(self, distance: Floats, t: Floats, rightward: bool) -> Floats:
        right, left = self._bias
        if rightward:
            return propagators.log_homogeneous(distance, t, right, left, self._mean_step)
        return propagators.log_homogeneous(distance, t, left, right, -self._mean_step)

    def _log_split(self, right: Floats, left: Floats) -> Floats:
        return log_binomial(right, left, *self._bias)

    def _log_jumps(self, n: Floats, t: Floats) -> Floats:
        return log_poisson(n, t)

    def _walker(self, m: int) -> Walker:
        return open_line.homogeneous(self.gamma_plus, self.gamma_minus, m)

    def _walled_walker(self, m: int, span: int) -> Walker:
        return walled.homogeneous(self.gamma_plus, self.gamma_minus, m, span)
