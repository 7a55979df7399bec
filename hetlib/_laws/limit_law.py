"""The large-n law of the k-th arrival."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hetlib._arguments import reals, require, unwrap
from hetlib._types import Floats, Reals


class LimitLaw:
    r"""The law of :math:`T` when :math:`n C T^m` has a gamma law of shape :math:`k`.

    Here :math:`C t^m` is one walker's chance of arriving by a short time :math:`t`.
    For :math:`k = 1` this is the Weibull law :math:`P(T > t) = \exp(-n C t^m)`.

    Examples
    --------
    >>> import hetlib
    >>> limit = hetlib.Heterogeneous(2, 2, 1).first_passage(m=50).fastest_limit(n=1e7)
    >>> round(limit.mode(), 3)
    0.669
    """

    def __init__(self, description: str, log_scale: float, m: int, k: int) -> None:
        self._description, self._log_scale, self._m, self._k = description, log_scale, m, k

    def __repr__(self) -> str:
        return self._description

    def pdf(self, t: ArrayLike) -> Reals:
        """Return the density at time `t`."""
        times, m, k = reals("t", t), self._m, self._k
        log_time = self._log_scaled(times)
        log_power = (m * k - 1) * log_time if m * k > 1 else 0.0
        log_factor = math.log(m) - math.lgamma(k) - self._log_scale
        return unwrap(np.exp(log_factor + log_power - np.exp(m * log_time)) * (times >= 0))

    def cdf(self, t: ArrayLike) -> Reals:
        r"""Return :math:`P(T \le t)`."""
        return unwrap(special.gammainc(self._k, self._expected_arrivals(t)))

    def sf(self, t: ArrayLike) -> Reals:
        """Return :math:`P(T > t)`."""
        return unwrap(special.gammaincc(self._k, self._expected_arrivals(t)))

    def ppf(self, p: ArrayLike) -> Reals:
        """Return the time at which `cdf` reaches `p`."""
        levels = reals("p", p)
        require("p", levels, ~((levels < 0) | (levels > 1)), "a probability from 0 to 1")
        arrivals = special.gammaincinv(self._k, levels)
        return unwrap(math.exp(self._log_scale) * arrivals ** (1 / self._m))

    def median(self) -> float:
        """Return ``ppf(0.5)``."""
        return float(self.ppf(0.5))

    def mode(self) -> float:
        r"""Return :math:`((k - 1/m) / (nC))^{1/m}`."""
        return math.exp(self._log_scale) * math.pow(self._k - 1 / self._m, 1 / self._m)

    def mean(self) -> float:
        r"""Return :math:`(nC)^{-1/m} \, \Gamma(k + 1/m) / \Gamma(k)`."""
        return math.exp(self._log_scale) * float(special.poch(self._k, 1 / self._m))

    def _expected_arrivals(self, t: ArrayLike) -> Floats:
        return np.exp(self._m * self._log_scaled(reals("t", t)))

    def _log_scaled(self, times: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            # Past the cap every walker has arrived; it keeps the m-th power finite.
            log_time = np.log(np.maximum(times, 0)) - self._log_scale
        return np.asarray(np.minimum(log_time, 600 / self._m))
