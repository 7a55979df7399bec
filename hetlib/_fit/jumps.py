"""Find moves that no walker made: wild jumps, and lost positions written as a number.

Rows go by track and time, with positions in steps.
"""

import numpy as np
from numpy.typing import NDArray

from hetlib import _limits
from hetlib._fit.cautions import sentences
from hetlib._fit.wobble import Chords
from hetlib._types import Floats, Integers

_WILD = 8  # robust standard deviations
_SLIGHT_SHARE = 0.02  # of the summed squares of all moves


class Moves:
    """The moves between successive points of each track, less the track's own drift."""

    def __init__(self, lengths: Integers, time: Floats, position: Floats) -> None:
        self._columns = lengths, time, position
        track = np.repeat(np.arange(lengths.size), lengths)
        self._start = np.flatnonzero(np.diff(track) == 0)
        self._track = track[self._start]
        waits, self._moves = np.diff(time)[self._start], np.diff(position)[self._start]
        frames = np.maximum(waits / np.median(waits), 1)
        # Across a gap the stepping adds up, and so does the error in the drift.
        self._allowance = np.sqrt(frames + (frames - 1) ** 2 / 4)
        drift = self._own_quantile(self._moves / waits, 0.5)
        self._sizes = np.abs(self._moves - drift * waits) / self._allowance
        # Three quarters of a normal law lie within 1.15 standard deviations.
        own, common = self._own_quantile(self._sizes, 0.75), np.quantile(self._sizes, 0.75)
        own *= 1 + (10 / (lengths[self._track] - 1)) ** 2  # a few moves may all be small by luck
        self._wild = self._sizes > _WILD * np.maximum(own, max(common, 1)) / 1.15
        self._wild |= np.abs(self._moves) > _limits.MAX_MOVE

    def jumps(self) -> Integers:
        """Return the row before each wild jump, with those that only show once others are cut."""
        lengths, time, position = self._columns
        moves, cuts = self, self._start[:0]
        while True:
            pieces = moves._columns[0]
            new = moves._start[moves._wild]
            if pieces.max() > 2:
                # A wild chord in a short track blames the larger of its two moves.
                before = np.searchsorted(moves._start, Chords(*moves._columns).wild_points()) - 1
                larger = before + (moves._sizes[before + 1] > moves._sizes[before])
                new = np.union1d(new, moves._start[larger])
            if not new.size:
                return cuts
            cuts = np.union1d(cuts, new)
            moves = Moves(split(lengths, cuts), time, position)

    def caution(self) -> dict[str, str]:
        """Return a caution if wild jumps make up enough of the wobble to matter."""
        share = np.sum(self._sizes[self._wild] ** 2) / (np.sum(self._sizes**2) or 1)
        if share < _SLIGHT_SHARE:
            return {}
        return {"jumps": sentences.JUMPS.format(limit=_WILD, count=self._wild.sum(), share=share)}

    def placeholder(self, step: float) -> dict[str, str]:
        """Return a caution if tracks leap to and from one exact position."""
        position = self._columns[2]
        values, repeats = np.unique(position, return_counts=True)
        for index in np.argsort(repeats)[:-4:-1]:
            if repeats[index] >= 3 and self._leaps(position == values[index]):
                value, count = values[index] * step, repeats[index]
                return {"placeholder": sentences.PLACEHOLDER.format(value=value, count=count)}
        return {}

    def _leaps(self, there: NDArray[np.bool_]) -> bool:
        leaving, arriving = there[self._start], there[self._start + 1]
        visits, others = leaving != arriving, ~(leaving | arriving)
        if not (visits.any() and others.any()):
            return False
        squares = (self._moves / self._allowance) ** 2
        counts = np.bincount(self._track, others)
        common = squares[others].mean()
        usual = np.maximum(np.bincount(self._track, squares * others) / np.maximum(counts, 1), 1)
        usual = np.maximum(usual, np.where(counts < 5, 4 * common, common))
        leaps = np.count_nonzero(visits & (squares > 16 * usual[self._track]))
        return bool(leaps >= 3 + visits.sum() / 20)

    def _own_quantile(self, values: Floats, share: float) -> Floats:
        counts = self._columns[0] - 1
        places = np.cumsum(counts) - counts + np.ceil(share * (counts - 1)).astype(np.intp)
        ordered: Floats = values[np.lexsort((values, self._track))]
        return np.asarray(ordered[places[self._track]], dtype=np.float64)


def split(lengths: Integers, cuts: Integers) -> Integers:
    """Return the lengths of the pieces that are left when tracks are cut after these rows."""
    return np.diff(np.union1d(np.cumsum(lengths), cuts + 1), prepend=0).astype(np.intp)
