"""Estimate the mean velocity, the mean total rate and the variance of the velocity from tracks."""

import numpy as np
from scipy.linalg import eigh

from hetlib._fit.columns import require_durations
from hetlib._fit.uncertainty import MIN_WALKERS, Estimate, require_heterogeneity
from hetlib._fit.wobble import MIN_POINTS, Chords
from hetlib._types import Floats, Integers

_ROUNDS = 4  # each takes its weights from the one before
_TOO_SMOOTH = (
    "Caution: the tracks are smoother than this model's. Motion blur does that\n"
    "harmlessly, but smoothing, interpolation or changing rates bias the fit."
)
_TO_MEAN_RATES = np.array([[0.5, 0.5, 0], [-0.5, 0.5, 0], [0, 0, 1]])


def estimate(
    chords: Chords, lengths: Integers, time: Floats, position: Floats, step: float
) -> tuple[Estimate, str]:
    """Return the estimate and any caution. Rows go by track and time, with positions in steps."""
    last = np.cumsum(lengths) - 1
    durations = time[last] - time[last - lengths + 1]
    require_durations("the time that a track lasts", durations)
    velocities = (position[last] - position[last - lengths + 1]) / durations
    # Times the rate and the error variance, these give a velocity's variance by chance alone.
    terms = np.array([1 / durations, 2 / durations**2])

    apparent_rate = chords.squares.sum() / chords.terms[0].sum()
    _require_stepping(apparent_rate)
    guess, spread = np.array([apparent_rate, chords.squares.mean() / 10]), apparent_rate**2
    for _ in range(_ROUNDS):
        wobble = chords.regress(guess[0], guess[1], max(spread, 0))
        guess = np.maximum(wobble.values, [apparent_rate / 100, 0])
        chance = guess @ terms
        variances = max(spread, 0) + chance
        for_mean = _shares(1 / variances)
        for_spread = _shares(1 / (2 * variances**2 + guess[0] / durations**3))
        drift = float(for_mean @ velocities)
        excess = (velocities - drift) ** 2 / (1 - for_mean) - wobble.values @ terms
        spread = for_spread @ excess
    rate = wobble.values[0]
    _require_stepping(rate)

    floor, floor_influence = for_spread @ chance, terms @ for_spread @ wobble.influence
    null_variance = for_spread**2 @ (2 * chance**2 + rate / durations**3)
    null_error = np.sqrt(null_variance + floor_influence @ floor_influence)
    evidence = np.log1p(max(spread, 0) / floor) * floor / null_error
    require_heterogeneity(evidence)
    _require_two_way(drift, rate, step)

    weights = np.array([for_mean, wobble.shares, for_spread])
    influence = weights * [velocities - drift, np.zeros_like(excess), excess - spread]
    influence[1:] += [wobble.influence[0], -floor_influence]
    expected = (weights @ weights.T) * _gamma_covariance(drift, rate, spread)
    expected[0, 0] += for_mean**2 @ chance
    expected[2, 2] += null_variance + 4 * spread * for_spread**2 @ chance
    covariance = _TO_MEAN_RATES @ _larger(influence @ influence.T, expected) @ _TO_MEAN_RATES.T

    rates = np.array([rate + drift, rate - drift]) / 2
    # The part of a rate's error that comes from sampling walkers is skewed, and the rest is not.
    sampling = rates * spread / rate * (for_mean @ for_mean)
    floors = rates * np.maximum(covariance.diagonal()[:2] / sampling - 1, 0)
    walkers = min(1 / (weights**2).sum(axis=1).max(), int(np.sum(lengths >= MIN_POINTS)))
    result = Estimate(
        np.r_[rates, spread], covariance, np.r_[floors, floor], max(walkers, MIN_WALKERS), evidence
    )
    too_smooth = wobble.values[1] < -5 * np.linalg.norm(wobble.influence[1])
    return result, _TOO_SMOOTH if too_smooth else ""


def _shares(weights: Floats) -> Floats:
    return weights / float(weights.sum())


def _gamma_covariance(drift: float, rate: float, spread: float) -> Floats:
    """Return the covariance of v, gamma and (v - drift)^2 across gamma-distributed walkers."""
    scale = spread / rate
    rows = [
        [rate, drift, 2 * drift * scale],
        [drift, rate, 2 * spread],
        [2 * drift * scale, 2 * spread, 2 * spread * (rate + 3 * scale)],
    ]
    return scale * np.array(rows, dtype=np.float64)


def _larger(seen: Floats, expected: Floats) -> Floats:
    """Return a covariance that is at least as wide as either, in every direction.

    The scatter seen among the tracks is too small when a sample lacks its rare fast walkers.
    The scatter that the model expects leaves out the noise in the wobble, and any misfit.
    """
    ratios, directions = eigh(seen, expected)
    axes = expected @ directions
    return np.asarray(axes * np.maximum(ratios, 1) @ axes.T, dtype=np.float64)


def _require_stepping(rate: float) -> None:
    if not rate > 0:
        raise ValueError(
            "no positive alpha_plus and alpha_minus fit these tracks: they stray from straight "
            "lines by no more than localisation error, so no stepping shows. Use longer tracks "
            "or more precise positions"
        )


def _require_two_way(drift: float, rate: float, step: float) -> None:
    if not abs(drift) < rate:
        raise ValueError(
            f"no positive {'alpha_minus' if drift > 0 else 'alpha_plus'} fits these tracks: the "
            f"drift needs {abs(drift):.3g} steps per unit time, but the wobble shows only "
            f"{rate:.3g}. Either nearly all steps go one way, or step={step:g} is too long: it "
            f"must be below {step * rate / abs(drift):.3g}, in the unit of position"
        )
