"""The book's Sphinx extension. It only connects the other modules to the build."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from booktools import buttons, cache

_STATIC = Path(__file__).parent / "static"


def _add_static_files(app: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(_STATIC))


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], _: object) -> None:
    """Thebe is unused, names another host, and declares its constants twice."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}"
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", cache.select)
    app.connect("builder-inited", cache.fill)
    app.connect("config-inited", _add_static_files)
    app.connect("html-page-context", _drop_thebe)
    app.connect("html-page-context", buttons.add, priority=600)  # after the theme's own
    app.connect("build-finished", buttons.write_downloads)
    app.add_js_file("book.js")
    app.add_css_file("book.css")
    return {"parallel_read_safe": True}
