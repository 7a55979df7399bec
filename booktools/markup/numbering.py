"""The numbers that the site gives to chapters, equations, figures, boxes and exercises."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cache

from booktools import sources

_BOX = r"(?m)^:::\{prf:(?P<kind>\w+)\}.*\n:label: (?P<label>\S+)$"
_LABELS = {
    "equation": r"(?m)\$\$ \((?P<label>\S+)\)$",
    "figure": r"(?m)^ +name: (?P<label>fig-\S+)$",
    "exercise": r"(?m)^:label: (?P<label>ex-\S+)$",
    "box": _BOX,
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
        result.kinds |= {box["label"]: box["kind"].title() for box in re.finditer(_BOX, text)}
        for counter, pattern in _LABELS.items():
            for found in re.finditer(pattern, text):
                counts[counter, prefix] += 1
                result.labels[found["label"]] = f"{prefix}{counts[counter, prefix]}"
    return result
