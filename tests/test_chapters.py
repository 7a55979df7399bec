"""The chapters' source keeps to the rules in docs/adding-a-chapter.md."""

import ast
import re
import subprocess
import sys

import pytest

from booktools import sources
from booktools.markup import votes
from booktools.testing import rerun

each_page = pytest.mark.parametrize("page", sources.pages(), ids=lambda page: page.stem)
each_running_page = pytest.mark.parametrize(
    "page", sources.executable_pages(), ids=lambda page: page.stem
)
TEACHING = [page for page in sources.numbered_pages() if "replication" not in page.name]
each_chapter = pytest.mark.parametrize("page", TEACHING, ids=lambda page: page.stem)
each_numbered_page = pytest.mark.parametrize(
    "page", sources.numbered_pages(), ids=lambda page: page.stem
)
STATISTICAL = {f"check.{name}" for name in ("counts", "times", "mean", "proportion", "same_law")}


def called(tree):
    return {ast.unparse(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call)}


def claims(tree, kinds=("check.claim", "check.quietly")):
    blocks = (node for node in ast.walk(tree) if isinstance(node, ast.With))
    return [block for block in blocks if called(block.items[0]) & set(kinds)]


def text(page):
    return page.read_text(encoding="utf-8")


def figures(page):
    cells = sources.code_cells(sources.read(page))
    return [cell for cell in cells if re.search(r"plt\.show\(\)|^slider\(", cell.source, re.M)]


def prose(page):
    parts = [cell.source for cell in sources.read(page).cells if cell.cell_type == "markdown"]
    return " ".join(parts + [cell.metadata.mystnb.figure.caption for cell in figures(page)])


def exercises(page):
    """Return the title, the statement and the solution of each exercise."""
    pattern = r"\{exercise-start\} ([^\n]*)(.*?)\{exercise-end\}.*?\{solution-start\}(.*?)-end\}"
    return re.findall(pattern, text(page), re.S)


def hidden_cells(markdown):
    """Count the code cells that would be shown as text, or dropped, instead of run."""
    opened, hidden = 0, 0
    for line in markdown.splitlines():
        if "{code-cell}" in line:
            hidden += bool(opened) or not line.startswith("```{code-cell}")
        elif re.match(r"(:{3,}|`{4,})\{", line):
            opened += 1
        elif re.fullmatch(r":{3,}|`{4,}", line):
            opened -= 1
    return hidden


def test_the_contents_list_every_page():
    assert sorted(sources.pages()) == sorted((sources.ROOT / "chapters").glob("*.md"))


def test_every_cell_of_every_page_is_collected():
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q"]
    listing = subprocess.check_output(command, cwd=sources.ROOT, encoding="utf-8")
    assert set(sources.numbered_pages()) <= set(sources.executable_pages())
    for page in sources.executable_pages():
        # One more cell than the page has: the one that turns warnings into errors.
        assert listing.count(f"{page.name}::Cell") == text(page).count("{code-cell}") + 1


@each_page
def test_no_code_hides_where_it_would_not_run(page):
    assert hidden_cells(text(page)) == 0
    assert not re.search(r"```(python|py|ipython)|skip-execution|raises-exception", text(page))


@pytest.mark.parametrize(
    "markdown",
    [
        ":::{exercise}\n```{code-cell}\n1\n```\n:::",
        "````{note}\n```{code-cell}\n1\n```\n````",
        "- item\n  ```{code-cell}\n  1\n  ```",
    ],
)
def test_a_hidden_cell_is_noticed(markdown):
    assert hidden_cells(markdown) == 1


@each_running_page
def test_pinned_numbers_are_those_in_the_text(page):
    code = "\n".join(cell.source for cell in sources.code_cells(sources.read(page)))
    words = prose(page).replace("{,}", ",").replace(r"\%", "%").replace("$", "")
    for call in ast.walk(ast.parse(code)):
        if isinstance(call, ast.Call) and ast.unparse(call.func) == "check.quoted":
            number = ast.literal_eval(call.args[1])
            assert re.search(rf"(?<![\d.]){re.escape(number)}(?!\.?\d)", words), number


@each_running_page
def test_figures_have_a_caption_and_alt_text(page):
    for cell in figures(page):
        assert len(cell.metadata.mystnb.figure.caption) > 40
        assert len(cell.metadata.mystnb.image.alt) > 20
        assert "hide-input" in sources.tags(cell)


@each_running_page
def test_chance_comes_from_the_visible_seed(page):
    assert set(re.findall(r"default_rng\((.*?)\)", text(page))) <= {"SEED"}
    assert not re.search(r"(rng|random_state)=\d", text(page))


@each_chapter
def test_a_chapter_has_its_parts(page):
    for part in ("In this chapter", "Predict, then run", "## Summary", "## Exercises", "{prf:"):
        assert part in text(page)
    assert len(figures(page)) >= 3
    assert 3 <= len(exercises(page)) == text(page).count("{exercise-start}") <= 5
    assert any(title.startswith("Proof") for title, _, _ in exercises(page))


@pytest.mark.parametrize("page", sources.numbered_pages()[2:9], ids=lambda page: page.stem)
def test_the_main_result_is_compared_in_view(page):
    cells = sources.code_cells(sources.read(page))
    (place,) = (place for place, cell in enumerate(cells) if "comparison" in sources.tags(cell))
    assert sources.tags(cells[place]) == ["comparison"]
    assert "table" in called(ast.parse(cells[place].source))
    assert "check" in sources.tags(cells[place + 1])


@each_chapter
def test_exercises_are_graded_solved_and_checkable(page):
    for title, statement, solution in exercises(page):
        assert re.match("(Easy|Medium|Hard|Proof): ", title)
        assert "Hint" in statement or not title.startswith("Hard")
        assert "{code-cell}" in solution or title.startswith("Proof")
        for code in re.findall(r'check\.answer\(\.\.\., "(\w+)"\)', statement):
            assert code in solution


@each_numbered_page
def test_a_chapter_leads_somewhere(page):
    assert "{cite:" in text(page).partition("## Further reading")[2].partition("\n## ")[0]
    assert ":::{index}" in text(page)
    assert "check.parameters(globals())" in text(page)


@each_running_page
def test_any_cell_can_be_run_again(page):
    assert not rerun.hazards([cell.source for cell in sources.code_cells(sources.read(page))])


@each_running_page
def test_checks_are_folded_behind_at_most_one_verdict(page):
    body = re.sub(r"(?s):::\{solution-start\}.*?\{solution-end\}", "", text(page))
    for cell in sources.code_cells(sources.read(page)):
        tags, tree = sources.tags(cell), ast.parse(cell.source)
        assert "hide-cell" not in tags
        if "check" in tags:
            assert claims(tree), cell.source
            assert len(claims(tree, ["check.claim"])) <= 1, cell.source
        elif cell.source in body and page in sources.numbered_pages():
            loud = called(tree) & (STATISTICAL | {"check.close", "check.identity", "check.claim"})
            assert not loud, cell.source
        if cell.source.startswith("import "):
            assert "hide-input" in tags


@each_running_page
def test_every_statistical_claim_rejects_a_wrong_law(page):
    for cell in sources.code_cells(sources.read(page)):
        tree = ast.parse(cell.source)
        if any(called(block) & STATISTICAL for block in claims(tree)):
            assert "check.rejects" in called(tree), cell.source


@each_chapter
def test_a_lesson_has_few_ticks(page):
    lesson = text(page).partition("\n## Exercises")[0]
    assert 2 <= lesson.count("check.claim(") <= 5


@each_running_page
def test_pinned_numbers_say_nothing(page):
    for cell in sources.code_cells(sources.read(page)):
        for block in claims(ast.parse(cell.source), ["check.claim"]):
            assert re.search(r"what=|check\.rejects", ast.unparse(block)), cell.source


@each_running_page
def test_a_cell_in_view_uses_no_hidden_name(page):
    cells = sources.code_cells(sources.read(page))
    hidden = [bool({"check", "hide-input"} & set(sources.tags(cell))) for cell in cells]
    assert not rerun.only_in_hidden([cell.source for cell in cells], hidden)


@each_page
def test_every_prediction_can_be_put_to_a_vote(page):
    for box in re.findall(r"(?s)\{admonition\} Predict, then run(.*?)\n:::", text(page)):
        vote = votes.parse(box)
        assert 2 <= len(set(vote.choices)) == len(vote.choices) <= 5
        assert 80 < len(vote.answer) - len(vote.choices[vote.right]) < 320


def test_the_book_has_enough_exercises():
    assert sum(len(exercises(page)) for page in TEACHING) >= 45


@each_chapter
def test_only_a_notebook_asks_for_an_answer_to_be_entered(page):
    for _, statement, _ in exercises(page):
        assert not re.search(r"\b[Ee]nter\b", statement.partition("```{code-cell}")[0])
        assert statement.count("check.answer(...") == statement.count("\n# Enter ")
