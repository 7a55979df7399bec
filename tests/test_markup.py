"""How an equation is cut for a narrow screen, how a vote is read, and how boxes are counted."""

import re

import pytest
from sphinx_proof.nodes import NODE_TYPES

from booktools import sources
from booktools.markup import votes
from booktools.site import equations
from tests.test_elsewhere import run, second_copy  # noqa: F401


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"a = b + c, \qquad d \le e = f", [[["a", "= b", "+ c,"]], [["d", r"\le e"], ["= f"]]]),
        (r"\alpha_+ - u^- = -x", [[[r"\alpha_+", "- u^-", "= -x"]]]),
        ("a b\nc", [[["a b", "c"]]]),
        ("a =\nb +\nc", [[["a", "=\nb", "+\nc"]]]),
        (r"\left| a - b \right| \leftarrow c", [[[r"\left| a - b \right| \leftarrow c"]]]),
        (r"\left\langle a - b \right\rangle + c", [[[r"\left\langle a - b \right\rangle", "+ c"]]]),
        (r"P(a = b) \sum_{n = 0} \{ 1 + 2 \}", [[[r"P(a = b) \sum_{n = 0} \{ 1 + 2 \}"]]]),
        (r"\begin{cases} a &= b \end{cases}", [[[r"\begin{cases} a &= b \end{cases}"]]]),
    ],
)
def test_an_equation_is_cut_only_outside_brackets(latex, expected):
    assert equations.parts(latex) == expected


@pytest.mark.parametrize("page", sources.pages(), ids=lambda page: page.stem)
def test_cutting_loses_nothing(page):
    for latex in re.findall(r"(?ms)^\$\$\n(.*?)\n\$\$", page.read_text(encoding="utf-8")):
        terms = [term for part in equations.parts(latex) for step in part for term in step]
        assert re.sub(r"\s|\\qquad", "", "".join(terms)) == re.sub(r"\s|\\qquad", "", latex)


def test_a_vote_is_read():
    vote = votes.parse("Well?\n\n**Vote:** no / $1/2$ / no more\n\n**Answer:** no more. Because.\n")
    assert (vote.question, vote.choices, vote.right) == ("Well?", ["no", "$1/2$", "no more"], 2)


@pytest.mark.parametrize("answer", ["", "\n\n**Answer:** maybe. Because.", "\n\n**Answer:** no."])
def test_a_vote_needs_an_answer_with_a_reason(answer):
    with pytest.raises(ValueError, match=r"must end in two paragraphs|must be one of"):
        _ = votes.parse(f"Well?\n\n**Vote:** yes / no{answer}").right


def test_every_kind_of_box_has_one_number_in_every_edition(second_copy):  # noqa: F811
    kinds = [*NODE_TYPES, "approximation"]
    assert {"lemma", "corollary"} < set(kinds)
    with open(second_copy / "chapters/index.md", "a", encoding="utf-8") as page:
        for kind in kinds:
            page.write(f"\n:::{{prf:{kind}}} A title\n:label: box-{kind}\n\nText.\n:::\n")
    run("jupyter-book", "build", second_copy, cwd=second_copy)
    expected = [f"{kind.title()} {number}" for number, kind in enumerate(kinds, start=1)]
    for file, pattern in (
        ("chapters/index.html", r'"caption-number">(\w+ \d+)'),
        ("notebooks/student/index.ipynb", r"\*\*(\w+ \d+) \(A title"),
    ):
        edition = (second_copy / "_build/html" / file).read_text(encoding="utf-8")
        assert re.findall(pattern, edition) == expected
