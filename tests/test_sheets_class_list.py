"""Class lists, as spreadsheets and course sites write them."""

import pytest

from booktools.sheets import class_list

CLASS = "Name,ID\nZoë Müller,00123\nWei Li,00124\nWei Li,20125\n"
STUDENTS = [("Zoë Müller", "00123"), ("Wei Li", "00124"), ("Wei Li", "20125")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "table",
    [
        CLASS,
        CLASS.replace(",", ";").replace("\n", "\r\n"),
        CLASS.replace(",", "\t"),
        CLASS.removeprefix("Name,ID\n"),
        "00123,Zoë,Müller\n00124,Wei,Li\n20125,Wei,Li",
        "Students\nMATH301, autumn\n\n" + CLASS.replace("\n", ",,\n,,,\n"),
        "#, SURNAME ,first_name,Mark,Student No.\n1,Müller,Zoë,61,00123\n2,Li,Wei,,00124\n"
        "3,Li,Wei,7,20125",
        'Name;Vorname;Matrikelnummer\nMüller;Zoë;00123\nLi;Wei;\'00124\nLi;Wei;="20125"',
        'Name,Surname,Email,ID\n"Zoë\xa0Müller" ,Müller,,00123\n"Wei\nLi",Li,,00124\nWei,Li,,20125',
    ],
)
def test_a_list_is_read_however_it_was_saved(table, encoding):
    assert class_list.read(table.encode(encoding)).students == STUDENTS


@pytest.mark.parametrize(
    ("table", "students"),
    [
        ("Ada Lovelace\nCher\n", [("Ada Lovelace", ""), ("Cher", "")]),
        ("Name\nLovelace, Ada\nCher\n", [("Lovelace, Ada", ""), ("Cher", "")]),
        ("James,Last\nAda,Lovelace\n", [("James Last", ""), ("Ada Lovelace", "")]),
        ("First name,Last name\nWei,Wei\n,Cher\n", [("Wei Wei", ""), ("Cher", "")]),
        ("Name,ID number,Email\nAda,,a@example.org\n", [("Ada", "a@example.org")]),
        ("Zoe\u0308,1\n", [("Zoë", "1")]),
    ],
)
def test_other_shapes_of_list(table, students):
    assert class_list.read(table.encode()).students == students


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "no students"),
        ("Name,ID\n", "no students"),
        ("Wei Li\nAda\nwei  li\n", "lines 1 and 3 are both"),
        ("Name,ID\nAda,7\nBo,007\n", "lines 2 and 3 have the same id"),
        ("Name,ID\nAda,7\nBo,7.0\n", "lines 2 and 3 have the same id"),
        ("Name,ID\nAda,5.01E+03\n", "line 2: a spreadsheet has rounded"),
        ("Name,ID\nAda,7\n\nBo,\n", "line 4: 'Bo' has no id"),
        ("Name,ID\n,7\n", "line 2 has no name"),
        ("Name,ID\nLovelace, Ada,7\n", "line 2 has 3 cells"),
        ('Name,ID\n"Ada,7\nBo,8\n', "line 2: its quotation marks"),
        ("Name,ID\nAda,1.23457E+11\n", "line 2: a spreadsheet has rounded"),
        ("Pupil,Ref\nAda,7\n", "line 1: 'Pupil Ref' has no id"),
        ("Pupil,ID\nAda,7\n", "no column of names is among Pupil, ID"),
        ("Students\nAda,7\n", "line 2 has 2 cells"),
        ("1,Ada,00123\n", "line 1: cannot tell"),
    ],
)
def test_a_doubtful_list_is_refused(table, message):
    with pytest.raises(ValueError, match=message):
        class_list.read(table.encode())


def test_a_guessed_code_page_is_reported_and_can_be_given():
    data = "Name,ID\nDvořák,1\n".encode("cp1250")
    assert "--encoding" in class_list.read(data).remarks[0]
    assert class_list.read(data, "cp1250")[:2] == ([("Dvořák", "1")], [])


CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Quiz (77),Current Score
,,,,,Manual Posting,
    Points Possible,,,,,20.00,(read only)
"Obi, Ada",41,880011,aobi,Tuesday,12.00,60
"Wong, Sum",42,880012,swong,Tuesday,,
"Student, Test",49,,5f0c2e5f0c2e5f0c2e5f0c2e5f0c2e5f0c2e5f0c,Tuesday,,
"""


@pytest.mark.parametrize(
    ("table", "ids"),
    [
        (CANVAS, ["880011", "880012"]),
        (
            CANVAS.replace("Student, Test", "Teststudent").replace("Points", "Punkte"),
            ["880011", "880012"],
        ),
        (CANVAS.replace("880012", ""), ["880011", "42"]),
        (CANVAS.replace("SIS User ID,SIS Login ID", "A,B"), ["41", "42"]),
    ],
)
def test_canvas_is_read_as_it_comes(table, ids):
    students, remarks, _ = class_list.read(table.encode())
    assert students == list(zip(["Obi, Ada", "Wong, Sum"], ids, strict=True))
    assert [remark.split(" (")[0] for remark in remarks] == [
        f"Passed over line {n}" for n in (2, 3, 6)
    ]


def test_a_student_added_to_canvas_by_hand_is_not_passed_over():
    with pytest.raises(ValueError, match="line 7: 'Bo' has no id"):
        class_list.read(f"{CANVAS}Bo\n".encode())


@pytest.mark.parametrize(
    ("table", "totals"),
    [
        *(
            ("Name,ID\nAda,1001\nBo,1003\n", totals)
            for totals in (
                "Total,2",
                "TOTAL:,",
                "Grand Total,2004",
                "Sum,2004",
                "Mean,1002",
                "Count,2",
                "2 students",
                "Number of students,2",
                "Gesamt,2",
                "Razem,2",
                "Total registered,2",
                "Class mean (all groups),1002.5",
                "Average,1002.0\nMin,1001\nMax,1003",
            )
        ),
        ("ID,Name\n1001,Ada\n1003,Bo\n", "Total,2"),
        ("Ada,1001\nBo,1003\n", "Total,2"),
        ("Name\nAda\nBo\n", "Total: 2"),
        ("Name\nAda\nBo\n", "Headcount: 2"),
        ("Name\nAda\nBo\n", "2"),
        ("Name,Mark\nAda,5\nBo,6\n", "Sum,11\n,5.5"),
    ],
)
def test_totals_are_passed_over_with_a_remark(table, totals):
    students, remarks, _ = class_list.read((table + totals).encode())
    assert [student.name for student in students] == ["Ada", "Bo"]
    assert sum("Passed over" in remark for remark in remarks) == len(totals.splitlines())


@pytest.mark.parametrize(
    "name", ["Sum Wong", "Mark Sum", "Max", "Min", "Suma N", "Sum", "Al Total"]
)
@pytest.mark.parametrize("table", ["Name,ID\nAda,1001\nBo,1003\n{},1007", "Name\nAda\nBo\n{}"])
def test_a_student_is_not_taken_for_totals(table, name):
    assert class_list.read(table.format(name).encode()).students[-1].name == name


def test_an_address_that_several_share_identifies_nobody():
    ids = class_list.read(b"Name,ID,Email\nAda,1,n/a\nBo,2,n/a\nCy,3,c@example.org\n").ids
    assert list(ids.values()) == [["1"], ["2"], ["3", "c@example.org"]]
