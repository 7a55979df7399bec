"""Where the pages of the book are, and how to read one as a notebook."""

import ast
import re
from collections.abc import Mapping
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

import jupytext
import yaml
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "_build"


@cache
def _settings(name: str) -> dict[str, Any]:
    return dict(yaml.safe_load((ROOT / name).read_text(encoding="utf-8")))


def configuration() -> dict[str, Any]:
    """Return the contents of _config.yml."""
    return _settings("_config.yml")


def repository_url() -> str:
    """Return the book's GitHub address, which is empty until one is configured."""
    return str(configuration()["repository"]["url"] or "")


def pages() -> list[Path]:
    """Return every page of the book, in reading order."""
    toc = _settings("_toc.yml")
    names = [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]
    return [ROOT / f"{name}.md" for name in names]


def numbered_pages() -> list[Path]:
    """Return the chapters proper: every page but the front one and the appendices."""
    parts = [part for part in _settings("_toc.yml")["parts"] if part.get("numbered")]
    return [ROOT / f"{page['file']}.md" for part in parts for page in part["chapters"]]


def title(page: Path) -> str:
    """Return a page's title."""
    return str(re.findall(r"(?m)^# (.+)", page.read_text(encoding="utf-8"))[0])


def is_executable(page: Path) -> bool:
    """Tell whether a page has anything that looks like a code cell."""
    return "{code-cell}" in page.read_text(encoding="utf-8")


def executable_pages() -> list[Path]:
    """Return the pages that run, in reading order."""
    return [page for page in pages() if is_executable(page)]


@cache
def _parsed(text: str) -> NotebookNode:
    notebook: NotebookNode = jupytext.reads(text, fmt="md:myst")
    return notebook


def read(page: Path) -> NotebookNode:
    """Return a page as a notebook, which the caller may change."""
    return deepcopy(_parsed(page.read_text(encoding="utf-8")))


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """Return a notebook's code cells."""
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def tags(cell: NotebookNode) -> list[str]:
    """Return a cell's tags."""
    return list(cell.metadata.get("tags", []))


def parameter_names() -> set[str]:
    """Return every name that some page sets in its cell tagged `parameters`."""
    cells = (cell for page in executable_pages() for cell in code_cells(read(page)))
    code = "\n".join(cell.source for cell in cells if "parameters" in tags(cell))
    return set(re.findall(r"(?m)^([A-Z_]+) = ", code))


def set_parameters(notebook: NotebookNode, values: Mapping[str, str]) -> None:
    """Edit the cell tagged `parameters` as a reader would. Names it lacks are passed over."""
    for cell in code_cells(notebook):
        if "parameters" in tags(cell):
            for name, value in values.items():
                line = f"{name} = {ast.literal_eval(value)!r}"
                cell.source = re.sub(rf"(?m)^{re.escape(name)} = .*", line, cell.source)
