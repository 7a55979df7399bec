"""A student's sheet, and its key."""

import json
from collections.abc import Sequence

from booktools.sheets import as_text
from booktools.sheets.class_list import Student
from booktools.sheets.problem import ANSWERS, TOLERANCE, Posed, four_figures

Cell = tuple[str, str]  # its type, and its source

_INSTRUCTIONS = """\
The numbers on this sheet are your own, and the notation is that of *The Fastest of Many*. For
parts (a) and (b), show your reasoning and give the answer to three significant figures. For part
(c), write a few sentences. You may use a computer to do the arithmetic and to check your work."""
_MARKING = f"""\
**Private.** The method is the same for the whole class, so one key gives away every sheet.
Accept an answer within {TOLERANCE:.1%}. The working shows rounded numbers, but uses exact ones."""
_ROOM_TO_ANSWER = "*Your reasoning and answers:*\n\n(a)\n\n(b)\n\n(c)"


def questions(assignment: str, student: Student, problems: Sequence[Posed]) -> list[str]:
    """Return a sheet's heading and then each question, in Markdown."""
    heading = f"{_heading(assignment, student)}\n\n{_INSTRUCTIONS}"
    return [heading, *(_question(number, posed) for number, posed in enumerate(problems, start=1))]


def sheet(assignment: str, student: Student, problems: Sequence[Posed]) -> list[Cell]:
    """Return the questions, with room to work after each."""
    heading, *texts = questions(assignment, student, problems)
    cells = [("markdown", heading)]
    for text in texts:
        cells += [("markdown", text), ("markdown", _ROOM_TO_ANSWER), ("code", "")]
    return cells


def key(assignment: str, student: Student, problems: Sequence[Posed]) -> list[str]:
    """Return a key's heading and then each question with its working, in Markdown."""
    texts = [f"{_heading(f'Key to {assignment}', student)}\n\n{_MARKING}"]
    for number, posed in enumerate(problems, start=1):
        answers = ", ".join(f"({part}) {four_figures(posed.answers[part])}" for part in ANSWERS)
        texts.append(f"{_question(number, posed)}\n\n**Answers: {answers}**\n\n{posed.working}")
    return texts


def notebook(cells: Sequence[Cell]) -> bytes:
    """Write the JSON directly, so that its bytes do not depend on nbformat's version."""
    unrun: dict[str, object] = {"execution_count": None, "outputs": []}
    content = {
        "cells": [
            {"cell_type": kind, "id": f"cell-{number}", "metadata": {}}
            | {"source": source.splitlines(keepends=True)}
            | (unrun if kind == "code" else {})
            for number, (kind, source) in enumerate(cells)
        ],
        "metadata": {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python"},
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return (json.dumps(content, indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()


def key_notebook(assignment: str, student: Student, problems: Sequence[Posed]) -> bytes:
    return notebook([("markdown", text) for text in key(assignment, student, problems)])


def titled(posed: Posed) -> str:
    return f"{posed.title} (Chapter {posed.chapter})\n\n{posed.question}"


def _heading(title: str, student: Student) -> str:
    number = f" (ID {as_text.in_markdown(student.id)})" if student.id else ""
    return f"# {as_text.in_markdown(title)}\n\nFor {as_text.in_markdown(student.name)}{number}"


def _question(number: int, posed: Posed) -> str:
    return f"## {number}. {titled(posed)}"
