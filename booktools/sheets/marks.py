"""Write the marking table, with whatever has been typed into the tables before it."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from booktools.sheets import as_text, class_list
from booktools.sheets.class_list import Student
from booktools.sheets.folder import PRIVATE, is_changed, version
from booktools.sheets.problem import ANSWERS
from booktools.sheets.record import Known, Marks, Record, Table, digest
from booktools.sheets.spelling import alike, plain_id, plain_name, words
from hetlib._annexes.tracks.table import decode

_FIRST = f"{PRIVATE}/marking.csv"
_LABELS = ("Name", "ID", "Sheet")
_MEND = "If it holds marks, mend it and run the command again."
_ANSWER = re.compile(rf"Q\d+ [{''.join(ANSWERS)}]")


class _Row(NamedTuple):
    line: int
    cells: dict[str, str]
    surplus: list[str]  # the cells beyond the end of the header


def next_table(
    folder: Path, record: Record
) -> tuple[dict[str, bytes], dict[str, Table], list[str]]:
    """Return a new table if one is needed, what to record once it is written, and remarks."""
    tables = _tables(folder)
    number = max(tables, default=1)
    latest = version(_FIRST, number)
    remarks = [
        f"{PRIVATE}/{path.name} was not read. If it holds marks, save it as {latest}, in CSV."
        for path in sorted(folder.glob(f"{PRIVATE}/[Mm]arking*"))
        if f"{PRIVATE}/{path.name}" not in {*tables.values(), *record.files}
    ]
    marks = {key: dict(known.marks) for key, known in record.students.items() if known.marks}
    new, name = Table(digest(_table(record, {})), dict(sorted(marks.items()))), latest
    if is_changed(folder, latest, record):
        # A spreadsheet that was open during the last run may have saved its older rows over it.
        present = {key for key, _ in _cells(folder, latest, _Owners(record), [])}
        whole = all(key in present for key, known in record.students.items() if known.listed)
        if whole and record.tables[latest] == new:
            return {}, {}, [*remarks, f"Kept {latest}, which someone has changed."]
        name = version(_FIRST, number + 1)
        remarks.append(f"Kept {latest}, which someone has changed. The new version is {name}.")
    if marks:
        remarks.append(f"Go on marking in {name}. Rows with marks carried over: {len(marks)}.")
    return {name: _table(record, marks)}, {name: new}, remarks


def students_in(folder: Path) -> Iterator[Student]:
    """Yield the names and ids in the folder's tables."""
    for name in _tables(folder).values():
        with suppress(ValueError):
            for row in _read(folder / name):
                yield Student(*(row.cells.get(label, "").lstrip("'") for label in _LABELS[:2]))


def _tables(folder: Path) -> dict[int, str]:
    names = (path.name for path in folder.glob(f"{PRIVATE}/marking*"))
    found = (re.fullmatch(r"marking(?:\.([2-9]|[1-9][0-9]+))?\.csv", name) for name in names)
    return dict(sorted((int(m[1] or 1), f"{PRIVATE}/{m[0]}") for m in found if m))


def _table(record: Record, marks: Mapping[str, Marks]) -> bytes:
    """Return a row for each student who is on the list or has marks."""
    problems = record.problem_names
    students = sorted(record.students.items(), key=lambda each: each[1].sheets[-1])
    rows = []
    for key, known in students:
        if known.listed or key in marks:
            labels = map(as_text.in_spreadsheet, (*known.student, f"{known.sheets[-1]}.ipynb"))
            row = dict(zip(_LABELS, labels, strict=True))
            rows.append(row | _answers(known, problems) | marks.get(key, {}))
    ours = [f"Q{n} {part}" for n in range(1, len(problems) + 1) for part in (*ANSWERS, "mark")]
    columns = dict.fromkeys([*_LABELS, *ours, *(column for row in rows for column in row)])
    text = io.StringIO()
    table = csv.DictWriter(text, list(columns))
    table.writeheader()
    table.writerows(rows)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to read accents


def _answers(known: Known, problems: list[str]) -> dict[str, str]:
    return {
        f"Q{number} {part}": answer
        for number, name in enumerate(problems, start=1)
        if name in known.problems
        for part, answer in zip(ANSWERS, known.problems[name]["answers"], strict=False)
    }


def gather(folder: Path, record: Record) -> list[str]:
    """Add to the record whatever has been typed, in any table, since the last run."""
    remarks: list[str] = []
    owners, tables = _Owners(record), list(_tables(folder).values())
    fresh: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)  # each value, and its table
    for name in tables:
        table = record.tables.setdefault(name, Table(record.files.get(name, "")))
        for (key, column), values in _cells(folder, name, owners, remarks).items():
            seen, known = table.marks.setdefault(key, {}), record.students[key]
            if (text := " or ".join(values)) == seen.get(column, ""):
                continue
            seen[column] = text
            if text or name == tables[-1]:
                fresh[key, column] |= dict.fromkeys(values, name)
            elif column in known.marks:  # an old table may be emptied as spent
                remarks.append(f"{column} for {known} is cleared only in {name}, so it stays.")
        table.marks = {
            key: own for key in sorted(table.marks) if (own := _filled(table.marks[key]))
        }
    for (key, column), places in fresh.items():
        known = record.students[key]
        known.marks = _filled(known.marks | {column: " or ".join(places)})
        if len(places) > 1:
            both = " but ".join(f"{value} in {name}" for value, name in places.items())
            remarks.append(f"{column} for {known} is {both}. Both are kept, for you to choose.")
    return remarks


def _cells(
    folder: Path, name: str, owners: "_Owners", remarks: list[str]
) -> dict[tuple[str, str], list[str]]:
    """Return what one table has for each student and column. A student may have two rows."""
    cells: dict[tuple[str, str], list[str]] = defaultdict(list)
    try:
        rows = _read(folder / name)
    except ValueError as error:
        remarks.append(f"No marks were read from {name}: {error}. {_MEND}")
        return {}
    for row in rows:
        try:
            key = owners.of(row)
        except ValueError as error:
            if _filled(_typed(row)):
                remarks.append(f"Not carried over from {name}, line {row.line}: {error}. {_MEND}")
            continue
        for column, value in _typed(row).items():
            if value not in [*cells[key, column], ""]:
                cells[key, column].append(value)
    return cells


def _filled(marks: Marks) -> Marks:
    return {column: value for column, value in marks.items() if value}


def _typed(row: _Row) -> Marks:
    # A formula refers to rows by number, so in another table it could add up a classmate's marks.
    return {
        column: f"'{value}" if value.startswith("=") else value
        for column, value in row.cells.items()
        if column not in _LABELS and not _ANSWER.fullmatch(column)
    }


def _read(path: Path) -> list[_Row]:
    text, likeliest, _ = decode(path.read_bytes())
    fault = ValueError("no row has the heading Sheet, or Name and ID")
    for delimiter in dict.fromkeys([likeliest, *",;\t"]):
        try:
            lines = list(class_list.split(text, delimiter))
        except ValueError as error:
            fault = error if delimiter == likeliest else fault
            continue
        for _, cells in lines:
            found = set(map(_heading, cells))
            if len(cells) > 1 and ("Sheet" in found or {"Name", "ID"} <= found):
                # Rows above count too, since a sort can move the header.
                return [_row(line, cells, row) for line, row in lines if row != cells]
    raise fault


def _row(line: int, header: list[str], cells: list[str]) -> _Row:
    named: dict[str, str] = {}
    for place, cell in enumerate(cells):
        heading = _heading("".join(header[place : place + 1])) or f"Column {place + 1}"
        while heading in named:
            heading += " again"
        named[heading] = cell.strip()
    return _Row(line, named, cells[len(header) :])


def _heading(cell: str) -> str:
    if _ANSWER.fullmatch(answer := cell.strip().capitalize()):
        return answer  # but Q1a or Q1 (a) is the lecturer's own, and may hold marks for that part
    plain = "".join(words(cell))
    if match := re.fullmatch(r"q(\d+)mark", plain):
        return f"Q{match[1]} mark"
    return next((label for label in _LABELS if label.lower() == plain), cell.strip())


class _Owners:
    """Tells whose a row is. Its sheet, name and answers must not point to different students."""

    def __init__(self, record: Record) -> None:
        problems = record.problem_names
        self.students = record.students
        self.clues: dict[tuple[str, object], set[str]] = defaultdict(set)
        for key, known in record.students.items():
            for clue in [
                *(("Sheet", tuple(words(f"{sheet}.ipynb"))) for sheet in known.sheets),
                *(("Name", plain_name(name)) for name in known.names),
                *(("ID", plain_id(each)) for each in known.ids),
                ("answers", _figures(_answers(known, problems))),
            ]:
                self.clues[clue].add(key)

    def of(self, row: _Row) -> str:
        name, number, sheet = (row.cells.get(label, "") for label in _LABELS)
        by_name = self.clues["Name", plain_name(name)]
        by_answers = self.clues["answers", _figures(row.cells) or None]
        # An id may have passed to a classmate since, so it counts only where the sheet is lost.
        owners = self.clues["Sheet", tuple(words(sheet))] or (
            self.clues["ID", plain_id(number)] if number else by_name
        )
        garbled = "?" in name or not name.isascii()  # by a code page, which spoils the sheet too
        owners = owners or (by_answers if garbled else set())
        if row.surplus and (row.surplus[0].isdigit() or not by_answers):
            raise ValueError("it has more cells than headings, as when a mark holds a comma")
        if not owners:
            raise ValueError("it names no sheet or student")
        owners = owners & (by_name or owners) & (by_answers or owners)
        names = (each for key in owners for each in self.students[key].names)
        stranger = name and not (by_name or garbled or any(alike(name, each) for each in names))
        if len(owners) != 1 or stranger:
            raise ValueError("its name, sheet and answers do not point to one student")
        return min(owners)


def _figures(cells: Mapping[str, str]) -> frozenset[tuple[str, str]]:
    """Return a row's answers as their digits, which outlive a decimal comma or a lost zero."""
    answers = (each for each in cells.items() if _ANSWER.fullmatch(each[0]))
    return frozenset((column, re.sub(r"\D", "", value).strip("0")) for column, value in answers)
