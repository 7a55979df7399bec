"""A law of two rates in its plainest form: a list of kinds of walker, with their shares."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hetlib._types import Floats

# The rightward rates of new walkers, and a function that gives the leftward rates of the walkers
# at some indices. It is called once, so a law may put off drawing them until then.
Draw: TypeAlias = tuple[Floats, Callable[[NDArray[np.intp]], Floats]]


class Kinds(NamedTuple):
    """Nodes and weights for averaging over a population. The weights sum to 1."""

    right: Floats
    left: Floats
    weights: Floats

    @staticmethod
    def steps(step: float, fine: float | None, right: float, left: float) -> tuple[float, float]:
        """Share out the two steps, given the squared relative spread of each rate."""
        return (fine or step, step) if 4 * right >= left else (step, fine or step)

    @classmethod
    def independent(cls, right: tuple[Floats, Floats], left: tuple[Floats, Floats]) -> "Kinds":
        """Pair every node of one rate with every node of the other."""
        weights = np.outer(right[1], left[1]).ravel()
        return cls(np.repeat(right[0], left[0].size), np.tile(left[0], right[0].size), weights)
