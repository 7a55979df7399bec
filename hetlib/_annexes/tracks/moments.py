"""Estimate the mean velocity, the mean total rate and the variance of the velocity from tracks.

This is the method of moments, which needs no law for the localisation error. Each track measures
its own velocity with noise, as each study does in a random-effects meta-analysis, whose weights
the mean takes (DerSimonian and Laird 1986, Control. Clin. Trials 7, 177). Errors come from
the sandwich estimator, with a term for each track, since the chords of one track are correlated.
"""

import numpy as np
from scipy.linalg import eigh

from hetlib._annexes.tracks.columns import require_durations
from hetlib._annexes.tracks.result import (
    MIN_EVIDENCE,
    MIN_WALKERS,
    THRESHOLD,
    Estimate,
    FitError,
    no_heterogeneity,
)
from hetlib._annexes.tracks.stepping import MIN_POINTS, Chords, Paths, velocity_noise
from hetlib._types import Floats

_ROUNDS = 4  # each takes its weights from the one before, so more would only refine the weights
_TO_MEAN_RATES = np.array([[0.5, 0.5, 0], [-0.5, 0.5, 0], [0, 0, 1]])


class Moments:
    """The three moments of tracks, in steps.

    Attributes
    ----------
    drift, rate, spread : float
        The mean velocity, the mean total rate and the variance of the velocity. The last two
        may be negative, and have standard errors `rate_error` and `spread_error`.
    noise : float
        The variance that chance alone gives the measured velocities.
    varied : bool
        Whether the spread is more than chance.
    pilot : ndarray
        The rate and the error variance, kept from being negative so that they can set weights.
    for_spread : ndarray
        Each track's weight in the spread.
    """

    def __init__(self, paths: Paths, chords: Chords) -> None:
        durations = paths.durations
        require_durations("the time that a track lasts", durations)
        velocities, terms = paths.displacements / durations, velocity_noise(durations)

        # Start as if nearly all of each residual were stepping, and the walkers differed widely.
        apparent_rate = chords.squares.sum() / chords.terms[0].sum()
        if not apparent_rate > 0:
            raise _no_stepping({})
        pilot, spread = np.array([apparent_rate, chords.squares.mean() / 10]), apparent_rate**2
        for _ in range(_ROUNDS):
            pooled = chords.regress(pilot, max(spread, 0))
            pilot = np.maximum(pooled.values, [apparent_rate / 100, 0])  # keeps weights finite
            noises = pilot @ terms
            variances = max(spread, 0) + noises
            for_mean = _shares(1 / variances)
            for_spread = _shares(1 / (2 * variances**2 + pilot[0] / durations**3))
            drift = float(for_mean @ velocities)
            excess = (velocities - drift) ** 2 / (1 - for_mean) - pooled.values @ terms
            spread = for_spread @ excess
        rate = pooled.values[0]

        # Test for a spread on a log scale, where a variance is closer to normal.
        noise, noise_influence = for_spread @ noises, terms @ for_spread @ pooled.influence
        null_variance = for_spread**2 @ (2 * noises**2 + max(rate, 0) / durations**3)
        null_error = np.sqrt(null_variance + noise_influence @ noise_influence)
        self._evidence = np.log1p(max(spread, 0) / noise) * noise / null_error

        self._weights = np.array([for_mean, pooled.shares, for_spread])
        influence = self._weights * [velocities - drift, np.zeros_like(excess), excess - spread]
        influence[1:] += [pooled.influence[0], -noise_influence]
        self._sandwich = influence @ influence.T
        spread_variance = null_variance + 4 * spread * for_spread**2 @ noises
        self._from_noise = np.diag([for_mean**2 @ noises, 0, spread_variance])
        self._long_tracks = int(np.sum(paths.lengths >= MIN_POINTS))

        self.drift, self.rate, self.spread, self.noise = drift, rate, spread, noise
        self.for_spread = for_spread
        self.rate_error = np.sqrt(self._sandwich[1, 1])
        self.spread_error = max(np.sqrt(self._sandwich[2, 2]), null_error)
        self.varied = bool(self._evidence > MIN_EVIDENCE)
        self.pilot, self.velocities, self.durations = pilot, velocities, durations

    def estimate(self, step: float, cautions: dict[str, str]) -> Estimate:
        """Return the estimate, or refuse with advice that the cautions do not contradict."""
        drift, rate, spread, weights = self.drift, self.rate, self.spread, self._weights
        # Spots that never move, or drift faster than they step, cannot pass for identical walkers.
        if not rate > (0 if self.varied else THRESHOLD * self.rate_error):
            raise _no_stepping(cautions)
        if not abs(drift) < rate + (0 if self.varied else THRESHOLD * self.rate_error):
            raise _one_way(drift, rate, step, cautions)
        if not self.varied:
            raise no_heterogeneity(self._evidence, cautions)

        expected = (weights @ weights.T) * _gamma_covariance(drift, rate, spread) + self._from_noise
        covariance = _TO_MEAN_RATES @ _larger(self._sandwich, expected) @ _TO_MEAN_RATES.T
        rates = np.array([rate + drift, rate - drift]) / 2
        # The part of a rate's error that comes from sampling walkers is skewed; the rest is not.
        sampling = rates * spread / rate * (weights[0] @ weights[0])
        shifts = rates * np.maximum(covariance.diagonal()[:2] / sampling - 1, 0)
        walkers = max(min(1 / (weights**2).sum(axis=1).max(), self._long_tracks), MIN_WALKERS)
        return Estimate(
            np.r_[rates, spread], covariance, np.r_[shifts, self.noise], walkers, self._evidence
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


def _larger(sandwich: Floats, expected: Floats) -> Floats:
    """Return a covariance that is at least as wide as either, in every direction.

    The scatter seen among the tracks is too small when a sample lacks its rare fast walkers.
    The scatter that the model expects leaves out the noise in the rate, and any misfit.
    """
    ratios, directions = eigh(sandwich, expected)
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
