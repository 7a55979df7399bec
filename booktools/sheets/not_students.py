"""Find the rows of a class list that are not students: totals, and what Canvas adds."""

import re
from collections.abc import Iterator, Mapping
from statistics import mean
from typing import NamedTuple

from booktools.sheets.spelling import plain_id, words

# Some of these are names too, so a label must hold no other word: Sum Wong is a student.
_SUMMARY = re.compile(
    r"(sub)?totals?|sum|count|averages?|avg|mean|median|std|stdev|sd|deviation|students|maximum"
    r"|minimum|possible|headcount|enrol+ment|gesamt(summe|ergebnis)?|insgesamt|summe|anzahl|mittelwert|durchschnitt"
    r"|somme|moyenne|suma|promedio|totale|totaal|totalt|summa|合计|合計|итого"
)
_BESIDE_IT = re.compile(
    r"grand|class|groups?|sections?|overall|general|number|no|n|of|in|all|the|enrolled|student|rows?"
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
        elif (in_totals and label in (["max"], ["min"])) or _is_totals(label, line, rows):
            in_totals = line > first_id
            yield line, "totals. If it is a student, give an address in a column headed Email"
        elif not any(row.ids) and (not row.name or (named and row.name.isdigit())):
            yield line, "a row with no name or id"
        else:
            in_totals = False


def _has_letters(text: str) -> bool:
    return any(map(str.isalpha, text))


def _is_totals(label: list[str], line: int, rows: Mapping[int, Row]) -> bool:
    if any("@" in each for each in rows[line].every_id):
        return False
    telling = [word for word in label if not _BESIDE_IT.fullmatch(word)]
    named = bool(telling) and all(map(_SUMMARY.fullmatch, telling))
    if not named and line < max(rows):
        return telling[:1] == ["total"]
    ids = {n: plain_id(next(filter(None, row.ids), "")) for n, row in rows.items()}
    own = ids.pop(line)
    above = [each for n, each in ids.items() if n < line and each]
    if not named:  # in any language, a last row may count the ids above it
        counts = own == str(len(above)) and all(len(each) > len(own) + 2 for each in above)
        return telling[:1] == ["total"] or (counts and len(above) > 1)
    if _ALSO_NAMES.isdisjoint(label):
        return True
    # Tell a student called Suma, whose id is like her classmates', from a sum of their ids.
    if not own:
        return any(ids.values()) or bool(re.search("[0-9]", "".join(rows[line].cells)))
    numbers = [int(each) for each in above if each.isdecimal()]
    totals = (len(numbers), sum(numbers), round(mean(numbers))) if len(numbers) > 1 else ()
    return own in map(str, totals) or len(own) not in map(len, ids.values())


def _is_test_student(row: Row) -> bool:
    """In any language, its login is a long hash."""
    hashed = any(re.fullmatch("[0-9a-f]{40}", each) for each in row.every_id)
    return sorted(words(row.name)) == ["student", "test"] or (hashed and not any(row.ids[:1]))
