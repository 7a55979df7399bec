"""The population whose walkers are all alike."""

import math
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

    _is_uniform = True
    _log_still = -math.inf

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

    def _kinds(self, step: float, power: float, floor: float, fine: float | None = None) -> Kinds:
        return Kinds(np.array([self.gamma_plus]), np.array([self.gamma_minus]), np.ones(1))

    @property
    def _bias(self) -> tuple[float, float]:
        total = self.gamma_plus + self.gamma_minus
        return self.gamma_plus / total, self.gamma_minus / total

    @property
    def _step_moments(self) -> tuple[float, float, float]:
        mean = (self.gamma_plus - self.gamma_minus) / (self.gamma_plus + self.gamma_minus)
        return mean, 4 * self._bias[0] * self._bias[1], 0

    def _steps_to_moments(self, m: int) -> tuple[float, float]:
        mean, variance, _ = self._step_moments
        return (m / mean, m * variance / mean**3) if mean > 0 else (math.inf, math.inf)

    def _log_position(self, k: Floats, t: Floats) -> Floats:
        (right, left), drift = self._bias, self._step_moments[0]
        forth, back = np.where(k < 0, left, right) * t, np.where(k < 0, right, left) * t
        return propagators.log_skellam(np.abs(k), forth, back, np.where(k < 0, -drift, drift) * t)

    def _log_split(self, right: Floats, left: Floats) -> Floats:
        return log_binomial(right, left, *self._bias)

    def _log_jumps(self, n: Floats, t: Floats) -> Floats:
        return log_poisson(n, t)

    def _walker(self, m: int) -> Walker:
        return open_line.homogeneous(self.gamma_plus, self.gamma_minus, m)

    def _walled_walker(self, m: int, span: int) -> Walker:
        return walled.homogeneous(self.gamma_plus, self.gamma_minus, m, span)
