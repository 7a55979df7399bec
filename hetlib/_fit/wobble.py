r"""Measure the stepping rate from how far tracks stray from straight lines.

Take three points of a track, with waits :math:`s` and :math:`u` between them. The middle one
misses the chord through the other two by a distance whose mean square, in steps, is

.. math:: \gamma \, \frac{s u}{s + u} + \sigma^2 \left(1 + \frac{s^2 + u^2}{(s + u)^2}\right),

whatever the velocity. The first term grows with the waits and the second does not, so a
regression over short and long chords tells the rate from the localisation error.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetlib._types import Floats, Integers

MIN_POINTS = 5  # a track needs these for chords of two lengths


class Wobble(NamedTuple):
    """The mean total rate and the variance of the localisation error."""

    values: Floats
    influence: Floats  # what each track adds to the errors of the two values
    shares: Floats  # the weight of each track's own rate in the mean rate


class Chords:
    """Chords that reach 1, 2, 4, ... points to each side, in rows sorted by track and time."""

    def __init__(self, lengths: Integers, time: Floats, position: Floats) -> None:
        track = np.repeat(np.arange(lengths.size), lengths)
        place = np.arange(track.size) - (np.cumsum(lengths) - lengths)[track]
        room = np.minimum(place, lengths[track] - 1 - place)
        reaches = 2 ** np.arange(int(room.max()).bit_length())
        # Long chords that nearly coincide say the same thing: skip some and discount the rest.
        strides = np.maximum(reaches // 4, 1)
        middles = [
            np.flatnonzero((room >= reach) & (place & (stride - 1) == 0))
            for reach, stride in zip(reaches, strides, strict=True)
        ]
        sizes = [rows.size for rows in middles]
        middle, reach = np.concatenate(middles), np.repeat(reaches, sizes)

        before, after = time[middle] - time[middle - reach], time[middle + reach] - time[middle]
        part = before / (before + after)
        miss = (1 - part) * (position[middle] - position[middle - reach])
        miss -= part * (position[middle + reach] - position[middle])
        self.squares = miss**2
        self.terms = np.array([part * after, 1 + part**2 + (1 - part) ** 2])
        self._discount = np.repeat(strides / reaches, sizes)
        self._track, self._tracks = track[middle], lengths.size
        self._shortest = middles[0]
        self._typical = float(np.median(self.terms[0, : sizes[0]]))

    def wild_points(self) -> Integers:
        """Return the rows of the points that are far off their tracks."""
        sizes, wild = self._short_misses()
        return self._shortest[[each for each in np.flatnonzero(wild) if self._rare(sizes, each)]]

    def spoilt(self) -> bool:
        """Tell whether points that are far off their tracks would bias a fit."""
        sizes, wild = self._short_misses()
        return bool(sizes[wild].sum() > sizes.sum() / 20) and self._rare(sizes, sizes.argmax())

    def _short_misses(self) -> tuple[Floats, NDArray[np.bool_]]:
        count = self._shortest.size
        sizes = self.squares[:count] / np.maximum(self.terms[0, :count] / self._typical, 1)
        return sizes, sizes > 50 * (np.quantile(sizes, 0.95) + 1)

    def _rare(self, sizes: Floats, chord: np.intp) -> bool:
        """A walker that is merely fast misses all its chords by a lot."""
        track = self._track[chord]
        start, stop = np.searchsorted(self._track[: sizes.size], [track, track + 1])
        return bool(sizes[chord] > 100 * np.median(sizes[start:stop]))

    def regress(self, rate: float, error: float, spread: float) -> Wobble:
        """Fit the mean square, with weights from a guess at the answer and at the spread.

        A poor guess costs precision and adds no bias. The fitted error variance may be
        negative: holding it at zero would bias the rate, and motion blur does make it so.
        """
        # Without the floor, one step within a very short wait would outweigh all the rest.
        stepping = rate * np.maximum(self.terms[0], self._typical / 2)
        weights = self._discount / (2 * (stepping + error * self.terms[1]) ** 2 + stepping / 2)
        # However long a track is, it shows the rate of only one walker.
        precision = self._by_track(weights * self.terms[0] ** 2) / 4
        weighted = self.terms * (weights / (1 + spread * precision)[self._track])

        inverse = np.linalg.inv(np.einsum("in,jn->ij", weighted, self.terms))
        levers = np.einsum("ij,jn->in", inverse, weighted)
        values = np.einsum("in,n->i", levers, self.squares)
        residuals = self.squares - np.einsum("i,in->n", values, self.terms)
        influence = np.array([self._by_track(lever * residuals) for lever in levers])
        return Wobble(values, influence, self._by_track(levers[0] * self.terms[0]))

    def _by_track(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self._track, values, self._tracks), dtype=np.float64)
