"""Keep executed pages only as long as nothing they depend on has changed.

Jupyter Book's cache looks at a chapter's own cells. It would not notice a change in hetlib
or in an installed package, so each state of those gets a cache of its own.
"""

import hashlib
import shutil
import sys
from importlib import metadata
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config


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
