"""Measure how often the fits' 95% intervals hold the truth, and fail below 90%."""

import sys

import numpy as np

import hetlib
from hetlib._fit.result import Fit

EXPERIMENTS, WALKERS, POINTS, WAIT = 500, 300, 50, 0.2
POPULATIONS = [(2.5, 1.7, 0.8), (2, 2, 1), (0.4, 0.5, 0.8), (12, 3, 2)]
ERROR, MISSING = 0.5, 0.1  # localisation error in steps, and the share of frames lost


def from_counts(population: hetlib.Heterogeneous, rng: np.random.Generator) -> Fit:
    shapes = [population.alpha_plus, population.alpha_minus]
    rates = rng.gamma(shapes, 1 / population.beta, (WALKERS, 2))
    right, left = rng.poisson(rates * POINTS * WAIT).T
    return hetlib.fit_counts(right, left, POINTS * WAIT)


def from_tracks(population: hetlib.Heterogeneous, rng: np.random.Generator) -> Fit:
    sites = hetlib.simulate.paths(population, WAIT * np.arange(POINTS), WALKERS, rng)
    track, frame = np.nonzero(rng.random(sites.shape) > MISSING)
    seen = sites[track, frame] + rng.normal(0, ERROR, track.size)
    return hetlib.fit_tracks(track, WAIT * frame, seen, step=1)


def main() -> int:
    rng, lowest = np.random.default_rng(1), 1.0
    for experiment in (from_counts, from_tracks):
        for truth in POPULATIONS:
            fits = (experiment(hetlib.Heterogeneous(*truth), rng) for _ in range(EXPERIMENTS))
            ends = np.array([list(fit.intervals.values()) for fit in fits])
            shares = np.mean((ends[..., 0] < truth) & (ends[..., 1] > truth), axis=0)
            print(experiment.__name__, truth, *(f"{share:.1%}" for share in shares), flush=True)
            lowest = min(lowest, shares.min())
    return 0 if lowest >= 0.9 else 1


if __name__ == "__main__":
    sys.exit(main())
