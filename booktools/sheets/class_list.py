"""Read a class list as a spreadsheet saves it."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from booktools.sheets import not_students
from booktools.sheets.not_students import Row
from booktools.sheets.spelling import is_rounded, plain_id
from hetlib._annexes.tracks.table import decode

# Headings are compared without case, accents, spaces or punctuation. Earlier ones are preferred.
_HEADINGS = {
    "name": "fullname studentname name names student students nombre",
    "first": "firstname firstnames givenname givennames forename forenames first vorname prenom",
    "last": "lastname surname familyname last nachname nom apellidos",
    "id": "studentid studentnumber studentno idnumber sisuserid matriculationnumber matrikelnummer"
    " registrationnumber candidatenumber id userid username email emailaddress",
}
_ALSO_IDS = re.compile(r"(sis)?login(id)?|(student|university)?e?mail(address|adresse)?")
_ADD_HEADER = "Head the columns Name (or First name and Last name) and ID"
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069]")


class Student(NamedTuple):
    name: str
    id: str = ""

    @property
    def identity(self) -> str:
        """What the numbers are drawn from. It outlives a spreadsheet's dropping leading zeros."""
        return re.sub(r"^0+(?=[0-9]+$)", "", self.id or self.name).replace("’", "'").casefold()

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.id else self.name


class ClassList(NamedTuple):
    students: list[Student]
    remarks: list[str]  # whatever was assumed in reading it
    ids: dict[Student, list[str]]  # every id, username and address that is one student's alone


_Rows = dict[int, list[str]]  # the cells on each line


def read(data: bytes, encoding: str | None = None) -> ClassList:
    """Return the students, or raise a ValueError that names the line and the cause."""
    text, delimiter, guessed = decode(data, encoding)
    rows = dict(_rows(text, delimiter))
    headers = [line for line, cells in rows.items() if _is_header(cells)]
    remarks = []
    if headers:
        # A title such as "Students" can pass for a header, but the real one is wider.
        start = max(headers, key=lambda line: len(rows[line]))
        if start != min(rows):
            remarks.append(f"The header is on line {start}. What is above it was passed over.")
        body = {line: rows[line] for line in rows if line > start and rows[line] != rows[start]}
        found = dict(_under_header(rows[start], body, delimiter))
        canvas = "sisloginid" in _plain(rows[start]) or any(
            row.name == "Points Possible" for row in found.values()
        )
    else:
        found, canvas = {line: _without_header(line, cells) for line, cells in rows.items()}, False
        remarks.append("No header was recognised, so every row was taken for a student.")
    for line, kind in list(not_students.find(found, canvas=canvas)):
        shown = ", ".join(list(filter(None, found.pop(line).cells))[:2])
        remarks.append(f"Passed over line {line} ({shown}), as {kind}.")
    students = _students(found, canvas=canvas)
    _check(students)
    if guessed:
        remarks.append("The list was read as Windows-1252. If accents look wrong, give --encoding.")
    holders = Counter(each for row in found.values() for each in set(map(plain_id, row.every_id)))
    ids = {
        student: [
            each
            for each in dict.fromkeys([student.id, *found[line].every_id])
            if each and not is_rounded(each) and (each == student.id or holders[plain_id(each)] < 2)
        ]
        for line, student in students.items()
    }
    return ClassList(list(students.values()), remarks, ids)


def split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number of each row's first line, and its cells."""
    trimmed = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    table = csv.reader(
        io.StringIO(trimmed), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    line = 1
    try:
        for row in table:
            yield line, row
            line = table.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {line}: its quotation marks do not pair up ({error})") from None


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    for line, row in split(text, delimiter):
        cells = [_clean(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not re.match(r"# \w", cells[0]):
            yield line, cells


def _clean(cell: str) -> str:
    text = _INVISIBLE.sub("", " ".join(unicodedata.normalize("NFC", cell).split())).strip()
    # These are the two ways in which exports protect leading zeros.
    return re.sub(r"""^="([0-9]+)"$|^'([0-9]+)$""", r"\1\2", text)


def _plain(header: list[str]) -> list[str]:
    return [re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", c).lower()) for c in header]


def _columns(header: list[str], role: str) -> list[int]:
    plain = _plain(header)
    return [plain.index(heading) for heading in _HEADINGS[role].split() if heading in plain]


def _is_header(cells: list[str]) -> bool:
    """One heading is not always enough: a student may be called Last."""
    roles = {role for role in _HEADINGS if _columns(cells, role)}
    if len(roles) != 1:
        return bool(roles)
    return not any(map(_looks_like_id, cells)) and (len(cells) == 1 or roles <= {"name", "id"})


def _under_header(header: list[str], body: _Rows, delimiter: str) -> Iterator[tuple[int, Row]]:
    full, first, last = (_columns(header, role)[:1] for role in ("name", "first", "last"))
    names = first + last if first and last else first + full + last
    if not names:
        raise ValueError(f"no column of names is among {', '.join(header)}. {_ADD_HEADER}")
    ids = _columns(header, "id")
    others = [n for n, heading in enumerate(_plain(header)) if _ALSO_IDS.fullmatch(heading)]
    for line, cells in body.items():
        if len(header) == 1 and not any(map(_looks_like_id, cells)):
            # A lone column may be saved without quotation marks.
            cells = [f"{delimiter} ".join(cells)]
        if len(cells) > len(header):
            raise ValueError(
                f"line {line} has {len(cells)} cells under {len(header)} headings. Give every"
                f" column a heading, and put quotation marks round a name with {delimiter!r} in it"
            )
        cells = cells + [""] * (len(header) - len(cells))
        name = _joined([cells[column] for column in names], complete=not (first and last))
        yield line, Row(name, [cells[n] for n in ids], [cells[n] for n in others], cells)


def _students(rows: dict[int, Row], *, canvas: bool) -> dict[int, Student]:
    """Take ids from the best column that has any. In Canvas, a guest has only Canvas's own."""
    best = min((n for row in rows.values() for n, each in enumerate(row.ids) if each), default=0)
    students = {}
    for line, row in rows.items():
        number = next(filter(None, row.ids[best : None if canvas else best + 1]), "")
        if re.fullmatch(r"[0-9][.,][0-9]+[Ee]\+[0-9]+", number) and not is_rounded(number):
            number = plain_id(number)
        students[line] = Student(row.name, number)
    return students


def _joined(pieces: list[str], *, complete: bool) -> str:
    """Join the pieces of a name, unless one may be complete and already holds the others."""
    longest = max(pieces, key=len)
    if complete and set(re.findall(r"\w+", " ".join(pieces))) == set(re.findall(r"\w+", longest)):
        return longest
    return " ".join(filter(None, pieces))


def _looks_like_id(cell: str) -> bool:
    return bool(re.fullmatch(r"[\w./-]*[0-9][\w./+-]*|[\w.+'-]+@[\w.-]+", plain_id(cell)))


def _without_header(line: int, cells: list[str]) -> Row:
    names = [cell for cell in cells if cell and not _looks_like_id(cell)]
    ids = [cell for cell in cells if _looks_like_id(cell)]
    numbers = [cell for cell in ids if "@" not in cell]
    if len(names) > 2 or len(numbers) > 1:
        raise ValueError(f"line {line}: cannot tell which cells are the name and id. {_ADD_HEADER}")
    return Row(" ".join(names), (numbers or ids)[:1], ids, cells)


def _check(students: dict[int, Student]) -> None:
    if not students:
        raise ValueError("the list has no students")
    with_ids = any(student.id for student in students.values())
    seen: dict[str, int] = {}
    for line, student in students.items():
        if not student.name:
            raise ValueError(f"line {line} has no name. Give it one, or delete the row")
        if with_ids and not student.id:
            raise ValueError(
                f"line {line}: {student.name!r} has no id, though others have. If this is not a"
                f" student, delete the row. {_ADD_HEADER}"
            )
        if is_rounded(student.id):
            raise ValueError(
                f"line {line}: a spreadsheet has rounded the id to {student.id}. Export the list"
                " again, with that column as text"
            )
        if (other := seen.setdefault(plain_id(student.id) or student.identity, line)) != line:
            raise ValueError(
                f"lines {other} and {line} have the same id, {student.id} (case and leading zeros"
                " do not count). Correct one, or delete it"
                if with_ids
                else f"lines {other} and {line} are both {student.name!r}. To tell them apart,"
                " add a column headed ID"
            )
