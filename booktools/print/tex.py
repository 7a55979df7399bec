"""Run LaTeX, and pick out the faults that it only mentions in its log."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

INSTALL = """On Debian or Ubuntu, install TeX with

  apt-get install --no-install-recommends latexmk texlive-xetex texlive-latex-recommended \\
    texlive-latex-extra texlive-fonts-recommended fonts-freefont-otf tex-gyre

Elsewhere, install TeX Live or MacTeX."""
_POINTS_OF_OVERHANG = 10


def missing() -> list[str]:
    """Return the programs that are needed, and not installed."""
    return [name for name in ("latexmk", "xelatex") if not shutil.which(name)]


def faults(log: str, *, slides: bool = False) -> list[str]:
    """Return the log's missing glyphs, unresolved references, and what overhangs the page."""
    found = re.findall(r"Missing character.*|.*(?:[Rr]eference|Citation) .* undefined.*", log)
    boxes = "[hv]box" if slides else "hbox"
    overfull = re.findall(rf"(Overfull \\{boxes} \(([\d.]+)pt too .*)", log)
    allowed = 1 if slides else _POINTS_OF_OVERHANG  # a slide has no margin to spare
    return found + [line for line, points in overfull if float(points) > allowed]


def compile_file(source: Path, *, slides: bool = False) -> list[str]:
    """Make a PDF beside a LaTeX file, and return its faults."""
    command = ["latexmk", "-pdfxe", "-interaction=nonstopmode", "-halt-on-error", source.name]
    unwrapped = {**os.environ, "max_print_line": "10000"}  # or the log splits its warnings
    run = subprocess.run(
        command, cwd=source.parent, env=unwrapped, capture_output=True, check=False
    )
    if run.returncode:
        output = (run.stderr + run.stdout).decode("utf-8", errors="replace")
        sys.exit(
            f"{output[-2000:]}\nLaTeX failed on {source.name}. Is a package missing? {INSTALL}"
        )
    log = source.with_suffix(".log").read_text(encoding="utf-8", errors="replace")
    return faults(log, slides=slides)
