"""Simulated experiments with a few bad tracks, or bad counts, added to the model's own.

Nothing here uses hetlib. A spoiler returns the columns of one bad walker, `far` times too far out.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from audit.films import FLAWS, WAIT, Columns, Lab
from hetlib._types import Floats

Spoiler = Callable[[Lab, tuple[float, ...], float], tuple[Floats, ...]]
_LONGER = 10  # times the usual length, for a track that outlasts the rest


def population(shape: float) -> tuple[float, ...]:
    """Return a population with this alpha_plus, whose velocities spread by about 5 steps/s."""
    return shape, 0.7 * shape, shape**0.5 / 4


def honest_tracks(lab: Lab, truth: tuple[float, ...]) -> Columns:
    """Return tracks with one harmless flaw at random, which may be that three are far longer."""
    flaw = lab.rng.choice([*(each for each in FLAWS if each not in FLAWS[-2:]), "three long"])
    if flaw != "three long":
        track, time, position = lab.honest(truth, flaw)
        return np.array(track), time, position
    film = Lab(lab.rng, lab.walkers, _LONGER * lab.frames)
    track, time, position = film.record(film.model(truth), error=lab.rng.choice([0, 1]))
    kept = (track < 3) | (time <= lab.times[-1])
    return track[kept], time[kept], position[kept]


def honest_counts(lab: Lab, truth: tuple[float, ...]) -> Columns:
    return lab.counts(lab.rates(truth), uneven=lab.rng.random() < 0.5)


def _strays(lab: Lab, truth: tuple[float, ...], far: float) -> tuple[Floats, ...]:
    time = np.sort(lab.rng.choice(lab.times, lab.rng.integers(2, 7), replace=False))
    return time, lab.rng.uniform(0, far * _speed(truth) * lab.times[-1], time.size)


def _runner(lab: Lab, truth: tuple[float, ...], far: float) -> tuple[Floats, ...]:
    return lab.times, lab.rng.normal(lab.rng.choice([-far, far]) * _speed(truth) * lab.times)


def _wanderer(lab: Lab, truth: tuple[float, ...], far: float) -> tuple[Floats, ...]:
    size = far * np.sqrt(WAIT * (truth[0] + truth[1]) / truth[2])
    return lab.times, np.cumsum(lab.rng.normal(0, size, lab.frames))


def _stuck(lab: Lab, truth: tuple[float, ...], far: float) -> tuple[Floats, ...]:
    time = WAIT * np.arange(round(far * lab.frames), dtype=np.float64)
    return time, lab.rng.normal(0, 0.5, time.size)


def _speed(truth: tuple[float, ...]) -> float:
    """Return the standard deviation of the velocities."""
    return float(np.sqrt(truth[0] + truth[1]) / truth[2])


def _mistyped(column: int, power: int) -> Spoiler:
    def spoil(lab: Lab, truth: tuple[float, ...], far: float) -> tuple[Floats, ...]:
        one = Lab(lab.rng, 1, lab.frames)
        columns = np.array(one.counts(one.rates(truth)))
        columns[:2] += 1  # a count of 0 would survive any factor
        columns[column] *= far**power
        return *np.round(columns[:2]), columns[2]

    return spoil


BAD_TRACKS: dict[str, Spoiler] = {
    "2 to 6 unrelated spots": _strays,
    "a straight runner": _runner,
    "a wild wanderer": _wanderer,
    "a stuck spot, filmed for longer": _stuck,
}
BAD_COUNTS: dict[str, Spoiler] = {
    "a count too large": _mistyped(0, 1),
    "a duration too short": _mistyped(2, -1),
    "a duration too long": _mistyped(2, 1),
}


def joined(data: Columns, bad: list[tuple[Floats, ...]], first: int) -> tuple[Any, ...]:
    """Add bad walkers to the data. Tracks, which have two columns, are numbered from `first`."""
    if len(bad[0]) == 2:
        bad = [(np.full(each[0].size, i), *each) for i, each in enumerate(bad, first)]
    return tuple(map(np.concatenate, zip(data, *bad, strict=True)))
