"""Simulated experiments: the model's own, recorded badly, and others that must earn a caution.

Nothing here uses hetlib. Positions are in steps, and frames are `WAIT` seconds apart.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from hetlib._types import Floats

WAIT = 0.2
USUAL = (2.5, 1.7, 0.8)
Columns = tuple[Any, Floats, Floats]


class Lab:
    """Films `walkers` walkers for `frames` frames. A motion returns a row for each walker."""

    def __init__(self, rng: np.random.Generator, walkers: int = 300, frames: int = 60) -> None:
        self.rng, self.walkers, self.frames = rng, walkers, frames
        self.shape = walkers, frames
        self.times: Floats = WAIT * np.arange(frames, dtype=np.float64)

    def rates(self, truth: tuple[float, ...] = USUAL, draws: int = 1) -> Floats:
        """Return right and left rates. Two numbers for `truth` are identical walkers' rates."""
        values, size = np.reshape(truth[:2], (2, 1, 1)), (2, self.walkers, draws)
        return (
            values * np.ones(size)
            if len(truth) == 2
            else self.rng.gamma(values, 1 / truth[2], size)
        )

    def walk(self, rates: Floats, waits: Floats | float = WAIT, parts: int = 1) -> Floats:
        size = (2, self.walkers, self.frames * parts)
        right, left = self.rng.poisson(rates * waits / parts, size)
        return np.cumsum(right - left, axis=1, dtype=np.float64)

    def model(self, truth: tuple[float, ...] = USUAL) -> Floats:
        return self.walk(self.rates(truth))

    def runs(self, every: float = 1, pause: float = 0.6, speed: float = 15) -> Floats:
        """Identical walkers that choose now and then to pause, or to run either way."""
        way = self.rng.choice([0, 1, -1], self.shape, p=[pause, *[(1 - pause) / 2] * 2])
        return self.walk(speed * self._held(np.array([way > 0, way < 0]), every))

    def redrawn(self, times: float = 5, truth: tuple[float, ...] = USUAL) -> Floats:
        return self.walk(self._held(self.rates(truth, self.frames), 12 / times))

    def fractional(self, hurst: float = 0.7, size: float = 3.2) -> Floats:
        """Fractional Brownian motion that spreads by `size` steps in the first second."""
        powers = np.abs(np.arange(-1, self.frames + 1)) ** (2 * hurst)
        root = np.linalg.cholesky(toeplitz(np.diff(powers, 2) / 2))
        return np.cumsum(size * WAIT**hurst * self.rng.normal(size=self.shape) @ root.T, axis=1)

    def box(self, width: float = 16, truth: tuple[float, ...] = (2.6, 2.6)) -> Floats:
        moves, sites = np.diff(self.model(truth), prepend=0), np.empty(self.shape)
        here = self.rng.uniform(0, width, self.walkers)
        for frame in range(self.frames):
            here = sites[:, frame] = width - np.abs((here + moves[:, frame]) % (2 * width) - width)
        return sites

    def spring(self, relaxation: float = 3) -> Floats:
        moves = np.diff(self.model((2.6, 2.6)), prepend=0)
        return np.asarray(lfilter([1], [1, -np.exp(-WAIT / relaxation)], moves))

    def own_rate(self, shape: float = 2, mean: float = 2.6) -> Floats:
        return self.walk(self.rng.gamma(shape, mean / shape, (self.walkers, 1)))

    def kinds(self, one: tuple[float, ...], other: tuple[float, ...], share: float) -> Floats:
        first = np.arange(self.walkers)[:, None] < np.ceil(share * self.walkers)
        return self.walk(np.where(first, self.rates(one), self.rates(other)))

    def tiring(self, time: float = 12) -> Floats:
        return self.walk(self.rates() * np.exp(-self.times / time))

    def record(self, sites: Floats, error: Floats | float | None = None) -> Columns:
        """Return track, time and position, by default with an error of 0.5 to 2 steps."""
        error = self.rng.uniform(0.5, 2) if error is None else error
        track, frame = np.indices(self.shape).reshape(2, -1)
        return track, self.times[frame], (sites + error * self.rng.normal(size=self.shape)).ravel()

    def films(self, count: int = 6, drift: float = 4) -> Columns:
        film = np.arange(self.walkers) % count
        drifts = np.linspace(-drift, drift, count)[film, None]
        track, time, position = self.record(self.model() + drifts * self.times)
        return list(zip(film[track].tolist(), track.tolist(), strict=True)), time, position

    def lost(self, share: float = 0.1, written: float = 0, field: float = 0) -> Columns:
        starts = self.rng.uniform(0, field, (self.walkers, 1))
        track, time, position = self.record(self.model() + starts)
        return track, time, np.where(self.rng.random(time.size) < share, written, position)

    def scaled(self, factor: float, truth: tuple[float, ...] = USUAL) -> Columns:
        track, time, position = self.record(self.model(truth))
        return track, time, factor * position

    def smoothed(self, points: int = 3) -> Columns:
        track, time, position = self.record(self.model())
        smooth = lfilter(np.ones(points) / points, [1], position.reshape(self.shape)).ravel()
        kept = time >= self.times[points - 1]
        return track[kept], time[kept], smooth[kept]

    def mislinked(self, share: float = 0.002, size: float = 30) -> Columns:
        jumps = (self.rng.random(self.shape) < share) * self.rng.choice([-size, size], self.shape)
        return self.record(self.model() + np.cumsum(jumps, axis=1))

    def honest(self, truth: tuple[float, ...], flaws: str) -> Columns:
        """Return the model's own tracks, with any of the harmless `FLAWS`."""
        has = set(FLAWS if flaws == "all at once" else [flaws])
        uneven = "uneven times" in has and "blurred" not in has
        waits = self.rng.exponential(WAIT, self.shape) if uneven else np.full(self.shape, WAIT)
        if "blurred" in has:
            sites = self.walk(self.rates(truth), parts=4).reshape(*self.shape, 4).mean(axis=2)
        else:
            sites = self.walk(self.rates(truth), waits)
        error: Floats | float = self.rng.choice([0, 0.5, 1, 2])
        if "noisy" in has:
            error = self.rng.uniform(2, 4)
        if "unequal errors" in has:
            error = self.rng.lognormal(0, 0.6, (self.walkers, 1))
        track, _, position = self.record(sites, error)
        kept = self.rng.random(self.shape) > (0.3 if "gappy" in has else 0)
        if "uneven lengths" in has:
            kept &= np.arange(self.frames) <= self.rng.geometric(2 / self.frames, (self.walkers, 1))
        rows = kept.ravel()
        ids = track[rows].tolist()
        if "six films" in has:
            ids = [(each % 6, each) for each in ids]
        return ids, np.cumsum(waits, axis=1)[kept], position[rows]

    def counts(self, rates: Floats, uneven: bool = False) -> Columns:
        """Return right counts, left counts and durations."""
        durations = np.full(self.walkers, self.frames * WAIT)
        if uneven:
            durations *= self.rng.exponential(1, self.walkers)
        right, left = self.rng.poisson(rates.reshape(2, -1) * durations).astype(np.float64)
        return right, left, durations

    def _held(self, values: Floats, mean_time: float) -> Floats:
        """Keep each value along the last axis until the next of a Poisson stream of changes."""
        changes = self.rng.random(self.shape) < -np.expm1(-WAIT / mean_time)
        latest = np.maximum.accumulate(changes * np.arange(self.frames), axis=1)
        return np.take_along_axis(values, latest[None], axis=2).astype(np.float64)


def _filmed(motion: Callable[..., Floats], *arguments: Any) -> Callable[[Lab], Columns]:
    return lambda lab: lab.record(motion(lab, *arguments))


FLAWS = (
    "plain",
    "uneven lengths",
    "uneven times",
    "gappy",
    "blurred",
    "noisy",
    "unequal errors",
    "six films",
    "all at once",
)
POPULATIONS = [USUAL, (2, 2, 1), (0.4, 0.5, 0.8), (12, 3, 2), (6, 0.6, 0.8), (30, 30, 3), (3, 2)]

# Each kind of failure: a first example, and then variations on it.
WRONG_TRACKS: dict[str, Callable[[Lab], Columns]] = {
    "runs and pauses": _filmed(Lab.runs),
    "runs of 0.5 s at 8 steps/s, few pauses": _filmed(Lab.runs, 0.5, 0.2, 8),
    "runs of 4 s": _filmed(Lab.runs, 4),
    "fractional motion, H = 0.7": _filmed(Lab.fractional),
    "fractional motion, H = 0.85": _filmed(Lab.fractional, 0.85),
    "fractional motion, H = 0.3": _filmed(Lab.fractional, 0.3),
    "rates redrawn 5 times a film": _filmed(Lab.redrawn),
    "rates redrawn once a film": _filmed(Lab.redrawn, 1),
    "rates redrawn 15 times a film": _filmed(Lab.redrawn, 15),
    "a box 16 steps wide": _filmed(Lab.box),
    "a box 6 steps wide": _filmed(Lab.box, 6),
    "the model in a box 40 steps wide": _filmed(Lab.box, 40, USUAL),
    "a spring that relaxes in 3 s": _filmed(Lab.spring),
    "one rate both ways, shape 2": _filmed(Lab.own_rate),
    "one rate both ways, shape 0.7": _filmed(Lab.own_rate, 0.7, 5),
    "six drifting films": Lab.films,
    "two films, drifting at 1 step/s": partial(Lab.films, count=2, drift=1),
    "thirty films, drifting at up to 3": partial(Lab.films, count=30, drift=3),
    "a tenth lost and written as 0": Lab.lost,
    "1% lost and written as -1": partial(Lab.lost, share=0.01, written=-1),
    "40% lost and written as 9999": partial(Lab.lost, share=0.4, written=9999, field=500),
    "step 1000 times too short": partial(Lab.scaled, factor=1000),
    "the same, for identical walkers": partial(Lab.scaled, factor=1000, truth=(3, 2)),
    "step 10 times too short": partial(Lab.scaled, factor=10),
    "step 1000 times too long": partial(Lab.scaled, factor=1e-3, truth=(2, 2, 1)),
    "step 3 times too long": partial(Lab.scaled, factor=1 / 3, truth=(2, 2, 1)),
    "two opposite kinds": _filmed(Lab.kinds, (5, 1), (1, 5), 0.5),
    "1% of a fast kind": _filmed(Lab.kinds, (16, 1), (1.9, 1.9), 0.01),
    "half of the walkers stuck": _filmed(Lab.kinds, (0, 0), USUAL, 0.5),
    "rates that fade in 12 s": _filmed(Lab.tiring),
    "smoothed over 3 frames": Lab.smoothed,
    "one link in 500 jumps 30 steps": Lab.mislinked,
}


def _two_kinds(lab: Lab, one: tuple[float, ...], other: tuple[float, ...], share: float) -> Columns:
    first = np.arange(lab.walkers)[:, None] < np.ceil(share * lab.walkers)
    return lab.counts(np.where(first, lab.rates(one), lab.rates(other)))


def _lost_sooner(lab: Lab) -> Columns:
    rates = lab.rates()[..., 0]
    durations = lab.rng.exponential(lab.frames / rates.sum(axis=0))
    right, left = lab.rng.poisson(rates * durations).astype(np.float64)
    return right, left, durations


def _clockwork(lab: Lab) -> Columns:
    right, left, durations = lab.counts(lab.rates((12, 8)))
    return right // 4, left // 4, durations


WRONG_COUNTS: dict[str, Callable[[Lab], Columns]] = {
    "one rate both ways": lambda lab: lab.counts(lab.rates()[[0, 0]]),
    "two opposite kinds": partial(_two_kinds, one=(5, 1), other=(1, 5), share=0.5),
    "1% of a fast kind": partial(_two_kinds, one=(16, 1), other=(1.9, 1.9), share=0.01),
    "a fifth stuck": partial(_two_kinds, one=(0, 0), other=USUAL, share=0.2),
    "only one rate varies": lambda lab: lab.counts(
        np.array([lab.rates()[0], lab.rates((2, 2))[1]])
    ),
    "fast walkers lost sooner": _lost_sooner,
    "steps more regular than chance": _clockwork,
}
