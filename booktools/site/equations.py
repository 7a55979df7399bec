"""Let a displayed equation wrap where it is too wide. MathJax 3 never breaks a line.

The equation is cut into nested parts, which static/book.css sets side by side while they fit.
So it breaks first between statements, then before a relation, and last before a sign or
where its source starts a new line. It never breaks inside brackets or an environment.
"""

import html
import re
from collections.abc import Iterator

from docutils import nodes
from sphinx.util.math import get_node_equation_number
from sphinx.writers.html5 import HTML5Translator

# An index goes with its mark, and a bracket with its \left or \right, so that neither counts alone.
_SYMBOL = r"(?:\\[a-zA-Z]+|\\?.)"
_TOKEN = re.compile(rf"(?s)[_^]\s*(?![{{\s]){_SYMBOL}|\\(?:left|right)\b\s*{_SYMBOL}|{_SYMBOL}")
_OPENS = re.compile(r"[({[]|\\[{]|\\(begin|langle|lfloor|lceil|lvert)|\\left\b.*")
_CLOSES = re.compile(r"[)}\]]|\\[}]|\\(end|rangle|rfloor|rceil|rvert)|\\right\b.*")
_GAPS = {r"\qquad", r"\quad"}
_RELATIONS = {"=", "<", ">"} | {
    f"\\{name}" for name in ("approx", "sim", "le", "ge", "to", "propto", "longrightarrow")
}
_SIGNS = {"+", "-", r"\pm", r"\mp", r"\times"}
_BEFORE_A_PLAIN_SIGN = _RELATIONS | _SIGNS | {"", ",", "/", r"\cdot", r"\displaystyle"}


def _outside_brackets(latex: str) -> Iterator[re.Match[str]]:
    depth = 0
    for token in _TOKEN.finditer(latex):
        depth -= bool(_CLOSES.fullmatch(token[0]))
        if depth == 0:
            yield token
        depth += bool(_OPENS.fullmatch(token[0]))


def _cut(latex: str, places: list[int]) -> list[str]:
    parts = (latex[start:end] for start, end in zip([0, *places], [*places, None], strict=True))
    return [part.strip() for part in parts if part.strip()]


def _statements(latex: str) -> list[str]:
    return _cut(latex, [token.end() for token in _outside_brackets(latex) if token[0] in _GAPS])


def _sides(latex: str) -> list[str]:
    tokens = _outside_brackets(latex)
    return _cut(latex, [token.start() for token in tokens if token[0] in _RELATIONS])


def _terms(latex: str) -> list[str]:
    places, last = [], ""
    for token in _outside_brackets(latex):
        if token[0] in {*_SIGNS, "\n"} and last not in _BEFORE_A_PLAIN_SIGN:
            places.append(token.start())
        last = token[0].strip() or last
    return _cut(latex, places)


def parts(latex: str) -> list[list[list[str]]]:
    """Return the terms of each side of each statement."""
    return [[_terms(side) for side in _sides(statement)] for statement in _statements(latex)]


def _wrapping(pieces: list[str], style: str = "") -> str:
    return f'<span class="parts{style}">{"".join(pieces)}</span>'


def as_html(latex: str) -> str:
    """Return an equation as nested parts, ready for MathJax."""
    statements = []
    for statement in parts(latex.removeprefix(r"\displaystyle")):
        # The gap becomes a margin, so that it is not counted at the end of a line.
        *_, gap = _TOKEN.findall(statement[-1][-1])
        if gap in _GAPS:
            statement[-1][-1] = statement[-1][-1].removesuffix(gap)
        # The empty group gives a leading sign or relation the space that it has between terms.
        sides = [
            _wrapping(
                [
                    rf"\(\displaystyle {'{}' if side or term else ''}{html.escape(text)} \)"
                    for term, text in enumerate(terms)
                ]
            )
            for side, terms in enumerate(statement)
        ]
        statements.append(_wrapping(sides))
    return _wrapping(statements, " statements")


def visit(writer: HTML5Translator, equation: nodes.math_block) -> None:
    """Write a displayed equation, and then its number."""
    writer.body.append(writer.starttag(equation, "div", CLASS="math notranslate nohighlight"))
    writer.body.append(as_html(equation.astext().strip()))
    if equation.get("number"):
        writer.body.append(f'<span class="eqno">({get_node_equation_number(writer, equation)})')
        writer.add_permalink_ref(equation, "Link to this equation")
        writer.body.append("</span>")
    writer.body.append("</div>\n")
    raise nodes.SkipNode
