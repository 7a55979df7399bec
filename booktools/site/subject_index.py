"""The index page of the site. In the PDF, LaTeX makes the index from the same entries."""

import re
from collections import defaultdict
from itertools import groupby
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util.nodes import make_refnode

from booktools import sources
from booktools.site.search import unaccented

PAGE = "chapters/appendix-index"
_REFERENCE = "chapters/appendix-hetlib"


class KeepSubjects(SphinxTransform):
    """The names in hetlib have a page of their own, and would crowd out the subjects."""

    default_priority = 840  # before Sphinx collects the entries

    def apply(self, **kwargs: Any) -> None:
        if self.env.docname == _REFERENCE:
            for entry in list(self.document.findall(addnodes.index)):
                entry.parent.remove(entry)


def _merge_printed_entries(book: nodes.document) -> None:
    """Index the glossary from its definitions: in a headword, LaTeX spells a hyphen otherwise."""
    for term in list(book.findall(nodes.term)):
        for entry in list(term.findall(addnodes.index)):
            entry.parent.remove(entry)
            next(iter(term.parent.findall(nodes.paragraph))).insert(0, entry)


def _places(app: Sphinx) -> dict[str, list[nodes.reference]]:
    """Return each subject's links, in reading order, named after the chapters they lead to."""
    entries, chapters = app.env.domaindata["index"]["entries"], sources.numbered_pages()
    places, spelling = defaultdict(list), dict[str, str]()
    for page in sources.pages():
        name = f"chapters/{page.stem}"
        title = app.env.titles[name].astext()
        label = f"{chapters.index(page) + 1}. {title}" if page in chapters else title
        for _, subject, anchor, *_ in entries.get(name, []):
            link = make_refnode(app.builder, PAGE, name, anchor, nodes.Text(label))
            places[spelling.setdefault(subject.casefold(), subject)].append(link)
    return places


def _fill(app: Sphinx, page: nodes.document, name: str) -> None:
    if app.builder.format == "latex":
        _merge_printed_entries(page)
        for part in list(page.findall(addnodes.start_of_file)):
            if part["docname"] == PAGE:
                part.parent.remove(part)
    elif name == PAGE:
        places, section = _places(app), next(iter(page.findall(nodes.section)))
        order = sorted(places, key=lambda subject: re.sub(r"\W", "", unaccented(subject).lower()))
        for letter, subjects in groupby(order, key=lambda subject: unaccented(subject)[0].upper()):
            section += nodes.rubric("", letter)
            for subject in subjects:
                line = nodes.paragraph("", subject, classes=["index-entry"])
                for number, link in enumerate(places[subject]):
                    line += [nodes.Text(" · " if number else ": "), link]
                section += line


def connect(app: Sphinx) -> None:
    app.add_transform(KeepSubjects)
    app.connect("doctree-resolved", _fill)
