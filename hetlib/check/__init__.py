"""The checks that the chapters run. Each raises `AssertionError` if its claim is false.

Every statistical check has a false-alarm rate of about one in a million, so a true claim
passes whatever the seed.
"""

from hetlib.check._answers import answer, fingerprint
from hetlib.check._exact import close, evaluate, identity, quoted, rejects
from hetlib.check._samples import counts, mean, proportion, same_law, times

__all__ = [
    "answer",
    "close",
    "counts",
    "evaluate",
    "fingerprint",
    "identity",
    "mean",
    "proportion",
    "quoted",
    "rejects",
    "same_law",
    "times",
]
