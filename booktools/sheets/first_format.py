"""Work out the students and problems of a folder whose record lists only its files.

A file's name confirms the spelling from which its numbers were drawn, and its digest confirms the
numbers. So an edited notebook or table can suggest a spelling, but cannot mislead.
"""

import html
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path

from booktools.sheets import documents, edits, marks
from booktools.sheets.as_text import file_stem
from booktools.sheets.class_list import ClassList, Student
from booktools.sheets.folder import PRIVATE, STUDENTS, version
from booktools.sheets.problem import Posed, Problem
from booktools.sheets.record import Issued, Known, Record, digest
from booktools.sheets.spelling import alike, plain_id, plain_name

_KEY_CELL = re.compile(r"## \d+\. (.*)\n\n\*\*Answers: \(a\) (\S+), \(b\) (\S+)\*\*\n\n(.*)", re.S)


def students(folder: Path, record: Record, listed: ClassList) -> dict[str, Known]:
    """Return everyone who has been given a sheet."""
    names = (re.fullmatch(rf"{STUDENTS}/([^./]+)\.ipynb", name) for name in record.files)
    spelt = {file_stem(each): each for each in _spellings(folder, listed)}
    found = {}
    for stem in (match[1] for match in names if match):
        name, _, ending = stem.rpartition("-")
        found[stem] = spelt.get(stem, Student(name.replace("-", " "), ending))
    current = set(map(file_stem, listed.students))
    result: dict[str, Known] = {}
    for stem in sorted(found, key=lambda stem: stem in current):
        student = found[stem]
        same = (each for each in result.values() if _is_respelt(each, student, found.values()))
        known = next(same, None) or result.setdefault(stem, Known(*student, student.identity, []))
        known.name, known.id = student
        known.sheets.append(stem)
        known.names.append(student.name)
        known.ids += [student.id] if student.id else []
    return result


def recover(folder: Path, record: Record, problems: Sequence[Problem], draw: edits.Draw) -> None:
    """Fill in the problems of each student who has a key, but nothing else on record."""
    for known in record.students.values():
        paths = (f"{PRIVATE}/{stem}-key.ipynb" for stem in known.sheets)
        versions = (version(path, number) for path in paths for number in range(1, 10))
        keys = [name for name in versions if name in record.files]
        if known.problems or not keys:
            continue
        posed = [draw(problem, known) for problem in problems]
        remade = (
            documents.key_notebook(record.settings["name"], Student(*spelling), posed)
            for spelling in product(known.names, [*known.ids, ""])
        )
        if {record.files[name] for name in keys} & set(map(digest, remade)):
            found = list(map(edits.issued, posed))
        else:
            cells = next(filter(None, (_cells(folder / name) for name in reversed(keys))), [])
            if not cells and not known.listed:
                continue  # the list may yet give the spelling that confirms it
            found = [_from_key(cells, number, each) for number, each in enumerate(posed, start=1)]
        known.problems = {problem.name: each for problem, each in zip(problems, found, strict=True)}


def _spellings(folder: Path, listed: ClassList) -> Iterator[Student]:
    """Yield ways in which students may have been written, the most trustworthy last."""
    for student in listed.students:
        for each in ["", *listed.ids[student]]:
            yield from (Student(student.name, plain_id(each) + end) for end in (".0", ""))
            yield Student(student.name, each)
    yield from marks.students_in(folder)
    for path in [*sorted(folder.glob(f"{STUDENTS}/*.ipynb")), *folder.glob(f"{PRIVATE}/*.ipynb")]:
        text = re.sub("</?span>", "", "\n".join(_cells(path)))
        if heading := re.search(r"(?m)^For ([^(\n]+?)(?: \(ID ([^)\n]+)\))?$", text):
            yield Student(html.unescape(heading[1]), html.unescape(heading[2] or ""))


def _is_respelt(known: Known, student: Student, everyone: Iterable[Student]) -> bool:
    """Tell a corrected name from an id that has passed to a classmate."""
    if known.drawn_from != student.identity:
        return False
    names = {plain_name(known.name), plain_name(student.name)}
    others = {plain_name(each.name) for each in everyone if each.identity != student.identity}
    return len(names) == 1 or (alike(known.name, student.name) and not names & others)


def _cells(path: Path) -> list[str]:
    try:
        return ["".join(cell["source"]) for cell in json.loads(path.read_bytes())["cells"]]
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return []


def _from_key(cells: list[str], number: int, posed: Posed) -> Issued:
    """Read a problem from a key. Its numbers are today's draw only if the figures agree."""
    own = (_KEY_CELL.fullmatch(cell) for cell in cells if cell.startswith(f"## {number}. "))
    if not (match := next(filter(None, own), None)):
        return {"numbers": {}, "question": "", "answers": [], "working": ""}
    old, new = (re.findall(r"\d+(?:\.\d+)?", each) for each in (match[1], documents.titled(posed)))
    return {
        "numbers": edits.issued(posed)["numbers"] if old == new else {},
        "question": edits.short_digest(match[1]),
        "answers": [match[2], match[3]],
        "working": edits.short_digest(match[4]),
    }
