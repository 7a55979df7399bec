"""Faults that show only away from the machine on which the book was made."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from booktools import sources

PAGE = """---
jupytext: {text_representation: {format_name: myst}}
kernelspec: {name: python3, display_name: Python 3}
---
# The second copy

```{code-cell} ipython3
import hetlib
print("This is", hetlib.COPY)
```
"""
CONTENTS = """format: jb-book
root: chapters/index
parts: [{chapters: [{file: chapters/appendix-bibliography}]}]
"""


@pytest.fixture
def second_copy(tmp_path):
    for name in ("booktools", "hetlib"):
        shutil.copytree(sources.ROOT / name, tmp_path / name)
    (tmp_path / "chapters").mkdir()
    cited = ("chapters/references.bib", "chapters/appendix-bibliography.md")
    for name in ("_config.yml", "pyproject.toml", "README.md", *cited):
        shutil.copy(sources.ROOT / name, tmp_path / name)
    (tmp_path / "_toc.yml").write_text(CONTENTS, encoding="utf-8")
    (tmp_path / "chapters/index.md").write_text(PAGE, encoding="utf-8")
    with open(tmp_path / "hetlib/__init__.py", "a", encoding="utf-8") as file:
        file.write("COPY = 'number' + str(2)\n")
    return tmp_path


def run(program, *arguments, cwd):
    """Run one of the environment's programs, with this copy as the installed one."""
    command = [Path(sys.executable).with_name(program), *arguments]
    installed = {**os.environ, "PYTHONPATH": str(sources.ROOT)}
    done = subprocess.run(command, cwd=cwd, env=installed, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_second_copy_is_built_from_its_own_files(second_copy):
    run("jupyter-book", "build", second_copy, cwd=sources.ROOT)
    site = second_copy / "_build/html"
    assert "This is number2" in (site / "chapters/index.html").read_text(encoding="utf-8")
    assert [file.name for file in (site / "notebooks/student").iterdir()] == ["index.ipynb"]
    requirement = (site / "binder/requirements.txt").read_text(encoding="utf-8")
    assert (site / requirement.partition("[")[0]).exists()


def test_a_second_copy_is_tested_on_its_own_library(second_copy):
    run("pytest", "chapters", cwd=second_copy)


def test_a_tested_page_is_run_again_only_if_the_library_changes(second_copy):
    tally = second_copy / "tally"
    counting = PAGE.replace("import hetlib", f"import hetlib\nopen({str(tally)!r}, 'a').write('x')")
    (second_copy / "chapters/index.md").write_text(counting, encoding="utf-8")
    program = (
        "from booktools import sources\nfrom booktools.running import cache\n"
        "(notebook,) = cache.executed(sources.executable_pages()).values()\n"
        "assert notebook.cells[-1].outputs[0].text == 'This is {}\\n'"
    )
    run("pytest", "chapters", cwd=second_copy)
    run("python", "-c", program.format("number2"), cwd=second_copy)
    assert tally.read_text(encoding="utf-8") == "x"
    with open(second_copy / "hetlib/__init__.py", "a", encoding="utf-8") as file:
        file.write("COPY = 'edited'\n")
    run("python", "-c", program.format("edited"), cwd=second_copy)
    assert tally.read_text(encoding="utf-8") == "xx"


@pytest.mark.parametrize(("minor", "accepted"), [(10, False), (11, True), (14, True), (15, False)])
def test_a_python_without_wheels_is_refused_in_one_line(monkeypatch, minor, accepted):
    monkeypatch.setattr(sys, "version_info", (3, minor, 0))
    message = ""
    try:
        runpy.run_path(str(sources.ROOT / "booktools/python_version.py"), run_name="__main__")
    except SystemExit as refusal:
        message = str(refusal)
    expected = f"The book needs Python 3.11 to 3.14, not 3.{minor}; try: make PYTHON=python3.14"
    assert message == ("" if accepted else expected)


def test_no_index_or_count_is_made_64_bit():
    """32-bit NumPy refuses int64 there. Sites, ids and a sampler's trials are neither."""
    allowed = re.compile(r"\b(site|result|Integers)\b|rng\.binomial|np\.array\(entries")
    for file in (sources.ROOT / "hetlib").rglob("*.py"):
        for line in file.read_text(encoding="utf-8").splitlines():
            assert "int64" not in line or allowed.search(line), f"{file.name}: {line}"
