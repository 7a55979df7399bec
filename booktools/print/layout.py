"""Rearrange the book for paper."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import exercise_enumerable_node, solution_node

from booktools.markup import numbering, votes
from booktools.print import imports
from booktools.site.votes import choices_in, predictions

_LONG_TABLE = 30  # rows; past this, Sphinx's LaTeX tables no longer wrap their text
# The class of a box on the site, and its look in latex/book.sty.
_LOOKS = {
    "approximation": "approximation",
    "proof": "result",
    "by-hand": "byhand",
    "exercise": "whole",
}


def _latex(code: str) -> nodes.raw:
    return nodes.raw("", code, format="latex")


def _fit_tables(book: nodes.document) -> None:
    """Share the page equally among a long table's columns, and let empty entries take no line."""
    for table in book.findall(nodes.table):
        if len(list(table.findall(nodes.row))) > _LONG_TABLE:
            table["classes"] = ["colwidths-given"]
        for entry in table.findall(nodes.entry):
            if not entry.astext():
                entry.clear()


def footnote_answers(book: nodes.document) -> None:
    """Give each choice of a vote a box to tick, and send the answer to the foot of the page."""
    for line, answer in predictions(book):
        label = next(iter(line.findall(nodes.strong)))
        ballot: list[nodes.Node] = [_latex(r"\begin{ballot}"), label, _latex(r"\answer{")]
        ballot += [*answer.children, _latex("}")]
        for choice in choices_in(line):
            ballot += [_latex(r"\choice{}"), *choice.children]
        answer.parent.remove(answer)
        line[:] = [*ballot, _latex(r"\end{ballot}")]
        box = line.parent
        box.parent.insert(box.parent.index(box), _latex(r"\roomforvote"))


def add_page_numbers(book: nodes.document) -> None:
    """Say where a link such as "a later chapter" leads, unless its words hold a number."""
    for link in list(book.findall(nodes.reference)):
        kinds = {kind for part in link.findall(nodes.inline) for kind in part["classes"]}
        if kinds & {"std-doc", "std-ref"} and not re.search(r"\d", link.astext()):
            page, _, anchor = link.get("refuri", "").removeprefix("%").partition("#")
            label = f"{page or _page_of(link)}:{anchor or link.get('refid', ':doc')}"
            link.parent.insert(link.parent.index(link) + 1, _latex(rf"\onpage{{{label}}}"))


def _page_of(node: nodes.Element) -> str:
    while not isinstance(node, addnodes.start_of_file | nodes.document):
        node = node.parent
    return str(node["docname"])


def _style_boxes(book: nodes.document) -> None:
    for box in list(book.findall(nodes.Element)):
        if look := next((_LOOKS[name] for name in _LOOKS if name in box["classes"]), None):
            frame = nodes.container("", classes=[look])
            box.parent.replace(box, frame)
            frame += box
        elif isinstance(box, nodes.title) and box.astext() == votes.TITLE:
            box.children = [nodes.Text("Predict, then read on")]


def _move_solutions(book: nodes.document) -> None:
    """Gather the solutions into an appendix before the bibliography, with page references."""
    numbers, appendix = numbering.of_book().labels, [_latex(r"\chapter{Solutions}")]
    exercises = {node["label"]: node for node in book.findall(exercise_enumerable_node)}
    moved: list[nodes.Node] = []
    for solution in list(book.findall(solution_node)):
        label = solution["target_label"]
        # A link within a page is resolved by the file that it stands in.
        source = addnodes.start_of_file(docname=solution["docname"])
        solution.parent.remove(solution)
        exercises[label] += _latex(rf"\solutionpage{{{label}}}")
        source += _latex(rf"\solution{{{label}}}{{{numbers[label]}}}")
        for part in solution.children[1:]:
            source.extend(part.children if isinstance(part, nodes.section) else [part])
        moved.append(source)
    for page in list(book.findall(addnodes.start_of_file)):
        if page["docname"].endswith("appendix-bibliography"):
            page.parent.insert(page.parent.index(page), [*appendix, *moved])


def prepare(app: Sphinx, book: nodes.document, name: str) -> None:
    if app.builder.format == "latex":
        imports.explain(book)
        for step in (
            _fit_tables,
            footnote_answers,
            add_page_numbers,
            _style_boxes,
            _move_solutions,
        ):
            step(book)
