"""The values that a reader may give to a chapter's parameters."""

from collections.abc import Mapping
from numbers import Integral, Real

RANGES: dict[str, tuple[float, float]] = {
    "ALPHA_PLUS": (0.5, 100),
    "ALPHA_MINUS": (0.5, 100),
    "BETA": (0.01, 100),
    "GAMMA_PLUS": (0.01, 100),
    "GAMMA_MINUS": (0.01, 100),
    "M": (1, 30),
    "WALL": (-30, 0),
    "KAPPA": (0.01, 100),
}
_WHOLE = {"M", "WALL"}


def parameters(values: Mapping[str, object]) -> None:
    """Say which of the book's parameters lie outside the range in which its checks hold.

    Examples
    --------
    >>> parameters({"M": 12, "BETA": 0.8})
    >>> parameters({"M": 80})
    M = 80 is outside the range 1 to 30 that this book is tested on.
    The formulas still hold, but a check below may fail or be slow.
    """
    outside = []
    for name, (low, high) in RANGES.items():
        value = values.get(name, low)
        whole = name in _WHOLE
        if isinstance(value, bool) or not isinstance(value, Integral if whole else Real):
            kind = "a whole number" if whole else "a number"
            raise TypeError(f"{name} must be {kind} from {low} to {high}, got {value!r}")
        if not (float(value) > 0 if low > 0 else float(value) <= 0):
            raise ValueError(f"{name} cannot be {value}; choose a value from {low} to {high}")
        if not low <= float(value) <= high:
            outside.append(f"{name} = {value} is outside the range {low} to {high}")
    for line in outside:
        print(f"{line} that this book is tested on.")
    if outside:
        print("The formulas still hold, but a check below may fail or be slow.")
