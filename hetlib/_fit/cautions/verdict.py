"""When a test fails, and how its caution reaches the user."""

import textwrap
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri, stdtr

from hetlib._types import Floats

LEVEL = 5e-4  # for each one-sided test, so that a dozen raise under 1% of false alarms
THRESHOLD = float(-ndtri(LEVEL))  # the same, in standard errors
# A fault must also be large enough to matter, or enough data would earn every caution.
SLIGHT_RATIO = 1.2  # between two measures of one rate or variance
SLIGHT_CORRELATION = 0.05

Found = Iterator[tuple[str, str]]  # the key and the sentence of each caution


class FitError(ValueError):
    """The data have no fit. `cautions` is what the tests saw, and `rows` spans each wild jump."""

    def __init__(self, reason: str, cautions: dict[str, str] | None = None) -> None:
        self.cautions = cautions or {}
        self.rows = np.empty((0, 2), dtype=np.intp)
        super().__init__("\n".join([reason, *paragraphs(self.cautions)]))


def paragraphs(cautions: dict[str, str]) -> list[str]:
    """Return each caution as it is printed."""
    return [
        textwrap.fill(
            f"Caution ({key}): {sentence}", 76, subsequent_indent="  ", break_on_hyphens=False
        )
        for key, sentence in cautions.items()
    ]


def surely_positive(terms: Floats) -> bool:
    """Tell whether a sum of independent terms, one for each track, is more than chance.

    The terms are made of squares, and so are skewed. Hall's cubic corrects Student's t for that.
    """
    terms = terms[terms != 0]
    if terms.size < 10 or not terms.sum() > 0:
        return False
    terms = terms / np.abs(terms).max()
    centred = terms - terms.mean()
    error = np.linalg.norm(centred) + 1e-12
    t, skew = terms.sum() / error, np.sum(centred**3) / error**3
    t += skew * t**2 / 3 + skew**2 * t**3 / 27 + skew / 6
    # A few large terms measure the error and the skew poorly, so they count as few.
    dof = min(terms.size - 1, 1.5 * error**4 / (np.sum(centred**4) + 1e-48))
    return bool(stdtr(dof, -t) < LEVEL)


def ranks(values: Floats) -> Floats:
    """Return ranks with mean 0 and variance 1. Equal values share theirs."""
    _, place, ties = np.unique(values, return_inverse=True, return_counts=True)
    centred = (np.cumsum(ties) - (ties + values.size) / 2)[place]
    return np.asarray(centred / (centred.std() or 1), dtype=np.float64)
