"""Check the parameters that a reader types at the top of a chapter."""

from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from decimal import Decimal
from numbers import Integral

from hetlib._arguments import real
from hetlib.check._verdict import Calm, say

_RANGES: dict[str, tuple[float, float]] = {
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


class ParameterTypeError(Calm, TypeError):
    """A parameter is not the kind of number that it must be."""


class ParameterValueError(Calm, ValueError):
    """A parameter has a value that means nothing in the model."""


def parameters(values: Mapping[str, object]) -> None:
    """Say which of the book's parameters lie outside the range in which its checks hold.

    Each is also replaced in `values` by a plain int or float, which NumPy and SymPy both take.

    Examples
    --------
    >>> from fractions import Fraction
    >>> chosen = {"M": 12, "BETA": Fraction(4, 5)}
    >>> parameters(chosen)
    >>> chosen
    {'M': 12, 'BETA': 0.8}
    >>> parameters({"M": 80})
    M = 80 is outside the range 1 to 30 that this book is tested on.
    The formulas still hold, but a check below may fail or be slow.
    """
    plain = {name: _checked(name, values[name]) for name in _RANGES if name in values}
    outside = [name for name, x in plain.items() if not _RANGES[name][0] <= x <= _RANGES[name][1]]
    for name in outside:
        span = "{} to {}".format(*_RANGES[name])
        say(f"{name} = {values[name]} is outside the range {span} that this book is tested on.")
    if outside:
        say("The formulas still hold, but a check below may fail or be slow.")
    with suppress(TypeError, ValueError):  # NumPy takes other seeds too, and is their judge
        if _float("SEED", seed := values.get("SEED")).is_integer():
            plain["SEED"] = int(seed)  # type: ignore[call-overload]
    if isinstance(values, MutableMapping):
        values.update(plain)


def _float(name: str, value: object) -> float:
    return float(value) if isinstance(value, Decimal) else real(name, value)


def _checked(name: str, value: object) -> float:
    (low, high), whole = _RANGES[name], name in _WHOLE
    number: float | None
    try:
        number = _float(name, value)
    except TypeError:
        number = None
    except ValueError as error:
        raise ParameterValueError(error) from None
    if number is None or (whole and not number.is_integer()):
        kind = "a whole number" if whole else "a number"
        raise ParameterTypeError(f"{name} must be {kind} from {low} to {high}, got {value!r}")
    if not (number > 0 if low > 0 else number <= 0):
        raise ParameterValueError(f"{name} cannot be {value}; choose a value from {low} to {high}")
    return int(number) if whole or isinstance(value, Integral) else number
