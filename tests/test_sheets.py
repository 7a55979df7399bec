"""The command that writes problem sheets, from the class list to the files."""

import csv
import hashlib
import hmac
import html
import io
import re
from pathlib import Path

import nbformat
import pytest
from markdown_it import MarkdownIt

from booktools.sheets import __main__ as command
from booktools.sheets import as_text, problems
from booktools.sheets.class_list import Student
from booktools.sheets.problem import four_figures

SECRET = "a secret for the tests"
CLASS = "Name,ID\nZoë Müller,00123\nWei Li,00124\nWei Li,20125\n"
ZOE = "zoe-muller-00123"
ODD_NAMES = [
    "=1+1",
    "-A;=2+2",
    "@B",
    "Ke$ha $x^2$ \\(y\\)",
    "<b>Ann</b> &amp; <!--",
    "*Bo* _Cy_ `Di` ~~Ed~~ [a](b) | #",
    "www.example.org",
    "../../Al",
    'C:\\a?"b"',
    "NUL",
    "李伟",
    "é" * 300,
    "@a {x}",
]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the command in an empty folder, and return the files of the assignment."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SHEETS_SECRET", SECRET)

    def run(table=CLASS, *options, out="problem-sheets"):
        Path("class.csv").write_text(table, encoding="utf-8")
        command.main(["class.csv", "--out", out, *options])
        (folder,) = Path(out).iterdir()
        files = (path for path in folder.rglob("*") if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}

    return run


def text_of(notebook):
    return "\n\n".join(cell.source for cell in nbformat.reads(notebook.decode(), 4).cells)


def rows_of(table):
    return list(csv.DictReader(io.StringIO(table.decode("utf-8-sig"))))


def table_of(names):
    text = io.StringIO()
    csv.writer(text).writerows([("Name", "ID"), *((name, n) for n, name in enumerate(names))])
    return text.getvalue()


def test_the_numbers_come_from_an_hmac_and_nothing_else():
    """Were this to change, keys made tomorrow would not fit sheets handed out today."""
    message = b'["Week 1", "123", "unseen_steps", "k", 0]'
    index = int(hmac.new(SECRET.encode(), message, hashlib.sha256).hexdigest(), 16) % 4
    posed = problems.ALL[0].pose(SECRET, "Week 1", Student("Zoë", "00123").identity)
    assert posed.given["k"] == [2, 3, 4, 5][index]


def test_the_same_inputs_give_the_same_bytes(run):
    header, *rows = CLASS.splitlines()
    assert run() == run() == run("\n".join([header, *reversed(rows)]), out="again")


def test_a_new_student_changes_nobody_else(run):
    before = run()
    after = run(CLASS.replace("ID\n", "ID\nZoe Muller,5\n"), out="again")
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {"private/marking.csv", "private/written.json"}


def test_numbers_follow_the_secret_the_assignment_and_the_id(run, monkeypatch):
    def answers(*options, table=CLASS, out):
        rows = rows_of(run(table, *options, out=out)["private/marking.csv"])
        return {tuple(row.values())[3:] for row in rows}

    usual = answers(out="a")
    assert len(usual) == 3
    assert usual == answers(table=CLASS.replace("Zoë", "Zoey").replace(",00", ","), out="b")
    assert usual.isdisjoint(answers("--name", "Resit", out="c"))
    monkeypatch.setenv("SHEETS_SECRET", SECRET + "!")
    assert usual.isdisjoint(answers(out="d"))


def test_the_key_and_the_table_fit_the_sheet_which_holds_no_answers(run):
    files = run()
    sheet, key = text_of(files[f"students/{ZOE}.ipynb"]), text_of(files[f"private/{ZOE}-key.ipynb"])
    (row,) = (row for row in rows_of(files["private/marking.csv"]) if row["ID"] == "'00123")
    for number, each in enumerate(problems.ALL, start=1):
        posed = each.pose(SECRET, "Problem sheet", "123")
        assert posed.question in sheet and posed.question in key and posed.working in key
        assert not any(paragraph in sheet for paragraph in posed.working.split("\n\n"))
        own_part = sheet.split("\n## ")[number]
        for part, answer in posed.answers.items():
            assert float(row[f"Q{number} {part}"]) == pytest.approx(answer, rel=5e-4)
            assert four_figures(answer) not in re.findall(r"\d+\.\d+|\d{3,}", own_part)
    assert not any(SECRET.encode() in content for content in files.values())
    notebook = nbformat.reads(files[f"students/{ZOE}.ipynb"].decode(), 4)
    nbformat.validate(notebook)
    assert not any(cell.metadata for cell in notebook.cells)
    assert not any(cell.source for cell in notebook.cells if cell.cell_type == "code")


def test_choosing_problems(run):
    files = run(CLASS, "--parts", "1", "--chapters", "7,9-10", "--problems", "knocks")
    chapters = re.findall(r"(?m)^## .*\(Chapter (\d+)\)", text_of(files[f"students/{ZOE}.ipynb"]))
    assert chapters == ["1", "1", "2", "2", "7", "7", "9", "10", "12"]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_a_name_stays_text_in_markdown(name):
    source = as_text.in_markdown(name)
    assert not set(source) & set("$\\")
    page = MarkdownIt().enable(["strikethrough", "table"]).renderInline(source)
    bare = re.sub(r"<span>([$\\])</span>", "\0", page)
    assert not set(bare) & set("<$\\")
    assert html.unescape(re.sub("</?span>", "", page)) == name


def test_a_name_stays_text_in_the_table_and_in_file_names(run):
    files = run(table_of(ODD_NAMES), "--chapters", "9")
    sheets = [name.removeprefix("students/") for name in files if name.startswith("students/")]
    assert len(sheets) == len(ODD_NAMES)
    assert all(re.fullmatch(r"\w[\w-]{0,60}-\w+\.ipynb", name) for name in sheets)
    names = [row["Name"] for row in rows_of(files["private/marking.csv"])]
    assert sorted(name.replace("'", "") for name in names) == sorted(ODD_NAMES)
    assert not any(re.search("(^|;)[-=+@]", name) for name in names)


def test_names_that_differ_only_in_accents_get_separate_files(run):
    files = run("José\nJose\n???\n", "--chapters", "9")
    assert sum(name.startswith("students/") for name in files) == 3


def test_the_copy_for_paper_has_typeset_formulas_and_a_plain_name(run):
    name = " ".join(ODD_NAMES[:7])
    files = run(table_of([name]), "--print")
    pages = {path.split("/")[0]: files[path].decode() for path in files if path.endswith(".html")}
    for page in pages.values():
        heading, body = page.split("</h1>")[1].split("<h2", 1)
        shown = re.sub("</?span>", "", heading.split("</p>")[0])
        assert " ".join(html.unescape(shown).split()) == f"<p>For {name} (ID 0)"
        assert "<b>" not in page and "<math" in body and "<table" in body
        assert not set(re.sub("(?s)<annotation.*?</annotation>", "", body)) & set("$\\")
    assert "Answers:" in pages["private"] and "Answers:" not in pages["students"]


def test_changed_files_are_never_overwritten(run, capsys):
    run()
    folder = Path("problem-sheets/problem-sheet")
    edited = [f"students/{ZOE}.ipynb", "private/marking.csv"]
    for name in edited:
        (folder / name).write_bytes(b"my work")
    files = run(CLASS + "Ada,1\n")
    assert [files[name] for name in edited] == [b"my work"] * 2
    assert len(rows_of(files["private/marking.2.csv"])) == 4 and "students/ada-1.ipynb" in files
    assert capsys.readouterr().out.count("which someone has changed") == 2

    (folder / "private/marking.2.csv").write_bytes(b"more work")
    files = run(CLASS + "Bo,2\nCy,3\n")
    assert files["private/marking.2.csv"] == b"more work"
    assert len(rows_of(files["private/marking.3.csv"])) == 5
    assert "Left students/ada-1.ipynb" in capsys.readouterr().out


def test_an_untouched_table_gains_a_late_student(run):
    run()
    assert len(rows_of(run(CLASS + "Ada,1\n")["private/marking.csv"])) == 4


def test_an_assignment_is_not_replaced_by_another(run, monkeypatch):
    before = run()
    with pytest.raises(SystemExit, match="different choice of problems"):
        run(CLASS, "--parts", "2")
    with pytest.raises(SystemExit, match="different name"):
        run(CLASS, "--name", "problem sheet")
    with monkeypatch.context() as mistyped, pytest.raises(SystemExit, match="different secret"):
        mistyped.setenv("SHEETS_SECRET", SECRET.upper())
        run()
    assert run() == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--chapters", "99"], "no chapter 99"),
        (["--parts", "0"], "no part 0"),
        (["--problems", "knock"], "no problem knock"),
        (["--name", "?"], "cannot name a folder"),
        (["--name", "Aux"], "cannot name a folder"),
        (["--out", "_build/html"], "_build is published"),
    ],
)
def test_bad_options_write_nothing(run, options, message):
    with pytest.raises(SystemExit, match=message):
        run(CLASS, *options)
    assert [path.name for path in Path().iterdir()] == ["class.csv"]


def test_the_secret_is_asked_for_twice(run, monkeypatch):
    expected = run()
    monkeypatch.delenv("SHEETS_SECRET")
    monkeypatch.setattr("sys.stdin.isatty", lambda: False)
    with pytest.raises(SystemExit, match="Set SHEETS_SECRET"):
        run()
    typed = iter([SECRET, SECRET, SECRET, "a slip", "short", "short"])
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("getpass.getpass", lambda prompt: next(typed))
    assert run(out="typed") == expected
    for message in ("secrets differ", "12 characters"):
        with pytest.raises(SystemExit, match=message):
            run()
