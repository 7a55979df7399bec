"""A pytest plugin that runs the Markdown chapters under nbval.

The chapters store no outputs, so nbval has nothing to compare. A chapter fails when a cell
raises, and here a numerical warning raises too. One that passes leaves its outputs for the build.
"""

from collections import defaultdict
from copy import deepcopy
from pathlib import Path

import nbformat
import pytest

from booktools import sources
from booktools.running import cache_folder
from booktools.running.kernels import start_patiently, use_this_copy

pytest.register_assert_rewrite("nbval")

from nbval.plugin import IPyNbCell, IPyNbFile  # noqa: E402

# SciPy's integration and optimisation warnings, and Matplotlib's, are UserWarnings. So are
# some notices of deprecation between packages, which say nothing of the book's results. A cell's
# own use of something deprecated is still printed, for the build to refuse.
STRICT_WARNINGS = """
import warnings
warnings.simplefilter("error", RuntimeWarning)
warnings.simplefilter("error", UserWarning)
warnings.simplefilter("ignore", DeprecationWarning)
warnings.filterwarnings("default", category=DeprecationWarning, module="__main__")
del warnings
"""


class Cell(IPyNbCell):  # type: ignore[misc]
    """One run of a cell."""

    passed = False

    def runtest(self) -> None:
        self.parent.runs.append(self)
        super().runtest()
        self.passed = True


class MarkdownChapter(IPyNbFile):  # type: ignore[misc]
    """One chapter, run in one fresh kernel."""

    def setup(self) -> None:
        self.runs: list[Cell] = []  # in this kernel, in the order in which they ran
        self.folder = cache_folder.current()
        start_patiently(super().setup)

    def ran_as_the_build_would(self) -> bool:
        """Tell whether the unchanged page passed from top to bottom, on one state of hetlib."""
        return (
            self.path in sources.pages()
            and not self.config.getoption("set")
            and self.runs[: len(self.first_runs)] == self.first_runs
            and all(item.passed for item in self.runs)
            and cache_folder.current() == self.folder
        )

    def teardown(self) -> None:
        if self.ran_as_the_build_would():
            notebook = deepcopy(self.nb)
            reply = self.kernel.kc.kernel_info(reply=True, timeout=60)
            notebook.metadata.language_info = reply["content"]["language_info"]
            for cell, item in zip(sources.code_cells(notebook), self.first_runs[1:], strict=True):
                cell.outputs = nbformat.from_dict(item.test_outputs)
            cache_folder.leave(self.folder, self.path, notebook)
        super().teardown()

    def collect(self) -> list[Cell]:
        self.nb = sources.read(self.path)
        overrides = dict(setting.split("=", 1) for setting in self.config.getoption("set"))
        sources.set_parameters(self.nb, overrides)
        cells = [nbformat.v4.new_code_cell(STRICT_WARNINGS), *sources.code_cells(self.nb)]
        runs = [(f"Cell {number}", number) for number in range(len(cells))]
        if self.config.getoption("again"):
            runs += [(f"Again {number}", number) for number in range(len(cells) - 1, 0, -1)]
        # No options are taken from the cell, so that no tag can skip it or excuse an error.
        items = [
            Cell.from_parent(
                self, name=name, cell_num=number, cell=cells[number], options=defaultdict(bool)
            )
            for name, number in runs
        ]
        self.first_runs = items[: len(cells)]
        return items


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
