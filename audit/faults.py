"""Plant faults one at a time, in a copy of the project, and report what notices.

A fault in the library must fail a test, and every chapter that runs the faulty line. A fault
in a chapter must fail that chapter.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

from audit.catalogue import FAULTS, Fault
from audit.processes import SECONDS_ALLOWED, page_fails
from booktools import sources

_COPIED = ("audit", "benchmarks", "booktools", "chapters", "hetlib", "tests")
# The tests to try, quickest first, for a fault whose file has the key in its path.
_TESTS = {
    "tracks": ("fit_links", "fit_influence", "fit_tracks", "fit_cautions", "fit_counts"),
    "redraw": ("redraw",),
    "": ("second_opinions", "reference", "interface", "check", "simulate", "any_rates", "wall"),
}


def _python(folder: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    # With -m, the folder comes first on the path, so its hetlib is the one imported.
    return subprocess.run(
        [sys.executable, "-m", *arguments],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        timeout=SECONDS_ALLOWED,
        check=False,
    )


@cache
def _lines_used(page: Path) -> dict[str, list[int]]:
    run = _python(sources.ROOT, "audit.run_page", str(page), "--lines")
    if run.returncode:
        raise RuntimeError(f"{page.name} fails with no fault planted:\n{run.stderr}")
    return dict(json.loads(run.stdout))


def _chapters_that_use(fault: Fault, pages: list[Path]) -> list[Path]:
    if fault.file.startswith("chapters/"):
        return [page for page in pages if page == sources.ROOT / fault.file]
    return [
        page
        for page in pages
        if fault.line() in _lines_used(page).get(fault.file, [])
        and re.search(fault.matters_if, page.read_text(encoding="utf-8"))
    ]


def _first_test_to_fail(folder: Path, fault: Fault) -> str | None:
    names = next(names for part, names in _TESTS.items() if part in fault.file)
    run = _python(folder, "pytest", "-xq", "--tb=no", *(f"tests/test_{name}.py" for name in names))
    failure = re.search(r"FAILED tests/([^\s\[]+)", run.stdout)
    return failure[1] if failure else None


def is_caught(fault: Fault, pages: list[Path], with_tests: bool) -> bool:
    """Plant one fault, print what notices it, and tell whether all that should, did."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in _COPIED:
            shutil.copytree(sources.ROOT / part, folder / part)
        shutil.copy(sources.ROOT / "pyproject.toml", folder)
        (folder / fault.file).write_text(fault.planted(), encoding="utf-8")
        noticed, missed = list[str](), list[str]()
        for page in _chapters_that_use(fault, pages):
            (noticed if page_fails(folder, page.name) else missed).append(page.name[:2])
        report = f"chapters {' '.join(noticed) or 'none'}"
        if with_tests and fault.file.startswith("hetlib/"):
            if test := _first_test_to_fail(folder, fault):
                report += f"; {test}"
            else:
                missed.append("the tests")
    if not (noticed or missed):
        missed.append("every chapter, since none uses it")
    verdict = f"MISSED by {' '.join(missed)}" if missed else "caught"
    print(f"{fault.name}: {verdict} ({report})", flush=True)
    return not missed


def main() -> int:
    os.environ.update(OPENBLAS_NUM_THREADS="1", PYTHONUTF8="1")  # for the processes started below
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[""], help="a part of a fault's name")
    parser.add_argument("--chapter", type=int, help="try this chapter alone, and no tests")
    arguments = parser.parse_args()
    faults = [fault for fault in FAULTS if any(part in fault.name for part in arguments.names)]
    if not faults:
        parser.error(f"no fault in audit/catalogue has any of {arguments.names} in its name")
    pages = sources.numbered_pages()
    if arguments.chapter is not None:
        if not 1 <= arguments.chapter <= len(pages):
            parser.error(f"--chapter must be from 1 to {len(pages)}, got {arguments.chapter}")
        pages = [pages[arguments.chapter - 1]]
    with_tests = arguments.chapter is None
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        if any(fault.file.startswith("hetlib/") for fault in faults):
            list(pool.map(_lines_used, pages))
        if not with_tests:
            faults = [fault for fault in faults if _chapters_that_use(fault, pages)]
        caught = sum(pool.map(lambda fault: is_caught(fault, pages, with_tests), faults))
    print(f"{caught} of {len(faults)} faults were caught wherever they matter.")
    return 0 if caught == len(faults) else 1


if __name__ == "__main__":
    sys.exit(main())
