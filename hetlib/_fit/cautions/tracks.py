"""Run the tests of tracks, in an order that keeps one fault from earning another's advice."""

from typing import Any

import numpy as np

from hetlib._fit.cautions import motion, population
from hetlib._fit.cautions.blocks import Blocks, Halves
from hetlib._fit.moments import Moments
from hetlib._types import Floats, Integers


def examine(
    moments: Moments, ids: list[Any], lengths: Integers, time: Floats, position: Floats
) -> dict[str, str]:
    """Return the cautions. Rows go by track and time, with positions in steps."""
    whole = Blocks(lengths, time, position, moments.guess)
    halves = Halves(lengths, time, position, moments.guess, moments.drift)
    first = np.cumsum(lengths) - lengths
    ranges = np.maximum.reduceat(position, first) - np.minimum.reduceat(position, first)
    waits = moments.durations / (lengths - 1)
    found = [
        *population.units(moments, ranges.max(), float(np.median(waits))),
        *motion.scales(moments, whole),
        *motion.smoothness(whole, waits),
        *motion.ageing(moments, whole, halves),
        *population.films(moments, ids),
    ]
    # The rest compare the walkers with the fitted rates, which mean little after any of those.
    return dict(
        found
        or [
            *population.independence(moments, whole, halves),
            *population.peak(moments),
            *population.tail(moments, whole),
        ]
    )
