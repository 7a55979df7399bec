"""Lay a chapter's argument out on Beamer frames, in pandoc's Markdown."""

import base64
import re
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode
from PIL import Image

from booktools import sources
from booktools.markup import numbering, votes
from booktools.markup.plain_markdown import Converter
from booktools.print import notation, outline, prose
from booktools.print.outline import Kind, Passage

_MODELS = ("def-walker", "def-population")
_SYMBOLS_WORTH_A_FRAME = 3
_LETTERS_IN_A_ROW = 70  # of a table, on average, past which it wraps
_TALL = 0.62  # height over width, past which a caption goes beside its figure
_FIGURE_INCHES = 7  # the width in hetlib.style, for a picture that does not record its size
_NEXT_LINE = r"`\nextline`{=latex}"
_EQUATION = re.compile(r"\s*\$\$(\\begin\{equation\*\}.*?\\end\{equation\*\})\$\$")
_SOURCE_LINE = re.compile(r"\n\n\*([^*\n]+)\*\Z")  # a box's last words: its number in the paper


def _plain(text: str) -> str:
    plain = Converter(numbering.of_book())(text)
    return re.sub(r"\b(Fig\.|Proposition|Theorem|Chapter) (?=\d)", "\\1\N{NO-BREAK SPACE}", plain)


def _latex(code: str) -> str:
    return f"`{code}`{{=latex}}"


def _block(code: str) -> str:
    return f"```{{=latex}}\n{code}\n```"


def _frame(title: str, *parts: str, subtitle: str = "", may_run_on: bool = True) -> str:
    # An equation joins the paragraph that leads to it, so that no frame ends between them.
    body = _EQUATION.sub(lambda found: f" {_latex(found[1])}", "\n\n".join(parts))
    if subtitle:
        body = _latex(r"\framesubtitle{") + subtitle + _latex("}") + f"\n\n{body}"
    return f"## {title}{' {.allowframebreaks}' if may_run_on else ''}\n\n{body}"


def _name(box: Passage) -> str:
    return f"{Converter(numbering.of_book()).box_name(box.label)} ({box.title})"


def _box(box: Passage) -> str:
    statement, *source = _SOURCE_LINE.split(_plain(box.text))
    return _frame(_name(box), statement, subtitle="".join(source).removesuffix("."))


def _model(page: Path, argument: list[Passage]) -> Iterator[str]:
    """Recall the fullest model that an earlier chapter has defined, and the shared symbols."""
    chapters = sources.numbered_pages()
    earlier = (sources.read(each) for each in chapters[: min(chapters.index(page), len(_MODELS))])
    boxes = [box for each in earlier for box in outline.passages(each) if box.label in _MODELS]
    if not boxes:
        return
    model, text = boxes[-1], " ".join(each.text for each in argument)
    complete = len(boxes) == len(_MODELS)  # until then, the chapters introduce every symbol
    case = [notation.papers_case()] if complete and "paper's case" in text else []
    yield _frame(
        "The model", _SOURCE_LINE.sub("", _plain(model.text)), *case, subtitle=_name(model)
    )
    rows = notation.used_in(text, known=model.text)
    if complete and len(rows) >= _SYMBOLS_WORTH_A_FRAME:
        start, end = _latex(r"\symbolentry{"), _latex("}")
        entries = (f"{start}{names}{end} {meaning}" for names, meaning in rows)
        yield _frame("Symbols", _block(r"\small\parskip=1pt"), *entries)


@cache
def _equations() -> dict[str, str]:
    """Return the book's numbered equations by their labels."""
    text = "\n".join(page.read_text(encoding="utf-8") for page in sources.numbered_pages())
    found = re.finditer(r"(?m)^\$\$\n[^$]+\n\$\$ \((\S+)\)$", text)
    return {each[1]: each[0] for each in found}


def _proof(proof: Passage, box: Passage | None, page: Path) -> str:
    """Make a step of each paragraph, and recall under it what it cites from other chapters."""
    text = re.sub(r"\n\n(?=\$\$|[a-z])", "\n", proof.text)  # a sentence runs through its equation
    steps = text.split("\n\n") if "\n" in text else prose.sentences(text)
    at_hand = set(re.findall(r"\$\$ \((\S+)\)", page.read_text(encoding="utf-8")))
    items = []
    for number, step in enumerate(steps, 1):
        words = [f"{number}.", _plain(step).replace("\n", " ")]
        for label in re.findall(r"\{eq\}`([^`]+)`", step):
            if label not in at_hand and label in _equations():
                at_hand.add(label)
                words += [_latex(r"\recalled{"), _plain(_equations()[label]), _latex("}")]
        items.append(" ".join(words))
    return _frame("Proof", "\n".join(items), subtitle=_name(box) if box else "")


def _vote(prediction: Passage) -> Iterator[str]:
    vote = votes.parse(_plain(prediction.text))
    choices = [f"({chr(ord('A') + at)})  {choice}" for at, choice in enumerate(vote.choices)]
    large = _block(r"\large")
    yield _frame("Vote", large, vote.question, "\n".join(choices), may_run_on=False)
    right = f"**{choices[vote.right]}**"
    yield _frame("Answer", large, right, *prose.sentences(vote.reason), may_run_on=False)


def _figure(passage: Passage, folder: Path) -> str:
    file = folder / f"{passage.label}.png"
    file.write_bytes(base64.b64decode(passage.picture))
    with Image.open(file) as image:
        command = "tallfigure" if image.height > _TALL * image.width else "bookfigure"
        inches = image.width / image.info["dpi"][0] if "dpi" in image.info else _FIGURE_INCHES
    caption = " ".join(_plain(passage.text).split())
    return _frame(
        passage.heading,
        _block(rf"\begin{{{command}}}{{{passage.label}}}{{{inches:.2f}in}}"),
        f"**{_plain(f'{{numref}}`{passage.label}`')}.** {caption}",
        _block(rf"\end{{{command}}}"),
        may_run_on=False,
    )


def _columns(rows: list[list[str]]) -> str:
    """Set numbers to the right and words to the left. Long rows wrap, and share out the line."""
    columns = list(zip(*rows, strict=True))
    lengths = [sum(map(len, column)) / len(rows) for column in columns]
    if sum(lengths) > _LETTERS_IN_A_ROW:
        return "".join(f"L{{{length / sum(lengths):.2f}}}" for length in lengths)
    wordy = (any(re.match(r"[^$\d]", entry) for entry in column[1:]) for column in columns)
    return "".join("l" if each else "r" for each in wordy)


def _table(markdown: str) -> str:
    lines = _plain(markdown).splitlines()
    header, _, *rows = (
        [entry.strip() for entry in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines
    )
    head, *body = (f" {_latex('&')} ".join(row) + " " + _latex(r"\\") for row in (header, *rows))
    start = _latex(rf"\booktable{{{_columns([header, *rows])}}}{{")
    return " ".join([start, head, _latex(r"\midrule"), *body, _latex("}")])


def _in_running_text(passage: Passage) -> str:
    if passage.text.startswith("|"):
        return _table(passage.text)
    if passage.kind is Kind.FORMULA:
        formulas = (each.strip("$") for each in passage.text.splitlines())
        return _block("\n".join(rf"\formula{{{each}}}" for each in formulas))
    if passage.kind is Kind.EQUATION or passage.heading in (outline.QUESTION, outline.SUMMARY):
        return _plain(passage.text)
    first, *others = prose.sentences(_plain(passage.text))
    # A sentence to a line, but a last word such as "So" needs none of its own.
    return first + "".join(f"{_NEXT_LINE if ' ' in each else ''} {each}" for each in others)


def _running_text(run: list[Passage]) -> str:
    large = [_block(r"\large")] if run[0].heading == outline.QUESTION else []
    return _frame(run[0].heading, *large, *map(_in_running_text, run))


def of_chapter(page: Path, notebook: NotebookNode, folder: Path) -> Iterator[str]:
    """Yield the frames of a chapter that has been run, and save its figures."""
    argument, box = outline.argument(notebook), None

    def frame_of(passage: Passage) -> object:
        return passage if passage.kind in outline.STAND_ALONE else passage.heading

    for _, (first, *others) in groupby(argument, frame_of):
        if first.kind is Kind.BOX:
            yield _box(box := first)
        elif first.kind is Kind.PROOF:
            yield _proof(first, box, page)
        elif first.kind is Kind.VOTE:
            yield from _vote(first)
        elif first.kind is Kind.FIGURE:
            yield _figure(first, folder)
        else:
            yield _running_text([first, *others])
            if first.heading == outline.QUESTION:
                yield from _model(page, argument)
