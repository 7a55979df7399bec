"""Test that each track is a walk with lasting rates, seen through a camera.

Errors are taken across tracks, and each track has its own localisation error, so uneven, gappy,
blurred and noisy tracks pass.
"""

import numpy as np

from hetlib._fit.cautions import sentences
from hetlib._fit.cautions.blocks import Blocks, Halves
from hetlib._fit.cautions.verdict import SLIGHT_RATIO, THRESHOLD, Found, surely_positive
from hetlib._fit.moments import Moments
from hetlib._types import Floats

_SLIGHT_BEND = 0.05  # of the rate, each time that the scale doubles


def scales(moments: Moments, whole: Blocks) -> Found:
    """Compare the stepping rate over short times with that over long ones."""

    def bends(sign: int, doublings: float) -> bool:
        scores, weights = whole.bend(doublings)
        large = sign * scores.sum() > _SLIGHT_BEND * moments.guess[0] * weights.sum()
        return bool(large) and surely_positive(sign * scores)

    # Stepping alone spreads the measured velocities, and nothing in the model can undo that.
    deficit = max(THRESHOLD * moments.spread_error, (1 - 1 / SLIGHT_RATIO) * moments.floor)
    if bends(1, np.inf):
        yield "memory", sentences.MEMORY
    elif moments.spread < -deficit or bends(-1, np.inf) or bends(-1, 1):
        yield "confined", sentences.CONFINED


def smoothness(whole: Blocks, waits: Floats) -> Found:
    """A shutter that is open for the whole wait lowers the error variance by rate * wait / 6."""
    if surely_positive(-whole.precision * (whole.error / waits + SLIGHT_RATIO * whole.rate / 6)):
        yield "smooth", sentences.SMOOTH


def ageing(moments: Moments, whole: Blocks, halves: Halves) -> Found:
    """Compare the stepping rate, and the squared velocity, in the two halves of each track."""
    terms = np.array([1 / halves.durations, 2 / halves.durations**2])
    chance = whole.rate[halves.tracks] * terms[0] + whole.error[halves.tracks] * terms[1]
    usual = max(moments.spread, 0) + moments.drift**2 + moments.guess @ terms.max(axis=1)
    squares = (halves.velocities**2 - chance) / usual**2
    for (early, late), size in (
        (halves.precision * halves.rates, moments.guess[0] * halves.precision.sum()),
        (squares, np.sum(1 / usual)),
    ):
        # The model looks the same backwards, so each difference is as likely to have either sign.
        change, error = np.sum(late - early), np.linalg.norm(late - early)
        if abs(change) > max(THRESHOLD * error, (SLIGHT_RATIO - 1) * size):
            yield "ageing", sentences.AGEING.format(more_or_less="more" if change > 0 else "less")
