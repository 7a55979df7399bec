"""Let a displayed equation wrap where it is too wide. MathJax 3 never breaks a line.

The equation is cut into nested parts, which static/book.css sets side by side while they fit.
So it breaks first between statements, then between the steps of a chain of relations, and last
before a term or where its source starts a new line. It never breaks inside brackets.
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
_GAP = r"\qquad"
_RELATIONS = {"=", "<", ">"} | {
    f"\\{name}" for name in ("approx", "sim", "le", "ge", "to", "propto", "longrightarrow")
}
_SIGNS = {"+", "-", r"\pm", r"\mp", r"\times", r"\cdot"}
_BEFORE_A_TERM = _RELATIONS | _SIGNS | {"\n", r"\quad"}
_BEFORE_A_PLAIN_SIGN = _RELATIONS | _SIGNS | {"", ",", "/", r"\quad"}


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
    gaps = [token.start() for token in _outside_brackets(latex) if token[0] == _GAP]
    return [part.removeprefix(_GAP).strip() for part in _cut(latex, gaps)]


def _steps(latex: str) -> list[str]:
    """The first relation stays with its left side, which would look lost on a line of its own."""
    relations = [token.start() for token in _outside_brackets(latex) if token[0] in _RELATIONS]
    return _cut(latex, relations[1:])


def _terms(latex: str) -> list[str]:
    places, last = [], ""
    for token in _outside_brackets(latex):
        if token[0] in _BEFORE_A_TERM and last not in _BEFORE_A_PLAIN_SIGN:
            places.append(token.start())
        last = token[0].strip() or last
    return _cut(latex, places)


def parts(latex: str) -> list[list[list[str]]]:
    """Return the terms of each step of each statement."""
    return [[_terms(step) for step in _steps(statement)] for statement in _statements(latex)]


def _wrapping(pieces: list[str], style: str = "") -> str:
    return f'<span class="parts{style}">{"".join(pieces)}</span>'


def as_html(latex: str) -> str:
    """Return an equation as nested parts, ready for MathJax."""
    statements = []
    for statement in parts(latex.removeprefix(r"\displaystyle")):
        # The empty group gives a leading sign or relation the space that it has between terms.
        steps = [
            _wrapping(
                [
                    rf"\(\displaystyle {'{}' if step or term else ''}{html.escape(text)} \)"
                    for term, text in enumerate(terms)
                ]
            )
            for step, terms in enumerate(statement)
        ]
        statements.append(_wrapping(steps))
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
