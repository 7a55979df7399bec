"""Where outputs are kept. The nbval plugin uses this too, so it needs no Sphinx."""

import hashlib
import os
import sys
from importlib import metadata
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from booktools import sources


def state(library: Path) -> str:
    """Return a digest of the library's source and of the installed packages."""
    installed = sorted(f"{item.name}=={item.version}" for item in metadata.distributions())
    digest = hashlib.sha256(repr([sys.version, installed]).encode())
    for file in sorted(library.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def current(build: Path = sources.BUILD) -> Path:
    """Return the folder of the cache for the present state."""
    return build / ".jupyter_cache" / state(sources.ROOT / "hetlib")


def leave(folder: Path, page: Path, notebook: NotebookNode) -> None:
    """Leave a page that has run for the next build. Unlike the database, this needs no lock."""
    write_whole(folder / f"{page.stem}.ipynb", nbformat.writes(notebook))


def write_whole(file: Path, text: str) -> None:
    """Write a file of the cache, so that no other process can find it half written."""
    file.parent.mkdir(parents=True, exist_ok=True)
    unfinished = file.with_suffix(f".{os.getpid()}.part")
    unfinished.write_text(text, encoding="utf-8")
    unfinished.replace(file)
