"""Pick out the passages of a chapter that carry its argument, for the slides."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import takewhile

from nbformat import NotebookNode

from booktools import sources
from booktools.markup import votes
from booktools.print import prose


class Kind(Enum):
    """What a passage is."""

    PARAGRAPH = auto()
    EQUATION = auto()
    FORMULA = auto()  # the result that a cell shows
    TABLE = auto()
    FIGURE = auto()
    BOX = auto()
    PROOF = auto()
    VOTE = auto()
    ASIDE = auto()


@dataclass(frozen=True, eq=False)
class Passage:
    """A piece of a chapter, in MyST, with the heading that it stands under."""

    kind: Kind
    heading: str
    text: str = ""
    title: str = ""
    label: str = ""
    picture: str = ""  # a PNG, in base 64


QUESTION, SUMMARY = "The question", "Summary"

STAND_ALONE = (Kind.FIGURE, Kind.BOX, Kind.PROOF, Kind.VOTE)
_BLOCK = re.compile(
    r"(?ms)^#+ (?P<heading>[^\n]+)"
    r"|^:::\{(?P<directive>[\w:-]+)\} ?(?P<title>[^\n]*)\n"
    r"(?::label: (?P<label>\S+)\n)?(?::\w+:[^\n]*\n)*(?P<body>.*?)^:::$"
    r"|(?P<equation>^\$\$\n.*?\n\$\$(?: \((?P<name>\S+)\))?$)"
    r"|^[^\n]+(?:\n[^\n]+)*"
)


def passages(notebook: NotebookNode) -> list[Passage]:
    """Return a chapter in pieces, up to the end of its summary."""
    found: list[Passage] = []
    heading = ""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            found += _outputs(cell, heading)
            continue
        for block in _BLOCK.finditer(cell.source):
            if not block["heading"]:
                found += _written(block, heading)
            elif heading == SUMMARY or block["heading"] == "Exercises":
                return found
            else:
                heading = block["heading"] if heading else QUESTION
    return found


def _written(block: re.Match[str], heading: str) -> Iterator[Passage]:
    if block["equation"]:
        yield Passage(Kind.EQUATION, heading, block[0], label=block["name"] or "")
    elif not block["directive"]:
        yield Passage(Kind.PARAGRAPH, heading, block[0])
    elif block["directive"] != "index":
        title, label = block["title"], block["label"] or ""
        kind = {"Proof": Kind.PROOF, votes.TITLE: Kind.VOTE}.get(title, Kind.ASIDE)
        kind = Kind.BOX if block["directive"].startswith("prf:") else kind
        yield Passage(kind, heading, block["body"].strip(), title, label)


def _outputs(cell: NotebookNode, heading: str) -> Iterator[Passage]:
    def shown(form: str) -> list[str]:
        return [out.data[form] for out in cell.outputs if form in out.get("data", {})]

    if "figure" in cell.metadata.get("mystnb", {}):
        figure = cell.metadata.mystnb.figure
        for picture in shown("image/png"):
            yield Passage(Kind.FIGURE, heading, figure.caption, label=figure.name, picture=picture)
    elif "comparison" in sources.tags(cell):
        tables = [text for text in shown("text/markdown") if text.startswith("|")]
        if not tables:
            raise ValueError(f"the cell tagged `comparison` under {heading!r} shows no table")
        yield from (Passage(Kind.TABLE, heading, table) for table in tables)
    elif formulas := shown("text/latex"):
        yield Passage(Kind.FORMULA, heading, "\n".join(formulas))


def _before(chapter: list[Passage], place: int) -> list[int]:
    """Return the places of the paragraphs that come earlier under the same heading."""
    heading = chapter[place].heading
    section = (at for at in range(place) if chapter[at].heading == heading)
    return [at for at in section if chapter[at].kind is Kind.PARAGRAPH]


def _lead_in(chapter: list[Passage], place: int) -> Iterator[int]:
    """Yield the places of the passages that lead to an equation or a table, and finish it."""
    if chapter[place - 1].kind is Kind.PARAGRAPH:
        yield place - 1
        if chapter[place].kind is Kind.EQUATION and chapter[place - 2].kind is Kind.FORMULA:
            yield place - 2  # the lead-in speaks of it
    for after in chapter[place + 1 : place + 2]:
        if after.kind is Kind.PARAGRAPH and re.match(r"Here |[a-z]", after.text):
            yield place + 1


def _introductions(chapter: list[Passage], chosen: set[int]) -> Iterator[int]:
    """Yield the places of the paragraphs that introduce a letter which a slide needs."""
    known: set[str] = set()
    for place in sorted(chosen):
        passage = chapter[place]
        if passage.kind in (Kind.FORMULA, Kind.FIGURE):
            continue
        needed = prose.unannounced(passage.text)
        for at, earlier in enumerate(chapter[:place] if needed - known else []):
            # Letters are used again, so a passing mention counts only from close by.
            near = earlier.heading == passage.heading and passage.kind is not Kind.BOX
            names = prose.introduced if near else prose.defined
            if earlier.kind is Kind.PARAGRAPH and (needed - known) & names(earlier.text):
                known |= prose.symbols(earlier.text)
                yield at
        known |= prose.symbols(passage.text)


def _definitions(chapter: list[Passage], chosen: set[int]) -> Iterator[int]:
    """Yield the places of the paragraphs that define a term which a later slide relies on."""
    kinds = (Kind.BOX, Kind.PROOF, Kind.VOTE, Kind.TABLE)
    users = [at for at in sorted(chosen) if chapter[at].kind in kinds]
    for place, passage in enumerate(chapter):
        later = " ".join(chapter[at].text for at in users if at > place)
        terms = re.findall(r"\*\*([^*.]+)\*\*", passage.text)
        if f"{{term}}`{passage.heading}`" in passage.text:  # the section is named after it
            terms.append(passage.heading)
        if passage.kind is Kind.PARAGRAPH and any(
            re.search(rf"\b{re.escape(term)}\b", later) and f"**{term}**" not in later
            for term in terms
        ):
            yield place
            if chapter[place - 1].kind is Kind.FORMULA:
                yield place - 1  # which is what it names


def _joins(chapter: list[Passage], chosen: set[int]) -> Iterator[int]:
    """Yield the places of what a chosen sentence runs on into, and of gaps of one paragraph."""
    for place, passage in enumerate(chapter):
        near = chapter[max(place - 1, 0) : place + 2]
        flows = all(
            each.kind is Kind.PARAGRAPH and each.heading == passage.heading for each in near
        )
        if place - 1 in chosen and (
            passage.kind is Kind.EQUATION or (flows and place + 1 in chosen)
        ):
            yield place


def _always_shown(passage: Passage) -> bool:
    opens_in_bold = passage.kind is Kind.PARAGRAPH and passage.text.startswith("**")
    numbered = "$$ (" in passage.text  # an aside may hold a numbered equation
    return passage.kind in STAND_ALONE or passage.heading == SUMMARY or opens_in_bold or numbered


def argument(notebook: NotebookNode) -> list[Passage]:
    """Return the passages of a chapter that go on its slides, in order."""
    chapter = [_without_code(each) for each in passages(notebook)]
    paragraphs = [at for at, each in enumerate(chapter) if each.kind is Kind.PARAGRAPH]
    opening = list(takewhile(lambda at: chapter[at].kind is Kind.PARAGRAPH, range(len(chapter))))
    chosen = set(opening[: 1 if "?" in chapter[0].text else 2])
    chosen.add(next(at for at in paragraphs if chapter[at].heading != QUESTION))  # the setting
    for place, passage in enumerate(chapter):
        if passage.kind is Kind.EQUATION and passage.label:
            chosen |= {place, *_before(chapter, place)[:1], *_lead_in(chapter, place)}
        elif passage.kind is Kind.TABLE:
            chosen |= {place, *_lead_in(chapter, place)}
        elif passage.kind is Kind.PROOF and "steps above" in passage.text:
            chosen |= set(range(_before(chapter, place)[0], place + 1))
        elif _always_shown(passage):
            chosen.add(place)
    chosen |= set(_definitions(chapter, chosen))
    chosen |= set(_introductions(chapter, chosen))
    chosen |= set(_joins(chapter, chosen))
    return [chapter[place] for place in sorted(chosen) if chapter[place].text]


def _without_code(passage: Passage) -> Passage:
    if passage.kind is not Kind.PARAGRAPH or passage.heading in (QUESTION, SUMMARY):
        return passage
    return replace(passage, text=prose.without_code(passage.text))
