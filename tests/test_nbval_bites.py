"""A chapter with a fault in it fails under nbval, however quietly the fault occurs."""

import subprocess
import sys

import pytest

from booktools import sources

HEADER = """---
jupytext:
  text_representation:
    format_name: myst
kernelspec:
  name: python3
  display_name: Python 3
---

# Tiny

```{code-cell} ipython3
:tags: [parameters]

SEED = 1
```

```{code-cell} ipython3
"""
PINNED = (
    "import hetlib\nfrom hetlib import check\n"
    "check.quoted(hetlib.Heterogeneous(2, 2, 1).first_passage(50).mode(), '{}')"
)
SOUND = {"pinned": PINNED.format("17.61"), "parameter": "assert SEED == 7"}
FAULTY = {
    "assertion": ("assert 1 + 1 == 3", "AssertionError"),
    "changed": (PINNED.format("17.62"), "the text says 17.62"),
    "numpy": ("import numpy as np\nnp.log(np.zeros(1))", "RuntimeWarning"),
    "scipy": (
        "from scipy.integrate import quad\nquad(lambda x: 1 / x, 0, 1)",
        "IntegrationWarning",
    ),
    "skipped": (":tags: [nbval-skip]\n\n1 / 0", "ZeroDivisionError"),
    "excused": (":tags: [raises-exception]\n\n[][0]", "IndexError"),
}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tiny book")
    for name, code in {**SOUND, **{name: code for name, (code, _) in FAULTY.items()}}.items():
        (folder / f"{name}.md").write_text(f"{HEADER}{code}\n```\n", encoding="utf-8")
    settings = ["-c", str(sources.ROOT / "pyproject.toml"), "-p", "no:cacheprovider"]
    command = [sys.executable, "-m", "pytest", *settings, "--rootdir=.", "-rA", "--set", "SEED=7"]
    run = subprocess.run([*command, "."], cwd=folder, capture_output=True, encoding="utf-8")
    assert run.returncode == 1, run.stdout + run.stderr
    return run.stdout


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_chapter_passes(report, name):
    assert f"PASSED {name}.md::Cell 2" in report


@pytest.mark.parametrize("name", FAULTY)
def test_a_faulty_chapter_fails(report, name):
    assert f"FAILED {name}.md::Cell 2" in report
    assert FAULTY[name][1] in report


def test_a_misspelt_parameter_is_refused():
    command = [sys.executable, "-m", "pytest", "--set", "BETTA=7", "chapters/index.md"]
    run = subprocess.run(command, cwd=sources.ROOT, capture_output=True, encoding="utf-8")
    assert run.returncode == pytest.ExitCode.USAGE_ERROR
    assert "BETTA=7" in run.stderr
