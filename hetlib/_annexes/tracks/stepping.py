r"""Measure the stepping rate from how far tracks stray from straight lines.

A sum :math:`\sum_j c_j x_j` of positions, in steps, that cancels the drift has the mean square

.. math:: -\frac{\gamma}{2} \sum_{j, k} c_j c_k \lvert t_j - t_k \rvert + \sigma^2 \sum_j c_j^2.

Our sums are residuals: how far a point lies from the chord between two others. The first term
grows with the chord and the second does not, so a regression over short and long chords tells
the total rate :math:`\gamma` from the localisation error :math:`\sigma`. Unlike a mean square
displacement, this needs neither a velocity nor even waits. Motion blur only lowers
:math:`\sigma^2` (Savin and Doyle 2005, Biophys. J. 88, 623).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hetlib._types import Floats, Integers

MIN_POINTS = 5  # a track needs these for chords of two lengths
# Long chords that nearly coincide say the same thing. So they start a quarter of their reach
# apart, and each gets a quarter of the weight.
_OVERLAP = 4


class Paths:
    """Tracks of these `lengths`, laid end to end in order of time, with positions in steps."""

    def __init__(self, lengths: Integers, time: Floats, position: Floats) -> None:
        self.lengths, self.time, self.position = lengths, time, position
        # For each track:
        self.last = np.cumsum(lengths) - 1
        self.first = self.last - lengths + 1
        self.durations = time[self.last] - time[self.first]
        self.displacements = position[self.last] - position[self.first]
        # For each row:
        self.track = np.repeat(np.arange(lengths.size), lengths)
        self.place = np.arange(time.size) - self.first[self.track]

    def sums(self, track: Integers, values: Floats) -> Floats:
        """Add up values by track."""
        return np.asarray(np.bincount(track, values, self.lengths.size), dtype=np.float64)

    def rows_with_room(self, before: int, after: int, reach: int) -> Integers:
        """Return rows with so many points before and after them, spaced for this `reach`."""
        room = (self.place >= before) & (self.place + after < self.lengths[self.track])
        return np.flatnonzero(room & (self.place % max(reach // _OVERLAP, 1) == 0))


def velocity_noise(durations: Floats) -> Floats:
    """Return what multiplies the rate, and the error variance, in a velocity's variance."""
    return np.array([1 / durations, 2 / durations**2])


def _chord(time: Floats, position: Floats, rows: Integers) -> tuple[Floats, Floats, Floats]:
    """Return the residual of the middle of three rows, its variance at unit rate, and `part`.

    That is the share of the chord's time that passes before the middle row.
    """
    waits, moves = np.diff(time[rows], axis=0), np.diff(position[rows], axis=0)
    part = waits[0] / (waits[0] + waits[1])
    return (1 - part) * moves[0] - part * moves[1], part * waits[1], part


class Pooled(NamedTuple):
    """The mean total rate and the variance of the localisation error, over all tracks."""

    values: Floats
    influence: Floats  # what each track adds to the errors of the two values
    shares: Floats  # the weight of each track's own rate in the mean rate


class Chords:
    """One regression for all tracks, on chords that reach 1, 2, 4, ... points to each side.

    The shortest give the pseudo-residuals of Gasser, Sroka and Jennen-Steinmetz (1986,
    Biometrika 73, 625). The mean of `squares` is ``(rate, error variance) @ terms``.
    """

    def __init__(self, paths: Paths) -> None:
        reaches = [2**k for k in range(int((paths.lengths.max() - 1) // 2).bit_length())]
        middles = [paths.rows_with_room(reach, reach, reach) for reach in reaches]
        middle, reach = np.concatenate(middles), np.repeat(reaches, list(map(len, middles)))
        rows = np.array([middle - reach, middle, middle + reach])
        residuals, stepping, part = _chord(paths.time, paths.position, rows)
        self.squares = residuals**2
        self.terms = np.array([stepping, 1 + part**2 + (1 - part) ** 2])
        self.shortest = middles[0]  # the middle rows of the shortest chords, which come first
        self.typical = float(np.median(stepping[: self.shortest.size]))
        self._paths, self.track, self._reach = paths, paths.track[middle], reach

    def regress(self, pilot: Floats, spread: float) -> Pooled:
        """Fit by weighted least squares, given a `pilot` estimate and the velocities' variance.

        A poor pilot costs precision and adds no bias. The fitted error variance may be
        negative: holding it at zero would bias the rate, and motion blur does make it so.
        """
        normal, discrete = _variance_of_squares(self.terms, pilot, self.typical)
        weights = 1 / (np.minimum(self._reach, _OVERLAP) * (normal + discrete))
        # Random-effects weights: however long a track is, it shows the rate of only one walker.
        # Its chords share points, so they count for a quarter (by trial).
        precision = self._paths.sums(self.track, weights * self.terms[0] ** 2) / 4
        weighted = self.terms * (weights / (1 + spread * precision)[self.track])

        inverse = np.linalg.inv(np.einsum("in,jn->ij", weighted, self.terms))
        estimator = np.einsum("ij,jn->in", inverse, weighted)
        values = np.einsum("in,n->i", estimator, self.squares)
        misfit = self.squares - np.einsum("i,in->n", values, self.terms)
        influence = np.array([self._paths.sums(self.track, row * misfit) for row in estimator])
        shares = self._paths.sums(self.track, estimator[0] * self.terms[0])
        return Pooled(values, influence, shares)


def _variance_of_squares(terms: Floats, pilot: Floats, typical: float) -> tuple[Floats, Floats]:
    """Return a squared residual's variance if it were normal, and about what whole steps add."""
    # Without the floor, one step within a very short wait would outweigh all the rest.
    stepping = pilot[0] * np.maximum(terms[0], typical / 2)
    return 2 * (stepping + pilot[1] * terms[1]) ** 2, stepping / 2


class Blocks:
    """One regression for each track, on the mean positions of blocks of 1, 2, 4, ... points.

    This is the modified Allan variance (Allan and Barnes 1981, 35th Frequency Control Symposium,
    470), at uneven times. Means average away the localisation error, which would hide one
    track's rate from `Chords`. A `pilot` estimate of the rate and the error variance sets only
    the weights. If all walkers share a known `drift`, two blocks do the work of a chord's three.

    Attributes
    ----------
    rate, error : ndarray
        Each track's total rate and error variance, without bias.
    precision : ndarray
        Roughly one over the variance of `rate`. It is 0 where a track is too short.
    """

    def __init__(self, paths: Paths, pilot: Floats, drift: float | None = None) -> None:
        # 1. Collect squared residuals. The mean of each is rate * stepping + error * noise.
        blocks_per_residual = 3 if drift is None else 2
        by_size = zip(*_block_residuals(paths, blocks_per_residual, drift), strict=True)
        self._track, self._sizes, self._squares, *terms = map(np.concatenate, by_size)
        self._paths, self._terms = paths, np.array(terms)
        stepping, noise = terms

        # 2. Weight each by one over its variance, and less if it overlaps its neighbours. Rare
        # steps make squares erratic: allow for up to ten times the normal variance (by trial).
        typical = np.median(stepping[self._sizes == 1]) if stepping.size else 0
        normal, discrete = _variance_of_squares(self._terms, pilot, typical)
        variances = normal + np.minimum(discrete, 10 * normal)
        self._weights = 1 / (np.minimum(self._sizes, _OVERLAP) * variances)

        # 3. Invert each track's normal equations, [[a, b], [b, c]]. Two unknowns need blocks of
        # two sizes: a track that is too short for those gets zeros.
        a, b, c = self._sum(stepping**2), self._sum(stepping * noise), self._sum(noise**2)
        determinant = a * c - b**2
        solvable = (paths.lengths >= 2 * blocks_per_residual) & (determinant > 0)
        reciprocal = np.divide(1, determinant, out=np.zeros_like(a), where=solvable)
        self._inverse = np.array([[c, -b], [-b, a]]) * reciprocal

        # 4. Solve them. If the squares were independent, the first entry of the inverse would be
        # the variance of the rate.
        self.rate, self.error = self._regress(self._squares)
        self.precision = np.divide(
            1, self._inverse[0, 0], out=np.zeros_like(a), where=reciprocal > 0
        )

    def trend(self, doublings: float) -> tuple[Floats, Floats]:
        """Return each track's part in a score test for a rate that grows, and its weight.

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
        return self._paths.sums(self._track, self._weights * values)


def _block_residuals(
    paths: Paths, count: int, drift: float | None
) -> Iterator[tuple[Integers, Integers, Floats, Floats, Floats]]:
    """For each size of block in turn, yield the residuals of `count` blocks that lie side by side.

    The arrays are their tracks, the size, their squares, and the two terms of the mean square.
    """
    # Entry i describes the block that starts at row i: its mean time, its mean position, and its
    # width, the mean |t_j - t_k| over its points. Each track starts from 0, to keep digits.
    time, position = (x - x[paths.first][paths.track] for x in (paths.time, paths.position))
    width = np.zeros_like(time)
    size = 1
    while size == 1 or count * size <= paths.lengths.max():
        start = paths.rows_with_room(0, count * size - 1, size)
        rows = start + size * np.arange(count)[:, None]
        if drift is None:  # the middle block, against the chord between its neighbours
            residuals, stepping, part = _chord(time, position, rows)
            c_squared = np.array([1 - part, np.ones_like(part), part]) ** 2
        else:  # the second block, against where the drift carries the first
            stepping, move = (x[rows[1]] - x[rows[0]] for x in (time, position))
            residuals, c_squared = move - drift * stepping, np.ones(rows.shape)
        # A block's mean smooths away some of the stepping, and all but 1/size of the error.
        stepping = stepping - (c_squared * width[rows]).sum(axis=0) / 2
        noise = c_squared.sum(axis=0) / size
        yield paths.track[start], np.full(start.size, size), residuals**2, stepping, noise

        # Join each block to the next. A quarter of the pairs lie in each, and half span the two.
        width = (width[:-size] + width[size:]) / 4 + (time[size:] - time[:-size]) / 2
        time, position = ((x[:-size] + x[size:]) / 2 for x in (time, position))
        size *= 2


class Halves:
    """The early and the late half of each track that is long enough to show a rate in both.

    `rates`, `velocities` and `durations` have a row for each half, and a column for each of
    `tracks`. The halves share no point, so their errors are independent.
    """

    def __init__(self, paths: Paths, pilot: Floats) -> None:
        early = paths.lengths // 2
        lengths = np.column_stack([early, paths.lengths - early]).ravel()
        self._halves, self._pilot = Paths(lengths, paths.time, paths.position), pilot
        blocks = Blocks(self._halves, pilot)
        precision = blocks.precision.reshape(-1, 2).min(axis=1)
        self.tracks = np.flatnonzero(precision > 0)
        self._index = 2 * self.tracks + np.arange(2)[:, None]
        self.precision, self.rates = precision[self.tracks], blocks.rate[self._index]
        self.durations = self._halves.durations[self._index]
        self.velocities = self._halves.displacements[self._index] / self.durations

    def rates_at(self, drift: float) -> Floats:
        """Return sharper rates, which are right only if every velocity is close to `drift`."""
        rates: Floats = Blocks(self._halves, self._pilot, drift).rate[self._index]
        return rates
