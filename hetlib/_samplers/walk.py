"""The rules of the walk that every sampler follows."""

from dataclasses import dataclass

import numpy as np

from hetlib._populations.population import Population
from hetlib._samplers.progress import Progress
from hetlib._types import Floats


@dataclass(frozen=True)
class Walk:
    """A population, its wall, the rate at which rates are redrawn, and a source of chance."""

    population: Population
    wall: int | None
    redraw_rate: float
    rng: np.random.Generator
    progress: Progress

    def rates(self, size: int) -> Floats:
        """Draw both rates of new walkers, as two rows: right, then left."""
        if size == 0:
            return np.empty((2, 0))
        right, left_of = self.population._draw(self.rng, size)
        return np.array([right, left_of(np.arange(size))])

    def times_to_redraw(self, size: int) -> Floats:
        """Draw how much longer walkers keep their rates."""
        if self.redraw_rate == 0:
            return np.full(size, np.inf)
        return self.rng.exponential(1 / self.redraw_rate, size)
