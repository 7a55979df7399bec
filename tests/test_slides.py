"""The decks hold each chapter's argument, and nothing that belongs to the page alone."""

import base64
import io
import re
from functools import cache

import pytest
from nbformat.v4 import new_markdown_cell, new_notebook, new_output
from PIL import Image

from booktools import sources
from booktools.print import notation, outline, prose, slides, tex

CHAPTERS = sources.numbered_pages()
SURVIVAL = sources.ROOT / "chapters/07-survival.md"
TABLE = "| Time | `hetlib` |\n| --- | --- |\n| $1.5$ | $0.4321$ |"
every_chapter = pytest.mark.parametrize("page", CHAPTERS, ids=lambda page: page.stem)
needs_tex = pytest.mark.skipif(bool(tex.missing()), reason="TeX is not installed")


def png(width, height):
    """Return a picture of a size in inches."""
    file = io.BytesIO()
    Image.new("L", (10 * width, 10 * height)).save(file, "png", dpi=(10, 10))
    return file.getvalue()


def with_outputs(page, picture=(7, 3), table=TABLE):
    notebook = sources.read(page)
    shown = {"image/png": base64.b64encode(png(*picture)).decode(), "text/markdown": table}
    for cell in sources.code_cells(notebook):
        cell.outputs = [new_output("display_data", shown)]
    return notebook


@pytest.fixture(scope="module")
def deck(tmp_path_factory):
    @cache
    def written(page):
        return slides.write(page, with_outputs(page), tmp_path_factory.mktemp("slides") / "deck")

    return written


def frames(file, title=".*"):
    """Return the title and the body of each frame whose title matches."""
    pattern = r"(?s)\\begin\{frame\}(?:\[[^\n\]]*\])?\{([^\n]*)\}\n(.*?)\\end\{frame\}"
    found = re.findall(pattern, file.read_text(encoding="utf-8"))
    return [(name, body) for name, body in found if re.fullmatch(title, name)]


def before_exercises(page):
    return page.read_text(encoding="utf-8").partition("\n## Exercises")[0]


def words(text):
    """Return the plain words of MyST or LaTeX, in order, without formulas or references."""
    text = re.sub(r"\{term\}`([^`<]+)[^`]*`", r"\1", text)
    text = re.sub(r"(?s)\$\$.*?\$\$( \(\S+\))?|\$.*?\$|\{[\w:]+\}`.*?`|\]\(.*?\)", " ", text)
    return re.findall(r"[a-z]{3,}", text.lower())


def holds(body, text):
    remaining = iter(re.findall(r"[a-z]{3,}", body.lower()))
    return all(word in remaining for word in words(text))


def test_the_deck_of_the_survival_chapter(deck):
    titles = [title for title, _ in frames(deck(SURVIVAL))]
    assert titles[:4] == ["The question", "The model", "Symbols", "The survival function"]
    assert titles[4:6] == ["Proposition 7.1 (Survival function)", "Proof"]
    assert titles[-1] == "Summary"
    assert re.search(r"\\item\s+the twin\s+\\item\s+a tie", frames(deck(SURVIVAL), "Vote")[0][1])
    assert (deck(SURVIVAL).parent / "fig-survival-bias.png").read_bytes() == png(7, 3)


def test_a_proof_recalls_what_it_cites_from_another_chapter_only(deck):
    first, second, _ = (body for _, body in frames(deck(SURVIVAL), "Proof"))
    assert re.findall(r"\\tag\{(.*?)\}", first) == ["6.6", "6.5"]
    assert "(7.1)" in second
    assert r"\tag" not in second


@every_chapter
def test_every_numbered_equation_has_its_number_and_its_lead_in(page, deck):
    chapter, text = CHAPTERS.index(page) + 1, deck(page).read_text(encoding="utf-8")
    equations = re.findall(r"([^\n]+)\n\n\$\$\n([^$]+)\n\$\$ \(", before_exercises(page))
    assert len(equations) == page.read_text(encoding="utf-8").count("$$ (")
    tags = re.findall(rf"\\tag\{{{chapter}\.(\d+)\}}", text)
    assert tags == [str(number + 1) for number in range(len(equations))]
    for number, (lead_in, formula) in enumerate(equations, 1):
        before, found, _ = text.partition(
            rf"{' '.join(formula.split())} \tag{{{chapter}.{number}}}"
        )
        assert found
        assert holds(before.rpartition(r"\begin{frame}")[2], lead_in.rpartition(". ")[2])


@every_chapter
def test_every_proof_is_there_whole_and_in_steps(page, deck):
    proofs = re.findall(r"(?s)\} Proof\n:class:[^\n]*\n\n(.*?)\n:::", before_exercises(page))
    shown = frames(deck(page), "Proof")
    assert len(shown) == len(proofs) == page.read_text(encoding="utf-8").count("{admonition} Proof")
    for (_, body), proof in zip(shown, proofs, strict=True):
        assert holds(body, proof)
        assert body.count(r"\item") >= max(2, len(re.findall(r"(?:\A|\n\n)[A-Z]", proof)))
        for formula in re.findall(r"\$+([^$]+)\$+", proof):
            assert " ".join(formula.split()) in body


@every_chapter
def test_every_vote_is_followed_by_its_answer_and_does_not_give_it_away(page, deck):
    votes = re.findall(
        r"\*\*Vote:\*\* (.*)\n\n\*\*Answer:\*\* (.*?)\. (.*)", before_exercises(page)
    )
    shown = frames(deck(page))
    asked = [place for place, (title, _) in enumerate(shown) if title == "Vote"]
    assert len(asked) == page.read_text(encoding="utf-8").count("**Vote:**")
    for place, (choices, right, reason) in zip(asked, votes, strict=True):
        (_, question), (title, answer) = shown[place : place + 2]
        assert title == "Answer"
        assert rf"\textbf{{({'ABCDE'[choices.split(' / ').index(right)]})" in answer
        assert holds(answer, f"{right} {reason}")
        assert holds(question, choices)
        assert not holds(question, reason)


@every_chapter
def test_every_figure_box_and_comparison_is_there_and_no_markup_or_solution(page, deck):
    text, source = deck(page).read_text(encoding="utf-8"), before_exercises(page)
    assert not re.search(r"\\\$|\*\*|:::|\\\{\w+(:\w+)?\\\}\\texttt|textbackslash|Solution", text)
    assert "=latex" not in text
    assert text.count("figure}{fig-") == source.count("    name: fig-")
    boxes = frames(deck(page), r"(Definition|Proposition|Theorem|Approximation) \d.*")
    assert len(boxes) == source.count(":::{prf:")
    assert text.count("0.4321") == len(re.findall(r"tags: \[.*comparison", source))


def test_a_comparison_with_no_table_is_refused():
    with pytest.raises(ValueError, match=r"`comparison` under .* shows no table"):
        outline.argument(with_outputs(SURVIVAL, table="Some words."))


def test_an_equation_brings_the_paragraph_that_defines_its_letter_and_no_talk_of_code():
    text = (
        "# Title\n\nWhy?\n\n## One\n\nA setting.\n\nAn aside.\n\nLet $y$ be idle.\n\n"
        "Let $z$ be the tilt. SymPy knows it.\n\n## Two\n\nThen\n\n$$\nz = 1\n$$ (eq-z)\n\nThe end."
    )
    argument = outline.argument(new_notebook(cells=[new_markdown_cell(text)]))
    kept = ["Why?", "A setting.", "Let $z$ be the tilt.", "Then", "$$\nz = 1\n$$ (eq-z)"]
    assert [passage.text for passage in argument] == kept


def test_a_table_keeps_its_empty_entries_in_their_columns(tmp_path):
    table = "|  | gain | note |\n| --- | --- | --- |\n| twin | $1$ |  |\n|  | $2$ | a \\| b |"
    file = slides.write(SURVIVAL, with_outputs(SURVIVAL, table=table), tmp_path / "deck")
    columns, body = re.findall(r"\\booktable\{(\w+)\}\{(.*)\}", file.read_text(encoding="utf-8"))[0]
    rows = body.replace(r"\midrule", "").split(r"\\")[:-1]
    assert columns == "lrl"
    assert [[entry.strip() for entry in row.split("&")] for row in rows] == [
        ["", "gain", "note"],
        ["twin", r"\(1\)", ""],
        ["", r"\(2\)", r"a \textbar{} b"],
    ]


@every_chapter
def test_every_caption_is_whole_and_every_paragraph_that_opens_in_bold_is_there(page, deck):
    shown = frames(deck(page))
    for cell in sources.code_cells(sources.read(page)):
        figure = cell.metadata.get("mystnb", {}).get("figure")
        if figure and f"name: {figure.name}\n" in before_exercises(page):
            (body,) = (body for _, body in shown if f"figure}}{{{figure.name}}}" in body)
            assert holds(body.partition(r"figure}")[2].partition(r"figure}")[0], figure.caption)
    outside_boxes = re.sub(r"(?ms)^:::\{.*?^:::$", "", before_exercises(page))
    for opening in re.findall(r"(?m)^\*\*([^*$]+)\*\*", outside_boxes):
        assert any(rf"\textbf{{{opening}}}" in body for _, body in shown)


def test_sentences_end_outside_formulas_and_abbreviations():
    sentences = [
        "See Fig. 2 of Han et al. (2020).",
        r"Is $x = 1. \ Y$ so?",
        "**Yes.**",
        "So\n$$\nx.\n$$",
    ]
    assert prose.sentences(" ".join(sentences)) == sentences


def test_a_symbol_is_not_taken_for_one_that_looks_like_it():
    def rows(text):
        return [names for names, _ in notation.used_in(text, known="")]

    assert rows(r"$\theta$, $\mathbb{P}$, $I(x)$ and $a$") == [r"$\theta$"]
    assert rows(r"$S_m(s)$") == ["$m$", "$T_m$", r"$\bar f_m(t)$, $F_m(t)$, $S_m(t)$"]


def faults(folder, text="", **outputs):
    """Compile the survival chapter's comparison, a figure and a box with some text."""
    cells = sources.code_cells(with_outputs(SURVIVAL, **outputs))
    table = next(cell for cell in cells if "comparison" in sources.tags(cell))
    figure = next(cell for cell in cells if "mystnb" in cell.metadata)
    box = f":::{{prf:proposition}} Test\n:label: prop-hit\n\n{text}\n:::"
    opening = new_markdown_cell(f"# Title\n\nWhy?\n\n## One\n\nA setting.\n\n{box}")
    notebook = new_notebook()
    notebook.cells = [opening, table, figure]
    return tex.compile_file(slides.write(CHAPTERS[0], notebook, folder / "deck"), slides=True)


@needs_tex
def test_many_paragraphs_run_on_and_a_large_figure_shrinks(tmp_path):
    assert faults(tmp_path, "A paragraph.\n\n" * 40, picture=(9, 4)) == []


@needs_tex
def test_a_table_of_sentences_wraps(tmp_path):
    row = "| [A claim that is made in words.](03-space.md) | " + "It holds, as we find. " * 6 + "|"
    table = "\n".join(["| The paper says | We find |", "| --- | --- |", *[row] * 4])
    assert faults(tmp_path, table=table) == []


@needs_tex
def test_what_cannot_fit_legibly_is_a_fault(tmp_path):
    wide = "\n".join("| " + " | ".join([entry] * 14) + " |" for entry in ("Heading", "---", "1"))
    found = faults(tmp_path, "One endless paragraph. " * 90, picture=(7, 7), table=wide)
    # The paragraph, the table and the figure, each on a frame of its own.
    kinds = {line.split()[-1]: line.split()[1] for line in reversed(found)}
    assert sorted(kinds.values()) == [r"\hbox", r"\vbox", r"\vbox"]
