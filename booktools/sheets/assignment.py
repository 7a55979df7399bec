"""All the files of one assignment."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field

from booktools.sheets import as_text, documents, printable
from booktools.sheets.class_list import Student
from booktools.sheets.folder import PRIVATE, STUDENTS
from booktools.sheets.problem import Problem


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

    def files(self, students: Sequence[Student], *, for_paper: bool) -> dict[str, bytes]:
        """Return the content of each file, by its path in the assignment's folder."""
        posed = {
            student: [each.pose(self.secret, self.name, student.identity) for each in self.problems]
            for student in students
        }
        files = {".gitignore": b"*\n", f"{PRIVATE}/marking.csv": documents.marking_table(posed)}
        for student, problems in posed.items():
            stem, work = as_text.file_stem(student), (self.name, student, problems)
            key = documents.key(*work)
            files[f"{STUDENTS}/{stem}.ipynb"] = documents.notebook(documents.sheet(*work))
            files[f"{PRIVATE}/{stem}-key.ipynb"] = documents.notebook(
                [("markdown", t) for t in key]
            )
            if for_paper:
                title = f"{self.name}: {student.name}"
                files[f"{STUDENTS}/{stem}.html"] = printable.page(title, documents.questions(*work))
                files[f"{PRIVATE}/{stem}-key.html"] = printable.page(f"Key to {title}", key)
        return files
