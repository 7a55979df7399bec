"""The glossary's entries, for the notebooks."""

import re
from functools import cache

from booktools import sources


@cache
def definitions() -> dict[str, str]:
    """Return the meaning of each term."""
    page = (sources.ROOT / "chapters/appendix-glossary.md").read_text(encoding="utf-8")
    return dict(re.findall(r"(?m)^(\S.*)\n  (\S.*)$", page))


def headword(term: str) -> str:
    """Return a term as the glossary writes it. Like Sphinx, this ignores letter case."""
    for known in definitions():
        if known.casefold() == term.casefold():
            return known
    raise ValueError(f"the glossary has no entry for {term!r}")
