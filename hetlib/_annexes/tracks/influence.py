"""Find the few tracks, or counted walkers, that decide a fit.

A fit rests on sums, and a track's influence is its part in each. With small shapes a few parts are
honestly large, so the share of the leaders is compared with their share in simulated samples.
They are judged together, so that they cannot mask each other. Those that lead by too much are
left out, and the fit is made again, to see whether they matter. In a small sample luck can excuse
almost any lead, so leaders that move the fit tenfold are named whatever their luck.
"""

from collections.abc import Callable, Sequence
from dataclasses import astuple
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from hetlib._annexes.tracks.result import LEVEL, MIN_RATIO, Estimate, Fit, FitError, listed
from hetlib._types import Floats, Integers

Mask = NDArray[np.bool_]
# The shapes times the size is about how many walkers take most of the steps. If it is below this, a
# few decide the fit however honest they are, so small shapes excuse no more.
_FEW = 10
_MIN_LEAD = 3  # of the leaders' mean part over the next, or they are just a long tail (by trial)
_NO_EXCUSE = 10  # the factor by which a few may not move a parameter, however honest they may be
_MIN_KEPT = 0.8  # of the walkers: any more that go out are no longer a few
_BATCH = 50  # simulated samples
_MAX_AT_ONCE, _MAX_SIMULATED = 10**6, 10**7  # walkers, to bound the memory and the time
_PLAIN = 10  # standard deviations: a lead that needs no second batch
_TOO_LITTLE = "the rest show too little to fit"


class Sample(Protocol):
    """Walkers that were watched for these `times`, with a row of `parts` for each sum."""

    times: Floats
    parts: Floats

    def model(self, bulk: Mask) -> tuple[Floats, float, float]:
        """Return the two mean rates, the sum of the shapes, and that sum for the `bulk` alone."""

    def imitate(self, steps: Floats, bulk: Mask, random: np.random.Generator) -> Floats:
        """Return the parts of simulated samples, given the steps that they took each way."""

    def overweight(self) -> Integers:
        """Return walkers that drag the fit by their weight, which leaves them small parts."""

    def estimate(self, cautions: dict[str, str]) -> Estimate:
        """Return the estimate, or raise `FitError`."""


def dominant(
    select: Callable[[Mask], Sample], kind: str, names: Sequence[object]
) -> dict[str, str]:
    """Return a caution if a few stand far out from the rest, and the fit differs without them.

    `select` returns the sample that a mask keeps. Walkers with the same name go out together.
    """

    def fit_without(suspects: list[object]) -> Fit | str:
        try:
            return _outcome(select(np.array([name not in suspects for name in names])))
        except ValueError:
            return _TOO_LITTLE

    whole = select(np.ones(len(names), dtype=np.bool_))
    if suspects := _suspects(whole, select, names):
        matter = _differ
    elif suspects := list(dict.fromkeys(names[i] for i in _leaders(whole, beyond_luck=False))):
        matter = _differ_tenfold
    else:
        return {}
    if not matter(_outcome(whole), without := fit_without(suspects)):
        return {}
    if isinstance(without, Fit):
        without = "the fit is " + ", ".join(
            f"{name} {getattr(without.population, name):.3g} ({low:.3g}, {high:.3g})"
            for name, (low, high) in without.intervals.items()
        )
    them = "it" if len(suspects) == 1 else "them"
    return {
        "influence": f"The result rests on {listed(kind, suspects)}, far out "
        f"from the rest: without {them}, {without}. That happens when unrelated spots are linked, "
        "a spot is stuck, a number is mistyped or a rare kind of walker is mixed in, so look at "
        f"{them}: leave out any mistake and fit again, and otherwise report both results."
    }


def _suspects(
    whole: Sample, select: Callable[[Mask], Sample], names: Sequence[object]
) -> list[object]:
    """Take out leaders in turn: one wild track distorts the fit, and may hide a milder one."""
    rest, kept, found = whole, np.ones(len(names), dtype=np.bool_), dict[object, None]()
    while kept.mean() > _MIN_KEPT:
        leaders = rest.overweight()
        if not leaders.size:
            leaders = _leaders(rest, beyond_luck=True)
        if not leaders.size:
            break
        found |= dict.fromkeys(names[i] for i in np.flatnonzero(kept)[leaders])
        kept = np.array([name not in found for name in names])
        try:
            rest = select(kept)
        except ValueError:
            break
    return list(found)


def _leaders(sample: Sample, *, beyond_luck: bool) -> Integers:
    """Return the few walkers, if there are any, whose parts in a sum stand clear of the rest."""
    few = _few(sample.times.size)
    order = np.argsort(-sample.parts, kind="stable")[:, :few]
    top, seen = _odds(sample.parts, few)
    clear = _lead(top)
    if beyond_luck and clear.any():
        clear = _unmatched(sample, order, seen, clear)
    if not clear.any():
        return order[0, :0]
    # A wild walker carries its followers past the test too, so cut at the widest gap.
    row, last = np.unravel_index(np.argmax(clear * top[:, :-1] / top[:, 1:]), clear.shape)
    return order[row, : last + 1]


def _unmatched(sample: Sample, order: Integers, seen: Floats, beyond: Mask) -> Mask:
    """Tell which of the shares `seen` are greater than in any simulated sample.

    This is a sequential Monte Carlo test: it stops as soon as every share has been matched.
    """
    size, few = sample.times.size, order.shape[1]
    bulk = ~np.isin(np.arange(size), order)
    rates, shape, bulk_shape = sample.model(bulk)
    # A wild walker would excuse itself by making the shapes small, but the bulk shows them too.
    # Cutting the tail from a gamma law of small shape doubles mean^2 / variance, so halve that.
    beta = np.clip(max(shape, bulk_shape / 2), _FEW / size, 1e9) / rates.sum()
    random = np.random.default_rng(0)  # the same data get the same verdict

    def simulate(samples: int) -> Floats:
        means = random.gamma(beta * rates[:, None, None], sample.times / beta, (2, samples, size))
        steps = random.poisson(np.minimum(means, 1e18)).astype(np.float64)
        return _odds(sample.imitate(steps, bulk, random), few)[1]

    together = _BATCH if size * _BATCH <= _MAX_AT_ONCE else 1
    for _ in range(0, min(round(1 / (2 * LEVEL)), _MAX_SIMULATED // size + 1), _BATCH):
        odds = np.concatenate([simulate(together) for _ in range(_BATCH // together)], axis=1)
        beyond &= seen > odds.max(axis=1)
        if not np.any(beyond) or np.any(beyond & (seen > odds.mean(1) + _PLAIN * odds.std(1))):
            break
    return beyond


def longest(lengths: Integers) -> Integers:
    """Return the few tracks, if there are any, that are far longer than all the rest."""
    order = np.argsort(-lengths, kind="stable")[: _few(lengths.size) + 1]
    top = lengths[order].astype(np.float64)
    gaps = _lead(top) * top[:-1] / top[1:]
    return order[: gaps.argmax() + 1 if gaps.any() else 0]


def _few(size: int) -> int:
    """Return how many may count as a few: a tenth, kept from 5 to 100, and at most a fifth."""
    return min(max(5, size // 10), 100, size // 5)


def _lead(top: Floats) -> Mask:
    """Tell whether the first 1, 2, ... of these falling values stand well clear of the next."""
    count = np.arange(1, top.shape[-1])
    lead = _MIN_LEAD * np.sqrt(np.maximum(count / 5, 1))  # a long tail gives many a larger lead
    clear: Mask = top[..., :-1].cumsum(axis=-1) > lead * count * top[..., 1:]
    return clear


def _odds(parts: Floats, few: int) -> tuple[Floats, Floats]:
    """Return the largest parts, and the log ratio of the first 1, 2, ... `few` to all the rest."""
    parts = np.sort(parts) + 1e-100 * parts.max() + 1e-300
    top, rest = parts[..., : -few - 2 : -1], parts.cumsum(axis=-1)[..., -2 : -few - 2 : -1]
    return top, np.log(np.minimum(top[..., :-1].cumsum(axis=-1) / rest, 1e50))  # zeros tie


def _outcome(sample: Sample) -> Fit | str:
    """Return the fit, or the first clause of the refusal."""
    try:
        return Fit(sample.estimate({}), "", {}, {})
    except FitError as error:
        return str(error).partition(":")[0]
    except ValueError:
        return _TOO_LITTLE


def _differ(one: Fit | str, other: Fit | str) -> bool:
    """Tell whether the verdict changes, or a parameter leaves an interval and moves far enough."""
    if isinstance(one, str) or isinstance(other, str):
        return one != other
    values = np.array([astuple(fit.population) for fit in (one, other)])
    low, high = np.array([list(fit.intervals.values()) for fit in (other, one)]).transpose(2, 0, 1)
    outside = ((values < low) | (values > high)).any(axis=0)
    return bool(np.any(outside & (values.max(axis=0) > MIN_RATIO * values.min(axis=0))))


def _differ_tenfold(one: Fit | str, other: Fit | str) -> bool:
    if isinstance(one, str) or isinstance(other, str):
        return False  # an honest leader often tips a weak fit over the threshold of a refusal
    values = np.array([astuple(fit.population) for fit in (one, other)])
    return bool(np.any(values.max(axis=0) > _NO_EXCUSE * values.min(axis=0)))
