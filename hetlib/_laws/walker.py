"""One walker's arrival time, in the form that every first-passage law is built from."""

from dataclasses import dataclass

import numpy as np

from hetlib._numerics.log_density import LogDensity
from hetlib._numerics.logpmf import log_complement
from hetlib._types import Floats


@dataclass(frozen=True)
class Walker:
    """The law of u = log(T/unit) for one walker drawn from a population."""

    unit: float
    m: int
    arrivals: LogDensity  # the density of u among the walkers that do arrive
    log_hit: float
    log_miss: float
    log_early: float  # log C, where P(T <= t) ~ C (t/unit)^m at short times
    tail_exponent: float  # P(t < T < inf) ~ t^-exponent at long times; inf if faster
    exact_mean: float | None = None  # in units of `unit`, where a formula is known

    def log_density(self, u: Floats) -> Floats:
        """Return the logarithm of t f(t)."""
        return self.log_hit + self.arrivals(u)

    def log_tails(self, u: Floats) -> tuple[Floats, Floats]:
        """Return log F and log S at each entry of a flat array, which may be infinite."""
        below, above = np.where(u > 0, 0.0, -np.inf), np.where(u > 0, -np.inf, 0.0)
        finite = np.isfinite(u)
        below[finite], above[finite] = self.arrivals.log_tails(u[finite])
        log_cdf = self.log_hit + below
        log_sf = np.logaddexp(self.log_miss, self.log_hit + above)
        early = log_cdf < log_sf
        return (
            np.where(early, log_cdf, log_complement(log_sf)),
            np.where(early, log_complement(log_cdf), log_sf),
        )

    def quantile(self, log_odds: Floats) -> Floats:
        """Return the u at which log(F/S) takes each value; inf if it never does."""
        log_cdf, log_sf = -np.logaddexp(0, -log_odds), -np.logaddexp(0, log_odds)
        # The mass still to come is hit - F, or S - miss: use whichever subtracts less.
        with np.errstate(invalid="ignore"):
            log_to_come = np.where(
                log_odds < 0,
                self.log_hit + log_complement(log_cdf - self.log_hit),
                log_sf + log_complement(self.log_miss - log_sf),
            )
        u = np.where(log_odds == -np.inf, -np.inf, np.inf)
        inside = np.isfinite(log_cdf) & np.isfinite(log_to_come)
        u[inside] = self.arrivals.quantile(log_cdf[inside] - log_to_come[inside])
        return u
