"""Judge the answer to an exercise, and reply in one line, as a tutor would."""

import cmath
import inspect
import linecache
import re
import sys
from collections.abc import Collection, Mapping
from contextlib import suppress
from types import FrameType

import IPython
import numpy as np
import sympy as sp
from IPython.core.interactiveshell import ExecutionResult
from sympy.core.function import AppliedUndef

from hetlib._arguments import is_real
from hetlib.check import _readings, _second_look
from hetlib.check._codes import as_expression, codes, is_of_a_number, judged
from hetlib.check._verdict import Calm, listed, report, say

_CLOSE = 11  # cells on either side: these hold all that is within 5%, and nothing beyond 6.2%
_POWER = "In Python a power is written with **, not with ^."


class WrongAnswer(Calm, AssertionError):
    """A number or a formula is not the one asked for."""


class UnreadableAnswer(WrongAnswer, TypeError):
    """An answer is wrong, and is not simply a real number or a formula with a real value."""


def answer(value: object, code: str) -> None:
    """Check a number, to three significant figures, or a formula in any equivalent form.

    A formula's symbols need only have the chapter's names. Of several cases, the first is checked.
    A wrong answer raises an `AssertionError`, which a notebook shows as one line of advice.

    Examples
    --------
    >>> from hetlib import check
    >>> code = check.fingerprint(1 / 3)
    >>> answer(0.333, code)
    Correct.
    >>> answer(..., code)
    Put your answer in place of the three dots, and run this cell again.
    """
    if value is ...:
        return say("Put your answer in place of the three dots, and run this cell again.")
    kind: type[WrongAnswer] = UnreadableAnswer
    with suppress(Exception):  # SymPy and mpmath fail in many ways, and each gets a reply below
        if code in codes(*judged(value)) and code not in _second_look.CODES:
            return report(True, "Correct.", "")
        kind = WrongAnswer
    here = inspect.currentframe()
    if reply := _reply(_unwrapped(value), code, here and here.f_back):
        raise kind(reply)
    return report(True, "Correct.", "")


def _unwrapped(value: object) -> object:
    """Take the answer out of a list of one, such as `solve` returns, or out of ``x = answer``."""
    match value:
        case sp.Eq(lhs=sp.Symbol() | AppliedUndef() as name, rhs=side) if not side.has(name):
            return side
        case sp.Poly():
            return value.as_expr()
        case Mapping():
            return _unwrapped(list(value.values()))
        case sp.MatrixBase() | sp.FiniteSet():
            return _unwrapped(list(value))
        case Collection() if hasattr(value, "__array__"):
            array = np.ravel(np.asarray(value))
            return _unwrapped(array.item()) if array.size == 1 else array
        case Collection() if len(value) == 1 and not isinstance(value, str | bytes):
            return _unwrapped(*value)
    return value


def _reply(value: object, code: str, caller: FrameType | None) -> str:
    """Say what is wrong with an answer, or nothing if it is right."""
    if not re.fullmatch("[0-9a-f]{8}", str(code)):
        return "The code in quotation marks has been changed. Replace only the three dots."
    try:
        expression = as_expression(value)
    except Exception:
        return f"{_not_an_expression(value)} {_slip(caller, code, set())}".strip()
    try:
        if expression.free_symbols:
            expression = _readings.without_idle_symbols(expression)
        if symbols := {str(x) for x in expression.free_symbols}:
            expression = _readings.with_fractions(expression)
        found = _readings.values(expression, {})
        looks = {code: found}
        if second := _second_look.CODES.get(code):
            looks[second] = _readings.values(expression, _second_look.POINT)
    except Exception:
        return "SymPy cannot find a value for this. Work out what is left in it, and try again."

    def is_near(factor: float, reach: int = 1, inverted: bool = False) -> bool:
        def fits(x: complex, wanted: str) -> bool:
            x = 1 / x if inverted and x else x
            return not x.imag and wanted in codes(factor * x.real, bool(symbols), reach)

        return all(any(fits(x, wanted) for x in look) for wanted, look in looks.items())

    if is_near(1):
        return ""
    if symbols and expression.has(sp.Integral):  # it may diverge where formulas are judged
        return "This cannot be judged as it stands. Work out the integral in it, and try again."
    number = found[0]
    as_typed = sorted(name.replace("_+", "_p").replace("_-", "_m") for name in symbols)
    subject = "This formula" if symbols else "This"
    if cmath.isfinite(number) and not (symbols or number.imag or expression.has(sp.Integral)):
        subject = f"{number.real:.6g}"
    if symbols and is_near(-1):
        advice = "It has the wrong sign."
    elif symbols and is_near(1, inverted=True):
        advice = "It is upside down."
    elif slip := _slip(caller, code, symbols):
        advice = slip
    elif isinstance(value, sp.Expr) and value.has(sp.Piecewise):
        advice = "Only its first case is checked, so enter the case that is asked for."
    elif cmath.isnan(number):
        advice = "It has no value: look for a division by zero."
    elif number.imag:
        advice = "It takes a complex value: look for a root or a logarithm of something negative."
    elif symbols and is_of_a_number(code):
        advice = f"The answer is a number, with no {listed(as_typed)} in it."
    elif symbols and expression.has(sp.Float):
        advice = "If a decimal in it is rounded, write that constant exactly."
    elif symbols:
        advice = f"Check your working, and its choice of symbols: {listed(as_typed)}."
    elif is_near(1, _CLOSE):
        advice = "It is close, within about 5%: check your working, and keep three figures."
    elif is_near(-1, _CLOSE):
        advice = "It has the wrong sign."
    elif abs(number) <= 100 and is_near(0.01, _CLOSE):
        advice = "It looks like a percentage: enter 0.25, say, for 25%."
    elif not is_of_a_number(code):
        advice = "The exercise seems to ask for a formula, in SymPy's symbols."
    else:
        advice = "Have another look, and try again."
    return f"{subject} is not the answer. {advice}"


def _not_an_expression(value: object) -> str:
    match value:
        case str() | bytes():
            return "This is text. Enter a number or a formula, with no quotation marks or units."
        case None:
            return "This is None. Enter the result itself, not a call that only prints or shows it."
        case sp.Xor():
            return _POWER
        case bool() | np.bool_() | sp.Rel() | sp.logic.boolalg.BooleanAtom():
            return "This is an equation or a comparison. Enter only the side that is the answer."
        case Collection():
            return f"This holds {len(value)} values. Enter just one number or formula."
    if hasattr(value, "cdf") or hasattr(value, "pmf"):
        return "This is a whole law. Enter the one number that is asked for, such as its .mean()."
    if callable(value):
        return "This is a function. Call it, with brackets, and enter what it returns."
    return f"Enter a number or a SymPy formula, not this {type(value).__name__}."


def _slip(caller: FrameType | None, code: str, symbols: set[str]) -> str:
    """Name a slip that the value cannot show: ``2^3``, or a symbol that was given a number."""
    if caller is None:
        return ""
    line = linecache.getline(caller.f_code.co_filename, caller.f_lineno)
    if re.match(r"[^#\"']*\^", line):
        return _POWER
    # A lost symbol lives on in the formulas built from it, or is the book's, named in this cell.
    words = re.findall(r"\w+", "".join(linecache.getlines(caller.f_code.co_filename)))
    imported = sys.modules.get("hetlib.symbols")  # None if the notebook makes its own symbols
    named = (getattr(imported, word, None) for word in words)
    names = {**caller.f_globals, **caller.f_locals}
    formulas = (value for value in names.values() if isinstance(value, sp.Expr))
    known = {x for formula in formulas for x in formula.atoms(sp.Symbol)}
    known |= {x for x in named if isinstance(x, sp.Symbol) and str(x) not in map(str, known)}
    by_name = {str(x): x for x in sorted(known, key=lambda x: len(x.assumptions0))}
    lost = {
        name: by_name[spelling]
        for name, value in names.items()
        if (spelling := _readings.book_name(name)) in by_name.keys() - symbols
        and (is_real(value) or isinstance(value, np.ndarray))
    }
    if not lost or is_of_a_number(code):
        return ""
    holds = "holds a number, not a symbol" if len(lost) == 1 else "hold numbers, not symbols"
    cure = "; ".join(f"{name} = sp.{sp.srepr(symbol)}" for name, symbol in lost.items())
    return f"Note that {listed(list(lost))} now {holds}. To undo that, run: {cure}"


def _explain_caret(result: ExecutionResult | None) -> None:
    """Add a line under Python's own error for ``t^2``, which comes before `answer` is called."""
    if result is None or "check.answer(" not in getattr(result.info, "raw_cell", ""):
        return
    if isinstance(result.error_in_exec, TypeError) and "for ^:" in str(result.error_in_exec):
        say(_POWER)


if (_shell := IPython.get_ipython()) is not None:
    _shell.events.register("post_run_cell", _explain_caret)
