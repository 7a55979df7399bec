"""A page's three depths: which code is open, which is folded, and what stands for a fold.

A cell tagged `check` is folded behind its verdict; with no verdict, it shows only among all the
code. One tagged `hide-input` is folded behind a short prompt. The rest are open, and can be
folded by the page's control in static/book.js. Print keeps only the open code.
"""

import ast
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.writers.html5 import HTML5Translator


class Fold(nodes.General, nodes.Element):
    """Code that can be opened and closed."""


class Summary(nodes.General, nodes.TextElement):
    """The line that stays in view when a fold is closed."""


def _part(cell: nodes.Element, name: str) -> nodes.Element | None:
    parts = (part for part in cell.children if isinstance(part, nodes.Element))
    return next((part for part in parts if part.get("nb_element") == name), None)


def _take_verdict(cell: nodes.Element) -> nodes.paragraph | None:
    """Remove the line that `check.claim` printed from a cell's output, and return it."""
    output = _part(cell, "cell_code_output")
    lines = [] if output is None else list(output.findall(nodes.paragraph))
    verdict = next((line for line in lines if line.astext().startswith("✓")), None)
    if output is not None and verdict is not None:
        verdict.parent.remove(verdict)
        if not output.astext().strip() and not list(output.findall(nodes.image)):
            cell.remove(output)
    return verdict


def _drop_answer_check(cell: nodes.Element, code: nodes.Element) -> bool:
    """Take `check.answer` and its reply out of a solution, and tell whether any code is left."""
    (block,) = code.findall(nodes.literal_block)
    lines = block.astext().splitlines()
    for statement in reversed(ast.parse(block.astext()).body):
        if ast.unparse(statement).startswith("check.answer("):
            del lines[statement.lineno - 1 : statement.end_lineno]
    _set_text(block, "\n".join(lines).strip())
    if (output := _part(cell, "cell_code_output")) is not None:
        for stream in list(output.findall(nodes.literal_block)):
            _set_text(stream, stream.astext().replace("Correct.", "").strip())
            if not stream.astext():
                stream.parent.remove(stream)
        if not output.children:
            cell.remove(output)
    return bool(block.astext())


def _set_text(block: nodes.literal_block, text: str) -> None:
    block.rawsource = text  # Sphinx highlights a block only if the two agree
    block[:] = [nodes.Text(text)]


class FoldCells(SphinxPostTransform):
    """Runs once MyST-NB has chosen each output's form, and before it would fold cells itself."""

    default_priority = 5

    def run(self, **kwargs: Any) -> None:
        for cell in list(self.document.findall(nodes.container)):
            if "tag_answer" in cell["classes"]:  # only a notebook can take an answer
                cell.parent.remove(cell)
            elif (code := _part(cell, "cell_code_source")) is not None:
                if "check.answer(" in code.astext() and not _drop_answer_check(cell, code):
                    cell.parent.remove(cell)
                    continue
                hidden = bool(cell.attributes.pop("hide_mode", None))
                is_check = "tag_check" in cell["classes"]
                verdict = _take_verdict(cell) if is_check else None
                if self.app.builder.format == "html":
                    _fold(cell, code, hidden, verdict)
                elif hidden or is_check:
                    _leave_out(cell, code, verdict)


def _fold(
    cell: nodes.Element, code: nodes.Element, hidden: bool, verdict: nodes.paragraph | None
) -> None:
    if verdict is not None:
        depth, summary = "evidence", Summary("", "", *verdict.children)
    elif "tag_check" in cell["classes"]:
        depth, summary = "quiet", Summary("", "Checks")
    else:
        imports = code.astext().startswith(("import ", "from "))
        depth = "support" if hidden else "derivation"
        summary = Summary("", "Imports" if imports else "Code")
    fold = Fold("", summary, classes=["code", depth])
    cell.replace(code, fold)
    fold += code


def _leave_out(cell: nodes.Element, code: nodes.Element, verdict: nodes.paragraph | None) -> None:
    cell.remove(code)
    if verdict is not None:
        line = nodes.container("", verdict, classes=["verdict"])
        cell.parent.insert(cell.parent.index(cell), line)
    if not cell.children:
        cell.parent.remove(cell)


def _open_fold(writer: HTML5Translator, fold: Fold) -> None:
    state = " open" if "derivation" in fold["classes"] else ""
    writer.body.append(f'<details class="{" ".join(fold["classes"])}"{state}>')


def connect(app: Sphinx) -> None:
    app.add_post_transform(FoldCells)
    app.add_node(Fold, html=(_open_fold, lambda writer, _: writer.body.append("</details>")))
    app.add_node(
        Summary,
        html=(
            lambda writer, _: writer.body.append("<summary>"),
            lambda writer, _: writer.body.append("</summary>"),
        ),
    )
