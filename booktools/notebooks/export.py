"""Write a student and a solution notebook for each chapter, and the hetlib wheel."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import nbformat
from hatchling.builders.wheel import WheelBuilder
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import hetlib
from booktools import sources
from booktools.markup import citations, glossary, numbering
from booktools.markup.plain_markdown import Converter
from booktools.notebooks import code_cells

WHEEL = f"hetlib-{hetlib.__version__}-py3-none-any.whl"

_SOLUTION_EDGES = re.compile(
    r"(?m)(?=^:::\{(?:solution|exercise)-start\})|(?<=solution-end\}\n:::)"
)


def relative_path(page: Path, *, solutions: bool) -> str:
    """Return where a page's notebook goes, inside the notebooks folder."""
    return f"solutions/{page.stem}-solutions.ipynb" if solutions else f"student/{page.stem}.ipynb"


@cache
def as_json(page: Path, *, solutions: bool) -> str:
    """Return the text of a page's notebook file."""
    return str(nbformat.writes(export(page, numbering.of_book(), solutions=solutions)))


def export(page: Path, numbers: numbering.Numbering, *, solutions: bool) -> NotebookNode:
    """Return a page as a notebook that stands alone."""
    source, plain = sources.read(page), Converter(numbers, {"fedotov-redundancy"})
    code_cells.attach_alt_text(source)
    cells = [code_cells.first(source), new_markdown_cell(code_cells.ABOUT_FOLDS)]
    try:
        for cell in _cells(source, solutions):
            cells.extend(_plain_cells(cell, plain))
    except ValueError as error:
        raise ValueError(f"{page.name}: {error}") from None
    if terms := sorted(plain.terms, key=str.casefold):
        meanings = (f"- **{term}.** {plain(glossary.definitions()[term])}" for term in terms)
        cells.append(new_markdown_cell("\n".join(["## Terms used above", "", *meanings])))
    references = "\n".join(f"- {citations.in_full(key)}" for key in sorted(plain.cited))
    cells.append(new_markdown_cell(f"## References\n\n{references}"))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    metadata = {"kernelspec": source.metadata.kernelspec, "language_info": {"name": "python"}}
    notebook: NotebookNode = new_notebook(cells=cells, metadata=metadata)
    return notebook


def _cells(source: NotebookNode, solutions: bool) -> Iterator[NotebookNode]:
    """Yield the cells of one edition, with each exercise and solution starting a new cell."""
    in_solution, answers = False, []
    for cell in source.cells:
        if "answer" in sources.tags(cell):
            answers.append(cell)  # a student gets it after the place to work
            continue
        if cell.cell_type == "code":
            if solutions or not in_solution:
                yield cell
            continue
        for text in _SOLUTION_EDGES.split(cell.source):
            if text.startswith(":::{solution-start}"):
                in_solution = True
                if not solutions:
                    yield new_markdown_cell("*Your reasoning here.*")
                    yield new_code_cell("# Your work here.")
                    yield from answers
                answers = []
            if solutions or not in_solution:
                yield new_markdown_cell(text)
            if text.endswith("{solution-end}\n:::"):
                in_solution = False


def _plain_cells(cell: NotebookNode, plain: Converter) -> Iterator[NotebookNode]:
    if cell.cell_type == "markdown":
        if text := plain(cell.source):
            yield new_markdown_cell(text)
        return
    figure = cell.metadata.get("mystnb", {}).get("figure")
    number = plain.number(figure["name"]) if figure else ""
    yield code_cells.exported(cell, number)
    if figure:
        yield new_markdown_cell(f"**Fig. {number}.** {plain(figure['caption'])}")


def write_notebooks(folder: Path, *, overwrite: bool) -> None:
    """Write both editions of every page that runs."""
    for page in sources.executable_pages():
        for solutions in (False, True):
            path = folder / relative_path(page, solutions=solutions)
            if overwrite or not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(as_json(page, solutions=solutions), encoding="utf-8")


def write_all(folder: Path) -> None:
    """Write the notebooks afresh, and the wheel that they need."""
    write_notebooks(folder, overwrite=True)
    for older in folder.glob("hetlib-*.whl"):
        older.unlink()
    list(WheelBuilder(str(sources.ROOT)).build(directory=str(folder), versions=["standard"]))
