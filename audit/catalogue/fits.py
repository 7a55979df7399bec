"""Faults in the fits."""

from audit.catalogue.fault import Fault

FAULTS = [
    Fault(
        "step length multiplied instead of divided",
        "hetlib/_fit/tracks.py",
        "positions[rows] / step\n",
        "positions[rows] * step\n",
    ),
    Fault(
        "chance left in the spread of velocities",
        "hetlib/_fit/moments.py",
        " - wobble.values @ terms\n",
        "\n",
    ),
    Fault(
        "memory taken for confinement",
        "hetlib/_fit/cautions/blocks.py",
        "growth = self._terms[0] * ",
        "growth = -self._terms[0] * ",
        matters_if=r'"memory" in ',
    ),
    Fault(
        "no allowance for motion blur",
        "hetlib/_fit/cautions/motion.py",
        " + SLIGHT_RATIO * whole.rate / 6)",
        ")",
        matters_if=r"open_shutter",
    ),
    Fault(
        "every track taken for a film of its own",
        "hetlib/_fit/cautions/population.py",
        "return track[:-1]",
        "return track",
        matters_if=r'"films" in ',
    ),
]
