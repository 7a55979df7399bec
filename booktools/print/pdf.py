"""Build the book as a PDF."""

import shutil
import subprocess
import sys
from pathlib import Path

from booktools import sources
from booktools.print import tex

_SOURCE = (
    sources.BUILD / "latex" / sources.configuration()["latex"]["latex_documents"]["targetname"]
)
FILE = _SOURCE.with_suffix(".pdf")


def main() -> None:
    if missing := tex.missing():
        sys.exit(f"The PDF needs {' and '.join(missing)}. {tex.INSTALL}")
    shutil.rmtree(_SOURCE.parent, ignore_errors=True)
    jupyter_book = Path(sys.executable).with_name("jupyter-book")
    options = ["--builder", "latex", "--all", "--warningiserror", "--keep-going"]
    if subprocess.run([jupyter_book, "build", sources.ROOT, *options], check=False).returncode:
        sys.exit("Jupyter Book could not write the LaTeX source; see above.")
    if found := tex.compile_file(_SOURCE):
        sys.exit("\n".join([f"The PDF has faults; line numbers refer to {_SOURCE.name}:", *found]))
    print(f"The book is in {FILE.relative_to(sources.ROOT)}. `make book` will now offer it too.")
