"""Put a live figure beside its still, which is the figure of a cell tagged `live-NAME`.

The page gets the figure's data, and the scripts that draw it. They hide the still on a screen.
"""

import hashlib
import json
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

from booktools.running import cache_folder
from booktools.site.live import figures

_TAG = "tag_live-"
_SHARED = ("random", "walkers", "plot", "stage")
_SCRIPTS = {"race": ("lane", "race"), "belief": ("belief",), "spread": ("spread",)}


def data(name: str, build: Path) -> str:
    """Return a figure's data as JSON. It is kept until hetlib, a package or figures.py changes."""
    if name not in figures.FIGURES:
        raise ValueError(f"there is no live figure {name!r}; choose from {list(figures.FIGURES)}")
    recipe = hashlib.sha256(Path(figures.__file__).read_bytes()).hexdigest()[:16]
    file = cache_folder.current(build) / f"live-{name}-{recipe}.json"
    if not file.exists():
        text = json.dumps(figures.FIGURES[name](), separators=(",", ":"), allow_nan=False)
        cache_folder.write_whole(file, text.replace("<", r"\u003c"))
    return file.read_text(encoding="utf-8")


def stills(page: nodes.Element) -> list[tuple[str, nodes.container]]:
    """Return the name of the page's live figure, with its cell, if it has one."""
    found = [
        (tag.removeprefix(_TAG), cell)
        for cell in page.findall(nodes.container)
        for tag in cell["classes"]
        if tag.startswith(_TAG)
    ]
    if len(found) > 1:
        raise ValueError(f"a page may have one live figure, got {[name for name, _ in found]}")
    return found


def _add_data(app: Sphinx, page: nodes.document, name: str) -> None:
    if app.builder.format != "html":
        return
    for figure, cell in stills(page):
        captions = list(cell.findall(nodes.caption))
        if len(captions) != 1:
            raise ValueError(f"in {name}, the cell tagged live-{figure} must draw one figure")
        text = data(figure, Path(app.outdir).parent)
        script = f'<script type="application/json" class="live-data">{text}</script>'
        still = captions[0].parent
        still.insert(still.index(captions[0]), nodes.raw("", script, format="html"))
        page["live_kind"] = json.loads(text)["kind"]


def _add_scripts(
    app: Sphinx, name: str, template: str, context: object, page: nodes.document | None
) -> None:
    if page is not None and "live_kind" in page:
        app.add_css_file("live/live.css")
        for script in (*_SHARED, *_SCRIPTS[page["live_kind"]]):
            app.add_js_file(f"live/{script}.js", loading_method="defer")


def connect(app: Sphinx) -> None:
    app.connect("doctree-resolved", _add_data)
    app.connect("html-page-context", _add_scripts)
