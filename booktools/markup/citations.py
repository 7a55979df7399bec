"""Citations as plain text, for the notebooks."""

from functools import cache

from pybtex.database import Entry, parse_file

from booktools import sources


@cache
def _entries() -> dict[str, Entry]:
    return dict(parse_file(sources.ROOT / "chapters/references.bib", encoding="utf-8").entries)


def _surnames(key: str) -> list[str]:
    return [
        " ".join([*person.prelast_names, *person.last_names]).replace("others", "et al.")
        for person in _entries()[key].persons["author"]
    ]


def in_text(keys: list[str], parenthetical: bool) -> str:
    """Return "Lukacs (1955)" or "(Lukacs, 1955)"."""
    parts = []
    for key in keys:
        names, year = _surnames(key), _entries()[key].fields["year"]
        authors = (
            " and ".join(names)
            if len(names) < 3 and "et al." not in names
            else f"{names[0]} et al."
        )
        parts.append(f"{authors}, {year}" if parenthetical else f"{authors} ({year})")
    return f"({'; '.join(parts)})" if parenthetical else " and ".join(parts)


def in_full(key: str) -> str:
    """Return an entry for a list of references."""
    fields = _entries()[key].fields
    source = [fields.get("journal"), fields.get("volume") and f"vol. {fields['volume']}"]
    source += [fields.get("publisher"), fields.get("pages") and f"p. {fields['pages']}"]
    source += [fields.get("doi") and f"doi:{fields['doi']}", fields.get("note")]
    title = fields["title"].replace("{", "").replace("}", "")
    details = ", ".join(filter(None, source))
    return f"{', '.join(_surnames(key))} ({fields['year']}). *{title}*. {details}".strip()
