"""The decks hold what a lecture needs, and nothing that belongs to the page alone."""

import base64
import re

import pytest
from nbformat.v4 import new_output

from booktools import sources
from booktools.print import slides

PICTURE = (sources.ROOT / "docs/race.png").read_bytes()


def deck(page, folder):
    notebook = sources.read(page)
    picture = new_output("display_data", {"image/png": base64.b64encode(PICTURE).decode()})
    for cell in sources.code_cells(notebook):
        cell.outputs = [picture]
    return slides.write(page, notebook, folder / "deck").read_text(encoding="utf-8")


def test_the_deck_of_the_survival_chapter(tmp_path):
    text = deck(sources.ROOT / "chapters/07-survival.md", tmp_path)
    titles = re.findall(r"\\begin\{frame\}(?:\[.*?\])?\{(.*)\}", text)
    assert titles[:2] == ["The question", "Proposition 7.1 (Survival function)"]
    assert (titles.count("Vote"), titles[-1]) == (2, "Summary")
    assert re.search(r"\\item\s+the twin\s+\\item\s+a tie", text)
    assert r"\tag{7.2}" in text
    assert (tmp_path / "deck/fig-survival-bias.png").read_bytes() == PICTURE


@pytest.mark.parametrize("page", sources.numbered_pages(), ids=lambda page: page.stem)
def test_no_markup_and_no_solution_reaches_a_deck(page, tmp_path):
    text = deck(page, tmp_path)
    assert not re.search(r"\\\$|\*\*|:::|\\\{\w+(:\w+)?\\\}\\texttt|textbackslash|Solution", text)
    source = page.read_text(encoding="utf-8").partition("\n## Exercises")[0]
    assert text.count("figure}{fig-") == source.count("    name: fig-")
    boxes = re.findall(r"\]\{(?:Definition|Proposition|Theorem|Approximation) \d", text)
    assert len(boxes) == source.count(":::{prf:")
