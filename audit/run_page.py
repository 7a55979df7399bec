"""Run one page's cells as a script, without drawing.

This fails exactly when a cell raises, as under nbval, in about half the time.
"""

import argparse
import contextlib
import io
import json
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import coverage
import matplotlib.pyplot as plt

import hetlib.slider
from booktools import sources
from booktools.testing.nbval_plugin import STRICT_WARNINGS


def _undrawn_slider(
    _: object, update: Callable[[Any], str], values: Iterable[Any], **__: Any
) -> None:
    for value in values:
        update(value)


def run(page: Path, settings: str = "", verbose: bool = False) -> None:
    """Run a page, with its parameters changed by settings such as "M=3 SEED=2"."""
    plt.switch_backend("agg")
    vars(plt)["show"] = lambda: plt.close("all")
    vars(hetlib.slider)["slider"] = _undrawn_slider
    notebook, names = sources.read(page), dict[str, Any]()
    sources.set_parameters(notebook, dict(each.split("=", 1) for each in settings.split()))
    exec(STRICT_WARNINGS, names)
    for number, cell in enumerate(sources.code_cells(notebook), start=1):
        start = time.process_time()
        with contextlib.redirect_stdout(sys.stdout if verbose else io.StringIO()):
            exec(compile(cell.source, f"cell {number}", "exec"), names)
        if verbose and (seconds := time.process_time() - start) > 0.3:
            print(f"[cell {number} took {seconds:.1f} s]")


def lines_used(page: Path) -> dict[str, list[int]]:
    tracer = coverage.Coverage(data_file=None, include=f"{sources.ROOT}/hetlib/*")
    with tracer.collect():
        run(page)
    data = tracer.get_data()
    return {
        Path(file).relative_to(sources.ROOT).as_posix(): data.lines(file) or []
        for file in data.measured_files()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=Path)
    parser.add_argument("settings", nargs="*", help="such as M=3")
    parser.add_argument("--verbose", action="store_true", help="show output, and slow cells")
    parser.add_argument("--lines", action="store_true", help="print the library lines it used")
    arguments = parser.parse_args()
    if arguments.lines:
        print(json.dumps(lines_used(arguments.page)))
    else:
        run(arguments.page, " ".join(arguments.settings), arguments.verbose)


if __name__ == "__main__":
    main()
