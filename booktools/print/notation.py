"""Find the entries of the book's table of notation that a text uses."""

import re

from booktools import sources

_PAGE = sources.ROOT / "chapters/appendix-notation.md"
_ROW = re.compile(r"(?m)^\| (\$[^|]+\$) \|[^|]*\| ([^|]+) \|$")


def _appears(symbol: str, text: str) -> bool:
    """Look for a symbol whatever its arguments. A bare Latin letter may mean anything."""
    head, bracket, _ = symbol.partition("(")
    if not head:  # the rising factorial, which has no letter of its own
        return bool(re.search(r"(?<![\w}])\([^()]+\)_", text))
    if re.fullmatch(r"[A-Za-z]", symbol):
        return False
    ending = r"\(" if bracket and head[0] != "\\" else r"(?![A-Za-z_])"
    if symbol.count(";") == 1:
        ending += r"[^()]*;"
    return bool(re.search(rf"(?<![A-Za-z\\])(?<!\\bar ){re.escape(head)}{ending}", text))


def used_in(text: str, *, known: str) -> list[tuple[str, str]]:
    """Return the symbols and meanings of the rows that a text needs, and a known one lacks."""
    return [
        (names, meaning)
        for names, meaning in _ROW.findall(_PAGE.read_text(encoding="utf-8"))
        if any(
            _appears(symbol, text) and not _appears(symbol, known)
            for symbol in re.findall(r"\$([^$]+)\$", names)
        )
    ]
