"""Find the rows of a class list that are not students: totals, and what Canvas adds."""

import re
from collections.abc import Iterator, Mapping
from statistics import mean
from typing import NamedTuple

from booktools.sheets.spelling import plain_id, words

# A label must consist wholly of these words, so Sum Wong is a student.
_SUMMARY = re.compile(
    r"(sub)?totals?|sum|count|averages?|avg|mean|median|std|stdev|sd|deviation|students|maximum"
    r"|minimum|possible|gesamt(summe|ergebnis)?|insgesamt|summe|anzahl|mittelwert|durchschnitt"
    r"|somme|moyenne|suma|promedio|totale|totaal|totalt|summa|合计|合計|итого"
)
_BESIDE_IT = re.compile(
    r"grand|class|group|section|overall|general|number|no|n|of|in|all|the|enrolled|student|rows?"
    r"|records?|marks|scores?|points|standard|dev|result|[0-9]+"
)
_ALSO_NAMES = {"sum", "suma", "summa", "somme", "mean", "count"}


class Row(NamedTuple):
    name: str
    ids: list[str]  # one for each column of ids, the preferred first
    other_ids: list[str]  # these help to recognise a student, but no numbers are drawn from them
    cells: list[str]

    @property
    def every_id(self) -> list[str]:
        return self.ids + self.other_ids


def find(rows: Mapping[int, Row], *, canvas: bool) -> Iterator[tuple[int, str]]:
    """Yield the line of each row that is not a student, and what it is instead."""
    first_id = min((line for line, row in rows.items() if any(row.ids)), default=0)
    named = any(_has_letters(row.name) for row in rows.values())
    in_totals = False
    for line, row in rows.items():
        texts = (text for text in (row.name, *row.cells) if _has_letters(text))
        label = words(next(texts, ""))
        if canvas and line < first_id:
            yield line, "one of Canvas's headings"
        elif canvas and _is_test_student(row):
            yield line, "Canvas's test student"
        elif (in_totals and label in (["max"], ["min"])) or (
            _is_summary(label) and not _is_person(label, line, rows)
        ):
            in_totals = line > first_id
            yield line, "totals. If it is a student, give a fuller name or an email address"
        elif not any(row.ids) and (not row.name or (named and row.name.isdigit())):
            yield line, "a row with no name or id"
        else:
            in_totals = False


def _has_letters(text: str) -> bool:
    return any(map(str.isalpha, text))


def _is_summary(label: list[str]) -> bool:
    telling = [word for word in label if not _BESIDE_IT.fullmatch(word)]
    return bool(telling) and all(map(_SUMMARY.fullmatch, telling))


def _is_person(label: list[str], line: int, rows: Mapping[int, Row]) -> bool:
    """Tell a student called Suma, whose id is like her classmates', from a sum of their ids."""
    if any("@" in each for each in rows[line].every_id):
        return True
    if _ALSO_NAMES.isdisjoint(label):
        return False
    ids = {n: plain_id(next(filter(None, row.ids), "")) for n, row in rows.items()}
    own = ids.pop(line)
    if not own:
        return not any(ids.values()) and not re.search("[0-9]", "".join(rows[line].cells))
    above = [int(each) for n, each in ids.items() if n < line and each.isdecimal()]
    totals = (len(above), sum(above), round(mean(above))) if len(above) > 1 else ()
    return own not in map(str, totals) and len(own) in map(len, ids.values())


def _is_test_student(row: Row) -> bool:
    """In any language, its login is a long hash."""
    hashed = any(re.fullmatch("[0-9a-f]{40}", each) for each in row.every_id)
    return sorted(words(row.name)) == ["student", "test"] or (hashed and not any(row.ids[:1]))
