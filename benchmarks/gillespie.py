"""The usual way to simulate: a compiled loop over every step of every walker."""

import numba
import numpy as np
from numpy.typing import NDArray


def _first_passages(
    plus: float,
    minus: float,
    beta: float,
    m: int,
    size: int,
    t_max: float,
    rng: np.random.Generator,
) -> NDArray[np.float64]:
    arrivals = np.full(size, np.inf)
    for walker in range(size):
        right, left = rng.gamma(plus, 1 / beta), rng.gamma(minus, 1 / beta)
        mean_wait, bias = 1 / (right + left), right / (right + left)
        site, clock = 0, 0.0
        while site < m and clock <= t_max:
            clock += mean_wait * rng.standard_exponential()
            site += 1 if rng.random() < bias else -1
        if clock <= t_max:
            arrivals[walker] = clock
    return arrivals


first_passages = numba.njit(_first_passages)
