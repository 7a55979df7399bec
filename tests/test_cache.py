"""Only a page that ran as the build would run it is handed over, and builds may overlap."""

import os
import subprocess
import sys

import pytest

from tests.test_elsewhere import PAGE, second_copy  # noqa: F401

REVERSED = "def pytest_collection_modifyitems(items):\n    items.reverse()\n"
BUILD = """
import time
from booktools import sources
from booktools.running import cache
read = cache.nbformat.read
cache.nbformat.read = lambda *args, **options: time.sleep(1) or read(*args, **options)
(notebook,) = cache.executed(sources.executable_pages()).values()
assert notebook.cells[-1].outputs[0].text == "This is number2\\n"
"""


def start(folder, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    return subprocess.Popen([sys.executable, *arguments], cwd=folder, env=environment)


def left(folder):
    return [file.name for file in folder.glob("_build/.jupyter_cache/*/*.ipynb")]


@pytest.mark.parametrize(
    ("code", "conftest", "options", "status"),
    [
        ("1 / 0", "", [], 1),
        ("", "", ["-k", "0"], 0),
        ("", REVERSED, [], 0),
        ("import hetlib; open(hetlib.__file__, 'a').write('# edited')", "", [], 0),
    ],
    ids=["failed", "partial", "out of order", "library edited"],
)
def test_a_doubtful_run_leaves_nothing(second_copy, code, conftest, options, status):  # noqa: F811
    page = PAGE.replace("import hetlib", f"{code}\nimport hetlib")
    (second_copy / "chapters/index.md").write_text(page, encoding="utf-8")
    (second_copy / "conftest.py").write_text(conftest, encoding="utf-8")
    assert start(second_copy, "-m", "pytest", "chapters", *options).wait() == status
    assert left(second_copy) == []


def test_two_builds_at_once_share_what_the_tests_left(second_copy):  # noqa: F811
    assert start(second_copy, "-m", "pytest", "chapters").wait() == 0
    assert left(second_copy) == ["index.ipynb"]
    builds = [start(second_copy, "-c", BUILD) for _ in range(2)]
    assert [build.wait() for build in builds] == [0, 0]
