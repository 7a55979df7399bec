"""Find the entries of the book's table of notation that a text uses."""

import re

from booktools import sources
from booktools.print import prose

_PAGE = sources.ROOT / "chapters/appendix-notation.md"
_RESERVED = ("q", "v", "m", "N")
_ROW = re.compile(r"(?m)^\| (\$[^|]+\$) \|[^|]*\| ([^|]+) \|$")


def _appears(symbol: str, text: str) -> bool:
    """Look for a symbol whatever its arguments. Most bare Latin letters have other uses too."""
    head, bracket, _ = symbol.partition("(")
    if not head:  # the rising factorial, which has no letter of its own
        return bool(re.search(r"(?<![\w}])\([^()]+\)_", text))
    if re.fullmatch(r"[A-Za-z]", symbol):
        return symbol in _RESERVED and symbol in prose.letters(text)
    ending = r"\(" if bracket and head[0] != "\\" else r"(?![A-Za-z_])"
    if symbol.count(";") == 1:
        ending += r"[^()]*;"
    return bool(re.search(rf"(?<![A-Za-z\\])(?<!\\bar ){re.escape(head)}{ending}", text))


def used_in(text: str, *, known: str) -> list[tuple[str, str]]:
    """Return the symbols and meanings of the rows that a text needs, and a known one lacks."""
    rows: list[tuple[str, str]] = _ROW.findall(_PAGE.read_text(encoding="utf-8"))
    needed, owner = set(), 0
    for place, (names, meaning) in enumerate(rows):
        if not meaning.startswith(("its ", "their ")):
            owner = place  # of the rows below that say "its"
        symbols = re.findall(r"\$([^$]+)\$", names)
        if any(_appears(each, text) and not _appears(each, known) for each in symbols):
            needed |= {owner, place}
    return [rows[place] for place in sorted(needed)]


def papers_case() -> str:
    """Return the sentence that gives the parameters of the paper's case."""
    return str(re.findall(r"(?m)^\*\*The paper's case\*\*.+", _PAGE.read_text(encoding="utf-8"))[0])
