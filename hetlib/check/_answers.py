"""Let a student check an answer against a fingerprint that does not give it away."""

import hashlib
import math
from types import EllipsisType

import sympy as sp

from hetlib.check._exact import evaluate
from hetlib.check._verdict import report

# Cell widths in log |value|. A neighbouring cell counts too, so a number that is right to
# three significant figures always passes, and one that is more than 1% off never does.
_NUMBER_CELL, _FORMULA_CELL = 0.005, 1e-8


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _fingerprints(value: float | sp.Expr) -> list[str]:
    """Return the fingerprint of a value, then those of its two neighbours."""
    try:
        expression = sp.sympify(value, strict=True)
    except sp.SympifyError:
        expression = None
    if not isinstance(expression, sp.Expr):
        raise TypeError(f"value must be a number or a SymPy expression, got {value!r}")
    # SymPy puts the case in which a sum or an integral converges first.
    expression = expression.replace(sp.Piecewise, lambda *cases: cases[0][0])
    # A formula is judged by its value at a point that depends only on its symbols' names.
    point = {x: 0.2 + 0.6 * int(_digest(str(x)), 16) / 16**8 for x in expression.free_symbols}
    point.update({x: 3 + round(x_0 * 1e6) % 17 for x, x_0 in point.items() if x.is_integer})
    number = float(evaluate(expression, point) if point else expression)
    if number == 0 or not math.isfinite(number):
        return [_digest(str(number + 0.0))]
    cell = round(math.log(abs(number)) / (_FORMULA_CELL if point else _NUMBER_CELL))
    return [_digest(f"{bool(point)} {number > 0} {cell + shift}") for shift in (0, -1, 1)]


def fingerprint(value: float | sp.Expr) -> str:
    """Return the code that `answer` needs to recognise this number or formula."""
    return _fingerprints(value)[0]


def answer(value: float | sp.Expr | EllipsisType, code: str) -> None:
    """Check a number, to three significant figures, or a formula in the chapter's symbols.

    Of a formula with several cases, the first is checked.

    Examples
    --------
    >>> code = fingerprint(1 / 3)
    >>> answer(0.333, code)
    Correct.
    >>> answer(..., code)
    Put your answer in place of the three dots, and run this cell again.
    """
    if value is ...:
        print("Put your answer in place of the three dots, and run this cell again.")
    else:
        is_formula = bool(getattr(value, "free_symbols", False))
        advice = "use the chapter's own symbols, and exact constants" if is_formula else "try again"
        report(code in _fingerprints(value), "Correct.", f"{value} is not the answer; {advice}")
