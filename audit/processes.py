"""Start many short processes cheaply, by importing the large libraries only once."""

import multiprocessing
import os
import sys
from pathlib import Path

_LIBRARIES = [
    *("scipy.stats", "scipy.integrate", "sympy", "matplotlib.pyplot", "IPython.display"),
    *("jupytext", "coverage", "pytest", "nbval.plugin"),
]
SECONDS_ALLOWED = 600


def _run_page(folder: Path, name: str) -> None:
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    sys.path.insert(0, str(folder))
    from audit import run_page  # only now, so that it imports the folder's hetlib

    run_page.run(folder / "chapters" / name)


def page_fails(folder: Path, name: str) -> bool:
    """Run a page of a copy of the project, on that copy's library, and tell whether it fails."""
    if sys.platform == "win32":
        context = multiprocessing.get_context("spawn")
    else:
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(_LIBRARIES)
    process = context.Process(target=_run_page, args=(folder, name), daemon=True)
    process.start()
    process.join(SECONDS_ALLOWED)
    if process.exitcode is None:
        raise TimeoutError(f"{name} is still running after {SECONDS_ALLOWED} s")
    return process.exitcode != 0
