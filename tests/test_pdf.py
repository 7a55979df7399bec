"""What print adds to the book, and what `make pdf` makes of TeX's log, or of its absence."""

import math
import re

import pytest
from docutils import nodes
from docutils.core import publish_doctree
from sphinx import addnodes

from booktools import sources
from booktools.print import imports, layout, pdf, tex

FAULTS = [
    "Missing character: There is no \u2603 (U+2603) in font FreeSerif!",
    "LaTeX Warning: Reference `fig-none' on page 3 undefined on input line 9.",
    r"Overfull \hbox (31.5pt too wide) detected at line 120",
]
HARMLESS = [r"Overfull \hbox (2.1pt too wide) in paragraph", r"Underfull \hbox (badness 10000)"]


def test_faults_are_picked_out_of_the_log():
    assert tex.faults("\n".join(HARMLESS + FAULTS)) == FAULTS


def test_a_slide_may_not_be_too_tall():
    log = r"Overfull \vbox (24.0pt too high) detected at line 80"
    assert (tex.faults(log), tex.faults(log, slides=True)) == ([], [log])


def test_it_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SystemExit, match=r"(?s)needs latexmk and xelatex.*apt-get install"):
        pdf.main()


def test_only_the_imports_that_printed_cells_need_are_listed():
    first = ["import math as m\nimport os\nfrom math import e, pi", "os.sep, e", "m.sin(pi)"]
    second = ["from math import tau, inf", "from json import dumps\ndumps(tau)", "inf = e = 1"]
    modules = imports.needed([(first, first[2:]), (second, second[1:2])])
    assert imports.as_code(modules) == "import math as m\nfrom math import pi, tau"


def test_a_long_import_is_wrapped_and_still_runs():
    names = [name for name in dir(math) if not name.startswith("_")]
    code, found = imports.as_code({"math": names}), {}
    exec(code, {}, found)
    assert list(found) == names
    assert max(map(len, code.splitlines())) < 80


def test_a_name_with_two_meanings_is_refused():
    pages = [([f"from {module} import pi"], ["pi"]) for module in ("math", "sympy")]
    with pytest.raises(ValueError, match="pi is imported from two places"):
        imports.needed(pages)


def test_a_votes_answer_leaves_its_box_for_a_footnote():
    book = publish_doctree(
        ".. admonition:: Predict, then run\n\n   Which?\n\n"
        "   **Vote:** one / :math:`a / b` of it / none\n\n   **Answer:** none. *Because*.\n"
    )
    layout.footnote_answers(book)
    assert [part.astext() for part in book.findall(nodes.paragraph)] == [
        "Which?",
        r"\begin{ballot}Vote:\answer{Answer: none. Because.}"
        r"\choice{} one\choice{}a / b of it\choice{}none\end{ballot}",
    ]


@pytest.mark.parametrize(
    ("words", "kind", "target", "added"),
    [
        ("a later chapter", "std-doc", {"refuri": "%there"}, r"\onpage{there::doc}"),
        ("sum", "std-ref", {"refuri": "%there#sums"}, r"\onpage{there:sums}"),
        ("above", "std-ref", {"refid": "sums"}, r"\onpage{here:sums}"),
        ("Chapter 5", "std-doc", {"refuri": "%there"}, ""),
        ("twin", "std-term", {"refuri": "%glossary#twin"}, ""),
    ],
)
def test_a_link_that_names_no_place_gets_a_page_number(words, kind, target, added):
    link = nodes.reference("", "", nodes.inline("", words, classes=[kind]), **target)
    page = addnodes.start_of_file("", nodes.paragraph("", "", link), docname="here")
    layout.add_page_numbers(page)
    assert page.astext() == words + added


def test_every_slider_names_its_frames_for_print():
    text = "\n".join(page.read_text(encoding="utf-8") for page in sources.pages())
    calls = re.findall(r"(?ms)^slider\(.*?^```", text)
    assert calls
    assert [call for call in calls if "stills=" not in call] == []
