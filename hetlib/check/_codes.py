"""The code of an answer: a hash of its value, which a notebook can hold without giving it away.

Notebooks in circulation hold these codes, so the way in which one is made must never change.
"""

import hashlib
import math
from collections.abc import Iterator
from functools import cache

import sympy as sp

from hetlib.check._exact import evaluate

# Cell widths in log |value|. A neighbouring cell counts too, so a number that is right to
# three significant figures always passes, and one that is more than 1% off never does.
_NUMBER_CELL, _FORMULA_CELL = 0.005, 1e-8


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def codes(number: float, of_formula: bool, reach: int = 1) -> Iterator[str]:
    """Yield the code of a value's cell, and those of `reach` cells on either side.

    A code has 32 bits, so each one tried has one chance in 4e9 of matching by accident.
    """
    if number == 0 or not math.isfinite(number):
        yield _digest(str(number + 0.0))
        return
    cell = round(math.log(abs(number)) / (_FORMULA_CELL if of_formula else _NUMBER_CELL))
    for shift in range(-reach, reach + 1):
        yield _digest(f"{of_formula} {number > 0} {cell + shift}")


@cache
def is_of_a_number(code: str) -> bool:
    """Tell whether a code is that of 0, an infinity, or a number of size 1e-30 to 1e30."""
    reach = round(math.log(1e30) / _NUMBER_CELL)
    return any(code in codes(x, False, reach) for x in (1, -1, 0, math.inf, -math.inf))


def stand_in(name: str, whole: bool) -> float:
    """Return the value that a symbol of this name takes when a formula is judged."""
    value = 0.2 + 0.6 * int(_digest(name), 16) / 16**8
    return 3 + round(value * 1e6) % 17 if whole else value


def as_expression(value: object) -> sp.Expr:
    """Return a number or a formula as a SymPy expression, and refuse anything else."""
    try:
        expression = sp.sympify(value, strict=True)
    except sp.SympifyError:
        expression = None
    if not isinstance(expression, sp.Expr):
        raise TypeError(f"value must be a number or a SymPy expression, got {value!r}")
    # A series that converges slowly is quick to sum exactly, and takes minutes numerically.
    expression = expression.replace(lambda part: isinstance(part, sp.Sum), lambda x: x.doit())
    # SymPy puts the case in which a sum or an integral converges first.
    return expression.replace(sp.Piecewise, lambda *cases: cases[0][0])


def judged(value: object) -> tuple[float, bool]:
    """Return the number from which a value's code is made, and whether it is a formula's."""
    expression = as_expression(value)
    point = {x: stand_in(str(x), x.is_integer) for x in expression.free_symbols}
    return float(evaluate(expression, point) if point else expression), bool(point)


def fingerprint(value: float | sp.Expr) -> str:
    """Return the code that `answer` needs to recognise this number or formula."""
    return next(codes(*judged(value), reach=0))
