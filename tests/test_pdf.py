"""What `make pdf` says when TeX is missing, and what it finds in TeX's log."""

import pytest

from booktools.print import pdf, tex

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
