"""Checks that involve no chance: identities, numerical values and quoted numbers."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from hetlib._arguments import real, reals, unwrap
from hetlib._types import Floats, Reals
from hetlib.check._verdict import gathered, in_a_claim, listed, number, pin, report
from hetlib.typeset import latex

_SIMPLIFIERS: tuple[Callable[[Any], Any], ...] = (
    sp.expand,
    lambda difference: sp.simplify(sp.expand_func(difference.rewrite(sp.gamma))),
    sp.simplify,
)
_SHORT_FORMULA = 70  # characters of LaTeX that fit in a sentence


def identity(left: sp.Expr, right: sp.Expr, *, what: str = "") -> None:
    """Check that SymPy can reduce the difference of two expressions to zero.

    Examples
    --------
    >>> x = sp.Symbol("x")
    >>> identity((x + 1) ** 2, x**2 + 2 * x + 1)
    Identity holds.
    """
    left, right = (sp.Rational(x) if isinstance(x, Fraction) else x for x in (left, right))
    difference = sp.sympify(left - right)
    holds = any(simplify(difference) == 0 for simplify in _SIMPLIFIERS)
    shorter = min(latex(left), latex(right), key=len)
    clause = f"{what} differ by exactly 0"
    if len(shorter) <= _SHORT_FORMULA:
        clause = f"{what} both equal ${shorter}$"
    failure = "" if holds else f"not shown to be zero: {difference}"
    report(holds, "Identity holds.", failure, what and clause)


def evaluate(expression: sp.Expr, values: Mapping[sp.Symbol, ArrayLike]) -> Reals:
    """Evaluate an expression in 40-digit arithmetic, broadcasting over arrays of values.

    Examples
    --------
    >>> n = sp.Symbol("n")
    >>> evaluate(sp.factorial(n + 1) / sp.factorial(n), {n: [1, 1000]}).tolist()
    [2.0, 1001.0]
    """
    expression = sp.sympify(expression)
    missing = sorted(map(str, expression.free_symbols - set(values)))
    if missing:
        raise ValueError(f"values must cover every symbol, but lacks {', '.join(missing)}")
    # SymPy 1.14 hands this function to mpmath without its "regularized".
    expression = expression.replace(
        sp.betainc_regularized, lambda a, b, *ends: sp.betainc(a, b, *ends) / sp.beta(a, b)
    )
    # Renamed, so that a symbol called gamma cannot hide the gamma function.
    symbols = expression.atoms(sp.Symbol) | set(values)
    renamed = {x: sp.Symbol(f"_x{i}", **x.assumptions0) for i, x in enumerate(symbols)}
    function = sp.lambdify([renamed[x] for x in values], expression.xreplace(renamed), "mpmath")

    def at(*point: float) -> float:
        return float(function(*map(mpmath.mpf, point)))

    arrays = np.broadcast_arrays(*(reals(str(name), x) for name, x in values.items()))
    with mpmath.workdps(40):
        results = [at(*point) for point in zip(*(x.flat for x in arrays), strict=True)]
        return unwrap(np.reshape(results, arrays[0].shape)) if arrays else at()


def close(
    actual: ArrayLike, expected: ArrayLike, rtol: float = 1e-9, atol: float = 0, *, what: str = ""
) -> None:
    """Check that two numbers, or arrays of one shape, agree. NaN agrees with nothing.

    Examples
    --------
    >>> close([0.1 + 0.2, 1], [0.3, 1])
    2 values agree to a relative 1e-09.
    """
    got, wanted = reals("actual", actual), reals("expected", expected)
    rtol, atol = real("rtol", rtol), real("atol", atol)
    if got.size == 0 or (wanted.ndim and got.shape != wanted.shape):
        raise ValueError(f"nothing to compare in shapes {got.shape} and {wanted.shape}")
    np.testing.assert_allclose(got, wanted, rtol=rtol, atol=atol, equal_nan=False)
    subject = "The values agree" if got.size == 1 else f"{got.size} values agree"
    mostly_absolute = atol > rtol * np.abs(wanted).max()
    line = f"{subject} to " + (f"within {atol:g}." if mostly_absolute else f"a relative {rtol:g}.")
    report(True, line, "", what and f"{what} {_agreement(got, wanted)}")


def _agreement(got: Floats, wanted: Floats) -> str:
    """Show a few values in full, and many by the pair that differs most."""
    got, wanted = (side.ravel() for side in np.broadcast_arrays(got, wanted))
    ours, theirs = ([number(value) for value in side[:3]] for side in (got, wanted))
    if got.size <= 3 and ours == theirs:
        return f"both give {listed(ours)}"
    if got.size == 1:
        return f"give {ours[0]} and {theirs[0]}"
    with np.errstate(invalid="ignore"):
        gaps = np.nan_to_num(np.abs(got - wanted))
    worst = int(gaps.argmax())
    one, other = number(got[worst]), number(wanted[worst])
    if one != other and gaps[worst] > 1e-6 * np.abs(got[np.isfinite(got)]).max():
        return f"are compared at {got.size:,} points, and are furthest apart at {one} and {other}"
    low, high = number(wanted.min()), number(wanted.max())
    if low == high:
        return f"both give {low} at all {got.size:,} points"
    return f"give the same {got.size:,} values, from {low} to {high}"


def quoted(value: float, text: str) -> None:
    """Check that a value rounds to the number written in the text. Silent if it does.

    Examples
    --------
    >>> quoted(17.611821, "17.6")
    >>> quoted(0.507497, "51%")
    >>> quoted(4.2e-16, "4e-16")
    """
    try:
        written = Decimal(text.removesuffix("%").replace(",", "").replace("\N{MINUS SIGN}", "-"))
        half_a_digit = 0.5 * 10.0 ** int(written.as_tuple().exponent)
    except (InvalidOperation, ValueError):
        raise ValueError(f"text must be a number such as '17.6' or '51%', got {text!r}") from None
    computed = float(value) * (100 if text.endswith("%") else 1)
    if not abs(computed - float(written)) <= half_a_digit * (1 + 1e-9):
        raise AssertionError(f"the text says {text}, but the computed value is {computed:.10g}")
    pin(number(float(written)) if "e" in text else text)


@contextmanager
def rejects(what: str) -> Iterator[None]:
    """Check that the check inside the ``with`` block fails, as it should for a false claim.

    Examples
    --------
    >>> with rejects("the claim that 1 = 2"):
    ...     close(1, 2)
    Rejected, as it should be: the claim that 1 = 2.
    """
    try:
        with gathered():
            yield
    except AssertionError:
        clause = f"the test rejects {what}" if in_a_claim() else ""
        report(True, f"Rejected, as it should be: {what}.", "", clause)
    else:
        raise AssertionError(f"the check accepted {what}")
