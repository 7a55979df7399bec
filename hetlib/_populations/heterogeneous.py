"""The population whose walkers draw their rates from gamma laws."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainccinv, gammaincinv, softmax

from hetlib import _limits
from hetlib._arguments import positive, within
from hetlib._laws import propagators
from hetlib._laws.walker import Walker
from hetlib._numerics.logpmf import log_negative_binomial
from hetlib._passage import open_line
from hetlib._passage.wall import law as walled
from hetlib._populations.kinds import Draw, Kinds
from hetlib._populations.population import Population
from hetlib._types import Floats


@dataclass(frozen=True)
class Heterogeneous(Population):
    r"""Walkers that each draw their two rates once, independently, from gamma laws.

    .. math:: f(\gamma_\pm) = \frac{\beta^{\alpha_\pm}}{\Gamma(\alpha_\pm)} \,
        \gamma_\pm^{\alpha_\pm - 1} e^{-\beta \gamma_\pm}.

    Parameters
    ----------
    alpha_plus, alpha_minus : float
        The shapes for steps to the right and to the left. Small shapes mean a wide spread.
    beta : float
        The rate parameter of both laws. It is a time: the mean rates are ``alpha / beta``.

    Examples
    --------
    >>> Heterogeneous(alpha_plus=3, alpha_minus=1, beta=2).homogeneous()
    Homogeneous(gamma_plus=1.5, gamma_minus=0.5)
    """

    alpha_plus: float
    alpha_minus: float
    beta: float

    def __post_init__(self) -> None:
        for name in ("alpha_plus", "alpha_minus", "beta"):
            object.__setattr__(self, name, positive(name, getattr(self, name)))
            within(name, getattr(self, name), _limits.MIN_UNIT, _limits.MAX_UNIT)

    def _draw(self, rng: np.random.Generator, size: int) -> Draw:
        right = rng.gamma(self.alpha_plus, 1 / self.beta, size)
        return right, lambda chosen: rng.gamma(self.alpha_minus, 1 / self.beta, chosen.size)

    @property
    def _mean_rates(self) -> tuple[float, float]:
        return self.alpha_plus / self.beta, self.alpha_minus / self.beta

    def _kinds(self, step: float, power: float, floor: float, fine: float | None = None) -> Kinds:
        steps = Kinds.steps(step, fine, 1 / self.alpha_plus, 1 / self.alpha_minus)
        return Kinds.independent(
            self._nodes(self.alpha_plus, steps[0], power, floor),
            self._nodes(self.alpha_minus, steps[1], 0, floor),
        )

    def _nodes(
        self, shape: float, step: float, power: float, floor: float
    ) -> tuple[Floats, Floats]:
        """Return the trapezoid rule in log rate, with nodes that thin out below `floor`."""
        step = min(step, 0.7 / math.sqrt(shape + 5))
        bend = math.log(min(floor * self.beta, 1)) - 2
        lowest = math.log(gammaincinv(shape, 1e-18)) if shape > 1 else -math.inf
        first = max(lowest, bend - math.log(45 / min(shape, 1)))
        s = np.arange(first, math.log(gammainccinv(shape + power, 1e-18)) + 2 * step, step)
        stretch = np.exp(bend - s) if first > lowest else np.zeros_like(s)
        x = s - stretch
        return np.exp(x) / self.beta, softmax(shape * x - np.exp(x) + np.log1p(stretch))

    @property
    def _alpha(self) -> float:
        return self.alpha_plus + self.alpha_minus

    @property
    def _unit(self) -> float:
        return self.beta

    _least_lead = _log_still = -math.inf

    @property
    def _rate_variances(self) -> tuple[float, float]:
        return self._alpha, self._alpha

    @property
    def _step_moments(self) -> tuple[float, float, float]:
        alpha = self._alpha
        between = 4 * self.alpha_plus * self.alpha_minus / alpha**2 / (alpha + 1)
        return (self.alpha_plus - self.alpha_minus) / alpha, alpha * between, between

    def _require_series_domain(self) -> None:
        for name in ("alpha_plus", "alpha_minus"):
            within(name, getattr(self, name), _limits.MIN_SHAPE, _limits.MAX_SHAPE)

    def _log_position(self, k: Floats, t: Floats) -> Floats:
        shapes = (self.alpha_plus, self.alpha_minus)
        result = np.empty_like(k)
        for side, (toward, away) in ((k >= 0, shapes), (k < 0, shapes[::-1])):
            result[side] = propagators.log_heterogeneous(np.abs(k[side]), t[side], toward, away)
        return result

    def _log_split(self, right: Floats, left: Floats) -> Floats:
        # Any time gives the same quotient. The likeliest one keeps all three terms small.
        t = np.maximum(right + left, 1) / self._alpha
        return (
            log_negative_binomial(right, self.alpha_plus, t)
            + log_negative_binomial(left, self.alpha_minus, t)
            - self._log_jumps(right + left, t)
        )

    def _log_jumps(self, n: Floats, t: Floats) -> Floats:
        return log_negative_binomial(n, self._alpha, t)

    def _walker(self, m: int) -> Walker:
        return open_line.heterogeneous(self.alpha_plus, self.alpha_minus, self.beta, m)

    def _walled_walker(self, m: int, span: int) -> Walker:
        return walled.heterogeneous(self.alpha_plus, self.alpha_minus, self.beta, m, span)
