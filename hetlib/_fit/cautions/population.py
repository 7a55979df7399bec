"""Test that the tracks differ as walkers with independent gamma rates do."""

from typing import Any

import numpy as np
from scipy.special import chdtrc, stdtrit

from hetlib._fit.cautions import sentences
from hetlib._fit.cautions.blocks import Blocks, Halves
from hetlib._fit.cautions.verdict import (
    LEVEL,
    SLIGHT_CORRELATION,
    SLIGHT_RATIO,
    THRESHOLD,
    Found,
    ranks,
    surely_positive,
)
from hetlib._fit.moments import Moments
from hetlib._fit.uncertainty import MIN_WALKERS
from hetlib._types import Floats

_MAX_PLAUSIBLE_SHAPE = 1e4
_MAX_PLAUSIBLE_STEPS = 1e5  # between two frames
_SLIGHT_SHARE = 0.02  # of the variance of the velocities' ranks, between films
_SLIGHT_PEAK = 0.03  # in the mean logarithm of a squared velocity


def films(moments: Moments, ids: list[Any]) -> Found:
    """Compare velocities between films, by the rank test of Kruskal and Wallis."""
    codes: dict[object, int] = {}
    film = np.array([codes.setdefault(_film(each), len(codes)) for each in ids])
    if not 1 < len(codes) < len(ids):
        return
    between = np.sum(np.bincount(film, ranks(moments.velocities)) ** 2 / np.bincount(film))
    share = (between - len(codes) + 1) / len(ids)
    if share > _SLIGHT_SHARE and chdtrc(len(codes) - 1, between) < 2 * LEVEL:
        yield "films", sentences.FILMS.format(count=len(codes))


def _film(track: object) -> object:
    """Return the film in an id such as ``("a", 7)`` or ``"a_7"``."""
    if isinstance(track, tuple):
        return track[:-1]
    return track.rstrip("0123456789") if isinstance(track, str) else None


def units(moments: Moments, reach: float, wait: float) -> Found:
    """Look for a step that is wrong by orders of magnitude. No track spans more than `reach`."""
    if reach < 0.5:
        yield "step", sentences.LONG_STEP.format(reach=reach)
    elif moments.varied and (shape := moments.rate**2 / moments.spread) > _MAX_PLAUSIBLE_SHAPE:
        yield "step", sentences.SHORT_STEP.format(shape=shape)
    elif moments.rate * wait > _MAX_PLAUSIBLE_STEPS:
        yield "step", sentences.MANY_STEPS.format(steps=moments.rate * wait)


def independence(moments: Moments, whole: Blocks, halves: Halves) -> Found:
    """Independent rates give their sum the same variance as their difference, the velocity.

    Each variance is a covariance between the halves of the tracks, whose noise is independent.
    Where the model expects walkers to step about equally often, ranks give a sharper test.
    """
    if halves.tracks.size < MIN_WALKERS:
        return
    weights = 1 / (1 / halves.precision + max(moments.spread, 0))
    sums, differences = (
        weights**2 * np.prod(pairs - np.average(pairs, 1, weights, keepdims=True), axis=0)
        for pairs in (halves.rates, halves.velocities)
    )
    spread = max(moments.spread, 0) + 2 * moments.spread_error
    early, late = halves.rates if moments.spread > moments.floor else halves.rates_at_common_drift()
    rates, speeds = (
        whole.rate[halves.tracks],
        abs(moments.velocities - moments.drift)[halves.tracks],
    )
    # A walker that is fast must step often, by about this much more than the others.
    lift = spread / moments.guess[0] + np.average(1 / halves.durations[0], weights=weights)
    if (
        surely_positive(sums - SLIGHT_RATIO * differences)
        or _agree(early, late, halves.precision, 3 * spread / _middle_half(early, halves) ** 2)
        or _agree(rates, speeds, halves.precision, 2 * lift / _middle_half(rates, halves))
    ):
        yield "rates", sentences.RATES_TOGETHER
    elif moments.varied and surely_positive(differences / SLIGHT_RATIO - sums):
        yield "rates", sentences.RATES_OPPOSED


def _middle_half(rates: Floats, halves: Halves) -> float:
    """Return the interquartile range of the rates that are best measured."""
    best = rates[halves.precision >= np.quantile(halves.precision, 0.75) / 2]
    return float(np.ptp(np.quantile(best, [0.25, 0.75])) + 1e-9 * np.abs(rates).max()) or np.inf


def _agree(one: Floats, other: Floats, precision: Floats, explained: float) -> bool:
    """Tell whether a rank correlation exceeds the most that the model explains."""
    weights = np.minimum(precision / np.quantile(precision, 0.75), 1)
    excess = weights @ (ranks(one) * ranks(other) - explained - SLIGHT_CORRELATION / 2)
    return bool(excess > THRESHOLD * np.linalg.norm(weights))


def peak(moments: Moments) -> Found:
    """Compare how peaked the velocities are with the same in simulated experiments."""
    rate, error = moments.guess
    variances = moments.spread * moments.durations**2 + rate * moments.durations
    used = variances > 20 * error  # the law of the localisation error is unknown
    if not (moments.varied and rate > abs(moments.drift) and used.sum() >= MIN_WALKERS):
        return
    order = np.flatnonzero(used)[np.argsort(moments.durations[used])]
    durations, scale = moments.durations[order], np.sqrt(variances[order])

    def flatness(moved: Floats) -> Floats:
        centre = np.median(moved / durations, axis=-1, keepdims=True)
        squares = ((moved - centre * durations) / scale) ** 2
        squares /= squares.mean(axis=-1, keepdims=True) + 1e-12
        return np.asarray(np.log(squares + 0.04).mean(axis=-1))  # 0.04 blurs the lattice

    random = np.random.default_rng(0)  # the same data get the same verdict
    repeats = int(np.clip(20_000 / order.size, 20, 100))
    rates = rate + moments.rate_error * random.standard_normal((repeats, 1))
    rates = np.maximum(rates, max(1.01 * abs(moments.drift), rate / 4))
    beta = rates / moments.spread
    shapes = beta * np.array([rates + moments.drift, rates - moments.drift]) / 2
    right, left = random.gamma(shapes, durations / beta)
    moved = (
        random.poisson(right)
        - random.poisson(left)
        + random.normal(0, (2 * error) ** 0.5, right.shape)
    )
    expected = flatness(moved)
    excess = flatness(moments.velocities[order] * durations) - expected.mean()
    if abs(excess) > _SLIGHT_PEAK - stdtrit(repeats - 1, LEVEL) * expected.std(ddof=1):
        word = "flatter" if excess > 0 else "sharper"
        yield "shape", sentences.VELOCITY_SHAPE.format(sharper_or_flatter=word)


def tail(moments: Moments, whole: Blocks) -> Found:
    """Bound the chance of each track's displacement by Chernoff's inequality."""
    rate, drift = moments.rate + 2 * moments.rate_error, moments.drift
    if not rate > abs(drift):
        return
    scale = SLIGHT_RATIO * (max(moments.spread, 0) + moments.floor / 10) / rate
    shapes = np.array([rate + drift, rate - drift]) / (2 * scale)
    moved, durations = moments.velocities * moments.durations, moments.durations
    # A track too short to show its own error is allowed the largest that any other shows.
    error = np.maximum(whole.error, moments.guess[1])
    error = 2 * np.where(whole.precision > 0, error, error.max())
    typical = np.sqrt(rate * durations * (1 + scale * durations) + 2 * error)
    exponent = np.zeros_like(moved)
    for tilt in np.geomspace(0.01, 8, 24):
        theta = np.copysign(np.minimum(tilt / typical, 10), moved - drift * durations)
        gains = scale * durations * np.expm1([theta, -theta])
        bound = theta * moved + shapes @ np.log1p(-np.minimum(gains, 0.999)) - error * theta**2
        exponent = np.maximum(exponent, np.where(gains.max(axis=0) < 0.999, bound, 0))
    if count := np.count_nonzero(exponent > np.log(moved.size / LEVEL)):
        yield "tail", sentences.TAIL.format(count=count)
