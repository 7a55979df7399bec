"""The exported notebooks, the buttons that offer them, and the cache behind the site."""

import ast
import json
import os
import re
import subprocess
import sys
from base64 import b64decode
from pathlib import Path
from urllib.parse import unquote

import matplotlib.pyplot as plt
import nbformat
import pytest

from booktools import sources
from booktools.markup import numbering
from booktools.markup.plain_markdown import Converter
from booktools.notebooks import export, lab
from booktools.notebooks.cells.show_figure import show_figure
from booktools.running import cache_folder
from booktools.site import buttons

NUMBERS = numbering.of_book()
FIRST = sources.ROOT / "chapters/01-one-walker.md"
each_page = pytest.mark.parametrize("page", sources.executable_pages(), ids=lambda page: page.stem)


def joined(notebook, kind):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == kind)


@each_page
@pytest.mark.parametrize("solutions", [False, True])
def test_no_myst_is_left(page, solutions):
    notebook = export.export(page, NUMBERS, solutions=solutions)
    nbformat.validate(notebook)
    text = joined(notebook, "markdown")
    assert not re.search(r"\{[\w:]+\}`|:::|\.md[)#]|\((eq|fig|ex)-", text)
    assert text.count("$") % 2 == 0


@each_page
def test_student_copies_leak_no_solution(page):
    student, solved = (export.export(page, NUMBERS, solutions=s) for s in (False, True))
    source = page.read_text(encoding="utf-8")
    solution = r"(?s):::\{solution-start\}.*?\{solution-end\}"
    solutions, elsewhere = re.findall(solution, source), re.sub(solution, "", source)
    everything = joined(student, "markdown") + joined(student, "code")
    for line in "\n".join(solutions).splitlines():
        if len(line) > 25 and line not in elsewhere:
            assert line not in everything
    assert joined(student, "code").count("# Your work here.") == len(solutions)
    assert joined(student, "code").count("check.answer(...") == source.count("check.answer(...")
    assert joined(solved, "markdown").count("#### Solution to Exercise") == len(solutions)


def test_references_are_resolved():
    plain = Converter(NUMBERS)
    text = "By {eq}`eq-master`, {numref}`fig-walker-paths` and [this](02-population.md)."
    assert plain(text) == "By (1.2), Fig. 1.2 and this (Chapter 2)."
    equation = plain("$$\na\n= b\n$$ (eq-master)")
    assert equation == r"$$\begin{equation*}a = b \tag{1.2}\end{equation*}$$"
    assert (
        plain("{cite:t}`lukacs1955` {cite:p}`schuss2019`") == "Lukacs (1955) (Schuss et al., 2019)"
    )


def test_boxes_and_terms_read_well_in_a_notebook():
    text = joined(
        export.export(sources.ROOT / "chapters/07-survival.md", NUMBERS, solutions=False),
        "markdown",
    )
    assert "> **Proposition 7.2 (Hit probability)**\n>\n> A walker with bias" in text
    assert "for good (Proposition 7.2)." in text
    assert "this sequence is a martingale." in text
    assert "- **martingale.** A sequence whose" in text


@pytest.mark.parametrize("text", ["{ref}`x`", "{eq}`eq-none`", ":::{margin}\nx\n:::"])
def test_unknown_markup_is_refused(text):
    with pytest.raises(ValueError, match=r"no plain form|has the label"):
        Converter(NUMBERS)(text)


def test_the_first_cell_is_content_here(capsys):
    exec(export.export(FIRST, NUMBERS, solutions=False).cells[0].source, {})
    assert capsys.readouterr().out.startswith("Ready")


@each_page
def test_the_notebook_folds_what_the_site_folds(page):
    notebook = export.export(page, NUMBERS, solutions=True)
    first, *cells = sources.code_cells(notebook)
    assert first.metadata.jupyter.source_hidden
    written = [c for c in sources.code_cells(sources.read(page)) if "answer" not in sources.tags(c)]
    for cell, original in zip(cells, written, strict=True):
        assert original.source.removesuffix("plt.show()") in cell.source
        if {"check", "hide-input"} & set(sources.tags(original)):
            assert cell.metadata.jupyter.source_hidden
            assert cell.metadata.cellView == "form"
            assert re.match(r"# Run to [^$\n]+\n", cell.source)
        else:
            assert "jupyter" not in cell.metadata


@each_page
def test_every_figure_is_given_its_alt_text(page):
    code = joined(export.export(page, NUMBERS, solutions=True), "code")
    calls = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call)]
    given = [call.args[0].value for call in calls if ast.unparse(call.func) == "show_figure"]
    figures = [cell for cell in sources.read(page).cells if "mystnb" in cell.metadata]
    assert given == [c.metadata.mystnb.image.alt for c in figures if "slider(" not in c.source]
    assert "plt.show" not in code


def test_a_figure_is_shown_once_with_its_alt_text(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda data, raw: shown.append(data))
    figure, _ = plt.subplots()
    show_figure('A "hump" where x < 1.')
    (data,) = shown
    assert 'alt="A &quot;hump&quot; where x &lt; 1."' in data["text/html"]
    assert b64decode(data["image/png"]).startswith(b"\x89PNG")
    assert not plt.fignum_exists(figure.number)  # or the end of the cell would show it again


def test_export_does_not_depend_on_the_locale(tmp_path):
    folder = tmp_path / "with spaces"
    program = (
        "import sys, pathlib; from booktools.notebooks import export\n"
        "export.write_all(pathlib.Path(sys.argv[1]))"
    )
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-c", program, folder]
    subprocess.run(command, cwd=sources.ROOT, env=ascii_only, check=True)
    assert "Beiträge" in (folder / "student/03-space.ipynb").read_text(encoding="utf-8")
    assert (folder / export.WHEEL).exists()


def test_lab_never_overwrites_a_readers_work(tmp_path):
    mine = tmp_path / "student/01-one-walker.ipynb"
    mine.parent.mkdir()
    mine.write_text("my work", encoding="utf-8")
    lab.add_missing_notebooks(tmp_path)
    assert mine.read_text(encoding="utf-8") == "my work"
    assert len(list(tmp_path.rglob("*.ipynb"))) == 2 * len(sources.executable_pages())


def test_lab_turns_myst_off_and_keeps_the_readers_settings(tmp_path, monkeypatch):
    launches = []

    def launch(command, env, **_):
        launches.append(env["JUPYTER_CONFIG_PATH"].split(os.pathsep))
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr(subprocess, "run", launch)
    monkeypatch.setattr(lab, "add_missing_notebooks", lambda folder: None)
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", "")
    monkeypatch.setenv("JUPYTER_CONFIG_PATH", "mine")
    lab.main()
    ((ours, theirs),) = launches
    settings = json.loads(Path(ours, "labconfig/page_config.json").read_text(encoding="utf-8"))
    assert settings["disabledExtensions"]["jupyterlab-myst"]
    assert theirs == "mine"


def test_launch_links():
    colab, binder = buttons.launch_links(FIRST, "https://github.com/OWNER/NAME.git")
    assert colab["url"].endswith("OWNER/NAME/blob/gh-pages/notebooks/student/01-one-walker.ipynb")
    assert unquote(binder["url"]).endswith(
        "OWNER/NAME/gh-pages?urlpath=lab/tree/notebooks/student/01-one-walker.ipynb"
    )
    with pytest.raises(ValueError, match=r"repository\.url must be"):
        buttons.launch_links(FIRST, "OWNER/NAME")


def test_a_change_in_the_library_changes_the_cache(tmp_path):
    module = Path(tmp_path, "inner", "law.py")
    module.parent.mkdir()
    module.write_text("rate = 1", encoding="utf-8")
    before = cache_folder.state(tmp_path)
    assert cache_folder.state(tmp_path) == before
    module.write_text("rate = 2", encoding="utf-8")
    assert cache_folder.state(tmp_path) != before
