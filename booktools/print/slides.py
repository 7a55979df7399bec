"""Write a Beamer deck for each chapter, and compile it if TeX is installed."""

import base64
import re
import shutil
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pypandoc
from nbformat import NotebookNode
from PIL import Image

from booktools import sources
from booktools.markup import numbering, votes
from booktools.markup.plain_markdown import Converter
from booktools.print import tex
from booktools.running import cache

FOLDER = sources.BUILD / "slides"

_TEMPLATE = Path(__file__).parent / "latex/slides.tex"
_LARGE = "```{=latex}\n\\large\n```\n\n"
_TALL = 0.62  # height over width, past which a caption goes beside its figure
_PARTS = re.compile(
    r"(?ms)^# [^\n]+\n+(?P<opening>.+?)(?=^:::|\Z)"
    r"|^## Summary\n(?P<summary>.+?)(?=^## |\Z)"
    r"|^#{2,3} (?P<heading>[^\n]+)"
    r"|^:::\{admonition\} Predict, then run\n:class: tip\n(?P<prediction>.+?)^:::$"
    r"|^:::\{prf:\w+\} (?P<title>[^\n]+)\n:label: (?P<label>\S+)\n(?P<result>.+?)^:::$"
)
_EQUATION = re.compile(r"\$\$(\\begin\{equation\*\}.*?\\end\{equation\*\})\$\$")


def _slide(title: str, body: str, *, may_run_on: bool = False) -> str:
    # Pandoc passes a bare environment through, with its number.
    body = _EQUATION.sub(r"\1", body)
    body = re.sub(r"\n+(\\begin\{equation.*)\n+", r"\n\1\n", body)
    return f"## {title}{' {.allowframebreaks}' if may_run_on else ''}\n\n{body}"


def _question(opening: str) -> str:
    """Return a chapter's first paragraph, and its second too if that is the one that asks."""
    first, *others = opening.split("\n\n")
    return first if "?" in first else "\n\n".join([first, *others[:1]])


def _vote(prediction: str) -> str:
    vote = votes.parse(prediction)
    lettered = zip("ABCDE", vote.choices, strict=False)
    return "\n".join([vote.question, "", *(f"({letter})  {choice}" for letter, choice in lettered)])


def _figure(cell: NotebookNode, plain: Converter, folder: Path) -> str:
    figure = cell.metadata.mystnb.figure
    (picture,) = (
        out.data["image/png"] for out in cell.outputs if "image/png" in out.get("data", {})
    )
    file = folder / f"{figure.name}.png"
    file.write_bytes(base64.b64decode(picture))
    with Image.open(file) as image:
        command = "tallfigure" if image.height > _TALL * image.width else "bookfigure"
    caption = " ".join(plain(figure.caption).split())
    headline = re.split(r"(?<=[.?])(?<!Fig\.)(?<!et al\.) ", caption)[0]
    label = f"**Fig. {plain.number(figure.name)}.**"
    start, end = (f"```{{=latex}}\n\\{edge}{{{command}}}" for edge in ("begin", "end"))
    body = f"{start}{{{figure.name}}}\n```\n\n{label} {headline}\n\n{end}\n```"
    return f"{body}\n\n::: notes\n{caption}\n:::"


def slides(notebook: NotebookNode, folder: Path) -> Iterator[str]:
    """Yield the slides of a chapter that has been run, as Markdown, and save its figures."""
    plain, heading = Converter(numbering.of_book()), ""
    for cell in notebook.cells:
        if "figure" in cell.metadata.get("mystnb", {}):
            yield _slide(heading, _figure(cell, plain, folder))
        for part in _PARTS.finditer(cell.source if cell.cell_type == "markdown" else ""):
            if part["heading"] == "Exercises":
                return
            if part["heading"]:
                heading = part["heading"]
            elif part["opening"]:
                yield _slide("The question", _LARGE + _question(plain(part["opening"])))
            elif part["prediction"]:
                yield _slide("Vote", _LARGE + _vote(plain(part["prediction"])))
            elif part["summary"]:
                yield _slide("Summary", plain(part["summary"]), may_run_on=True)
            else:
                title = f"{plain.box_name(part['label'])} ({part['title']})"
                yield _slide(title, plain(part["result"]), may_run_on=True)


def write(page: Path, notebook: NotebookNode, folder: Path) -> Path:
    """Write a chapter's deck and its figures into a folder, and return the LaTeX file."""
    folder.mkdir(parents=True)
    deck = folder / f"{page.stem}.tex"
    place, book = numbering.of_book().places[page.name], sources.configuration()["title"]
    titles = [f"-Mtitle={sources.title(page)}", f"-Msubtitle={book}, {place}"]
    options = [f"--template={_TEMPLATE}", "--slide-level=2", "--wrap=preserve", *titles]
    markdown = "\n\n".join(slides(notebook, folder))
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
