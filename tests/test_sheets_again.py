"""Running an assignment again: a student's numbers stay, or a refusal gives a way on."""

import json
import os
from fractions import Fraction

import pytest
from lecturer import SECRET, lecturer, option  # noqa: F401

from booktools.sheets import problems
from booktools.sheets.problem import between, require

# ruff: noqa: F811
CLASS = "Name,ID\nAnn Lee,5001\nBo Lee,5002\n"
SAME_CLASS = [
    CLASS,
    "Name,ID\nAnn Lee,5001.0\nBo Lee,5002.0\n",
    'Name,ID\nAnn Lee,"5,001"\nBo Lee,"5,002.00"\n',
    "Name;ID\nAnn Lee;5.001\nBo Lee;5\u202f002\n",
    "Name,ID\nAnn Lee,5.001E+03\nBo Lee,005002\n",
    "Name,Email\nAnn Lee,a@example.org\nBo Lee,b@example.org\n",
    "Email,Student number,Name\nb@example.org,5002,Bo Lee\nA@example.org,5001,Ann Lee\n",
    "Name\nAnn Lee\nBo Lee\n",
    'Ann Lee,"5,001"\nBo Lee,5002\n',
    "Name,ID\nAnn Lee,\uff15\uff10\uff10\uff11\nBo Lee,5002\n",
]
FIRST = problems.ALL[0]


@pytest.mark.parametrize("first", range(len(SAME_CLASS)))
def test_numbers_outlive_every_respelling_of_the_list(lecturer, first):
    lecturer.run(SAME_CLASS[first])
    numbers, names = lecturer.numbers(), lecturer.files().keys()
    for table in SAME_CLASS[first + 1 :] + SAME_CLASS[: first + 1]:
        lecturer.run(table)
        assert (lecturer.numbers(), lecturer.files().keys()) == (numbers, names)


def test_an_address_recognises_a_student_whose_number_was_mistyped(lecturer):
    lecturer.run("Name,ID,Email\nAnn Lee,5010,a@example.org\n")
    numbers = lecturer.numbers()
    said = lecturer.run("Name,ID,Email\nAnn Lee,5001,a@example.org\n")
    assert "Ann Lee (5001) keeps the numbers of Ann Lee (5010)" in said
    assert lecturer.numbers() == numbers
    assert lecturer.column("Sheet") == {"Ann Lee": "ann-lee-5001.ipynb"}


def test_a_student_who_drops_and_comes_back_has_the_same_numbers(lecturer):
    lecturer.run(SAME_CLASS[1])
    numbers = lecturer.numbers()
    assert "Not on the list: Bo Lee" in lecturer.run("Name,ID\nAnn Lee,5001\nCy Lee,5003\n")
    lecturer.run(CLASS)
    assert lecturer.numbers() == numbers


def test_a_name_is_corrected_beside_its_id(lecturer):
    lecturer.run(CLASS)
    numbers = lecturer.numbers()
    said = lecturer.run(CLASS.replace("Ann Lee", "Ann Khan"))
    assert "Ann Khan (5001) keeps the numbers of Ann Lee (5001)" in said
    assert lecturer.numbers()["Ann Khan"] == numbers["Ann Lee"]


DOUBTS = [
    ("Name\nAnn Lee\nBo Lee\n", "Name\nAnne Lee\nBo Lee\n", "Anne Lee"),
    ("Name\nAnn Lee\nBo Lee\n", "Name\nXiu Wang\nBo Lee\n", "Xiu Wang"),
    (CLASS, CLASS.replace("Ann Lee", "Xiu Wang"), "Xiu Wang"),
    (CLASS, CLASS.replace("5001", "7001"), "Ann Lee"),
    (CLASS, CLASS.replace("Ann Lee,5001", "Anne Lee,7001"), "Anne Lee"),
    ("Name,ID,Email\nAnn Lee,1,a@x.org\n", "Name,ID,Email\nCy Lee,1,c@x.org\n", "Cy Lee"),
]


@pytest.mark.parametrize("same", [True, False])
@pytest.mark.parametrize(("before", "after", "name"), DOUBTS)
def test_a_doubt_is_put_to_the_lecturer_once(lecturer, before, after, name, same):
    lecturer.run(before)
    anns = lecturer.numbers()["Ann Lee"]
    refusal = lecturer.refused(after)
    assert f"Who is {name}" in refusal and "if Ann Lee" in refusal
    answer = option(refusal, "if Ann Lee" if same else "if a new student")
    lecturer.run(after, *answer)
    lecturer.run(after, *answer)
    assert (lecturer.numbers()[name] == anns) == same
    files = lecturer.files()
    lecturer.run(after)
    assert lecturer.files() == files


@pytest.mark.parametrize(
    "after",
    [
        "Name,ID\nAnn Lee,5002\nBo Lee,5001\n",
        "Name,ID\nAnn Lee,81\nBo Lee,82\n",
        "Name,ID\nAl Lee,5001\nAnn Lee,5002\nBo Lee,5003\n",
    ],
)
def test_ids_that_change_hands_take_neither_numbers_nor_marks_with_them(lecturer, after):
    lecturer.run(CLASS)
    numbers = lecturer.numbers()
    lecturer.mark({"Ann Lee": "7", "Bo Lee": "3"})
    assert "--same-names" in lecturer.refused(after)
    for options in (["--same-names"], []):
        lecturer.run(after, *options)
        now, marks = lecturer.numbers(), lecturer.column("Q1 mark")
        assert now.pop("Al Lee", None) not in numbers.values() and now == numbers
        assert marks.pop("Al Lee", "") == "" and marks == {"Ann Lee": "7", "Bo Lee": "3"}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("Name\nWei Li\n", "Name,ID\nWei Li,1\nWei Li,2\n"),
        ("Name,ID\nWei Li,1\nWei Li,2\n", "Name,ID\nWei Li,2\nWei Li,3\n"),
        (
            "Name,ID,Email\nWei Li,1,a@x.org\nWei Li,2,b@x.org\n",
            "Name,ID,Email\nWei Li,2,a@x.org\nWei Li,1,b@x.org\n",
        ),
    ],
)
def test_namesakes_are_never_guessed(lecturer, before, after):
    lecturer.run(before)
    old = [row["Q2 b"] for row in lecturer.rows()]
    refusal = lecturer.refused(after, "--same-names")
    _, first, second = refusal.split("Who is Wei Li")
    lecturer.run(after, *first.splitlines()[2].split()[-2:], *option(second, "if Wei Li"))
    lecturer.run(after)
    assert lecturer.rows()[1]["Q2 b"] == old[0] != lecturer.rows()[0]["Q2 b"]


def test_a_mistyped_answer_is_refused(lecturer):
    lecturer.run(CLASS)
    after = CLASS.replace("5001", "7001")
    assert "nobody on the list is ann" in lecturer.refused(after, "--new", "ann")
    assert "someone else's" in lecturer.refused(after, "--same", "ann-lee-7001=bo-lee-5002")
    assert "no problem unseen" in lecturer.refused(CLASS, "--accept-edits", "unseen")


def with_range(**ranges):
    return {"numbers": {**FIRST.numbers, **ranges}}


@pytest.mark.parametrize(
    ("edit", "effect", "shown"),
    [
        (with_range(t=between(3, 4, 0.1)), "from here on", ""),
        ({"change": lambda given, _: require(given["k"] != 2)}, "from here on", ""),
        ({"question": FIRST.question.replace("look away", "blink")}, "question for every", "blink"),
        ({"title": "Unseen"}, "question for everyone", "1. Unseen"),
        ({"working": FIRST.working + " Quite so."}, "working for everyone", "Quite so."),
    ],
)
def test_an_edit_is_refused_and_once_accepted_keeps_the_numbers(lecturer, edit, effect, shown):
    lecturer.run(CLASS)
    numbers = lecturer.numbers()
    lecturer.edit(**edit)
    refusal = lecturer.refused(CLASS)
    assert "unseen_steps: " in refusal and effect in refusal
    lecturer.run(CLASS, *option(refusal, "To go on"))
    assert "edit" not in lecturer.run(CLASS)
    assert lecturer.numbers() == numbers
    assert shown.encode() in lecturer.files()["private/ann-lee-5001-key.ipynb"]


def test_a_corrected_key_keeps_the_sheets_and_marks_and_renews_the_paper_copy(lecturer):
    table = "Name,ID\nAnn Lee,5001\n"
    lecturer.run(table, "--print")
    files, old = lecturer.files(), float(lecturer.column("Q1 b")["Ann Lee"])
    lecturer.mark({"Ann Lee": "7"})
    lecturer.edit(change=lambda _, found: {"b": 10 * found["b"]})
    assert "answers, working for everyone" in lecturer.refused(table)
    assert "check marks already given" in lecturer.run(table, "--accept-edits", "unseen_steps")
    new = lecturer.column("Q1 b")["Ann Lee"]
    assert float(new) == pytest.approx(10 * old) and lecturer.column("Q1 mark") == {"Ann Lee": "7"}
    assert new.encode() in lecturer.files()["private/ann-lee-5001-key.html"]
    assert all(lecturer.files()[name] == files[name] for name in files if "students/" in name)


def test_a_new_requirement_redraws_only_those_who_fail_it_and_names_them(lecturer):
    lecturer.run(CLASS)
    numbers = lecturer.numbers()
    anns = float(numbers["Ann Lee"][0][2])
    redrawn = "the numbers, question, answers, working for Ann Lee (5001)."
    lecturer.edit(change=lambda given, _: require(given["gamma_p"] != anns))
    assert redrawn in lecturer.refused(CLASS)
    lecturer.run("Name,ID\nBo Lee,5002\n", "--accept-edits", "unseen_steps")
    assert redrawn in lecturer.refused(CLASS)  # though she was away
    lecturer.run(CLASS, "--accept-edits", "unseen_steps")
    assert [name for name in numbers if lecturer.numbers()[name] != numbers[name]] == ["Ann Lee"]


def test_a_problem_may_draw_fractions(lecturer):
    lecturer.edit(**with_range(t=[Fraction(4, 3), Fraction(5, 3)]))
    lecturer.run(CLASS)
    files = lecturer.files()
    lecturer.run(CLASS)
    assert lecturer.files() == files


def test_a_new_problem_in_the_book_does_not_lock_the_folder(lecturer):
    lecturer.run(CLASS)
    assert lecturer.refused(CLASS, "--chapters", "2").endswith("--problems unseen_steps,letting_go")


@pytest.mark.parametrize("first_run", [True, False])
@pytest.mark.parametrize("step", range(8))
def test_an_interrupted_run_is_finished_by_the_next(lecturer, monkeypatch, step, first_run):
    table = "Name,ID\nAnn Lee,5001.0\nBo Lee,5002.0\n"
    if not first_run:
        lecturer.run("Name,ID\nAnn Lee,5001.0\n")
        lecturer.mark({"Ann Lee": "7"})
        lecturer.edit(title="Unseen")
    steps, replace = iter(range(99)), os.replace

    def fail(source, target):
        if next(steps) >= min(step, 7 if first_run else 6):
            raise OSError(28, "No space left on device", str(source), None, str(target))
        replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="safe to run"):
        patch.setattr(os, "replace", fail)
        lecturer.run(table, "--accept-edits", "unseen_steps")
    out = {name: data for name, data in lecturer.files().items() if "students/bo-" in name}
    said = lecturer.run(CLASS + "Cy Obi,5003\n", "--accept-edits", "unseen_steps")
    assert out.items() <= lecturer.files().items()
    assert said.count("someone has changed") <= (not first_run) and "Left" not in said
    marks = {"Ann Lee": "" if first_run else "7", "Bo Lee": "", "Cy Obi": ""}
    assert lecturer.column("Q1 mark") == marks
    assert not any(".partial" in name for name in lecturer.files())


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "backup"), ("", "damaged"), ("[]", "damaged"), ('{"format": 3}', "later version")],
)
def test_a_folder_without_a_good_record_is_left_alone(lecturer, content, message):
    lecturer.run(CLASS)
    record = lecturer.folder / "private/written.json"
    record.unlink() if content is None else record.write_text(content)
    assert message in lecturer.refused(CLASS)


def test_the_record_holds_every_spelling_and_no_secret(lecturer):
    for table in (SAME_CLASS[1], SAME_CLASS[6].replace("Ann", "Anne")):
        lecturer.run(table)
    text = lecturer.files()["private/written.json"].decode()
    ann, _ = json.loads(text)["students"].values()
    assert (ann["drawn_from"], ann["names"]) == ("5001.0", ["Ann Lee", "Anne Lee"])
    assert ann["ids"] == ["5001.0", "5001", "A@example.org"] and SECRET not in text
