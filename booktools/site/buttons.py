"""The download and launch buttons at the top of each page."""

import base64
import re
import shutil
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sphinx.application import Sphinx

from booktools import sources
from booktools.notebooks import export
from booktools.print import pdf, slides

Button = dict[str, Any]


def _link(text: str, tooltip: str, icon: str, url: str) -> Button:
    return {"type": "link", "text": text, "tooltip": tooltip, "icon": icon, "url": url}


def launch_links(page: Path, url: str) -> list[Button]:
    """Return the Colab and Binder links for a page of the book at a GitHub address."""
    repository = re.fullmatch(r"https://github\.com/([^/]+/[^/]+?)(?:\.git)?/?", url)
    if not repository:
        raise ValueError(f"repository.url must be https://github.com/OWNER/NAME, got {url!r}")
    # The published site's branch holds the student notebooks.
    notebook = f"notebooks/{export.relative_path(page, solutions=False)}"
    colab = f"https://colab.research.google.com/github/{repository[1]}/blob/gh-pages/{notebook}"
    path = quote(f"lab/tree/{notebook}", safe="")
    binder = f"https://mybinder.org/v2/gh/{repository[1]}/gh-pages?urlpath={path}"
    return [
        _link("Colab", "Open in Colab", "fas fa-play", colab),
        _link("Binder", "Open in Binder", "fas fa-play", binder),
    ]


def _embedded_notebook(page: Path, *, solutions: bool) -> str:
    """Return a notebook as a data URL. From a disk, a browser shows a linked one as text."""
    name = Path(export.relative_path(page, solutions=solutions)).name
    content = base64.b64encode(export.as_json(page, solutions=solutions).encode()).decode()
    return f"data:application/x-ipynb+json;name={name};base64,{content}"


@cache
def _last_change() -> float:
    inputs = [*sources.pages(), *(sources.ROOT / "hetlib").rglob("*.py")]
    return max(file.stat().st_mtime for file in inputs)


def _built(page: Path | None = None) -> dict[Path, str]:
    """Return what TeX and pandoc have made since the book last changed, and what to call it."""
    files = {pdf.FILE: "whole book as a PDF"}
    for each in [page] if page else sources.numbered_pages():
        files[slides.FOLDER / f"{each.stem}.pdf"] = "slides"
        files[slides.FOLDER / f"{each.stem}.zip"] = "slides to edit"
    return {
        file: name
        for file, name in files.items()
        if file.exists() and file.stat().st_mtime >= _last_change()
    }


def add(app: Sphinx, name: str, template: str, context: dict[str, Any], _: object) -> None:
    """Offer a page's downloads, and launch buttons if there is a repository."""
    page = Path(app.srcdir, f"{name}.md")
    if not page.exists():
        return
    offers = []
    if sources.is_executable(page):
        offers = [
            ("student notebook", "fas fa-pen", _embedded_notebook(page, solutions=False)),
            ("solution notebook", "fas fa-check", _embedded_notebook(page, solutions=True)),
            ("hetlib wheel", "fas fa-box", context["pathto"](f"notebooks/{export.WHEEL}", 1)),
        ]
    for file, text in _built(page).items():
        offers.append((text, "fas fa-file", context["pathto"](f"print/{file.name}", 1)))
    groups = context["header_buttons"]
    if offers:
        menu = next(group for group in groups if group["label"] == "download-buttons")
        menu["buttons"] = [_link(text, f"Download the {text}", *rest) for text, *rest in offers]
    if sources.is_executable(page) and (url := sources.repository_url()):
        group = {"type": "group", "tooltip": "Run this page", "icon": "fas fa-rocket"}
        groups.insert(0, {**group, "buttons": launch_links(page, url), "label": "launch-buttons"})


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    """Put into the site what its buttons lead to, and what Binder needs to run the notebooks."""
    if error is not None or app.builder.format != "html":
        return
    site = Path(app.outdir)
    export.write_all(site / "notebooks")
    for name in ("binder", "print"):
        shutil.rmtree(site / name, ignore_errors=True)
        (site / name).mkdir()
    requirement = f"./notebooks/{export.WHEEL}[notebook]\n"
    (site / "binder/requirements.txt").write_text(requirement, encoding="utf-8")
    (site / "binder/runtime.txt").write_text("python-3.11\n", encoding="utf-8")
    for file in _built():
        shutil.copy(file, site / "print")
