"""A lecturer who runs the command for problem sheets, and reads only what it prints and writes."""

import contextlib
import csv
import dataclasses
import io
import json
import re
from pathlib import Path

import pytest

from booktools.sheets import __main__ as command
from booktools.sheets import problems

SECRET = "a secret for the tests"


class Lecturer:
    def __init__(self, place, monkeypatch):
        monkeypatch.chdir(place)
        monkeypatch.setenv("SHEETS_SECRET", SECRET)
        self.patch, self.folder = monkeypatch, Path("problem-sheets/week-1")

    def run(self, table, *options):
        """Return what is printed."""
        Path("class.csv").write_text(table, encoding="utf-8")
        with contextlib.redirect_stdout(io.StringIO()) as out:
            command.main(["class.csv", "--name", "Week 1", "--chapters", "1", *options])
        return out.getvalue()

    def refused(self, table, *options):
        """Return the refusal, which must leave every file as it was."""
        before = self.files()
        with pytest.raises(SystemExit) as refusal:
            self.run(table, *options)
        assert self.files() == before and refusal.value.code
        return str(refusal.value)

    def files(self):
        paths = (path for path in self.folder.rglob("*") if path.is_file())
        return {path.relative_to(self.folder).as_posix(): path.read_bytes() for path in paths}

    def table(self):
        """Return the path of the latest marking table."""
        paths = self.folder.glob("private/marking*.csv")
        return max(paths, key=lambda path: int("0" + re.sub(r"\D", "", path.name)))

    def rows(self, path=None):
        text = (path or self.table()).read_text("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text)))

    def column(self, heading):
        return {row["Name"]: row[heading] for row in self.rows()}

    def numbers(self):
        """Return, by name, the figures on each student's sheet and the answers in the table."""
        found = {}
        for row in self.rows():
            cells = json.loads((self.folder / "students" / row["Sheet"]).read_bytes())["cells"]
            figures = re.findall(
                r"\d+(?:\.\d+)?", " ".join("".join(c["source"]) for c in cells[1:])
            )
            found[row["Name"]] = figures, [row[f"Q{n} {part}"] for n in "12" for part in "ab"]
        return found

    def mark(self, marks, column="Q1 mark", path=None):
        """Type marks, given by name, into a table."""
        path = path or self.table()
        rows = [{column: ""} | row for row in self.rows(path)]
        for row in rows:
            row[column] = marks.get(row["Name"], row[column])
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)

    def edit(self, *, change=None, **fields):
        """Edit the first problem. `change` takes its numbers and what it found, and amends that."""
        old = problems.PARTS[1][0]

        def unseen_steps(**given):
            found = old.solve(**given)
            return found | (change(given, found) or {}) if change else found

        new = dataclasses.replace(old, solve=unseen_steps, **fields)
        self.patch.setattr(problems, "ALL", [new, *problems.ALL[1:]])


@pytest.fixture
def lecturer(tmp_path, monkeypatch):
    return Lecturer(tmp_path, monkeypatch)


def option(refusal, choice):
    """Return the option that a refusal gives for a choice, as a lecturer would copy it."""
    return re.search(rf"{re.escape(choice)}.*?(--\S+ \S+)", refusal, re.DOTALL)[1].split()
