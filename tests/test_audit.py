"""The catalogue of planted faults still fits the source. `make faults` plants them."""

import shutil

import pytest

from audit.catalogue import FAULTS
from audit.processes import page_fails
from booktools import sources


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_each_fault_has_exactly_one_place(fault):
    assert fault.planted() != fault.source()


def test_a_page_runs_on_the_library_of_its_own_copy(tmp_path):
    shutil.copytree(sources.ROOT / "hetlib", tmp_path / "hetlib")
    (tmp_path / "chapters").mkdir()
    page = "```{code-cell} ipython3\nimport hetlib\nassert not hasattr(hetlib, 'PLANTED')\n```\n"
    (tmp_path / "chapters/page.md").write_text(page, encoding="utf-8")
    assert not page_fails(tmp_path, "page.md")
    with open(tmp_path / "hetlib/__init__.py", "a", encoding="utf-8") as file:
        file.write("PLANTED = True\n")
    assert page_fails(tmp_path, "page.md")
