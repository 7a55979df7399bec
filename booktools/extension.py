"""The book's Sphinx extension. It only connects the other modules to the build."""

import importlib
import sys
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

from booktools import sources
from booktools.print import layout
from booktools.running import cache, kernels
from booktools.site import (
    boxes,
    buttons,
    equations,
    folding,
    offline,
    redirects,
    search,
    subject_index,
    votes,
)
from booktools.site.live import page as live

_SITE = Path(__file__).parent / "site"


def _add_folders(app: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(_SITE / "static"))
    config.templates_path.append(str(_SITE / "templates"))


def _set_up_from(root: Path, app: Sphinx) -> dict[str, bool]:
    """Hand over to the copy of the book that is being built, when another one is installed."""
    for name in [name for name in sys.modules if name.split(".")[0] in ("booktools", "hetlib")]:
        del sys.modules[name]
    sys.path.insert(0, str(root))
    extension = importlib.import_module(__name__)
    if root != extension.sources.ROOT:
        raise FileNotFoundError(f"{root} has no booktools folder, so it is not a copy of the book")
    return dict(extension.setup(app))


def setup(app: Sphinx) -> dict[str, bool]:
    if (root := Path(app.srcdir).resolve()) != sources.ROOT:
        return _set_up_from(root, app)
    kernels.use_this_copy()
    for part in (boxes, folding, live, subject_index):
        part.connect(app)
    app.connect("config-inited", cache.select)
    app.connect("builder-inited", cache.fill)
    app.connect("config-inited", _add_folders)
    app.connect("doctree-resolved", layout.prepare)
    app.connect("doctree-resolved", votes.make_castable)
    app.add_node(nodes.math_block, override=True, html=(equations.visit, None))
    app.add_search_language(search.BothSpellings)
    app.connect("html-page-context", offline.prepare)
    app.connect("html-page-context", buttons.add, priority=600)  # after the theme's own
    app.connect("build-finished", buttons.write_downloads)
    app.connect("build-finished", redirects.write)
    app.add_js_file("book.js")
    app.add_css_file("book.css")
    return {"parallel_read_safe": True}
