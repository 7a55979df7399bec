"""Execute the pages in parallel, and keep the results only while they are current.

Jupyter Book's cache looks at a chapter's own cells. It would not notice a change in hetlib
or in an installed package, so each state of those gets a cache of its own.
"""

import hashlib
import os
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging

from booktools import sources
from booktools.kernels import private_sockets, start_patiently

_LOGGER = logging.getLogger(__name__)
_MAX_KERNELS = 4


def state(library: Path) -> str:
    """Return a digest of the library's source and of the installed packages."""
    installed = sorted(f"{item.name}=={item.version}" for item in metadata.distributions())
    digest = hashlib.sha256(repr([sys.version, installed]).encode())
    for file in sorted(library.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def select(app: Sphinx, config: Config) -> None:
    """Point the build at the cache for the present state, and delete the others."""
    cache = Path(app.outdir).parent / ".jupyter_cache" / state(Path(app.srcdir, "hetlib"))
    for other in cache.parent.glob("*"):
        if other != cache:
            shutil.rmtree(other)
    cache.mkdir(parents=True, exist_ok=True)
    config.nb_execution_cache_path = str(cache)


def fill(app: Sphinx) -> None:
    """Run every page that is not cached. One that fails is left for the build to report."""
    cache = get_cache(app.config.nb_execution_cache_path)
    missing = {}
    for page in sources.executable_pages():
        notebook = sources.read(page)
        try:
            cache.match_cache_notebook(notebook)
        except KeyError:
            missing[page] = notebook

    def run(page: Path) -> bool:
        arguments = missing[page], str(page.parent), app.config.nb_execution_timeout, False
        with tempfile.TemporaryDirectory() as folder:
            config = private_sockets(folder)
            result = start_patiently(lambda: single_nb_execution(*arguments, config=config))
        _LOGGER.info(f"ran {page.name} in {result.time:.0f} s")
        return result.err is None

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_KERNELS)) as pool:
        outcomes = list(pool.map(run, missing))
    for (page, notebook), succeeded in zip(missing.items(), outcomes, strict=True):
        if succeeded:
            bundle = CacheBundleIn(notebook, str(page))
            cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
