"""Measure what the fits promise, and fail if a target is missed.

Wrong models must be cautioned, the model's own data must not, and 95% intervals must hold the
truth. The targets are for the first of `SIZES`. The others show how the tests fade.
A few bad walkers that move a fit must be named, and that is measured from 20 walkers to 1000.
"""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import astuple
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.stats import binom

import hetlib
from audit import strays
from audit.films import FLAWS, POPULATIONS, WRONG_COUNTS, WRONG_TRACKS, Columns, Lab
from hetlib._annexes.tracks.result import Fit

MIN_DETECTED, MAX_FALSE_ALARMS, MIN_COVERAGE = 0.9, 0.02, 0.9
SIZES = [(300, 60), (100, 60), (50, 20)]  # walkers and frames
TRIES, HONEST_TRIES = (40, 20, 20), (16, 4, 4)  # at each size
EXPERIMENTS, COVERED = 300, POPULATIONS[:4]
TARGET, CROWD = 40, 100  # the prediction is the median first arrival
DRAWS = 39  # the truth should lie within the range of their predictions 38 times in 40
CROWDS, SHAPES, FRAMES, BAD = (20, 100, 1000), (0.3, 1, 3, 10, 50), (8, 20, 60), (1, 2, 3, 5)
FAR, MOVED = (10, 30), 1.5  # how many times too far out a bad walker is, and what moves a fit
SPOILT_TRIES = 60  # for each crowd and shape

_SIZE_NAMES = [f"{walkers} x {frames}" for walkers, frames in SIZES]
_Fitter = Callable[..., Fit]
_fit_tracks = partial(hetlib.fit_tracks, step=1)


def cautioned(fitter: _Fitter, data: Columns) -> bool:
    """Tell whether a fit, or the error that takes its place, objects to the data."""
    try:
        return bool(fitter(*data).cautions)
    except ValueError as error:
        return bool(getattr(error, "cautions", None)) or "position jumps" in str(error)


def row(name: str, cells: list[str], met: bool = True) -> bool:
    print(f"{name:44}", *(f"{cell:>11}" for cell in cells), "" if met else "MISSED", flush=True)
    return met


def heading(title: str, columns: list[str]) -> None:
    print()
    row(title, columns)


def detection(labs: list[Lab]) -> Iterator[bool]:
    for name, fitter, kinds in (
        ("tracks", _fit_tracks, WRONG_TRACKS),
        ("counts", hetlib.fit_counts, WRONG_COUNTS),
    ):
        heading(f"Wrong {name} that are cautioned", _SIZE_NAMES)
        for kind, make in kinds.items():
            shares = [
                np.mean([cautioned(fitter, make(lab)) for _ in range(tries)])
                for lab, tries in zip(labs, TRIES, strict=True)
            ]
            yield row(kind, [f"{share:.0%}" for share in shares], bool(shares[0] >= MIN_DETECTED))


def false_alarms(labs: list[Lab]) -> Iterator[bool]:
    """The target binds each total. A smaller row fails if it is clearly above the target."""

    def count(fitter: _Fitter, make: Callable[[Lab, tuple[float, ...]], Columns]) -> list[int]:
        return [
            sum(cautioned(fitter, make(lab, truth)) for truth in POPULATIONS * tries)
            for lab, tries in zip(labs, HONEST_TRIES, strict=True)
        ]

    def cells(alarms: list[int], rows: int) -> list[str]:
        return [f"{alarm}/{rows * trial}" for alarm, trial in zip(alarms, trials, strict=True)]

    trials = [len(POPULATIONS) * tries for tries in HONEST_TRIES]
    heading("False alarms on the model's own data", _SIZE_NAMES)
    tracks = []
    for flaw in FLAWS:
        tracks.append(count(_fit_tracks, partial(Lab.honest, flaws=flaw)))
        plausible = binom.sf(tracks[-1][0] - 1, trials[0], MAX_FALSE_ALARMS) > 0.05
        yield row(flaw, cells(tracks[-1], 1), bool(plausible))
    counts = [
        count(hetlib.fit_counts, partial(_honest_counts, uneven=uneven))
        for uneven in (False, True) * 3
    ]
    for name, rows in (("all tracks", tracks), ("all counts", counts)):
        total = np.sum(rows, axis=0).tolist()
        yield row(
            name, cells(total, len(rows)), total[0] <= MAX_FALSE_ALARMS * len(rows) * trials[0]
        )


def _honest_counts(lab: Lab, truth: tuple[float, ...], uneven: bool = False) -> Columns:
    return lab.counts(lab.rates(truth), uneven)


def _gappy_tracks(lab: Lab, truth: tuple[float, ...]) -> Columns:
    track, time, position = lab.record(lab.model(truth), error=0.5)
    kept = lab.rng.random(time.size) > 0.1
    return track[kept], time[kept], position[kept]


def holds_the_arrival(fit: Fit, median: float, rng: np.random.Generator) -> bool:
    """Tell whether one drawn population predicts an earlier median, and another a later."""
    sides = set()
    for cells in fit.draw(DRAWS, rng):
        sides.add(bool(cells.first_passage(TARGET).sf(median) ** CROWD > 0.5))
        if len(sides) == 2:
            return True
    return False


def coverage(lab: Lab) -> Iterator[bool]:
    heading("Intervals that hold the truth", ["alpha_plus", "alpha_minus", "beta", "arrival"])
    for name, fitter, make in (
        ("counts", hetlib.fit_counts, _honest_counts),
        ("tracks", _fit_tracks, _gappy_tracks),
    ):
        for truth in COVERED:
            cells, hits = hetlib.Heterogeneous(*truth), []
            median = float(cells.first_passage(TARGET).fastest(CROWD).median())
            for _ in range(EXPERIMENTS):
                fit = fitter(*make(lab, truth))
                low, high = np.transpose(list(fit.intervals.values()))
                inside = (low < astuple(cells)) & (high > astuple(cells))
                hits.append([*inside, holds_the_arrival(fit, median, lab.rng)])
            shares = np.mean(hits, axis=0)
            met = bool(shares.min() >= MIN_COVERAGE)
            yield row(f"{name} {truth}", [f"{share:.1%}" for share in shares], met)


def _attempt(fitter: _Fitter, data: tuple[Any, ...]) -> tuple[Fit | None, dict[str, str]]:
    """Return the fit if there is one, and the cautions. A refusal of wild jumps counts as one."""
    try:
        fit = fitter(*data)
    except ValueError as error:
        jumps = {"wild jumps": str(error)} if "position jumps" in str(error) else {}
        return None, getattr(error, "cautions", {}) | jumps
    return fit, fit.cautions


def _moved(clean: Fit, spoilt: Fit | None) -> bool:
    """Tell whether the fit is lost, or a parameter leaves its interval and changes by `MOVED`."""
    if spoilt is None:
        return True
    before, after = (np.array(astuple(fit.population)) for fit in (clean, spoilt))
    low, high = np.transpose(list(clean.intervals.values()))
    large = np.maximum(after / before, before / after) > MOVED
    return bool(np.any(large & ((after < low) | (after > high))))


def names_one(cautions: dict[str, str], bad: range) -> bool:
    names = re.findall(r"track (\d+), time", cautions.get("wild jumps", ""))
    if named := re.search(r"rests on (?:\w+ (\d+),|.*?\((.*?)\))", cautions.get("influence", "")):
        names += re.findall(r"\d+", named[1] or named[2])
    return any(int(name) in bad for name in names)


def influence(rng: np.random.Generator, tries: int = SPOILT_TRIES) -> Iterator[bool]:
    """Fit honest data, and fit them again with a few bad walkers added.

    False alarms count every caution. The target for naming binds all but the smallest crowd.
    """
    for name, fitter, make, kinds, repeats in (
        ("tracks", _fit_tracks, strays.honest_tracks, strays.BAD_TRACKS, tries),
        ("counts", hetlib.fit_counts, strays.honest_counts, strays.BAD_COUNTS, tries // 2),
    ):
        alarms, moved, named = (Counter[tuple[object, int]]() for _ in range(3))
        group: object
        for crowd, shape, _ in product(CROWDS, SHAPES, range(repeats)):
            lab, truth = Lab(rng, crowd, rng.choice(FRAMES)), strays.population(shape)
            clean, cautions = _attempt(fitter, data := make(lab, truth))
            alarms.update([(shape, crowd), ("all", crowd)] * bool(cautions))
            if clean is None:
                continue
            kind, bad = rng.choice(list(kinds)), range(crowd, crowd + rng.choice(BAD))
            added = [kinds[kind](lab, truth, rng.uniform(*FAR)) for _ in bad]
            spoilt, cautions = _attempt(fitter, strays.joined(data, added, crowd))
            if _moved(clean, spoilt):
                keys = [(key, crowd) for key in (kind, f"{len(bad)} bad", shape, "all")]
                moved.update(keys)
                named.update(keys * names_one(cautions, bad))

        heading(f"False alarms on honest {name}, by alpha_plus", list(map(str, CROWDS)))
        for group in (*SHAPES, "all"):
            counts, each = [alarms[group, crowd] for crowd in CROWDS], repeats
            # As above, the target binds the total, and a part fails if it is clearly above it.
            if group == "all":
                each *= len(SHAPES)
                met = sum(counts) < MAX_FALSE_ALARMS * each * len(CROWDS)
            else:
                met = binom.sf(sum(counts) - 1, each * len(CROWDS), MAX_FALSE_ALARMS) > 0.05
            yield row(str(group), [f"{count}/{each}" for count in counts], bool(met))
        heading(f"Bad {name} named, of fits that moved", list(map(str, CROWDS)))
        for group in (*kinds, *(f"{count} bad" for count in BAD), *SHAPES):
            row(str(group), [f"{named[group, crowd]}/{moved[group, crowd]}" for crowd in CROWDS])
        hits, total = (sum(each["all", crowd] for crowd in CROWDS[1:]) for each in (named, moved))
        cells = [f"{named['all', crowd]}/{moved['all', crowd]}" for crowd in CROWDS]
        yield row("all", cells, hits >= MIN_DETECTED * total > 0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    seed = parser.parse_args().seed
    rng = np.random.default_rng(seed)
    labs = [Lab(rng, *size) for size in SIZES]
    met = [*detection(labs), *false_alarms(labs), *coverage(Lab(rng, 300, 50))]
    # A generator of its own lets this part be repeated alone.
    met += influence(np.random.default_rng(seed))
    print(f"\n{sum(met)} of {len(met)} targets are met.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
