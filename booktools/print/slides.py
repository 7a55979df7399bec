"""Write a Beamer deck for each chapter, and compile it if TeX is installed."""

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pypandoc
from nbformat import NotebookNode

from booktools import sources
from booktools.markup import numbering
from booktools.print import frames, tex
from booktools.running import cache

FOLDER = sources.BUILD / "slides"

_TEMPLATE = Path(__file__).parent / "latex/slides.tex"


def write(page: Path, notebook: NotebookNode, folder: Path) -> Path:
    """Write a chapter's deck and its figures into a folder, and return the LaTeX file."""
    folder.mkdir(parents=True)
    deck = folder / f"{page.stem}.tex"
    place, book = numbering.of_book().places[page.name], sources.configuration()["title"]
    titles = [f"-Mtitle={sources.title(page)}", f"-Msubtitle={book}, {place}"]
    options = [f"--template={_TEMPLATE}", "--slide-level=2", "--wrap=preserve", *titles]
    markdown = "\n\n".join(frames.of_chapter(page, notebook, folder))
    pypandoc.convert_text(markdown, "beamer", "markdown-auto_identifiers", options, outputfile=deck)
    return deck


def _make(page: Path, notebook: NotebookNode) -> list[str]:
    deck = write(page, notebook, FOLDER / page.stem)
    shutil.make_archive(str(deck.parent), "zip", FOLDER, page.stem)
    if tex.missing():
        return []
    faults = tex.compile_file(deck, slides=True)
    shutil.copy(deck.with_suffix(".pdf"), FOLDER)
    return [f"{deck.name}: {fault}" for fault in faults]


def main() -> None:
    notebooks = cache.executed(sources.numbered_pages())
    shutil.rmtree(FOLDER, ignore_errors=True)
    with ThreadPoolExecutor(2) as pool:
        faults = [
            fault for found in pool.map(_make, notebooks, notebooks.values()) for fault in found
        ]
    if faults:
        sys.exit("\n".join(["The slides have faults:", *faults]))
    print("The decks are in _build/slides. `make book` will now offer them on the site.")
    if tex.missing():
        print(f"They have not been compiled, because TeX is missing. {tex.INSTALL}")
