"""Build the book as a PDF, and fail on the faults that LaTeX only mentions in its log."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from booktools import sources

_FOLDER = sources.BUILD / "latex"
_INSTALL = """On Debian or Ubuntu, install TeX with

  apt-get install --no-install-recommends latexmk texlive-xetex texlive-latex-recommended \\
    texlive-latex-extra texlive-fonts-recommended fonts-freefont-otf tex-gyre

Elsewhere, install TeX Live or MacTeX."""
_POINTS_OF_OVERHANG = 10


def faults(log: str) -> list[str]:
    """Return the log's missing glyphs, unresolved references and lines that overhang."""
    found = re.findall(r"Missing character.*|.*(?:[Rr]eference|Citation) .* undefined.*", log)
    overfull = re.findall(r"(Overfull \\hbox \(([\d.]+)pt too wide.*)", log)
    return found + [line for line, points in overfull if float(points) > _POINTS_OF_OVERHANG]


def main() -> None:
    if missing := [name for name in ("latexmk", "xelatex") if not shutil.which(name)]:
        sys.exit(f"The PDF needs {' and '.join(missing)}. {_INSTALL}")
    shutil.rmtree(_FOLDER, ignore_errors=True)
    jupyter_book = Path(sys.executable).with_name("jupyter-book")
    options = ["--builder", "latex", "--all", "--warningiserror", "--keep-going"]
    if subprocess.run([jupyter_book, "build", sources.ROOT, *options], check=False).returncode:
        sys.exit("Jupyter Book could not write the LaTeX source; see above.")

    tex = _FOLDER / sources.configuration()["latex"]["latex_documents"]["targetname"]
    command = ["latexmk", "-pdfxe", "-interaction=nonstopmode", "-halt-on-error", tex.name]
    unwrapped = {**os.environ, "max_print_line": "10000"}  # or the log splits its warnings
    run = subprocess.run(command, cwd=_FOLDER, env=unwrapped, capture_output=True, check=False)
    if run.returncode:
        output = (run.stderr + run.stdout).decode("utf-8", errors="replace")
        sys.exit(f"{output[-2000:]}\nLaTeX failed. Is a package or a font missing? {_INSTALL}")
    if found := faults(tex.with_suffix(".log").read_text(encoding="utf-8", errors="replace")):
        sys.exit("\n".join([f"The PDF has faults; line numbers refer to {tex.name}:", *found]))
    print(f"The book is in {tex.with_suffix('.pdf').relative_to(sources.ROOT)}.")


if __name__ == "__main__":
    main()
