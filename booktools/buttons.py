"""The download and launch buttons at the top of each page."""

import base64
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from sphinx.application import Sphinx

from booktools import notebooks, numbering, sources

Button = dict[str, Any]


def _link(text: str, tooltip: str, icon: str, url: str) -> Button:
    return {"type": "link", "text": text, "tooltip": tooltip, "icon": icon, "url": url}


def launch_links(page: Path, url: str, branch: str) -> list[Button]:
    """Return the Colab and Binder links for a page of the book at a GitHub address."""
    repository = re.fullmatch(r"https://github\.com/([^/]+/[^/]+?)(?:\.git)?/?", url)
    if not repository:
        raise ValueError(f"repository.url must be https://github.com/OWNER/NAME, got {url!r}")
    # Colab opens only .ipynb files on GitHub. The published site's branch holds them.
    notebook = f"gh-pages/notebooks/{notebooks.relative_path(page, solutions=False)}"
    colab = f"https://colab.research.google.com/github/{repository[1]}/blob/{notebook}"
    path = quote(f"lab/tree/chapters/{page.name}?factory=Jupytext+Notebook", safe="")
    binder = f"https://mybinder.org/v2/gh/{repository[1]}/{quote(branch, safe='')}?urlpath={path}"
    return [
        _link("Colab", "Open in Colab", "fas fa-play", colab),
        _link("Binder", "Open in Binder", "fas fa-play", binder),
    ]


def _embedded_notebook(page: Path, *, solutions: bool) -> str:
    """Return a notebook as a data URL. From a disk, a browser shows a linked one as text."""
    notebook = notebooks.export(page, numbering.of_book(), solutions=solutions)
    name = Path(notebooks.relative_path(page, solutions=solutions)).name
    content = base64.b64encode(nbformat.writes(notebook).encode()).decode()
    return f"data:application/x-ipynb+json;name={name};base64,{content}"


def add(app: Sphinx, name: str, template: str, context: dict[str, Any], _: object) -> None:
    """Offer a page's two notebooks and the wheel, and launch buttons if there is a repository."""
    page = Path(app.srcdir, f"{name}.md")
    if not (page.exists() and sources.is_executable(page)):
        return
    downloads = [
        _link(text, f"Download the {text}", icon, target)
        for text, icon, target in (
            ("student notebook", "fas fa-pen", _embedded_notebook(page, solutions=False)),
            ("solution notebook", "fas fa-check", _embedded_notebook(page, solutions=True)),
            ("hetlib wheel", "fas fa-box", context["pathto"](f"notebooks/{notebooks.WHEEL}", 1)),
        )
    ]
    groups = context["header_buttons"]
    next(group for group in groups if group["label"] == "download-buttons")["buttons"] = downloads
    if url := sources.repository_url():
        links = launch_links(page, url, sources.configuration()["repository"]["branch"])
        group = {"type": "group", "tooltip": "Run this page", "icon": "fas fa-rocket"}
        groups.insert(0, {**group, "buttons": links, "label": "launch-buttons"})


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    """Put every notebook and the wheel into the site, for Colab and for a class."""
    if error is None and app.builder.format == "html":
        notebooks.write_all(Path(app.outdir, "notebooks"))
