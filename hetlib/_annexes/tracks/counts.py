"""Fit a population to counted steps, by maximum likelihood."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import digamma, polygamma, rel_entr

from hetlib._9_log_pmf import log_negative_binomial, log_poisson
from hetlib._annexes.tracks.cautions import of_counts
from hetlib._annexes.tracks.columns import (
    complete_rows,
    measurements,
    require_durations,
    require_rows,
)
from hetlib._annexes.tracks.influence import Mask, dominant
from hetlib._annexes.tracks.result import MIN_EVIDENCE, MIN_WALKERS, Estimate, Fit, no_heterogeneity
from hetlib._arguments import positive
from hetlib._limits import MAX_STEPS
from hetlib._types import Floats, Integers


def fit_counts(right: ArrayLike, left: ArrayLike, duration: ArrayLike) -> Fit:
    r"""Estimate a population from the steps that each walker took, by maximum likelihood.

    A walker watched for a time :math:`t` takes :math:`r` steps right and :math:`\ell` steps
    left with probability

    .. math:: \frac{(\alpha_+)_r}{r!} \, \frac{(\alpha_-)_\ell}{\ell!} \,
        x^{r + \ell} (1 - x)^{\alpha_+ + \alpha_-}, \qquad x = \frac{t}{\beta + t}.

    Parameters
    ----------
    right, left : array_like
        The numbers of steps each way, one entry per walker. A walker with a missing entry
        is left out. Entries are paired in order, whatever their pandas index.
    duration : float or array_like
        How long the walkers were watched: one number, or one per walker.

    Returns
    -------
    Fit
        With `population`, 95% `intervals`, `left_out`, `draw` for predictions, and `cautions`.
        These test that the two counts are independent (``"rates"``), that each has the fitted
        law (``"shape"``, ``"tail"``), and that the rates do not depend on the ``"duration"``.
        ``"influence"`` names the rows (from 0) of a few walkers that decide the fit.

    Raises
    ------
    ValueError
        If there are fewer than 10 walkers, if none ever steps one of the two ways, or if a
        likelihood-ratio test at the 1% level cannot tell them from identical walkers. The
        error then says whether those pass the same tests.

    Examples
    --------
    >>> right, left = np.random.default_rng(1).negative_binomial([[3], [1]], 0.2, (2, 300))
    >>> fit_counts([*right, None], [*left, 4], duration=2)
    Fit to 300 walkers, with 95% intervals
      alpha_plus  2.978     (2.549, 3.498)
      alpha_minus 0.8259    (0.7, 0.9777)
      beta        0.4581    (0.39, 0.5416)
    Rows left out: 1 (missing right)
    """
    steps = {"right": measurements("right", right), "left": measurements("left", left)}
    for name, column in steps.items():
        valid = (column >= 0) & (column <= MAX_STEPS) & (column == np.round(column))
        allowed = f"a whole number from 0 to {MAX_STEPS:g}"
        require_rows(name, column, valid | np.isnan(column), allowed)
    missing = {name: np.isnan(column) for name, column in steps.items()}
    if np.ndim(duration) == 0:
        times = np.full(steps["right"].size, positive("duration", duration))
    else:
        times = measurements("duration", duration)
        require_rows("duration", times, ~(times <= 0), "positive")
        missing["duration"] = np.isnan(times)
    complete, left_out = complete_rows(**missing)

    require_durations("duration", times[complete])
    walkers = int(complete.sum())
    if walkers < MIN_WALKERS:
        raise ValueError(
            f"too few data: a fit needs {MIN_WALKERS} walkers with no missing entry, got {walkers}"
        )
    for (name, column), shape in zip(steps.items(), ("alpha_plus", "alpha_minus"), strict=True):
        if not column[complete].any():
            raise ValueError(
                f"no positive {shape} fits these counts, because no walker stepped {name}. "
                "Watch for longer, or use a model of walkers that only go one way"
            )
    whole = _Likelihood(np.array(list(steps.values()))[:, complete], times[complete])
    cautions = dominant(whole.select, "row", np.flatnonzero(complete).tolist()) | of_counts(
        whole.counts, whole.times, whole.rates, whole.beta
    )
    return Fit(whole.estimate(cautions), f"{walkers:,} walkers", left_out, cautions)


class _Likelihood:
    """The profile likelihood of beta: the two shapes are at their best for each beta.

    The counts are negative binomial (Lawless 1987, Can. J. Stat. 15, 209). Profiling leaves only
    bracketed roots in one variable, which need no starting point.
    """

    def __init__(self, counts: Floats, times: Floats) -> None:
        self.counts, self.totals, self.times = counts, counts.sum(axis=0), times
        self.tallies = [np.unique(side, return_counts=True) for side in counts]
        log_ratio, beta = max(
            ((self.log_ratio(beta), beta) for beta in self.peaks()), default=(0.0, np.inf)
        )
        self.evidence = np.sqrt(2 * max(log_ratio, 0))  # the root of the likelihood-ratio statistic
        self.beta = beta if self.evidence > MIN_EVIDENCE else np.inf
        self.rates = counts.sum(axis=1) / times.sum()
        if self.beta < np.inf:
            self.rates = self.shapes(beta) / beta
        self.parts = self._scatter(counts)

    def select(self, kept: Mask) -> "_Likelihood":
        if not self.counts[:, kept].any(axis=1).all():
            raise ValueError("no walker stepped one of the two ways")
        return self if kept.all() else _Likelihood(self.counts[:, kept], self.times[kept])

    def model(self, bulk: Mask) -> tuple[Floats, float, float]:
        rates, times = self.totals[bulk] / self.times[bulk], self.times[bulk]
        mean = np.average(rates, weights=times)
        spread = np.average((rates - mean) ** 2, weights=times)
        return self.rates, self.rates.sum() * self.beta, mean**2 / (spread or np.inf)

    def imitate(self, steps: Floats, bulk: Mask, random: np.random.Generator) -> Floats:
        return self._scatter(steps)

    def _scatter(self, counts: Floats) -> Floats:
        """Return each count's squared residual, and the deviance of their total.

        A count cannot fall far below its mean, so only the deviance shows a walker that is much
        too slow. Both are measured from medians, which no wild walker can drag.
        """
        rates = np.median(counts / self.times, axis=-1, keepdims=True)
        squares = ((counts - rates * self.times) / (1 + self.times / self.beta)) ** 2
        totals, shape = counts.sum(axis=0), min(self.rates.sum() * self.beta, 1e6)
        usual = np.median((totals + 0.5) / self.times, axis=-1, keepdims=True) * self.times
        deviance = rel_entr(totals, usual) - rel_entr(totals + shape, usual + shape)
        return np.array([*squares, np.maximum(deviance, 0)])

    def overweight(self) -> Integers:
        """However long a walker is watched, the likelihood takes it for one walker."""
        return np.empty(0, dtype=np.intp)

    def estimate(self, cautions: dict[str, str]) -> Estimate:
        """Return the maximum, with errors from the observed information."""
        beta, evidence = self.beta, self.evidence
        if beta == np.inf:
            raise no_heterogeneity(evidence, cautions)

        shapes = self.shapes(beta)
        slopes = np.array([[1, 0, -shapes[0]], [0, 1, -shapes[1]], [0, 0, -1]]) / beta
        covariance = slopes @ np.linalg.solve(self.information(shapes, beta), slopes.T)
        # A walker says little about beta until it has been watched for about that long.
        weights = (self.times / (beta + self.times)) ** 2
        shifts = np.r_[0, 0, np.average(1 / self.times, weights=weights)]
        walkers = max(weights.sum() ** 2 / (weights @ weights), MIN_WALKERS)  # Kish's formula
        values = np.r_[shapes, 1] / beta
        return Estimate(values, covariance, shifts, walkers, evidence, per_step=True)

    def peaks(self) -> list[float]:
        """Return each beta with a local maximum. Very uneven durations can give several."""
        # From shapes of 1e-9 up to a spread too slight for any sample to show. The grid is
        # coarse, since each term of the slope takes a factor of several in beta to turn.
        ends = np.log([1e-9, 1e4 * self.totals.max()]) - np.log(np.mean(self.totals / self.times))
        grid = np.arange(ends[0], ends[1] + 1.5, 1.5)
        rising = np.array([self.slope(log_beta) > 0 for log_beta in grid])
        turns = np.flatnonzero(rising[:-1] & ~rising[1:])
        return [float(np.exp(brentq(self.slope, grid[i], grid[i + 1]))) for i in turns]

    def shapes(self, beta: float) -> Floats:
        """Solve sum(digamma(shape + count) - digamma(shape)) = sum(log(1 + t/beta)), each way."""
        target = np.log1p(self.times / beta).sum()

        def excess(log_shape: float, counts: Floats, repeats: Floats) -> float:
            shape = np.exp(log_shape)
            return float(repeats @ (digamma(shape + counts) - digamma(shape)) - target)

        roots = []
        for counts, repeats in self.tallies:
            # Each difference of digammas lies between 1/shape and count/shape.
            low, high = np.log(np.array([repeats @ (counts > 0), repeats @ counts]) / target)
            roots.append(brentq(excess, low - 1, high + 1, args=(counts, repeats), xtol=1e-14))
        return np.array([np.exp(root) for root in roots])

    def slope(self, log_beta: float) -> float:
        """Return the derivative of the log-likelihood with respect to log(beta)."""
        beta = np.exp(log_beta)
        alpha = self.shapes(beta).sum()
        return float(np.sum((alpha * self.times - self.totals * beta) / (beta + self.times)))

    def log_ratio(self, beta: float) -> float:
        """Return the log-likelihood, less that of the best homogeneous population."""
        return sum(
            float(np.sum(log_negative_binomial(side, shape, self.times / beta)))
            - float(np.sum(log_poisson(side, self.times * side.sum() / self.times.sum())))
            for side, shape in zip(self.counts, self.shapes(beta), strict=True)
        )

    def information(self, shapes: Floats, beta: float) -> Floats:
        """Return minus the second derivatives with respect to the shapes and log(beta)."""
        x = self.times / (beta + self.times)
        plus, minus = (
            repeats @ (polygamma(1, shape) - polygamma(1, shape + counts))
            for shape, (counts, repeats) in zip(shapes, self.tallies, strict=True)
        )
        mixed, last = -x.sum(), (shapes.sum() + self.totals) @ (x * (1 - x))
        return np.array([[plus, 0, mixed], [0, minus, mixed], [mixed, mixed, last]])
