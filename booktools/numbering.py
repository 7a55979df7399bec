"""The numbers that the site gives to chapters, equations, figures, boxes and exercises."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cache

from booktools import sources

_LABELS = {
    "equation": r"(?m)\$\$ \((\S+)\)$",
    "figure": r"(?m)^ +name: (fig-\S+)$",
    "exercise": r"(?m)^:label: (ex-\S+)$",
    "box": r"(?m)^:::\{prf:\w+\}.*\n:label: (\S+)$",
}


@dataclass
class Numbering:
    """`labels` maps a label to a number such as 3.2; `places` maps a file name to its place.

    `kinds` maps the label of a box to a word such as Theorem.
    """

    labels: dict[str, str] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    kinds: dict[str, str] = field(default_factory=dict)


@cache
def of_book() -> Numbering:
    """Count as Sphinx does: within a numbered chapter, and across all the other pages."""
    result, counts = Numbering(), Counter[tuple[str, str]]()
    chapters = sources.numbered_pages()
    for page in sources.pages():
        text = page.read_text(encoding="utf-8")
        if page in chapters:
            prefix = f"{chapters.index(page) + 1}."
            result.places[page.name] = f"Chapter {prefix[:-1]}"
        else:
            title = sources.title(page)
            prefix, result.places[page.name] = "", f"the book's page \u201c{title}\u201d"
        for kind, label in re.findall(r"(?m)^:::\{prf:(\w+)\}.*\n:label: (\S+)$", text):
            result.kinds[label] = kind.title()
        for kind, pattern in _LABELS.items():
            for label in re.findall(pattern, text):
                counts[kind, prefix] += 1
                result.labels[label] = f"{prefix}{counts[kind, prefix]}"
    return result
