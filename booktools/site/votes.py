"""A prediction's choices as buttons, and its answer folded until one is pressed.

static/book.js opens the fold. Without JavaScript the reader opens it.
"""

from collections.abc import Iterator

from docutils import nodes
from sphinx.application import Sphinx

from booktools.markup import votes


def predictions(page: nodes.document) -> Iterator[tuple[nodes.Element, nodes.Element]]:
    """Yield the paragraph of choices, and the paragraph with the answer, of each prediction."""
    for box in list(page.findall(nodes.admonition)):
        if box[0].astext() == votes.TITLE:
            choices, answer = list(box.findall(nodes.paragraph))[-2:]
            if not answer.astext().startswith(votes.ANSWER):
                raise ValueError(f"this prediction has no '**{votes.ANSWER}**': {box.astext()!r}")
            yield choices, answer


def _html(code: str) -> nodes.raw:
    return nodes.raw("", code, format="html")


def choices_in(line: nodes.Element) -> list[nodes.inline]:
    """Split the line after its label. A choice may hold mathematics, with slashes of its own."""
    choices = [nodes.inline()]
    label = next(iter(line.findall(nodes.strong)))
    for part in line.children[line.index(label) + 1 :]:
        if isinstance(part, nodes.Text):
            first, *others = part.split(votes.BETWEEN_CHOICES)
            choices[-1] += nodes.Text(first)
            choices += [nodes.inline("", text) for text in others]
        else:
            choices[-1] += part.deepcopy()
    return choices


def make_castable(app: Sphinx, page: nodes.document, name: str) -> None:
    if app.builder.format != "html":
        return
    for line, answer in predictions(page):
        choices = choices_in(line)
        right = votes.right_choice(
            [choice.astext().strip() for choice in choices],
            answer.astext().removeprefix(votes.ANSWER).strip(),
        )
        buttons: list[nodes.Node] = [_html('<div class="vote" role="group" aria-label="Vote">')]
        for place, choice in enumerate(choices):
            mark = " data-right" if place == right else ""
            buttons += [_html(f'<button type="button"{mark}>'), choice, _html("</button>")]
        line.replace_self([*buttons, _html("</div>")])
        fold = _html('<details class="reason"><summary>Answer</summary>')
        answer.replace_self([fold, answer.deepcopy(), _html("</details>")])
