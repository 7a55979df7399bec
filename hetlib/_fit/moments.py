"""Estimate the mean velocity, the mean total rate and the variance of the velocity from tracks."""

import numpy as np
from scipy.linalg import eigh

from hetlib._fit.cautions.verdict import THRESHOLD, FitError
from hetlib._fit.columns import require_durations
from hetlib._fit.uncertainty import (
    MIN_WALKERS,
    Estimate,
    require_heterogeneity,
    shows_heterogeneity,
)
from hetlib._fit.wobble import MIN_POINTS, Chords
from hetlib._types import Floats, Integers

_ROUNDS = 4  # each takes its weights from the one before
_TO_MEAN_RATES = np.array([[0.5, 0.5, 0], [-0.5, 0.5, 0], [0, 0, 1]])


class Moments:
    """The three moments of tracks whose rows go by track and time, with positions in steps.

    Attributes
    ----------
    drift, rate, spread : float
        The mean velocity, the mean total rate and the variance of the velocity. The last two
        may be negative, and have standard errors `rate_error` and `spread_error`.
    floor : float
        The variance that chance alone gives the measured velocities.
    varied : bool
        Whether the spread is more than chance.
    guess : ndarray
        The rate and the error variance, kept from being negative so that they can set weights.
    """

    def __init__(self, chords: Chords, lengths: Integers, time: Floats, position: Floats) -> None:
        last = np.cumsum(lengths) - 1
        durations = time[last] - time[last - lengths + 1]
        require_durations("the time that a track lasts", durations)
        velocities = (position[last] - position[last - lengths + 1]) / durations
        # Times the rate and the error variance, these give a velocity's variance by chance alone.
        terms = np.array([1 / durations, 2 / durations**2])

        apparent_rate = chords.squares.sum() / chords.terms[0].sum()
        if not apparent_rate > 0:
            raise _no_stepping({})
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

        floor, floor_influence = for_spread @ chance, terms @ for_spread @ wobble.influence
        null_variance = for_spread**2 @ (2 * chance**2 + max(rate, 0) / durations**3)
        null_error = np.sqrt(null_variance + floor_influence @ floor_influence)
        self._evidence = np.log1p(max(spread, 0) / floor) * floor / null_error

        self._weights = np.array([for_mean, wobble.shares, for_spread])
        influence = self._weights * [velocities - drift, np.zeros_like(excess), excess - spread]
        influence[1:] += [wobble.influence[0], -floor_influence]
        self._seen = influence @ influence.T
        spread_variance = null_variance + 4 * spread * for_spread**2 @ chance
        self._by_chance = np.diag([for_mean**2 @ chance, 0, spread_variance])
        self._long_tracks = int(np.sum(lengths >= MIN_POINTS))

        self.drift, self.rate, self.spread, self.floor = drift, rate, spread, floor
        self.rate_error = np.sqrt(self._seen[1, 1])
        self.spread_error = max(np.sqrt(self._seen[2, 2]), null_error)
        self.varied = shows_heterogeneity(self._evidence)
        self.guess, self.velocities, self.durations = guess, velocities, durations

    def estimate(self, step: float, cautions: dict[str, str]) -> Estimate:
        """Return the estimate, or refuse with advice that the cautions do not contradict."""
        drift, rate, spread, weights = self.drift, self.rate, self.spread, self._weights
        # Spots that never move, or outrun their wobble, must not pass for identical walkers.
        if not rate > (0 if self.varied else THRESHOLD * self.rate_error):
            raise _no_stepping(cautions)
        if not abs(drift) < rate + (0 if self.varied else THRESHOLD * self.rate_error):
            raise _one_way(drift, rate, step, cautions)
        require_heterogeneity(self._evidence, cautions)

        expected = (weights @ weights.T) * _gamma_covariance(drift, rate, spread) + self._by_chance
        covariance = _TO_MEAN_RATES @ _larger(self._seen, expected) @ _TO_MEAN_RATES.T
        rates = np.array([rate + drift, rate - drift]) / 2
        # The part of a rate's error that comes from sampling walkers is skewed; the rest is not.
        sampling = rates * spread / rate * (weights[0] @ weights[0])
        floors = rates * np.maximum(covariance.diagonal()[:2] / sampling - 1, 0)
        walkers = max(min(1 / (weights**2).sum(axis=1).max(), self._long_tracks), MIN_WALKERS)
        return Estimate(
            np.r_[rates, spread], covariance, np.r_[floors, self.floor], walkers, self._evidence
        )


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


def _no_stepping(cautions: dict[str, str]) -> FitError:
    reason = "no positive alpha_plus and alpha_minus fit these tracks"
    if not cautions:
        reason += (
            ": they stray from straight lines by no more than localisation error, so no stepping "
            "shows. Unless the walkers are held in place, use longer tracks or more precise "
            "positions"
        )
    return FitError(reason, cautions)


def _one_way(drift: float, rate: float, step: float, cautions: dict[str, str]) -> FitError:
    reason = (
        f"no positive {'alpha_minus' if drift > 0 else 'alpha_plus'} fits these tracks: the "
        f"drift needs {abs(drift):.3g} steps per unit time, but the wobble shows only {rate:.3g}"
    )
    if cautions.keys() <= {"step", "rates", "shape", "tail"}:
        reason += (
            f". Either nearly all steps go one way, or the stage drifts, or step={step:g} is too "
            f"long: it must be below {step * rate / abs(drift):.3g}, in the unit of position"
        )
    return FitError(reason, cautions)
