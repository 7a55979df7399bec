"""Adjust each page between reading it and writing it."""

from docutils import nodes
from sphinx.application import Sphinx

_LONG_TABLE = 30  # rows; past this, Sphinx's LaTeX tables no longer wrap their text


def prepare_printed_tables(app: Sphinx, page: nodes.document, name: str) -> None:
    """Share the page equally among a long table's columns, and let empty entries take no line."""
    if app.builder.format != "latex":
        return
    for table in page.findall(nodes.table):
        if len(list(table.findall(nodes.row))) > _LONG_TABLE:
            table["classes"] = ["colwidths-given"]
        for entry in table.findall(nodes.entry):
            if not entry.astext():
                entry.clear()
