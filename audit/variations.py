"""Run every chapter under nbval with other seeds, and with other parameters."""

import subprocess
import sys

from booktools import sources

SEEDS = [f"SEED={seed}" for seed in (2, 3, 4, 5, 6)]
PARAMETERS = [
    "ALPHA_PLUS=1.3 ALPHA_MINUS=2.6 BETA=2.5 M=6 GAMMA_PLUS=0.5 GAMMA_MINUS=1 WALL=0 KAPPA=3",
    "ALPHA_PLUS=6 ALPHA_MINUS=0.6 BETA=0.1 M=30 GAMMA_PLUS=60 GAMMA_MINUS=6 WALL=-1 KAPPA=20",
    "ALPHA_PLUS=0.4 ALPHA_MINUS=0.5 BETA=7 M=3 GAMMA_PLUS=0.06 GAMMA_MINUS=0.07 KAPPA=0.02",
    "ALPHA_PLUS=2 ALPHA_MINUS=2 BETA=1 M=50 GAMMA_PLUS=2 GAMMA_MINUS=2 WALL=-10 KAPPA=0.1",
    "ALPHA_PLUS=12 ALPHA_MINUS=9 BETA=3 M=20 GAMMA_PLUS=4 GAMMA_MINUS=3 WALL=-30",
    "ALPHA_PLUS=0.7 ALPHA_MINUS=5 BETA=40 M=25 GAMMA_PLUS=0.02 GAMMA_MINUS=0.1",
]


def passes(variation: str) -> bool:
    settings = [f"--set={setting}" for setting in variation.split()]
    command = [sys.executable, "-m", "pytest", "-q", "-nauto", "--tb=no", *settings, "chapters"]
    print(variation, flush=True)
    return subprocess.run(command, cwd=sources.ROOT, check=False).returncode == 0


def main() -> int:
    variations = sys.argv[1:] or SEEDS + PARAMETERS
    failed = [variation for variation in variations if not passes(variation)]
    print(
        f"{len(variations) - len(failed)} of {len(variations)} variations pass.", *failed, sep="\n"
    )
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
