"""The paper's series for the density and the distribution function, summed as written."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, betaln, gammaln

Floats = NDArray[np.float64]

_CUT = 1e-9


def pdf_and_cdf(
    plus: float, minus: float, beta: float, m: int, times: Floats
) -> tuple[Floats, Floats]:
    """Sum both series at each time, vectorised over n, and cut at a relative 1e-9.

    phi is computed once. The density's terms are cheap, and show where both can stop.
    """
    alpha = plus + minus
    enough = np.ceil(m + (alpha + 30 + 7 * np.sqrt(alpha)) * (1 + times / beta)).astype(int)
    n = np.arange(m, enough.max() + m, 2, dtype=np.float64)
    right, left = (n + m) / 2, (n - m) / 2
    log_phi = np.log(m / n) + gammaln(n + 1) - gammaln(right + 1) - gammaln(left + 1)
    log_phi += betaln(plus + right, minus + left) - betaln(plus, minus)
    phi, log_weight = np.exp(log_phi), log_phi - betaln(n, alpha)

    pdf, cdf = np.empty_like(times), np.empty_like(times)
    for i, t in enumerate(times):
        x, used = t / (beta + t), slice(enough[i] // 2)
        partial = np.cumsum(np.exp(log_weight[used] + n[used] * np.log(x)))
        pdf[i] = partial[-1] * (1 - x) ** alpha / t
        used = slice(np.searchsorted(partial, partial[-1] * (1 - _CUT)) + 1)
        cdf[i] = phi[used] @ betainc(n[used], alpha, x)
    return pdf, cdf
