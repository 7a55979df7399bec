"""The outcome of a fit: an estimate with its uncertainty and its cautions, or a refusal."""

import textwrap
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, stdtrit

from hetlib._1_populations import Heterogeneous, Homogeneous
from hetlib._arguments import generator, whole
from hetlib._limits import MAX_SHAPE, MIN_SHAPE
from hetlib._types import Floats, Seed

MIN_WALKERS = 10  # errors come from the scatter between walkers, which fewer hardly show
LEVEL = 5e-4  # of each one-sided test of the model, so that a dozen raise under 1% of false alarms
THRESHOLD = float(-ndtri(LEVEL))  # the same, in standard errors
MIN_RATIO = 1.2  # the least that matters, between two measures of one quantity (by trial)
_FALSE_FIT = 0.01  # how often identical walkers may pass for a heterogeneous population
MIN_EVIDENCE = float(-ndtri(_FALSE_FIT))  # the same, in standard errors
_TAIL = 0.025  # beyond each end of an interval

_NAMES = ("alpha_plus", "alpha_minus", "beta")
_MAX_NAMED = 30  # tracks in one caution, to keep it readable
_MAX_POPULATIONS = 1e6  # bounds the memory
# Intervals come from quasi-Monte Carlo, so that the same data give the same fit. The points are a
# Kronecker sequence on the root of x^4 = x + 1 (Roberts 2018, "The unreasonable effectiveness of
# quasirandom sequences"), and about 200 of them lie beyond each end.
_POINTS = 2**13
_STRIDES = 1.2207440846057595 ** -np.arange(1.0, 4)


class FitError(ValueError):
    """The data have no fit. `cautions` is what the tests saw, and `rows` spans each wild jump."""

    def __init__(self, reason: str, cautions: dict[str, str] | None = None) -> None:
        self.cautions = cautions or {}
        self.rows = np.empty((0, 2), dtype=np.intp)
        super().__init__("\n".join([reason, *_paragraphs(self.cautions)]))


def _paragraphs(cautions: dict[str, str]) -> list[str]:
    """Return each caution as it is printed."""
    return [
        textwrap.fill(
            f"Caution ({key}): {sentence}", 76, subsequent_indent="  ", break_on_hyphens=False
        )
        for key, sentence in cautions.items()
    ]


def listed(kind: str, names: list[object]) -> str:
    """Return words such as "track 7" or "3 tracks (7, 9, 12)"."""
    shown = ", ".join([*map(_as_typed, names[:_MAX_NAMED]), *["..."] * (len(names) > _MAX_NAMED)])
    return f"{kind} {shown}" if len(names) == 1 else f"{len(names):,} {kind}s ({shown})"


def _as_typed(name: object) -> str:
    """Return ('a', 7) where `str` would spell out the NumPy type of each part."""
    if isinstance(name, tuple):
        name = tuple(each.item() if isinstance(each, np.generic) else each for each in name)
    return str(name)


def no_heterogeneity(evidence: float, cautions: dict[str, str]) -> FitError:
    """Refuse a spread that chance explains. Advise identical walkers if no test objects to them."""
    p_value = f"p = {ndtr(-evidence):.2g}" if evidence > 0 else "p >= 0.5"
    p_value = f"({p_value}, and a fit needs p < {_FALSE_FIT})"
    if cautions:
        return FitError(
            f"the data show no heterogeneity of the model's kind {p_value}, and identical "
            "walkers do not fit them either",
            cautions,
        )
    return FitError(
        "the data show no heterogeneity: the walkers differ no more than identical walkers "
        f"would by chance {p_value}. "
        "Treat them as Homogeneous, or watch each for longer to reveal a smaller spread"
    )


@dataclass(frozen=True, eq=False)
class Estimate:
    r"""The two mean rates and the spread, with their errors.

    These are :math:`\alpha_+/\beta`, :math:`\alpha_-/\beta` and the variance of the velocity,
    :math:`\alpha/\beta^2`. Unlike the shapes, they stay finite as the spread vanishes.

    Attributes
    ----------
    values, covariance : ndarray
        The three estimates and their covariance matrix.
    shifts : ndarray
        The logarithm of ``value + shift`` is taken to be normal. A shift of zero gives the
        skewed error of a positive quantity, and a high one the even error of added noise.
    walkers : float
        The effective number of walkers.
    evidence : float
        The test statistic for heterogeneity. For identical walkers it is standard normal.
    per_step : bool
        Whether the spread is divided by the mean total rate, which makes it :math:`1/\beta`.
    """

    values: Floats
    covariance: Floats
    shifts: Floats
    walkers: float
    evidence: float
    per_step: bool = False

    def alternatives(self, normals: Floats) -> Floats:
        """Turn three rows of standard normal numbers into mean rates and a variance.

        Zeros give the estimate itself, and random numbers give others that the data allow. This
        is parameter simulation (King, Tomz and Wittenberg 2000, Am. J. Polit. Sci. 44, 347),
        which carries errors into any prediction. Student's t widens it for few walkers.
        """
        widening = stdtrit(self.walkers - 1, _TAIL) / ndtri(_TAIL)
        errors = widening * np.linalg.cholesky(self.covariance) @ normals
        errors[2] *= np.where(errors[2] < 0, self._selection_factor(), 1)
        scales = (self.values + self.shifts)[:, None]
        values = scales * np.exp(errors / scales) - self.shifts[:, None]
        if self.per_step:
            values[2] *= values[0] + values[1]
        return np.asarray(values, dtype=np.float64)

    def _selection_factor(self) -> float:
        r"""Return the factor by which to stretch errors towards a smaller spread.

        A spread that only just passed the test is probably overestimated. Selective inference
        corrects that with a truncated normal law (Lee, Sun, Sun and Taylor 2016, Ann. Stat. 44,
        907). If it passed by :math:`d` standard errors, the lower limit lies at the :math:`u` that
        solves :math:`\Phi(u) / \Phi(u + d) = 0.025`, which is -1.96 for large :math:`d`.
        """
        margin = self.evidence - MIN_EVIDENCE
        u = np.linspace(-40, 0, 801)  # 40 standard errors down is as good as no limit
        limit = np.interp(np.log(_TAIL), log_ndtr(u) - log_ndtr(u + margin), u)
        return float(limit / ndtri(_TAIL))


class Fit:
    """A population estimated from data.

    Attributes
    ----------
    population : Heterogeneous
        The estimate. Its `beta` is in the data's unit of time.
    intervals : dict
        A 95% interval ``(low, high)`` for each of ``"alpha_plus"``, ``"alpha_minus"`` and
        ``"beta"``. An end is 0 or ``inf`` where the data set no limit.
    left_out : dict
        The number of rows that were not used, for each reason. Empty if all were used.
        ``"wild jump"`` counts the places where a track was split.
    cautions : dict
        For each test of the model that the data failed, a short key and a sentence that says
        what was seen, what may cause it and what to do. The intervals assume that it is empty.
    """

    def __init__(
        self, estimate: Estimate, used: str, left_out: dict[str, int], cautions: dict[str, str]
    ) -> None:
        self.cautions = cautions
        self._estimate, self._used, self.left_out = estimate, used, left_out
        self.population = Heterogeneous(*_parameters(estimate.alternatives(np.zeros((3, 1)))[:, 0]))
        normals = ndtri(np.outer(_STRIDES, np.arange(1, _POINTS + 1)) % 1)
        allowed = _parameters(estimate.alternatives(normals))
        low, high = np.quantile(allowed, [_TAIL, 1 - _TAIL], axis=1, method="inverted_cdf")
        self.intervals = {name: (float(low[i]), float(high[i])) for i, name in enumerate(_NAMES)}

    def __repr__(self) -> str:
        lines = [f"Fit to {self._used}, with 95% intervals"]
        for name, (low, high) in self.intervals.items():
            value = getattr(self.population, name)
            lines.append(f"  {name:<12}{value:<9.4g} ({low:.4g}, {high:.4g})")
            if low == 0 or high == np.inf:
                lines[-1] += "  poorly determined"
        reasons = [f"{count:,} ({reason})" for reason, count in self.left_out.items()]
        lines.append(f"Rows left out: {', '.join(reasons) or 'none'}")
        return "\n".join([*lines, *_paragraphs(self.cautions)])

    def draw(self, size: int, rng: Seed = None) -> list[Heterogeneous | Homogeneous]:
        """Return `size` populations, drawn at random from those that the data allow.

        Compute a prediction for each: the middle 95% of the results is an interval for it.
        The three parameters err together, so the ends of `intervals` cannot be combined instead.

        A draw with no spread is `Homogeneous`. Draws with a negative rate are discarded, and
        a shape that strays below 0.01, the least that the laws accept, is raised to that.

        Examples
        --------
        >>> import hetlib
        >>> right, left = [0, 3, 9, 1, 14, 6] * 50, [2, 0, 1, 7, 3, 0] * 50
        >>> fit = hetlib.fit_counts(right, left, duration=2)
        >>> jumps = [cells.jumps(t=2).mean() for cells in fit.draw(5000, rng=1)]
        >>> np.quantile(jumps, [0.025, 0.975]).round().tolist()
        [7.0, 8.0]
        """
        size, random = whole("size", size, 0, _MAX_POPULATIONS), generator(rng)
        kept = np.empty((3, 0))
        while kept.shape[1] < size:
            values = self._estimate.alternatives(random.standard_normal((3, size)))
            kept = np.hstack([kept, values[:, (values[:2] > 0).all(axis=0)]])
        return [self._population(values) for values in kept.T[:size]]

    def _population(self, values: Floats) -> Heterogeneous | Homogeneous:
        *shapes, beta = _parameters(values)
        fitted = self.population.alpha_plus, self.population.alpha_minus
        if beta == np.inf or max(shapes) > MAX_SHAPE >= max(fitted):
            return Homogeneous(values[0], values[1])
        if min(fitted) >= MIN_SHAPE:
            shapes = [max(shape, MIN_SHAPE) for shape in shapes]
        return Heterogeneous(shapes[0], shapes[1], beta)


def _parameters(values: Floats) -> Floats:
    """Return the two shapes and beta: 0 for a negative rate, and inf where there is no spread."""
    rates = np.array([values[0], values[1], values[0] + values[1]])
    with np.errstate(divide="ignore", invalid="ignore"):
        beta = rates[2] / np.maximum(values[2], 0)
        parameters = [rates[0] * beta, rates[1] * beta, beta]
    return np.where((rates > 0) & (rates[2] > 0), parameters, 0.0)
