"""Each live figure's words and controls, and hetlib's curves for every setting of those.

`settings` is nested, with one level for each control. Every crowd has mean rates of 2 each way,
as in the paper's case, so the gamma laws have one shape, and beta is half of it.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

import hetlib
from hetlib import check, symbols

Data = dict[str, Any]

_MEAN_RATE = 2
_SHAPES = (32, 8, 2, 1, 0.5)  # from little variety to much
_NAMES = ("twin", "heterogeneous crowd")
_FAINT = 5e-4  # a curve stops at this share of its peak, which is far below a pixel
_MOST_BINS = 120  # about three pixels each on a phone


@dataclass(frozen=True)
class _Crowd:
    """A population as the simulator takes it. With no shape, it is the twin."""

    shape: float | None
    kappa: float = 0
    right: float = _MEAN_RATE
    left: float = _MEAN_RATE

    def population(self) -> hetlib.Heterogeneous | hetlib.Homogeneous:
        if self.shape is None:
            return hetlib.Homogeneous(self.right, self.left)
        return hetlib.Heterogeneous(self.shape, self.shape, self.shape / _MEAN_RATE)


@dataclass(frozen=True)
class _Axis:
    start: float
    end: float
    log: bool
    ticks: tuple[float, ...]
    title: str = "time t"

    def points(self, start: float, end: float, count: int) -> NDArray[np.float64]:
        return np.geomspace(start, end, count) if self.log else np.linspace(start, end, count)

    def data(self) -> Data:
        return {"from": self.start, "to": self.end, **asdict(self)}


def _rounded(values: NDArray[np.float64], digits: int = 4) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values]


def _control(label: str, values: Sequence[float], start: float) -> Data:
    texts = [f"{value:,g}" for value in values]
    return {"label": label, "texts": texts, "start": values.index(start)}


def _variety(shapes: Sequence[float]) -> Data:
    control = _control("Variety", shapes, 2)
    return {**control, "texts": [f"α± = {text}" for text in control["texts"]]}


@cache
def _first_passage(crowd: _Crowd, target: int) -> Any:
    return crowd.population().first_passage(target, redraw_rate=crowd.kappa)


@cache
def _winning_times(crowd: _Crowd, n: int, target: int, axis: _Axis) -> Data:
    """Return the density, of the time or of its logarithm, over the stretch where it shows."""
    law = _first_passage(crowd, target).fastest(n)

    def heights(times: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(law.pdf(times) * (times if axis.log else 1))

    times = axis.points(axis.start, axis.end, 241)
    rough = heights(times)
    shows = np.flatnonzero(rough > _FAINT * rough.max())
    start, end = times[max(shows[0] - 1, 0)], times[min(shows[-1] + 1, times.size - 1)]
    peak_width = np.mean(rough > rough.max() / 2)  # as a share of the axis
    return {
        "from": start,
        "to": end,
        "heights": _rounded(heights(axis.points(start, end, 101)), 3),
        "bins": min(round(9 / peak_width), _MOST_BINS),
        "median": law.median() if law.cdf(axis.end) > 0.5 else None,
        "late": float(law.sf(axis.end)),
    }


def _sides(crowd: _Crowd, more: Callable[[_Crowd], Data], names: Sequence[str]) -> list[Data]:
    """Describe the twin, and then the crowd."""
    sides = zip(names, ("hom", "het"), (_Crowd(None), crowd), strict=True)
    return [{"name": name, "ink": ink, "crowd": asdict(c), **more(c)} for name, ink, c in sides]


def _race(crowd: _Crowd, n: int, target: int, axis: _Axis, names: Sequence[str] = _NAMES) -> Data:
    lanes = _sides(crowd, lambda side: {"law": _winning_times(side, n, target, axis)}, names)
    return {"n": n, "target": target, "lanes": lanes}


def _races(axis: _Axis, hint: str, controls: list[Data], settings: object, unit: str = "") -> Data:
    return {
        "kind": "race",
        "hint": hint,
        "alt": "The paths of two crowds rise towards a target line. "
        "On each line stands a histogram of winning times, with its exact curve.",
        "axis": axis.data(),
        "unit": unit,
        "controls": controls,
        "settings": settings,
    }


def race() -> Data:
    """The front page: the paper's case."""
    axis = _Axis(0, 240, False, (0, 60, 120, 180, 240), "time in seconds")
    hint = (
        "Press <b>Race</b> for two new crowds. Each winner leaves a brick on the target line, at "
        "the time when it arrived. Then run a thousand races, and watch the bricks fill the "
        "curves that this book derives. Each curve is drawn to its own height."
    )
    names = ("identical crowd", "varied crowd")
    return _races(axis, hint, [], _race(_Crowd(2), 50, 50, axis, names), unit="\N{NBSP}s")


def fastest() -> Data:
    """Chapter 8: any crowd, distance and variety."""
    axis = _Axis(0.05, 5000, True, (0.1, 1, 10, 100, 1000))
    sizes, targets = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000), (10, 20, 50, 100)
    hint = (
        "Run a thousand races, and the winning times fill the exact curves, each drawn to its own "
        "height. Then send one walker alone, or turn the variety down. The mean rates stay at 2 "
        "each way. At most 50 paths are drawn, and the winner's."
    )
    controls = [
        _control("Walkers <i>N</i>", sizes, 50),
        _control("Distance <i>m</i>", targets, 50),
        _variety(_SHAPES),
    ]
    settings = [
        [[_race(_Crowd(shape), n, target, axis) for shape in _SHAPES] for target in targets]
        for n in sizes
    ]
    return _races(axis, hint, controls, settings)


def redraws() -> Data:
    """Chapter 13: the paper's case, with rates that are redrawn."""
    axis = _Axis(2, 400, True, (3, 10, 30, 100, 300))
    paces = (0, 0.1, 0.2, 0.4, 1, 2, 8)
    hint = (
        "Raise the redraw rate a notch at a time, and race at each. Watch for where the winners "
        "leave the grey law, which has no redraws, and fall back towards the twin's. Each curve "
        "is exact, and drawn to its own height."
    )
    controls = [_control("Redraw rate <i>κ</i>", paces, 0.1)]
    settings = [_race(_Crowd(2, pace), 50, 50, axis) for pace in paces]
    for setting in settings:
        setting["lanes"][1]["shadow"] = _winning_times(_Crowd(2), 50, 50, axis)
    return _races(axis, hint, controls, settings)


def belief() -> Data:
    """Chapter 3: the two factors of Bayes' rule that belong to the population."""
    shapes, steps, biases = (20, 5, 2, 1), 100, np.linspace(0, 1, 401)

    def log_chances(crowd: _Crowd, n: int) -> list[float]:
        """Return the log-chance of one sequence of n steps, for each number of right steps."""
        rights = np.arange(n + 1)
        chances = crowd.population().position_after(n).pmf(2 * rights - n)
        return list(np.log(chances / special.comb(n, rights)).round(6))

    def setting(shape: float) -> Data:
        density = symbols.xi.subs({symbols.alpha_p: shape, symbols.alpha_m: shape})
        prior = check.evaluate(density, {symbols.q: biases}) * np.ones_like(biases)
        return {
            "crowd": asdict(_Crowd(shape)),
            "prior": _rounded(prior, 5),
            "logChances": [log_chances(_Crowd(shape), n) for n in range(steps + 2)],
        }

    return {
        "kind": "belief",
        "hint": "This walker's bias is hidden. Press <b>Step</b>, and see how far the first few "
        "steps move our belief, and how little the later ones do. Guess the bias before you "
        "reveal it. Then try a population with less variety.",
        "alt": "A row of left and right steps, the density of the walker's bias given those "
        "steps, and a bar divided between the chances of a left and a right step.",
        "steps": steps,
        "points": biases.size,
        "controls": [_variety(shapes)],
        "settings": [setting(shape) for shape in shapes],
    }


def spread() -> Data:
    """Chapter 5: the variance of the position."""
    times = np.geomspace(0.1, 50, 109)

    def variances(crowd: _Crowd) -> Data:
        return {"exact": _rounded(np.asarray(crowd.population().position(times).var()), 6)}

    return {
        "kind": "spread",
        "hint": "Release two crowds of 1,000 walkers, with mean rates of 2 each way, and watch "
        "for the moment when their variances part. Less variety means a larger <i>β</i>, so "
        "they part later.",
        "alt": "Two clouds of walkers, one narrow and one wide. Below, on logarithmic axes, "
        "their variances lie on the exact curves.",
        "times": list(times),
        "controls": [_variety(_SHAPES)],
        "settings": [
            {"beta": shape / _MEAN_RATE, "clouds": _sides(_Crowd(shape), variances, _NAMES)}
            for shape in _SHAPES
        ],
    }


FIGURES = {make.__name__: make for make in (race, belief, spread, fastest, redraws)}
