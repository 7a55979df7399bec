"""The k-th smallest of n independent values, for n far beyond the exact integers."""

import numpy as np
from scipy.special import log_expit

from hetlib._numerics.logpmf import log_binomial_from_logs, log_complement
from hetlib._numerics.roots import invert
from hetlib._types import Floats


def log_density_factor(n: float, k: int, log_cdf: Floats, log_sf: Floats) -> Floats:
    """Return log(n C(n-1, k-1) F^(k-1) S^(n-k)), which multiplies the density of one value."""
    return np.asarray(np.log(n) + log_binomial_from_logs(k - 1, n - k, log_cdf, log_sf))


def log_tails(n: float, k: int, log_cdf: Floats, log_sf: Floats) -> tuple[Floats, Floats]:
    """Return log P(at least k of n are in) and log P(fewer are), given each one's chances.

    The tail on the far side of the mean is summed outwards from k. The other is the rest.
    """
    if n == 1:
        return log_cdf, log_sf
    log_odds = log_cdf - log_sf
    few = log_odds < np.log(k / (n - k + 1))
    terms = np.arange(40 + 10 * np.sqrt(k))
    enough, fewer = np.empty_like(log_odds), np.empty_like(log_odds)

    up = k + terms[terms < n - k]
    enough[few] = log_binomial_from_logs(k, n - k, log_cdf[few], log_sf[few])
    enough[few] += _log_series((n - up) / (up + 1), log_odds[few])
    fewer[few] = log_complement(enough[few])

    down = k - 1 - terms[terms < k - 1]
    fewer[~few] = log_binomial_from_logs(k - 1, n - k + 1, log_cdf[~few], log_sf[~few])
    fewer[~few] += _log_series(down / (n - down + 1), -log_odds[~few])
    enough[~few] = log_complement(fewer[~few])
    return enough, fewer


def _log_series(ratios: Floats, log_x: Floats) -> Floats:
    """Return log(1 + r0 x + r0 r1 x^2 + ...), by Horner's rule."""
    total, x = np.ones_like(log_x), np.exp(log_x)
    for ratio in ratios[::-1] if x.size else ():
        total = 1 + ratio * x * total
    return np.log(total)


def single_log_odds(n: float, k: int, log_odds: Floats) -> Floats:
    """Invert `log_tails`: the log-odds for one value that give the k-th these log-odds."""
    if n == 1:
        return log_odds

    def flattened(single: Floats) -> Floats:
        enough, fewer = log_tails(n, k, log_expit(single), log_expit(-single))
        return np.arcsinh(enough - fewer)  # one tail is doubly exponential

    centre, reach = np.log(k / (n - k + 1)), 2 + np.abs(log_odds)
    return invert(flattened, np.arcsinh(log_odds), centre - reach, centre + reach)
