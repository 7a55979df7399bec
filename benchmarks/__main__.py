"""Time hetlib against its baselines in the paper's case, on one thread, and print ratios."""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

import sys
import time
import tracemalloc
from collections.abc import Callable

import numpy as np

import hetlib
from benchmarks import gillespie, paper_sums
from hetlib import simulate

Job = Callable[[], object]

PAPER = hetlib.Heterogeneous(2, 2, 1)
REPEATS = 5


def seconds(job: Job) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def compare(name: str, job: Job, baseline: Job, must: float, aim: float) -> bool:
    """Print the baseline's best time over the job's. They take turns, so load hits both."""
    ours, theirs = np.min([(seconds(job), seconds(baseline)) for _ in range(REPEATS)], axis=0)
    ratio = float(theirs / ours)
    verdict = "aim met" if ratio >= aim else "met" if ratio >= must else "MISSED"
    print(f"{name:<34}{ours:9.4f}{theirs:10.4f}{ratio:8.2f}{must:7.2f}{aim:5g}  {verdict}")
    return ratio >= must


def compare_curves(spacing: str, times: paper_sums.Floats) -> bool:
    def curves() -> tuple[object, object]:
        law = PAPER.first_passage(50)
        return law.pdf(times), law.cdf(times)

    def baseline() -> tuple[object, object]:
        return paper_sums.pdf_and_cdf(2, 2, 1, 50, times)

    np.testing.assert_allclose(np.array(curves()), np.array(baseline()), rtol=2e-9)
    return compare(f"pdf and cdf, 1,000 {spacing} times", curves, baseline, 30, 100)


def main() -> int:
    rng = np.random.default_rng(1)
    gillespie.first_passages(2, 2, 1, 50, 1, 1000, rng)  # compile before timing

    def race() -> object:
        return simulate.fastest(PAPER, 50, 10**7, size=1, t_max=1000, rng=rng)

    print(f"{'job':<34}{'hetlib/s':>9}{'baseline':>10}{'ratio':>8}{'must':>7}{'aim':>5}")
    met = [
        compare_curves("even", np.linspace(1, 1000, 1000, dtype=np.float64)),
        compare_curves("log-even", np.geomspace(1, 1000, 1000, dtype=np.float64)),
        compare(
            "200,000 first passages",
            lambda: simulate.first_passage(PAPER, 50, 200_000, 1000, rng),
            lambda: gillespie.first_passages(2, 2, 1, 50, 200_000, 1000, rng),
            must=10,
            aim=30,
        ),
        compare("one race of 1e7", race, lambda: rng.gamma(2, 1, 2 * 10**7), must=1 / 1.5, aim=1),
        compare(
            "cdf at t = 1e9 against t = 10",
            lambda: PAPER.first_passage(50).cdf(1e9),
            lambda: PAPER.first_passage(50).cdf(10),
            must=1 / 3,
            aim=1,
        ),
        compare(
            "mode at n = 1e50 against n = 50",
            lambda: PAPER.first_passage(50).fastest(1e50).mode(),
            lambda: PAPER.first_passage(50).fastest(50).mode(),
            must=1 / 3,
            aim=1,
        ),
    ]
    tracemalloc.start()
    race()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    print(f"The race of 1e7 allocates at most {megabytes:.1f} MB; the limit is 300.")
    return 0 if all(met) and megabytes < 300 else 1


if __name__ == "__main__":
    sys.exit(main())
