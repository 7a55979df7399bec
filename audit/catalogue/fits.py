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
]
