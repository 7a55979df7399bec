"""Run every chapter with other seeds, and with other parameters.

Each run is a process of its own, forked from one that has already imported the libraries.
"""

import argparse
import multiprocessing
import os
import sys
import time
import traceback
from pathlib import Path

from audit import run_page
from booktools import sources

SEEDS = [f"SEED={seed}" for seed in (2, 3, 4, 5, 6)]
_NAMES = ("ALPHA_PLUS", "ALPHA_MINUS", "BETA", "M", "GAMMA_PLUS", "GAMMA_MINUS", "WALL", "KAPPA")
# The corners of the range that the book promises, and some places inside and just beyond it.
_VALUES = [
    (0.5, 0.5, 100, 30, 0.01, 0.01, -30, 0.01),
    (100, 100, 0.01, 1, 100, 100, 0, 100),
    (100, 0.5, 2.5, 30, 100, 0.01, -1, 3),
    (0.5, 100, 40, 25, 0.01, 100, -5, 0.1),
    (30, 30, 15, 30, 4, 3, -30, 20),
    (1.3, 2.6, 2.5, 2, 0.5, 1, 0, 0.02),
    (2, 2, 1, 50, 2, 2, -10, 0.1),
]
PARAMETERS = [" ".join(map("{}={}".format, _NAMES, values)) for values in _VALUES]


def passes(job: tuple[Path, str]) -> bool:
    """Run a page with a variation, and say so if it fails or is slow."""
    page, variation = job
    start = time.process_time()
    try:
        run_page.run(page, variation)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        place = " ".join(
            f"{at.filename}:{at.lineno}" for at in frames if at.filename[:5] == "cell "
        )
        print(f"FAILED {page.name} ({place}) with {variation}\n  {error!r:.500}", flush=True)
        return False
    if (seconds := time.process_time() - start) > 30:
        print(f"Slow: {page.name} took {seconds:.0f} s with {variation}", flush=True)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("variations", nargs="*", help='such as "M=3 BETA=7"')
    parser.add_argument("--page", type=Path, help="run this page alone")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    variations = arguments.variations or SEEDS + PARAMETERS
    pages = [arguments.page] if arguments.page else sources.executable_pages()
    jobs = [(page, variation) for variation in variations for page in pages]
    with multiprocessing.Pool(arguments.processes, maxtasksperchild=1) as pool:
        passed = sum(pool.imap_unordered(passes, jobs))
    print(f"{passed} of {len(jobs)} runs pass: {len(pages)} pages, {len(variations)} variations.")
    return 0 if passed == len(jobs) else 1


if __name__ == "__main__":
    sys.exit(main())
