"""Follow names from cell to cell, to find those that are unsafe to run again, or are hidden.

A cell that uses another cell's name gets the same value every time only if exactly one cell
sets that name, and no other changes its value in place. A name that each cell sets for itself
before using it, such as `fig`, may be reused freely.
"""

import ast
from collections import defaultdict
from collections.abc import Sequence

_MUTATORS = {"append", "extend", "insert", "pop", "remove", "update", "add", "clear", "sort"}


class _Cell(ast.NodeVisitor):
    """What a cell takes from other cells, sets, and changes in place, in the order it runs."""

    def __init__(self, source: str = "") -> None:
        self.takes, self.sets, self.changes = set[str](), set[str](), set[str]()
        self.functions: dict[str, set[str]] = {}  # the outer names that each one looks up
        self.visit(ast.parse(source))
        for names in self.functions.values():
            self.takes |= names - self.sets

    def visit_Name(self, node: ast.Name) -> None:
        if not isinstance(node.ctx, ast.Load):
            self.sets.add(node.id)
        elif node.id not in self.sets:
            self.takes.add(node.id)

    def visit_alias(self, node: ast.alias) -> None:
        self.sets.add((node.asname or node.name).split(".")[0])

    def visit_arg(self, node: ast.arg) -> None:
        self.sets.add(node.arg)

    def visit_Assign(self, node: ast.Assign) -> None:
        for part in (node.value, *node.targets):
            self.visit(part)
        if isinstance(function := node.value, ast.Lambda):
            self.functions[ast.unparse(node.targets[0])] = self._scope(
                [function.args, function.body]
            )

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        self._change(node.target)
        self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> None:
        if not isinstance(node.ctx, ast.Load):
            self._change(node.value)
        self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> None:
        if isinstance(node.func, ast.Attribute) and node.func.attr in _MUTATORS:
            owner = node.func.value
            if not (isinstance(owner, ast.Name) and owner.id in ("np", "sp")):
                self._change(owner)
        self.generic_visit(node)

    def visit_For(self, node: ast.For) -> None:
        for part in (node.iter, node.target, *node.body, *node.orelse):
            self.visit(part)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> None:
        for decorator in node.decorator_list:
            self.visit(decorator)
        self.sets.add(node.name)
        self.functions[node.name] = self._scope([node.args, *node.body])

    def visit_Lambda(self, node: ast.Lambda) -> None:
        self.takes |= self._scope([node.args, node.body]) - self.sets

    def _comprehension(self, node: ast.ListComp | ast.DictComp) -> None:
        loops = [part for loop in node.generators for part in (loop.iter, loop.target, *loop.ifs)]
        results = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
        self.takes |= self._scope([*loops, *results]) - self.sets

    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = _comprehension  # type: ignore[assignment]

    def _scope(self, parts: Sequence[ast.AST]) -> set[str]:
        """Return the names that an inner scope takes from outside."""
        inner = _Cell()
        for part in parts:
            inner.visit(part)
        self.changes |= inner.changes - self.sets
        return inner.takes.union(*(names - inner.sets for names in inner.functions.values()))

    def _change(self, target: ast.expr) -> None:
        while isinstance(target, ast.Subscript | ast.Attribute):
            target = target.value
        if isinstance(target, ast.Name) and target.id not in self.sets:
            self.changes.add(target.id)


def hazards(sources: Sequence[str]) -> list[str]:
    """Return a sentence for each unsafe name, with cells counted from 1."""
    cells = [_Cell(source) for source in sources]
    setters, looked_up = defaultdict(list), defaultdict[str, set[str]](set)
    for number, cell in enumerate(cells, start=1):
        for name in cell.sets:
            setters[name].append(number)
        for name, outer in cell.functions.items():
            looked_up[name] |= outer
    shared, waiting = set[str](), set[str]().union(*(cell.takes for cell in cells))
    while waiting:
        shared |= waiting
        waiting = set[str]().union(*(looked_up[name] for name in waiting)) - shared
    return [
        f"{name} is shared between cells, but is set in cells {setters[name]}"
        for name in sorted(shared)
        if len(setters[name]) > 1
    ] + [
        f"cell {number} changes {name}, which belongs to another cell"
        for number, cell in enumerate(cells, start=1)
        for name in sorted(cell.changes)
    ]


def only_in_hidden(sources: Sequence[str], hidden: Sequence[bool]) -> list[str]:
    """Return the names that a cell in view takes from a hidden one, imports aside."""
    cells = [_Cell(source) for source in sources]
    shown = [cell for cell, is_hidden in zip(cells, hidden, strict=True) if not is_hidden]
    imports = (node for source in sources for node in ast.walk(ast.parse(source)))
    imported = {
        (node.asname or node.name).split(".")[0] for node in imports if isinstance(node, ast.alias)
    }
    everywhere = set[str]().union(*(cell.sets for cell in cells))
    out_of_view = everywhere.difference(imported, *(cell.sets for cell in shown))
    return sorted(out_of_view & set[str]().union(*(cell.takes for cell in shown)))
