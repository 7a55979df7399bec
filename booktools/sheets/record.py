"""What an assignment's folder remembers between runs. docs/problem-sheets.md gives the format."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from typing import Self, TypedDict

from booktools.sheets.class_list import Student

FORMAT = 2
Marks = dict[str, str]  # what was typed in one student's row, by its heading


class Issued(TypedDict):
    """One problem, as one student was given it."""

    numbers: dict[str, str]  # as printed; empty if they could not be recovered
    question: str  # a digest
    answers: list[str]
    working: str  # a digest


@dataclass
class Known:
    """A student who has been given a sheet."""

    name: str
    id: str
    drawn_from: str
    sheets: list[str]  # file names without their endings, the present one last
    names: list[str] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    listed: bool = True
    problems: dict[str, Issued] = field(default_factory=dict)
    marks: Marks = field(default_factory=dict)

    @property
    def student(self) -> Student:
        return Student(self.name, self.id)

    def __str__(self) -> str:
        return str(self.student)


@dataclass
class Table:
    """A marking table, as it was last seen."""

    blank: str  # its digest when it had no marks
    marks: dict[str, Marks] = field(default_factory=dict)


@dataclass
class Record:
    settings: dict[str, str]
    files: dict[str, str] = field(default_factory=dict)  # digests, by path
    pending: dict[str, str] = field(default_factory=dict)  # the same, for files about to be written
    problems: dict[str, str] = field(default_factory=dict)
    students: dict[str, Known] = field(default_factory=dict)  # by the name of their first sheet
    tables: dict[str, Table] = field(default_factory=dict)

    @property
    def problem_names(self) -> list[str]:
        """The problems, in their order on the sheets."""
        return self.settings["choice of problems"].split()

    @classmethod
    def from_json(cls, data: bytes) -> Self:
        content = json.loads(data)
        if content.pop("format", 1) > FORMAT:
            raise NotImplementedError
        students = {key: Known(**each) for key, each in content.pop("students", {}).items()}
        tables = {name: Table(**each) for name, each in content.pop("tables", {}).items()}
        files = dict(content.pop("files"))
        return cls(**content, files=files, students=students, tables=tables)

    def to_json(self) -> bytes:
        content = {name: dict(sorted(part.items())) for name, part in asdict(self).items()}
        return json.dumps({"format": FORMAT} | content, indent=1).encode()


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
