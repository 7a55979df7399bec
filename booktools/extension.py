"""The book's Sphinx extension. It only connects the other modules to the build."""

from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

from booktools import buttons, cache, doctree, offline

_HERE = Path(__file__).parent


def _add_folders(app: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(_HERE / "static"))
    config.templates_path.append(str(_HERE / "templates"))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", cache.select)
    app.connect("builder-inited", cache.fill)
    app.connect("config-inited", _add_folders)
    app.connect("doctree-read", doctree.prepare_cells)
    app.connect("doctree-resolved", doctree.prepare_printed_tables)
    app.connect("html-page-context", offline.prepare)
    app.connect("html-page-context", buttons.add, priority=600)  # after the theme's own
    app.connect("build-finished", buttons.write_downloads)
    app.add_js_file("book.js")
    app.add_css_file("book.css")
    return {"parallel_read_safe": True}
