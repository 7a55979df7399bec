"""Run one page's cells as a script, without drawing, and print the library lines it used.

This fails exactly when a cell raises, as under nbval, in about half the time.
"""

import contextlib
import io
import json
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import coverage
import matplotlib.pyplot as plt

import hetlib.slider
from booktools import sources
from booktools.nbval_markdown import STRICT_WARNINGS


def _undrawn_slider(
    _: object, update: Callable[[Any], str], values: Iterable[Any], **__: Any
) -> None:
    for value in values:
        update(value)


def run(page: Path) -> None:
    plt.switch_backend("agg")
    vars(plt)["show"] = lambda: plt.close("all")
    vars(hetlib.slider)["slider"] = _undrawn_slider
    names: dict[str, Any] = {}
    exec(STRICT_WARNINGS, names)
    for number, cell in enumerate(sources.code_cells(sources.read(page)), start=1):
        with contextlib.redirect_stdout(io.StringIO()):
            exec(compile(cell.source, f"cell {number}", "exec"), names)


def lines_used(page: Path) -> dict[str, list[int]]:
    tracer = coverage.Coverage(data_file=None, include=f"{sources.ROOT}/hetlib/*")
    with tracer.collect():
        run(page)
    data = tracer.get_data()
    return {
        Path(file).relative_to(sources.ROOT).as_posix(): data.lines(file) or []
        for file in data.measured_files()
    }


if __name__ == "__main__":
    if "--lines" in sys.argv:
        print(json.dumps(lines_used(Path(sys.argv[1]))))
    else:
        run(Path(sys.argv[1]))
