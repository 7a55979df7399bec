"""How far the truth may lie from an estimate, and whether a spread is more than chance."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, stdtrit

from hetlib._fit.cautions.verdict import FitError
from hetlib._types import Floats

MIN_WALKERS = 10
TAIL = 0.025  # beyond each end of an interval
_FALSE_FIT = 0.01  # how often identical walkers may pass for a heterogeneous population


def shows_heterogeneity(evidence: float) -> bool:
    """Tell whether a spread is more than chance. For identical walkers `evidence` is N(0, 1)."""
    return bool(evidence > -ndtri(_FALSE_FIT))


def require_heterogeneity(evidence: float, cautions: dict[str, str]) -> None:
    """Refuse a spread that chance explains. Advise identical walkers if no test objects to them."""
    if shows_heterogeneity(evidence):
        return
    p_value = f"p = {ndtr(-evidence):.2g}" if evidence > 0 else "p >= 0.5"
    p_value = f"({p_value}, and a fit needs p < {_FALSE_FIT})"
    if cautions:
        raise FitError(
            f"the data show no heterogeneity of the model's kind {p_value}, and identical "
            "walkers do not fit them either",
            cautions,
        )
    raise FitError(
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
    floors : ndarray
        The logarithm of ``value + floor`` is taken to be normal. A floor of zero gives the
        skewed error of a positive quantity, and a high one the even error of added noise.
    walkers : float
        The effective number of walkers.
    evidence : float
        The evidence for heterogeneity, as given to `require_heterogeneity`.
    per_step : bool
        Whether the spread is divided by the mean total rate, which makes it :math:`1/\beta`.
    """

    values: Floats
    covariance: Floats
    floors: Floats
    walkers: float
    evidence: float
    per_step: bool = False

    def alternatives(self, normals: Floats) -> Floats:
        """Turn three rows of standard normal numbers into mean rates and a variance.

        Zeros give the estimate itself, and random numbers give others that the data allow.
        """
        widening = stdtrit(self.walkers - 1, TAIL) / ndtri(TAIL)
        errors = widening * np.linalg.cholesky(self.covariance) @ normals
        errors[2] *= np.where(errors[2] < 0, self._luck(), 1)
        scales = (self.values + self.floors)[:, None]
        values = scales * np.exp(errors / scales) - self.floors[:, None]
        if self.per_step:
            values[2] *= values[0] + values[1]
        return np.asarray(values, dtype=np.float64)

    def _luck(self) -> float:
        r"""Return the factor by which to stretch errors towards a smaller spread.

        A spread that only just passed the test is probably overestimated. If it passed by
        :math:`d` standard errors, the lower limit lies at the :math:`u` that solves
        :math:`\Phi(u) / \Phi(u + d) = 0.025`, which is -1.96 for large :math:`d`.
        """
        margin = self.evidence + ndtri(_FALSE_FIT)
        u = np.linspace(-40, 0, 801)
        limit = np.interp(np.log(TAIL), log_ndtr(u) - log_ndtr(u + margin), u)
        return float(limit / ndtri(TAIL))
