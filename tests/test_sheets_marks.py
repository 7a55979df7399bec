"""Marks that have been typed go into the next table, on the right student."""

import csv
import io
import re

import pytest
from lecturer import lecturer  # noqa: F401

# ruff: noqa: F811
CLASS = "Name,ID\nZoë Müller,00123\nWei Li,00124\nWei Li,20125\n李伟,123456789012\n"
LATE = CLASS + "Ada Obi,1\n"
MARKS = {"'00123": "7", "'00124": "0", "20125": "3.5", "'123456789012": "10"}


@pytest.fixture
def marked(lecturer):
    """Return the cells of the first table, with marks typed in."""
    lecturer.run(CLASS)
    rows = [row | {"Q1 mark": MARKS[row["ID"]]} for row in lecturer.rows()]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def save(lecturer, cells, delimiter=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(cells)
    lecturer.table().write_bytes(text.getvalue().encode(encoding, "replace"))


def by_id(lecturer, column="Q1 mark"):
    return {row["ID"]: row[column] for row in lecturer.rows() if row[column]}


def as_numbers(cells):
    def number(cell):
        figure = re.fullmatch(r"'?([0-9.]+)", cell)
        return f"{float(figure[1]):G}".replace(".", ",") if figure else cell

    return [[cell if place == 5 else number(cell) for place, cell in enumerate(r)] for r in cells]


@pytest.mark.parametrize(
    ("change", "delimiter", "encoding"),
    [
        (list, ",", "utf-8"),
        (list, "\t", "utf-16"),
        (as_numbers, ";", "utf-8-sig"),
        (as_numbers, ";", "cp1252"),
        (lambda cells: cells[:1] + cells[:0:-1], ",", "utf-8"),
        (lambda cells: cells[::-1], ",", "utf-8"),
        (lambda cells: [row[::-1] for row in cells], ";", "utf-8"),
        (lambda cells: [row[:2] + row[5:6] for row in cells], ",", "utf-8"),
        (lambda cells: [["Week 1"], [], [c.upper() for c in cells[0]], *cells[1:]], ",", "utf-8"),
    ],
)
def test_marks_carry_over_however_the_table_was_saved(
    lecturer, marked, change, delimiter, encoding
):
    save(lecturer, change(marked), delimiter, encoding)
    old = lecturer.table().read_bytes()
    assert "Not carried" not in lecturer.run(LATE)
    assert lecturer.files()["private/marking.csv"] == old
    assert lecturer.table().name == "marking.2.csv" and len(lecturer.rows()) == 5
    assert by_id(lecturer) == MARKS


def test_added_columns_carry_over_but_a_formula_does_not_run(lecturer, marked):
    marked[0] += ["Note", "", "Note", "Total"]
    marked[1] += ['Late; see\n"email"', "x", "y", "=F2+I2"]
    save(lecturer, marked, ";")
    lecturer.run(LATE)
    (row,) = (row for row in lecturer.rows() if row["ID"] == marked[1][1])
    assert list(row.values())[9:] == ['Late; see\n"email"', "x", "y", "'=F2+I2"]
    assert sum(bool(row["Note"]) for row in lecturer.rows()) == 1


def test_no_new_table_is_made_without_need(lecturer, marked):
    save(lecturer, marked, ";")
    lecturer.run(CLASS)
    assert lecturer.table().name == "marking.csv"
    lecturer.run(LATE)
    lecturer.run(LATE + "Bo,2\n")
    assert lecturer.table().name == "marking.2.csv" and by_id(lecturer) == MARKS


def test_a_table_saved_over_the_new_one_regains_the_late_student(lecturer, marked):
    lecturer.run(LATE)
    save(lecturer, marked)
    lecturer.run(LATE)
    assert len(lecturer.rows()) == 5 and by_id(lecturer) == MARKS


def test_the_latest_typing_wins_in_whichever_table(lecturer):
    table = "Name,ID\nAnn,1\nBo,2\nCy,3\nDi,4\nEd,5\n"
    lecturer.run(table)
    first = lecturer.table()
    lecturer.mark(dict.fromkeys(["Ann", "Bo", "Cy", "Di", "Ed"], "1"))
    lecturer.run(table + "Flo,6\n")
    lecturer.mark({"Ann": "2", "Cy": "", "Di": "4"})
    lecturer.mark({"Bo": "3", "Di": "5", "Ed": ""}, path=first)
    said = lecturer.run(table + "Flo,6\n")
    assert "Di (4) is 5 in private/marking.csv but 4 in private/marking.2.csv" in said
    assert "Ed (5) is cleared only in private/marking.csv" in said
    expected = {"Ann": "2", "Bo": "3", "Cy": "", "Di": "5 or 4", "Ed": "1", "Flo": ""}
    assert lecturer.column("Q1 mark") == expected
    lecturer.mark({"Di": "4"})
    lecturer.run(table + "Flo,6\nGus,7\n")
    assert lecturer.column("Q1 mark") == expected | {"Di": "4", "Gus": ""}


def test_marks_outlive_a_students_leaving_and_the_table_itself(lecturer, marked):
    save(lecturer, marked)
    lecturer.run("Name,ID\nAda Obi,1\n")
    assert by_id(lecturer) == MARKS
    for path in lecturer.folder.glob("private/*.csv"):
        path.unlink()
    lecturer.run(LATE)
    assert by_id(lecturer) == MARKS


def test_a_row_typed_for_a_late_student_waits_for_her(lecturer, marked):
    added = [["Ada Obi", "1", "", "", "", "8"], ["Zoë Müller", "9", "", "", "", "2"]]
    save(lecturer, [*marked, *added, ["Mean", "", "", "", "", "5"]])
    assert lecturer.run(CLASS).count("Not carried over from private/marking.csv") == 3
    lecturer.run(LATE)
    assert by_id(lecturer) == MARKS | {"1": "8"}


def test_a_row_copied_for_a_visitor_does_not_mark_its_first_owner(lecturer, marked):
    marked.append(["Ada Obi", "1", *marked[1][2:5], "8"])
    save(lecturer, marked)
    assert "line 6: its name, sheet and answers" in lecturer.run(CLASS + "Bo,2\n")
    assert by_id(lecturer) == MARKS


def test_a_second_empty_row_does_not_clear_a_mark(lecturer, marked):
    save(lecturer, [*marked, [*marked[1][:5], ""]])
    lecturer.run(CLASS)
    lecturer.run(LATE)
    assert by_id(lecturer) == MARKS


@pytest.mark.parametrize("columns", [1, 3])
def test_a_table_of_which_only_some_columns_were_sorted_is_not_trusted(lecturer, marked, columns):
    rows = [a[:columns] + b[columns:] for a, b in zip(marked[:0:-1], marked[1:], strict=True)]
    save(lecturer, [marked[0], *rows])
    assert lecturer.run(LATE).count("do not point to one student") == 4
    assert by_id(lecturer) == {}


def test_a_bare_decimal_comma_does_not_make_a_mark_of_an_answer(lecturer, marked):
    marked[1][5:6] = ["7", "5"]
    save(lecturer, marked)
    assert "line 2: it has more cells than headings" in lecturer.run(LATE)
    assert by_id(lecturer, "Q2 mark") == {} and marked[1][1] not in by_id(lecturer)


def test_marks_that_cannot_be_read_are_reported_and_read_once_mended(lecturer, marked):
    first = lecturer.table()
    save(lecturer, marked)
    good = first.read_bytes()
    first.write_bytes(good.replace(b",7,", b',"7,'))
    (first.parent / "marking.xlsx").write_bytes(b"PK\x03\x04")
    said = lecturer.run(LATE)
    assert "No marks were read from private/marking.csv: line" in said
    assert "marking.xlsx was not read" in said
    first.write_bytes(good)
    lecturer.run(LATE)
    assert by_id(lecturer) == MARKS
