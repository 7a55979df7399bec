"""A notebook's code cells: which are folded, what a fold says, and the code that is added."""

import ast
import json
import re
import textwrap
import tomllib
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

import hetlib
from booktools import sources

ABOUT_FOLDS = (
    "*Run every cell in order, with Shift+Enter. The cells that start “Run to” set up, draw and "
    "check. They are folded because you need not read them, but they must still be run: a "
    "`NameError` often means that one was missed. Most checks say nothing if all is well. "
    "When you change a parameter, run all the cells below it again, or a check may fail.*"
)
_SHOW = "plt.show()"
# A subject with mathematics in it is passed over, because a comment cannot typeset it.
_SUBJECT = re.compile(r'check\.(?:claim|quietly)\(\s*"([^"$]+)"\s*\)')


def first(page: NotebookNode) -> NotebookNode:
    """Return the cell that sets a page's notebook up."""
    project = tomllib.loads((sources.ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    packages = [*project["dependencies"], *project["optional-dependencies"]["notebook"]]
    needs = {"hetlib": hetlib.__version__}
    needs |= dict(package.split(">=") for package in packages if ">=" in package)
    if not any("import pandas" in cell.source for cell in sources.code_cells(page)):
        del needs["pandas"]
    # An archive needs no git. Unlike the site's wheel, it keeps its address from year to year.
    url = sources.repository_url().removesuffix("/").removesuffix(".git")
    arguments = {
        "python": project["requires-python"].removeprefix(">="),
        "needs": needs,
        "archive": url and f"{url}/archive/HEAD.zip",
    }
    call = "".join(f"    {name}={json.dumps(value)},\n" for name, value in arguments.items())
    code = f"{_code_of('set_up.py')}\n\n\nset_up(\n{call})"
    return _folded("set this notebook up", code, ["hide-input"])


def attach_alt_text(page: NotebookNode) -> None:
    """Make a page's figures show themselves with their alt text. A slider has its own."""
    cells = sources.code_cells(page)
    figures = [c for c in cells if "mystnb" in c.metadata and c.source.endswith(_SHOW)]
    for cell in figures:
        lines = textwrap.wrap(cell.metadata.mystnb.image.alt, 68, drop_whitespace=False)
        alt = "".join(f"    {json.dumps(line, ensure_ascii=False)}\n" for line in lines)
        cell.source = f"{cell.source.removesuffix(_SHOW)}show_figure(\n{alt})"
    if figures:  # it goes with the imports, which nobody can skip
        cells[0].source += f"\n\n\n{_code_of('show_figure.py')}"


def exported(cell: NotebookNode, figure_number: str = "") -> NotebookNode:
    """Return a page's code cell as a notebook holds it."""
    code, tags = cell.source, sources.tags(cell)
    if figure_number:
        return _folded(f"draw Fig. {figure_number}", code, tags)
    if "check" in tags or "hide-input" in tags:
        return _folded(_purpose(code, tags), code, tags)
    opened: NotebookNode = new_code_cell(code, metadata={"tags": tags} if tags else {})
    return opened


def _code_of(name: str) -> str:
    """Return a file in `cells`, without its docstring, which is for those who maintain it."""
    text = (Path(__file__).parent / "cells" / name).read_text(encoding="utf-8")
    return text.split('"""', 2)[2].strip()


def _purpose(code: str, tags: list[str]) -> str:
    """Return the words that follow "Run to" on a folded cell."""
    if "check" in tags:
        subject = _SUBJECT.search(code)
        return f"check: {subject[1]}" if subject else "check the results above"
    if code.startswith(("import ", "from ")):
        return "import the tools" + (" and set the parameters" if "parameters" in tags else "")
    statements = ast.parse(code).body
    if isinstance(statements[-1], ast.Expr):
        return "make the table" if "table(" in code else "show the result"
    functions = [each.name for each in statements if isinstance(each, ast.FunctionDef)]
    return f"define {', '.join(functions)}" if functions else "prepare what follows"


def _folded(purpose: str, code: str, tags: list[str]) -> NotebookNode:
    # JupyterLab folds by `source_hidden`, and shows the first line. Colab folds by `cellView`,
    # and shows the line marked @markdown.
    heading = f"# Run to {purpose}\n# @markdown Run to {purpose}"
    metadata = {"tags": tags, "jupyter": {"source_hidden": True}, "cellView": "form"}
    cell: NotebookNode = new_code_cell(f"{heading}\n{code}", metadata=metadata)
    return cell
