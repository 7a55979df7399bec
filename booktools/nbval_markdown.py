"""A pytest plugin that runs the Markdown chapters under nbval.

The chapters store no outputs, so nbval has nothing to compare. A chapter fails when a cell
raises, and here a numerical warning raises too.
"""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import nbformat
import pytest

from booktools import sources
from booktools.kernels import start_patiently, use_this_copy

pytest.register_assert_rewrite("nbval")

from nbval.plugin import IPyNbCell, IPyNbFile  # noqa: E402

# SciPy's integration and optimisation warnings, and Matplotlib's, are UserWarnings. So are
# some notices of deprecation between packages, which say nothing of the book's results.
STRICT_WARNINGS = """
import warnings
warnings.simplefilter("error", RuntimeWarning)
warnings.simplefilter("error", UserWarning)
warnings.simplefilter("ignore", DeprecationWarning)
del warnings
"""


class MarkdownChapter(IPyNbFile):  # type: ignore[misc]
    """One chapter, run in one fresh kernel."""

    def setup(self) -> None:
        start_patiently(super().setup)

    def collect(self) -> Iterator[pytest.Item]:
        self.nb = sources.read(self.path)
        overrides = dict(setting.split("=", 1) for setting in self.config.getoption("set"))
        sources.set_parameters(self.nb, overrides)
        cells = [nbformat.v4.new_code_cell(STRICT_WARNINGS), *sources.code_cells(self.nb)]
        runs = [(f"Cell {number}", number) for number in range(len(cells))]
        if self.config.getoption("again"):
            runs += [(f"Again {number}", number) for number in range(len(cells) - 1, 0, -1)]
        for name, number in runs:
            # No options are taken from the cell, so that no tag can skip it or excuse an error.
            yield IPyNbCell.from_parent(
                self, name=name, cell_num=number, cell=cells[number], options=defaultdict(bool)
            )


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter at the top of every chapter that has it",
    )
    parser.addoption(
        "--again", action="store_true", help="then run each cell once more, last to first"
    )


def pytest_configure(config: pytest.Config) -> None:
    use_this_copy()
    settings = config.getoption("set")
    known = sources.parameter_names() if settings else set()
    for setting in settings:
        name, equals, _ = setting.partition("=")
        if not equals or name not in known:
            names = ", ".join(sorted(known))
            raise pytest.UsageError(f"--set needs NAME=VALUE with one of {names}, got {setting!r}")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix != ".md" or not sources.is_executable(file_path):
        return None
    chapter: pytest.Collector = MarkdownChapter.from_parent(parent, path=file_path)
    return chapter
