"""Folders that commit 4fb3dc5 wrote open whole, with the same numbers.

`week-1` was written from ids spelt 5001.0. Its table was marked and saved as a German spreadsheet
would, and a sheet and a key were edited. Then Ada was added, and `marking.2.csv` was marked too.
Of `problem-sheet`, which set all 24 problems, only the record is kept.
"""

import json
import shutil
from pathlib import Path

import pytest
from lecturer import lecturer  # noqa: F401

from booktools.sheets import __main__ as command
from booktools.sheets import problems
from booktools.sheets.problem import between

# ruff: noqa: F811
RELEASED = Path(__file__).parent / "released_sheets"
AS_FIRST = "Name,ID\nZoë Müller,5001.0\nWei Li,5002.0\nAda Obi,5003.0\n"
CLASS = AS_FIRST.replace(".0", "")


@pytest.fixture
def numbers(lecturer):
    shutil.copytree(RELEASED / "week-1", lecturer.folder)
    (lecturer.folder / ".gitignore").write_bytes(b"*\n")  # Git would obey it in the original
    numbers = lecturer.numbers()
    assert numbers["Wei Li"][1] == ["0.5419", "3.146", "0.07967", "219.3"]
    return numbers


@pytest.mark.parametrize("table", [AS_FIRST, CLASS])
def test_every_file_stays_and_the_marks_of_both_tables_are_gathered(lecturer, numbers, table):
    before = lecturer.files()
    del before["private/written.json"]
    lecturer.run(table + "Bo,5004\n")
    assert before.items() < lecturer.files().items()
    added = {"students/bo-5004.ipynb", "private/bo-5004-key.ipynb", "private/marking.3.csv"}
    assert lecturer.files().keys() - before.keys() == added | {"private/written.json"}
    assert {name: lecturer.numbers()[name] for name in numbers} == numbers
    marks = {row["Name"]: (row["Q1 mark"], row["Q2 mark"]) for row in lecturer.rows()}
    expected = {"Zoë Müller": ("7,5", ""), "Wei Li": ("4", "6"), "Ada Obi": ("9", "")}
    assert marks == expected | {"Bo": ("", "")}


@pytest.mark.parametrize("lost", ["", "students/*", "*/*.ipynb", "*/*.[ic]*"])
@pytest.mark.parametrize(
    "table",
    ["Name\nZoë Müller\nWei Li\nAda Obi\n", CLASS.replace("Zoë", "Zoey"), "Name,ID\nWei Li,5002\n"],
)
def test_the_numbers_stay_when_the_list_changes_and_files_are_lost(lecturer, numbers, table, lost):
    for path in list(lecturer.folder.glob(lost)) if lost else []:
        path.unlink()
    # With no notebook or table left, only the list can say how a student was spelt.
    for each in (CLASS, table, CLASS) if lost == "*/*.[ic]*" else (table, CLASS):
        lecturer.run(each)
    assert lecturer.numbers() == numbers


def test_a_corrected_key_is_noticed_and_can_be_accepted(lecturer, numbers):
    lecturer.edit(change=lambda _, found: {"b": 10 * found["b"]})
    refusal = lecturer.refused(CLASS)
    assert "answers, working for everyone" in refusal and "Everyone keeps their numbers" in refusal
    assert "letting_go" not in refusal
    said = lecturer.run(CLASS, "--accept-edits", "unseen_steps")
    assert "The new version is private/zoe-muller-c39eacc4-key.2.ipynb" in said
    assert lecturer.numbers()["Wei Li"] == (
        numbers["Wei Li"][0],
        ["0.5419", "31.46", "0.07967", "219.3"],
    )


def test_an_edited_range_is_noticed_and_the_advice_keeps_the_numbers(lecturer, numbers):
    ranges = {**problems.ALL[0].numbers, "t": between(3, 4, 0.1)}
    lecturer.edit(numbers=ranges)
    assert "run the command once with the problem" in lecturer.refused(CLASS)
    lecturer.edit()
    lecturer.run(CLASS)
    lecturer.edit(numbers=ranges)
    lecturer.run(CLASS, "--accept-edits", "unseen_steps")
    assert lecturer.numbers() == numbers


def test_every_released_problem_is_still_posed_to_the_byte(lecturer):
    folder = shutil.copytree(RELEASED / "problem-sheet", Path("problem-sheets/problem-sheet"))
    released = json.loads((folder / "private/written.json").read_bytes())
    Path("class.csv").write_text("Name,ID\nZoë Müller,00123\n", encoding="utf-8")
    chosen = released["settings"]["choice of problems"].replace(" ", ",")
    command.main(["class.csv", "--problems", chosen])
    assert json.loads((folder / "private/written.json").read_bytes())["files"] == released["files"]
