"""Typeset SymPy results and small tables in a notebook."""

import re
from collections.abc import Iterable, Sequence

import sympy as sp
from IPython.display import Markdown, Math, display

__all__ = ["show", "table"]


def show(name: str | sp.Basic, *values: sp.Basic) -> None:
    r"""Display ``name = value = ...`` as an equation. A string is taken as LaTeX."""
    sides = (side if isinstance(side, str) else _latex(side) for side in (name, *values))
    display(Math(" = ".join(sides)))


def table(header: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 4) -> None:
    """Display a table. Text may hold ``$math$``, and floats get `digits` significant figures."""
    lines = [list(header), ["---"] * len(header)]
    for row in rows:
        if len(row) != len(header):
            raise ValueError(f"each row must have {len(header)} entries, got {row!r}")
        lines.append([_entry(value, digits) for value in row])
    display(Markdown("\n".join(f"| {' | '.join(line)} |" for line in lines)))


def _latex(expression: sp.Basic) -> str:
    return str(sp.latex(expression, ln_notation=True))


def _entry(value: object, digits: int) -> str:
    if isinstance(value, sp.Basic):
        return "$" + _latex(value).replace("|", r"\vert ") + "$"
    if not isinstance(value, float):
        text = str(value)
        if re.fullmatch(r"[+-]?\d[\d,]*(\.\d+)?%?", text):  # so that all numbers look alike
            return "$" + text.replace(",", "{,}").replace("%", r"\%") + "$"
        return text
    mantissa, _, exponent = f"{value:#.{digits}g}".partition("e")
    mantissa = mantissa.rstrip(".").replace("inf", r"\infty")
    return rf"${mantissa} \times 10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"
