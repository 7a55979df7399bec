"""The numbered boxes of sphinx-proof, with one more kind: the approximation."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx_proof.directive import DEFAULT_REALTYP_TO_COUNTERTYP, ElementDirective


def _unwrap_bodies(app: Sphinx, page: nodes.document) -> None:
    """sphinx-proof puts each body in a section, and gives all of them the same id."""
    for section in list(page.findall(nodes.section)):
        if "proof-content" in section["ids"]:
            section.parent.replace(section, section.children)


def connect(app: Sphinx) -> None:
    # One count for every kind, as in the notebooks, so that a number names one box.
    for kind in (*DEFAULT_REALTYP_TO_COUNTERTYP, "approximation"):
        DEFAULT_REALTYP_TO_COUNTERTYP[kind] = "proposition"
    app.add_directive_to_domain("prf", "approximation", ElementDirective)
    app.connect("doctree-read", _unwrap_bodies, priority=100)
