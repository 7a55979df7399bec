"""One assignment: from a class list and the folder as it stands, to the folder as it should be."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from booktools.sheets import documents, edits, first_format, folder, marks, printable, roll
from booktools.sheets.class_list import ClassList
from booktools.sheets.folder import PRIVATE, STUDENTS
from booktools.sheets.problem import Posed, Problem
from booktools.sheets.record import Known


@dataclass(frozen=True)
class Assignment:
    name: str
    problems: Sequence[Problem]
    secret: str = field(repr=False)

    def settings(self) -> dict[str, str]:
        """Return what must stay the same when students are added. The secret is hashed."""
        check = hashlib.pbkdf2_hmac("sha256", self.secret.encode(), b"problem sheets", 50_000)
        return {
            "name": self.name,
            "choice of problems": " ".join(problem.name for problem in self.problems),
            "secret": check.hex()[:8],
        }

    def write(
        self,
        place: Path,
        listed: ClassList,
        *,
        told: roll.Told,
        accepted: Collection[str],
        for_paper: bool,
    ) -> list[str]:
        """Write the folder and return remarks, or raise a ValueError and write nothing."""
        record = folder.read(place, self.settings())
        order = record.problem_names
        problems = sorted(self.problems, key=lambda problem: order.index(problem.name))
        if record.files and not record.students:
            record.students = first_format.students(place, record, listed)
        remarks = roll.update(record.students, listed, told)
        first_format.recover(place, record, problems, self._draw)
        # The tables are read against the answers that they were written with.
        remarks += marks.gather(place, record)
        posed, edited = edits.pose(record, problems, self._draw, accepted)
        if edited:  # no copy on paper may keep an old key
            for_paper |= any(name.endswith(".html") for name in record.files)
        table, tables, on_table = marks.next_table(place, record)
        files = {".gitignore": b"*\n"} | table
        for key, own in posed.items():
            files |= self._files(record.students[key], own, for_paper=for_paper)
        remarks += edited + folder.write(place, files, record) + on_table
        record.tables |= tables
        folder.save(place, record)
        return remarks

    def _draw(self, problem: Problem, known: Known) -> Posed:
        return problem.pose(self.secret, self.name, known.drawn_from)

    def _files(self, known: Known, posed: list[Posed], *, for_paper: bool) -> dict[str, bytes]:
        """Return the content of a student's files, by their paths in the folder."""
        stem, work = known.sheets[-1], (self.name, known.student, posed)
        sheet, key = f"{STUDENTS}/{stem}", f"{PRIVATE}/{stem}-key"
        files = {
            f"{sheet}.ipynb": documents.notebook(documents.sheet(*work)),
            f"{key}.ipynb": documents.key_notebook(*work),
        }
        if for_paper:
            title = f"{self.name}: {known.name}"
            files[f"{sheet}.html"] = printable.page(title, documents.questions(*work))
            files[f"{key}.html"] = printable.page(f"Key to {title}", documents.key(*work))
        return files
