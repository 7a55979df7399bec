"""Replacing many weighted points by the few of a Gauss rule."""

import numpy as np
from numpy.typing import NDArray

from hetlib._types import Floats

_ORDER = 6


def thin(
    x: Floats, weights: Floats, starts: NDArray[np.intp]
) -> tuple[Floats, Floats, NDArray[np.intp]]:
    """Replace each long run of points by a few with the same first moments.

    Runs begin at `starts`. Return the points, their weights, and for each an index in its run.
    """
    lengths = np.diff(starts, append=x.size)
    long = lengths > _ORDER + 1
    crowded = np.repeat(long, lengths)
    kept, lengths = np.flatnonzero(~crowded), lengths[long]
    if not long.any():
        return x, weights, kept
    first = np.cumsum(lengths) - lengths

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, first)

    # The Lanczos process, on every run at once.
    mass, origin = total(weights[crowded]), x[starts[long]]
    offsets = x[crowded] - np.repeat(origin, lengths)
    vector, behind = np.sqrt(weights[crowded] / np.repeat(mass, lengths)), np.zeros(1)
    jacobi = np.zeros((mass.size, _ORDER + 1, _ORDER))
    for j in range(_ORDER):
        ahead = offsets * vector - behind
        jacobi[:, j, j] = total(ahead * vector)
        ahead -= np.repeat(jacobi[:, j, j], lengths) * vector
        jacobi[:, j + 1, j] = np.sqrt(total(ahead**2))
        norms = np.repeat(jacobi[:, j + 1, j], lengths)
        vector, behind = ahead / np.maximum(norms, 1e-300), norms * vector
    points, vectors = np.linalg.eigh(jacobi[:, :-1])
    return (
        np.r_[x[kept], (origin[:, None] + points).ravel()],
        np.r_[weights[kept], (mass[:, None] * vectors[:, 0] ** 2).ravel()],
        np.r_[kept, np.repeat(starts[long], _ORDER)],
    )
