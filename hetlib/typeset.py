"""Typeset SymPy results and small tables in a notebook."""

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

import mpmath
import numpy as np
import sympy as sp
from IPython.display import Markdown, Math, display
from sympy.printing.latex import LatexPrinter

__all__ = ["latex", "show", "table"]

_BAR = r"(?<!\\)\|"


def latex(expression: sp.Basic) -> str:
    """Return the LaTeX of an expression, in the book's notation."""
    if isinstance(expression, Fraction):
        expression = sp.Rational(expression)
    return str(_BookPrinter({"ln_notation": True}).doprint(expression))


def show(name: str | sp.Basic, *values: str | sp.Basic) -> None:
    r"""Display ``name = value = ...`` as an equation. A string is taken as LaTeX."""
    sides = (side if isinstance(side, str) else latex(side) for side in (name, *values))
    display(Math(" = ".join(sides)))


def table(header: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 4) -> None:
    """Display a table. Text may hold ``$math$``, and floats get `digits` significant figures."""
    lines = [[_without_bars(name) for name in header], ["---"] * len(header)]
    for row in rows:
        if len(row) != len(header):
            raise ValueError(f"each row must have {len(header)} entries, got {row!r}")
        lines.append([_without_bars(_entry(value, digits)) for value in row])
    display(Markdown("\n".join(f"| {' | '.join(line)} |" for line in lines)))


class _BookPrinter(LatexPrinter):  # type: ignore[misc]
    """SymPy's LaTeX in the book's notation, so that a cell's result matches the box below it."""

    def _print_Mul(self, product: sp.Mul) -> str:
        """Put a power such as (beta + t)^(-alpha - n) under the line."""
        below = [factor for factor in product.args if _has_negative_exponent(factor)]
        if all(factor.exp.is_number for factor in below):
            return str(super()._print_Mul(product))
        if product.could_extract_minus_sign():
            return f"- {self.doprint(-product)}"
        rest = sp.Mul(*(factor for factor in product.args if factor not in below))
        top, bottom = sp.fraction(rest, exact=True)
        bottom *= sp.Mul(*(factor.base**-factor.exp for factor in below))
        return rf"\frac{{{self.doprint(top)}}}{{{self.doprint(bottom)}}}"

    def _print_RisingFactorial(self, call: sp.Expr, exp: str | None = None) -> str:
        start, length = map(self.doprint, call.args)
        return self._raised(rf"\left({start}\right)_{{{length}}}", exp)

    def _print_hyper(self, call: sp.hyper, exp: str | None = None) -> str:
        groups = (
            ", ".join(map(self.doprint, each)) for each in (call.ap, call.bq, [call.argument])
        )
        # The space keeps the first index from being read as a subscript of what comes before.
        name = rf"\;{{}}_{{{len(call.ap)}}}F_{{{len(call.bq)}}}"
        return self._raised(rf"{name}\left({'; '.join(groups)}\right)", exp)

    def _print_betainc_regularized(self, call: sp.Expr, exp: str | None = None) -> str:
        if call.args[2] != 0:
            return str(super()._print_betainc_regularized(call, exp))
        a, b, _, x = map(self.doprint, call.args)
        return self._raised(rf"I\left({x}; {a}, {b}\right)", exp)

    @staticmethod
    def _raised(text: str, exp: str | None) -> str:
        return text if exp is None else f"{{{text}}}^{{{exp}}}"


def _has_negative_exponent(factor: sp.Expr) -> bool:
    terms = sp.Add.make_args(factor.exp) if factor.is_Pow else ()
    return bool(terms) and all(term.could_extract_minus_sign() for term in terms)


def _without_bars(text: str) -> str:
    """Spell a vertical bar another way, since it would end a table's cell."""
    text = re.sub(r"\$.*?\$", lambda formula: re.sub(_BAR, r"\\vert ", formula[0]), text)
    return re.sub(_BAR, r"\\|", text)


def _entry(value: object, digits: int) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.floating | sp.Float | mpmath.mpf):
        value = float(value)
    if isinstance(value, sp.Basic):
        return f"${latex(value)}$"
    if not isinstance(value, float):
        text = str(value)
        if re.fullmatch(r"[+-]?\d[\d,]*(\.\d+)?%?", text):  # so that all numbers look alike
            return "$" + text.replace(",", "{,}").replace("%", r"\%") + "$"
        return text
    if math.isnan(value):
        return "not a number"
    mantissa, _, exponent = f"{value:#.{digits}g}".partition("e")
    mantissa = mantissa.rstrip(".").replace("inf", r"\infty")
    return rf"${mantissa} \times 10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"
