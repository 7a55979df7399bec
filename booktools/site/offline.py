"""Take out of each page what would fail, or call another host, when it is read from a disk."""

import re
from typing import Any

from sphinx.application import Sphinx


def _without_font_preloads(head: str) -> str:
    """A browser refuses to preload a font from file://, although it will load one."""
    return re.sub(r'<link rel="preload" as="font"[^>]*>', "", head)


def prepare(app: Sphinx, page: str, template: str, context: dict[str, Any], _: object) -> None:
    """Give templates/layout.html its filter, and drop Thebe, which the book does not use."""
    context["without_font_preloads"] = _without_font_preloads
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}"
    ]
