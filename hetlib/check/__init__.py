"""The checks that the chapters run. Each raises `AssertionError` if its claim is false.

Every statistical check has a false-alarm rate of about one in a million, so a true claim
passes whatever the seed. Given `what`, which names the things compared, a check reports their
values, and `claim` gathers several such reports into one line.
`quietly` runs checks and says nothing.
"""

from hetlib.check._answers import answer
from hetlib.check._codes import fingerprint
from hetlib.check._exact import close, evaluate, identity, quoted, rejects
from hetlib.check._parameters import parameters
from hetlib.check._samples import counts, mean, proportion, same_law, times
from hetlib.check._verdict import claim, quietly

__all__ = [
    "answer",
    "claim",
    "close",
    "counts",
    "evaluate",
    "fingerprint",
    "identity",
    "mean",
    "parameters",
    "proportion",
    "quietly",
    "quoted",
    "rejects",
    "same_law",
    "times",
]
