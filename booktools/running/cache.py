"""Execute the pages in parallel, and keep the results only while they are current.

Jupyter Book's cache looks at a chapter's own cells. It would not notice a change in hetlib
or in an installed package, so each state of those gets a cache of its own. A page that has just
passed under nbval is left there as a notebook, so that the build need not run it again.
"""

import os
import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import nbformat
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging

from booktools import sources
from booktools.running import cache_folder
from booktools.running.kernels import private_sockets, start_patiently, use_this_copy

_LOGGER = logging.getLogger(__name__)
_MAX_KERNELS = 4
_LONGEST_WAIT = 24 * 3600  # seconds: the other build may have every page to run


def _folder(build: Path) -> Path:
    """Return the cache for the present state, and delete the others."""
    folder = cache_folder.current(build)
    for other in folder.parent.glob("*"):
        if other != folder:
            shutil.rmtree(other, ignore_errors=True)  # another build may be deleting it too
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Wait for any other build that is filling this cache.

    SQLite's lock works on every system, and ends with the process that holds it.
    """
    with closing(sqlite3.connect(folder / "lock", timeout=_LONGEST_WAIT)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        yield


def select(app: Sphinx, config: Config) -> None:
    """Point the build at the right cache."""
    config.nb_execution_cache_path = str(_folder(Path(app.outdir).parent))


def fill(app: Sphinx) -> None:
    """Run every page that is not cached. One that fails is left for the build to report."""
    folder = Path(app.config.nb_execution_cache_path)
    with _alone_in(folder):
        _run_missing(folder, sources.executable_pages())


def executed(pages: list[Path]) -> dict[Path, NotebookNode]:
    """Return pages as notebooks with their outputs, running those that are not cached."""
    use_this_copy()
    folder = _folder(sources.BUILD)
    with _alone_in(folder):
        if failed := _run_missing(folder, pages):
            sys.exit(f"{failed[0].name} does not run; `make book` shows why.")
        cache = get_cache(folder)
        return {page: cache.merge_match_into_notebook(sources.read(page))[1] for page in pages}


def _store(folder: Path, notebook: NotebookNode, file: Path) -> None:
    bundle = CacheBundleIn(notebook, str(file))
    get_cache(folder).cache_notebook_bundle(bundle, check_validity=False, overwrite=True)


def _take_in_tested_pages(folder: Path) -> None:
    for file in folder.glob("*.ipynb"):
        _store(folder, nbformat.read(file, as_version=4), file)
        file.unlink()


def _run_missing(folder: Path, pages: list[Path]) -> list[Path]:
    """Run the pages that a cache lacks, and return those that fail."""
    _take_in_tested_pages(folder)
    cache, timeout = get_cache(folder), sources.configuration()["execute"]["timeout"]
    missing = {}
    for page in pages:
        notebook = sources.read(page)
        try:
            cache.match_cache_notebook(notebook)
        except KeyError:
            missing[page] = notebook

    def run(page: Path) -> bool:
        arguments = missing[page], str(page.parent), timeout, False
        with tempfile.TemporaryDirectory() as folder:
            config = private_sockets(folder)
            result = start_patiently(lambda: single_nb_execution(*arguments, config=config))
        _LOGGER.info(f"ran {page.name} in {result.time:.0f} s")
        return result.err is None

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_KERNELS)) as pool:
        outcomes = list(pool.map(run, missing))
    for (page, notebook), succeeded in zip(missing.items(), outcomes, strict=True):
        if succeeded:
            _store(folder, notebook, page)
    return [page for page, succeeded in zip(missing, outcomes, strict=True) if not succeeded]
