"""Faults in the fits."""

from audit.catalogue.fault import Fault

FAULTS = [
    Fault(
        "step length multiplied instead of divided",
        "hetlib/_annexes/tracks/positions.py",
        "positions[rows] / step)\n    moves",
        "positions[rows] * step)\n    moves",
    ),
    Fault(
        "chance left in the spread of velocities",
        "hetlib/_annexes/tracks/moments.py",
        " - pooled.values @ terms\n",
        "\n",
    ),
    Fault(
        "memory taken for confinement",
        "hetlib/_annexes/tracks/stepping.py",
        "growth = self._terms[0] * ",
        "growth = -self._terms[0] * ",
        matters_if=r'"memory" in ',
    ),
    Fault(
        "no allowance for motion blur",
        "hetlib/_annexes/tracks/cautions.py",
        " + MIN_RATIO * whole.rate / 6\n",
        "\n",
        matters_if=r"open_shutter",
    ),
    Fault(
        "every track taken for a film of its own",
        "hetlib/_annexes/tracks/cautions.py",
        "return track[:-1]",
        "return track",
        matters_if=r'"films" in ',
    ),
    Fault(
        "leading tracks judged alone, so that they mask each other",
        "hetlib/_annexes/tracks/influence.py",
        "    few = _few(sample.times.size)\n",
        "    few = 1\n",
        matters_if=r'"influence" in ',
    ),
    Fault(
        "one daughter kept at a split",
        "hetlib/_annexes/tracks/links.py",
        "ends[split] = first\n",
        "ends[split] = first + 1\n",
        matters_if=r'"after a split"',
    ),
]
