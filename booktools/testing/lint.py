"""Run ruff on the chapters' cells: ``python -m booktools.lint [--fix] [chapter ...]``."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat

from booktools import sources

_LINE_LENGTH = "76"  # what fits on the site without scrolling, inside a solution too


def _ruff(folder: str, *arguments: str) -> int:
    settings = ["--config", str(sources.ROOT / "pyproject.toml"), "--line-length", _LINE_LENGTH]
    command = [sys.executable, "-m", "ruff", *arguments, *settings, "--no-cache", "."]
    return subprocess.run(command, cwd=folder, check=False).returncode


def _copy_back(page: Path, formatted: Path) -> None:
    """Replace the code of each cell, and leave the rest of the page as it was typed."""
    text = page.read_text(encoding="utf-8")
    before = sources.code_cells(sources.read(page))
    after = sources.code_cells(nbformat.read(formatted, as_version=4))
    for old, new in zip(before, after, strict=True):
        text = text.replace(f"\n{old.source}\n```", f"\n{new.source}\n```")
    page.write_text(text, encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path)
    parser.add_argument("--fix", action="store_true", help="format the cells in place")
    arguments = parser.parse_args()
    pages = arguments.pages or sources.executable_pages()
    with tempfile.TemporaryDirectory() as folder:
        copies = {page: Path(folder, f"{page.stem}.ipynb") for page in pages}
        for page, copy in copies.items():
            nbformat.write(sources.read(page), copy)
        if arguments.fix:
            _ruff(folder, "check", "--select", "I", "--fix", "--quiet")
            _ruff(folder, "format", "--quiet")
            for page, copy in copies.items():
                _copy_back(page, copy)
        return _ruff(folder, "check") or _ruff(folder, "format", "--diff")
