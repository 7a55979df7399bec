r"""Measure each track's own stepping rate, from the mean positions of blocks of points.

Any sum :math:`\sum_j c_j x_j` that cancels a straight line has the mean square

.. math:: -\frac{\gamma}{2} \sum_{j, k} c_j c_k \lvert t_j - t_k \rvert + \sigma^2 \sum_j c_j^2,

at any times. Motion blur only lowers :math:`\sigma^2`. Chords between blocks average away the
localisation error that would hide one track's rate from chords between points.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hetlib._types import Floats, Integers


class Blocks:
    """A regression for each track, on blocks of 1, 2, 4, ... points.

    Rows go by track and time. `guess` at the rate and the error variance sets only the weights.
    If all walkers share a known `drift`, two blocks do the work of a chord's three.

    Attributes
    ----------
    rate, error : ndarray
        Each track's total rate and error variance, without bias.
    precision : ndarray
        Roughly one over the variance of `rate`. It is 0 where a track is too short.
    """

    def __init__(
        self,
        lengths: Integers,
        time: Floats,
        position: Floats,
        guess: Floats,
        drift: float | None = None,
    ) -> None:
        self._tracks = lengths.size
        track = np.repeat(np.arange(lengths.size), lengths)
        first = (np.cumsum(lengths) - lengths)[track]
        place = np.arange(track.size) - first
        room = lengths[track] - place
        time, position = time - time[first], position - position[first]
        width = np.zeros_like(time)  # the mean wait between two points drawn from a block
        count = 3 if drift is None else 2

        levels: list[tuple[NDArray[Any], ...]] = []
        size = 1
        while not levels or count * size <= lengths.max():
            stride = max(size // 4, 1)
            start = np.flatnonzero((room >= count * size) & (place & (stride - 1) == 0))
            rows = start + size * np.arange(count)[:, None]
            waits, moves = np.diff(time[rows], axis=0), np.diff(position[rows], axis=0)
            if drift is None:
                part = waits[0] / waits.sum(axis=0)
                miss, span = (1 - part) * moves[0] - part * moves[1], part * waits[1]
                shares = np.array([1 - part, np.ones_like(part), part]) ** 2
            else:
                miss, span, shares = moves[0] - drift * waits[0], waits[0], np.ones(rows.shape)
            stepping = span - (shares * width[rows]).sum(axis=0) / 2
            sizes = np.full(start.size, size)
            levels.append((track[start], sizes, miss**2, stepping, shares.sum(axis=0) / size))
            width = (width[:-size] + width[size:]) / 4 + (time[size:] - time[:-size]) / 2
            time, position = ((x[:-size] + x[size:]) / 2 for x in (time, position))
            size *= 2
        self._track, self._sizes, self._squares, *terms = map(
            np.concatenate, zip(*levels, strict=True)
        )
        self._terms = np.array(terms)

        typical = np.median(levels[0][3]) if self._track.size else 0
        stepping = guess[0] * np.maximum(self._terms[0], typical / 2)
        variances = 2 * (stepping + guess[1] * self._terms[1]) ** 2
        variances += np.minimum(stepping / 2, variances * 10)  # rare steps make squares erratic
        self._weights = 1 / (np.minimum(self._sizes, 4) * variances)
        (a, b), (_, c) = ([self._sum(x * y) for x in self._terms] for y in self._terms)
        usable = lengths >= 2 * count
        scale = np.divide(1, a * c - b**2, out=np.zeros_like(a), where=usable & (a * c > b**2))
        self._inverse = np.array([[c, -b], [-b, a]]) * scale
        self.precision = np.divide(1, c * scale, out=np.zeros_like(a), where=scale > 0)
        self.rate, self.error = self._regress(self._squares)

    def bend(self, doublings: float) -> tuple[Floats, Floats]:
        """Return each track's score for a rate that grows with the scale, and its weight.

        Summed and divided, they give the rate's growth each time that the blocks double, if it
        stops growing after this many `doublings`.
        """
        growth = self._terms[0] * np.minimum(np.log2(self._sizes), doublings)
        growth -= (self._regress(growth)[:, self._track] * self._terms).sum(axis=0)
        growth *= (self.precision > 0)[self._track]
        three_sizes = self._sum(np.maximum(self._sizes - 2.0, 0)) > 0
        return three_sizes * self._sum(growth * self._squares), three_sizes * self._sum(growth**2)

    def _regress(self, values: Floats) -> Floats:
        sums = np.array([self._sum(term * values) for term in self._terms])
        return np.asarray((self._inverse * sums).sum(axis=1), dtype=np.float64)

    def _sum(self, values: Floats) -> Floats:
        sums = np.bincount(self._track, self._weights * values, self._tracks)
        return np.asarray(sums, dtype=np.float64)


class Halves:
    """The early and the late half of each track that is long enough to show a rate in both.

    `rates`, `velocities` and `durations` have a row for each half, and a column for each of
    `tracks`. The halves share no point, so their errors are independent.
    """

    def __init__(
        self, lengths: Integers, time: Floats, position: Floats, guess: Floats, drift: float
    ) -> None:
        sizes = np.column_stack([lengths // 2, lengths - lengths // 2]).ravel()
        self._arguments, self._drift = (sizes, time, position, guess), drift
        blocks = Blocks(*self._arguments)
        precision = blocks.precision.reshape(-1, 2).min(axis=1)
        self.tracks = np.flatnonzero(precision > 0)
        self._index = 2 * self.tracks + np.arange(2)[:, None]
        self.precision, self.rates = precision[self.tracks], blocks.rate[self._index]
        last = np.cumsum(sizes)[self._index] - 1
        first = last - sizes[self._index] + 1
        self.durations = time[last] - time[first]
        self.velocities = (position[last] - position[first]) / self.durations

    def rates_at_common_drift(self) -> Floats:
        """Return sharper rates, which are right only if the velocities are nearly equal."""
        rates: Floats = Blocks(*self._arguments, self._drift).rate[self._index]
        return rates
