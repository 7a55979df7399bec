"""Addresses that a released site served, and that lead to another page."""

from pathlib import Path

from sphinx.application import Sphinx

_TARGETS = {
    "genindex.html": "chapters/appendix-index.html",
    "py-modindex.html": "chapters/appendix-hetlib.html",
}
_PAGE = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>This page has moved</title>
<meta http-equiv="refresh" content="0; url={target}">
<p>This page has <a href="{target}">moved</a>.</p></html>
"""


def write(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        for name, target in _TARGETS.items():
            Path(app.outdir, name).write_text(_PAGE.format(target=target), encoding="utf-8")
