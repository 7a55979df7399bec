"""What a student's formula is worth, however its symbols are spelt and its parts are written."""

import cmath
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

import sympy as sp

from hetlib.check._codes import stand_in
from hetlib.check._exact import evaluate

# The names that the book gives to whole numbers. To try every symbol as one would be unsound:
# there are only 17 whole stand-ins, so a wrong symbol would often pass for the right one.
_WHOLE = {"N", "d", "ell", "j", "k", "m", "n", "r"}
_GREEK = str.maketrans(
    {
        "α": "alpha",
        "β": "beta",
        "γ": "gamma",
        "δ": "delta",
        "Δ": "Delta",
        "κ": "kappa",
        "σ": "sigma",
    }
)
_SPELLINGS = {
    r"[\\{}]": "",
    r"^(alpha|gamma)_?(p|plus|\+)$": r"\1_+",
    r"^(alpha|gamma)_?(m|minus|-)$": r"\1_-",
    r"(?<=[a-z])(?=\d+$)": "_",
}


def book_name(name: str) -> str:
    r"""Spell a name as the book's symbols do: ``alpha_p`` and ``\alpha_{+}`` are ``alpha_+``."""
    name = name.translate(_GREEK)
    for pattern, spelling in _SPELLINGS.items():
        name = re.sub(pattern, spelling, name)
    return name


def _definitions(moved: Mapping[str, float]) -> Iterator[dict[str, float]]:
    """Yield the values that symbols take if the answer was stated in others that define them."""
    names = ("alpha_+", "alpha_-", "gamma_+", "gamma_-", "alpha", "delta")
    alpha_p, alpha_m, gamma_p, gamma_m, alpha, delta = (
        moved.get(name, stand_in(name, False)) for name in names
    )
    gamma = gamma_p + gamma_m
    yield {"alpha": alpha_p + alpha_m, "delta": alpha_p - alpha_m}
    yield {"alpha_+": (alpha + delta) / 2, "alpha_-": (alpha - delta) / 2}
    yield {"gamma": gamma, "q": gamma_p / gamma}


def _value(expression: sp.Expr, point: Mapping[sp.Symbol, float]) -> complex:
    if point:
        with suppress(Exception):  # mpmath is quick, but takes no sum and gives nothing complex
            return complex(evaluate(expression, point))
    unevaluated = (sp.Derivative, sp.Limit, sp.Subs)
    expression = expression.replace(lambda part: isinstance(part, unevaluated), lambda x: x.doit())
    number = complex(expression.subs(point, simultaneous=True).evalf(20))
    return number.real if abs(number.imag) <= 1e-12 * abs(number.real) else number


def values(expression: sp.Expr, moved: Mapping[str, float]) -> list[complex]:
    """Return an expression's value in the book's symbols, and under the book's definitions.

    Each symbol takes its stand-in, unless `moved` gives it another value.
    """
    names = {x: book_name(str(x)) for x in expression.free_symbols}
    own = {x: moved.get(name, stand_in(name, name in _WHOLE)) for x, name in names.items()}
    points = [{x: given.get(names[x], own[x]) for x in own} for given in _definitions(moved)]
    found = [_value(expression, own)]
    for point in points:
        if point != own:
            with suppress(Exception):
                found.append(_value(expression, point))
    return found


def without_idle_symbols(expression: sp.Expr) -> sp.Expr:
    """Return the constant that a formula is, if SymPy can prove it one, or else the formula."""
    # Two values come first, because simplifying can be slow.
    symbols = expression.free_symbols
    points = ({x: stand_in(f"{x}{tag}", x.is_integer) for x in symbols} for tag in ("", "'"))
    with suppress(Exception):
        one, other = (_value(expression, point) for point in points)
        if cmath.isclose(one, other, abs_tol=1e-30):
            simpler = sp.simplify(expression)
            return expression if simpler.free_symbols else simpler
    return expression


def with_fractions(formula: sp.Expr) -> sp.Expr:
    """Put a simple fraction for each decimal that is one, to three or more figures.

    The result must still match exactly. To widen the match instead would let wrong formulas in.
    """
    exact = {}
    for decimal in formula.atoms(sp.Float):
        typed = f"{float(decimal):.12g}"
        fraction = Fraction(typed).limit_denominator(20)
        if any(f"{float(fraction):.{figures}g}" == typed for figures in range(3, 13)):
            exact[decimal] = sp.Rational(fraction)
    return formula.xreplace(exact)
