"""Print leaves out each page's imports, so its introduction lists those that its cells need."""

import ast
import inspect
import pkgutil
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator

from docutils import nodes
from sphinx import addnodes

from booktools import sources

_WIDTH = 76
_SYMBOLS = "hetlib.symbols"
_OPENING = (
    "The code behind the figures, the checks and some tables is left out of print, and the rest "
    "does not need it. Each chapter starts afresh from these imports, and its solutions carry on "
    "from its last cell."
)
_CLOSING = (
    f"The names from `{_SYMBOLS}` are SymPy's forms of the symbols in the text, and of the "
    "two averages that Chapter 2 builds. The appendix on notation pairs each symbol with its "
    "name, and `check.evaluate` puts numbers into a formula. The book's library supplies the "
    "following too, and has an appendix of its own."
)


def _imports(code: Iterable[str]) -> Iterator[tuple[str, str, str]]:
    """Yield the name that each import sets, the module after `from`, and what follows `import`."""
    for node in (node for cell in code for node in ast.walk(ast.parse(cell))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                name = (alias.asname or alias.name).partition(".")[0]
                yield name, getattr(node, "module", ""), ast.unparse(alias)


def needed(pages: Iterable[tuple[list[str], list[str]]]) -> dict[str, list[str]]:
    """Return what to import from each module, given each page's cells, and those in print.

    Plain imports are listed under the empty string.
    """
    origins: dict[str, tuple[str, str]] = {}
    for cells, printed in pages:
        parts = (node for cell in printed for node in ast.walk(ast.parse(cell)))
        used = {node.id for node in parts if isinstance(node, ast.Name)}
        used -= {name for name, _, _ in _imports(printed)}
        for name, module, alias in _imports(cells):
            if name in used and origins.setdefault(name, (module, alias)) != (module, alias):
                raise ValueError(f"{name} is imported from two places, so print cannot list it")
    modules = defaultdict(list)
    for module, alias in sorted(origins.values()):
        modules[module].append(alias)
    return dict(modules)


def as_code(modules: dict[str, list[str]]) -> str:
    """Return import statements that fit the page, with the book's own library last."""
    lines = [f"import {alias}" for alias in modules.get("", [])]
    for module in sorted(filter(None, modules), key=lambda name: name.startswith("hetlib")):
        names = ", ".join(modules[module])
        if len(f"from {module} import {names}") > _WIDTH:
            names = f"(\n{textwrap.indent(textwrap.fill(names, _WIDTH - 4), '    ')}\n)"
        lines.append(f"from {module} import {names}")
    return "\n".join(lines)


def _paragraph(text: str) -> nodes.paragraph:
    text = re.sub(r"(?<=\w)'(?=s\b)", "\u2019", text)  # curled, as Sphinx does elsewhere
    parts = enumerate(text.replace("``", "`").split("`"))
    return nodes.paragraph(
        "", "", *(nodes.literal("", part) if odd % 2 else nodes.Text(part) for odd, part in parts)
    )


def _meanings(modules: dict[str, list[str]]) -> Iterator[nodes.list_item]:
    """Yield each of the library's names, with the first line of its docstring."""
    for module, names in modules.items():
        if module.startswith("hetlib") and module != _SYMBOLS:
            for name in names:
                about = inspect.getdoc(pkgutil.resolve_name(f"{module}.{name}")) or ""
                yield nodes.list_item("", _paragraph(f"`{name}`: {about.splitlines()[0]}"))


def _printed(page: nodes.Element) -> list[str]:
    parts = page.findall(nodes.container)
    return [part.astext() for part in parts if part.get("nb_element") == "cell_code_source"]


def explain(book: nodes.document) -> None:
    """End the introduction with a section on the names that printed cells take for granted."""
    starts = list(book.findall(addnodes.start_of_file))  # of the parts, and of their pages
    pages = {sources.ROOT / f"{start['docname']}.md": start for start in starts}
    modules = needed(
        ([cell.source for cell in sources.code_cells(sources.read(page))], _printed(pages[page]))
        for page in sources.executable_pages()
        if page in pages
    )
    code = as_code(modules)
    section = [
        nodes.raw("", r"\namesinthecode", format="latex"),
        _paragraph(_OPENING),
        nodes.literal_block(code, code, language="python"),
        _paragraph(_CLOSING),
        nodes.bullet_list("", *_meanings(modules)),
    ]
    first_part = starts[0].parent
    first_part.parent.insert(first_part.parent.index(first_part), section)
