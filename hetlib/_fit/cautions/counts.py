"""Test counted steps against the law that was fitted to them.

Each count is replaced by its place in that law, from 0 to 1. If the law is right, the places are
uniform, and independent of each other and of the durations. Fitting only makes them more uniform.
"""

import numpy as np
from scipy.special import betainc, chdtrc, eval_legendre, gammaincc

from hetlib._fit.cautions import sentences
from hetlib._fit.cautions.verdict import LEVEL, SLIGHT_CORRELATION, THRESHOLD, ranks
from hetlib._types import Floats


def examine(counts: Floats, times: Floats, rates: Floats, beta: float) -> dict[str, str]:
    """Return the cautions, given the two mean rates. Identical walkers have an infinite `beta`."""
    order = np.lexsort((*counts, times))
    counts, times, walkers = counts[:, order], times[order], times.size

    def below(steps: Floats) -> Floats:
        if beta == np.inf:
            chance = gammaincc(np.maximum(steps, 1), rates[:, None] * times)
        else:
            chance = betainc(beta * rates[:, None], np.maximum(steps, 1), beta / (beta + times))
        return np.where(steps > 0, chance, 0)

    low, high = below(counts), below(counts + 1)
    # A count fills a range of places. The fixed seed gives the same data the same verdict.
    places = low + (high - low) * np.random.default_rng(0).random(counts.shape)
    degrees = np.arange(1, 5)[:, None, None]
    scores = np.sqrt(2 * degrees + 1) * eval_legendre(degrees, 2 * places - 1)

    def strong(means: Floats) -> bool:
        size = float(np.sum(means**2))
        large = size > SLIGHT_CORRELATION**2 * means.size
        return large and bool(chdtrc(means.size, walkers * size) < 4 * LEVEL)

    found = {}
    middles = low + high - 1
    products = np.prod(middles - middles.mean(axis=1, keepdims=True), axis=0)
    error = max(np.linalg.norm(products), np.sqrt(walkers) * middles.std(axis=1).prod())
    if abs(total := products.sum()) > error * max(THRESHOLD, SLIGHT_CORRELATION * walkers**0.5):
        found["rates"] = sentences.COUNTS_TOGETHER if total > 0 else sentences.COUNTS_OPPOSED
    if strong(scores.mean(axis=2)):
        found["shape"] = sentences.COUNT_SHAPE
    if strong(scores[:2] @ ranks(times) / walkers):
        found["duration"] = sentences.DURATION
    if count := np.count_nonzero((1 - low < LEVEL / (2 * walkers)).any(axis=0)):
        found["tail"] = sentences.TAIL.format(count=count)
    return found
