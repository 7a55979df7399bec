"""The rules of the walk that every sampler follows."""

from dataclasses import dataclass

import numpy as np

from hetlib._populations.heterogeneous import Heterogeneous
from hetlib._populations.homogeneous import Homogeneous
from hetlib._types import Floats


@dataclass(frozen=True)
class Walk:
    """A population, its wall, the rate at which rates are redrawn, and a source of chance."""

    population: Heterogeneous | Homogeneous
    wall: int | None
    redraw_rate: float
    rng: np.random.Generator

    def mean_rate(self) -> float:
        """Return the mean number of steps per unit time, without using the laws' code."""
        if isinstance(self.population, Homogeneous):
            return self.population.gamma_plus + self.population.gamma_minus
        return (self.population.alpha_plus + self.population.alpha_minus) / self.population.beta

    def right_rates(self, size: int) -> Floats:
        """Draw the rightward rates of new walkers."""
        if isinstance(self.population, Homogeneous):
            return np.full(size, self.population.gamma_plus)
        return self.rng.gamma(self.population.alpha_plus, 1 / self.population.beta, size)

    def left_rates(self, size: int) -> Floats:
        """Draw the leftward rates of new walkers."""
        if isinstance(self.population, Homogeneous):
            return np.full(size, self.population.gamma_minus)
        return self.rng.gamma(self.population.alpha_minus, 1 / self.population.beta, size)

    def rates(self, size: int) -> Floats:
        """Draw both rates of new walkers, as two rows: right, then left."""
        return np.array([self.right_rates(size), self.left_rates(size)])

    def times_to_redraw(self, size: int) -> Floats:
        """Draw how much longer walkers keep their rates."""
        if self.redraw_rate == 0:
            return np.full(size, np.inf)
        return self.rng.exponential(1 / self.redraw_rate, size)
