"""The kinds of walker that stand for a population, at times up to some t."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hetlib._numerics.thinning import thin
from hetlib._populations.kinds import Kinds
from hetlib._types import Floats

if TYPE_CHECKING:
    from hetlib._populations.population import Population

_STEP, _FINEST_STEP = 0.36, 1e-3  # in log rate
_NEGLIGIBLE = 1e-12


def kinds(
    population: "Population", m: int, kappa: float, t: float, coarseness: float
) -> tuple[Kinds, float]:
    """Return the kinds, and about how much chance of arriving lies beyond the fastest.

    The rates, `kappa` and `t` are in the population's own unit of time.
    """
    unit = population._unit
    typical = min(sum(population._mean_rates) * unit, 1e6)
    # Over a long spell, a slight bias decides a walker's fate: a ridge along right = left.
    ridge = 1 / math.sqrt(1 + typical * min(t, 4 / kappa))
    steps = m / (1 + kappa * t / 60)  # towards the target, in the longest spell that matters
    fine = coarseness * max(min(_STEP, 1 / math.sqrt(steps), ridge), _FINEST_STEP)
    floor = (kappa + 1 / t) / 4
    right, left, weights = population._kinds(coarseness * _STEP, m, floor / unit, fine)
    right, left = right * unit, left * unit

    beyond = 0.0
    if weights.size != population._kinds(1, m, floor / unit, 1).weights.size:
        log_chance = min(m * math.log(max(right.max() * t, 1e-300)) - math.lgamma(m + 1), 0)
        beyond = weights[right == right.max()].sum() / fine * math.exp(log_chance)
        right, left, weights = _merge_slow(Kinds(right, left, weights), floor * coarseness)
        matter = _matter(right / (right + left + kappa + m / t), weights, m, 1 + kappa * t)
        right, left, weights = right[matter], left[matter], weights[matter]
        right, left, weights = _thin(Kinds(right, left, weights), m, ridge, coarseness)
    weights = weights / weights.sum()

    # Over many spells the slightest error in the mean drift would add up.
    for rates, mean in zip((right, left), population._mean_rates, strict=True):
        if mean > 0 and math.isclose(weights @ rates, mean * unit, rel_tol=1e-6):
            rates *= mean * unit / (weights @ rates)
    return Kinds(right, left, weights), beyond


def _merge_slow(kinds: Kinds, floor: float) -> Kinds:
    """If the rates are independent, let a few values of each stand for all those below `floor`."""
    (right, row), (left, column) = (np.unique(rates, return_inverse=True) for rates in kinds[:2])
    if right.size * left.size > kinds.weights.size:
        return kinds
    shares = np.bincount(row, kinds.weights), np.bincount(column, kinds.weights)
    joint = np.bincount(row * left.size + column, kinds.weights)
    if not np.allclose(joint, np.outer(*shares).ravel(), rtol=1e-9, atol=1e-290):
        return kinds
    # High powers of the rightward rate matter early on, so its upper half is left alone.
    floors = min(floor, right[np.searchsorted(np.cumsum(shares[0]), 0.5)]), floor
    rules = []
    for rates, share, end in zip((right, left), shares, floors, strict=True):
        rates, share = rates[share > 0], share[share > 0]  # noqa: PLW2901
        starts = np.flatnonzero((rates >= end) | (rates == rates[0]))
        points, weights, _ = thin(rates, share, starts)
        rules.append((np.maximum(points, 0), weights))
    return Kinds.independent(*rules)


def _matter(progress: Floats, weights: Floats, m: int, spells: float) -> NDArray[np.bool_]:
    """Find the kinds that are common, or fast enough to make up for being rare."""
    matter = np.zeros(weights.size, dtype=bool)
    for power in (0, m / 8, m / 3, m):
        share = weights * (progress / max(progress.max(), 1e-300)) ** power
        matter |= share > share.max() * _NEGLIGIBLE / spells
    return matter


def _thin(kinds: Kinds, m: int, ridge: float, coarseness: float) -> Kinds:
    """Thin out the more finely divided rate, away from the ridge."""
    right, left, weights = kinds
    if right.min() == 0 or left.min() == 0:
        right, left = np.maximum(right, 1e-300), np.maximum(left, 1e-300)
    swap = np.unique(left).size > np.unique(right).size
    varied, held = (left, right) if swap else (right, left)
    odds = np.log(right) - np.log(left)
    # The arrival time is sharpest for a walker that heads straight for the target.
    ahead = np.maximum(odds, 0)
    place = np.arcsinh(odds / ridge) + odds + 0.3 * np.sqrt(m * ahead * (ahead + 4))
    order = np.lexsort((varied, held))
    held, cell = held[order], np.floor(place[order] / coarseness)
    starts = np.flatnonzero(np.r_[True, (np.diff(cell) != 0) | (np.diff(held) != 0)])
    points, weights, source = thin(np.log(varied[order]), weights[order], starts)
    pair = np.exp(points), held[source]
    return Kinds(*(pair[::-1] if swap else pair), weights)
