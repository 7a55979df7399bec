"""Each track's part in the spread of the velocities and in the wobble, real or simulated."""

from functools import cached_property

import numpy as np

from hetlib._annexes.tracks.influence import Mask, longest
from hetlib._annexes.tracks.moments import Moments
from hetlib._annexes.tracks.result import MIN_EVIDENCE, Estimate
from hetlib._annexes.tracks.stepping import MIN_POINTS, Blocks, Chords, Paths
from hetlib._types import Floats, Integers

# By trial:
_POINTS_PER_SQUARE = 6  # chords overlap, so this many points give about one independent square
_MAX_ERROR = 10  # the variance of a track's localisation error, over the usual one


class TrackSample:
    """Tracks, as the `Sample` that the search for dominant ones needs."""

    def __init__(self, paths: Paths, chords: Chords, moments: Moments, step: float) -> None:
        self._paths, self._moments, self._step = paths, moments, step
        self.times, (rate, error) = paths.durations, moments.pilot
        self._shape = rate**2 / (max(moments.spread, 0) + moments.spread_error)
        self._squares = np.maximum(paths.lengths / _POINTS_PER_SQUARE, 1)

        # A track's wobble is the mean of its squared residuals, each over its expected value.
        usual = rate * np.maximum(chords.terms[0], chords.typical / 2) + error * chords.terms[1]
        counts = np.maximum(np.bincount(chords.track, minlength=self.times.size), 1)
        weights = 1 / (counts * (2 / self._squares + 1 / self._shape))
        wobble, *self._terms = (
            weights * paths.sums(chords.track, row / usual)
            for row in (chords.squares, *chords.terms)
        )
        self.parts = np.array([self._scatter(moments.velocities), wobble])

    def select(self, kept: Mask) -> "TrackSample":
        if kept.all():
            return self
        rows = kept[self._paths.track]
        paths = Paths(self._paths.lengths[kept], self._paths.time[rows], self._paths.position[rows])
        if paths.lengths.max(initial=0) < MIN_POINTS:
            raise ValueError("no track is long enough to show a rate")
        chords = Chords(paths)
        return TrackSample(paths, chords, Moments(paths, chords), self._step)

    def model(self, bulk: Mask) -> tuple[Floats, float, float]:
        rate, bulk_shape = self._moments.pilot[0], 0.0
        drift = np.clip(self._moments.drift, -0.99 * rate, 0.99 * rate)
        if rest := self._moments_of(bulk):
            least = max(rest.rate - rest.rate_error, 0)
            bulk_shape = least**2 / (max(rest.spread, 0) + rest.spread_error)
        return np.array([rate + drift, rate - drift]) / 2, self._shape, bulk_shape

    def overweight(self) -> Integers:
        """A spot that is stuck stays in view for a whole film, and can pin the rate near zero.

        Honest tracks, however long, leave the rate within the error that the rest give it.
        """
        suspects = longest(self._paths.lengths)
        others = ~np.isin(np.arange(self.times.size), suspects)
        rest = self._moments_of(others)
        dragged = rest and abs(rest.rate - self._moments.rate) > MIN_EVIDENCE * rest.rate_error
        return suspects if dragged else suspects[:0]

    def imitate(self, steps: Floats, bulk: Mask, random: np.random.Generator) -> Floats:
        # Each track keeps its own localisation error, or borrows one if it is too short to show it.
        shown, errors = self._own.precision > 0, np.maximum(self._own.error, 0)
        usual = errors[shown & bulk].mean() if np.any(shown & bulk) else self._moments.pilot[1]
        errors = np.minimum(errors, _MAX_ERROR * usual)
        lent = random.choice(errors[shown], steps[0].shape) if shown.any() else usual
        errors = np.where(shown, errors, lent)
        moved = random.normal(steps[0] - steps[1], np.sqrt(2 * errors))
        wobble = self._terms[0] * steps.sum(axis=0) / self.times + self._terms[1] * errors
        wobble *= random.chisquare(self._squares, wobble.shape) / self._squares
        return np.array([self._scatter(moved / self.times), wobble])

    def estimate(self, cautions: dict[str, str]) -> Estimate:
        return self._moments.estimate(self._step, cautions)

    def _moments_of(self, kept: Mask) -> Moments | None:
        try:
            return self.select(kept)._moments
        except ValueError:
            return None

    @cached_property
    def _own(self) -> Blocks:
        return Blocks(self._paths, self._moments.pilot)

    def _scatter(self, velocities: Floats) -> Floats:
        """Measure from the median, since a wild track drags the mean away from all the others."""
        squares: Floats = (velocities - np.median(velocities, axis=-1, keepdims=True)) ** 2
        return self._moments.for_spread * squares
