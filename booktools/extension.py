"""The book's Sphinx extension. It only connects the other modules to the build."""

from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

from booktools import buttons, cache, offline

_HERE = Path(__file__).parent


def _add_folders(app: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(_HERE / "static"))
    config.templates_path.append(str(_HERE / "templates"))


def _drop_answer_cells(app: Sphinx, doctree: nodes.document) -> None:
    """They are for the notebooks: on the site and on paper there is nothing to type into."""
    for cell in list(doctree.findall(nodes.container)):
        if "tag_answer" in cell["classes"]:
            cell.parent.remove(cell)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", cache.select)
    app.connect("builder-inited", cache.fill)
    app.connect("config-inited", _add_folders)
    app.connect("doctree-read", _drop_answer_cells)
    app.connect("html-page-context", offline.prepare)
    app.connect("html-page-context", buttons.add, priority=600)  # after the theme's own
    app.connect("build-finished", buttons.write_downloads)
    app.add_js_file("book.js")
    app.add_css_file("book.css")
    return {"parallel_read_safe": True}
