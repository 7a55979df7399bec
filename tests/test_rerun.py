"""The search for cells that cannot be run again."""

import pytest

from booktools.testing import rerun

UNSAFE = {
    "rebound": ["x = 1", "print(x)", "x = 2"],
    "rebound by a loop": ["law = 1", "print(law)", "for law in []: pass"],
    "built on itself": ["x = 1", "x = x + 1"],
    "added to": ["x = 1", "x += 1"],
    "appended to": ["rows = []", "rows.append(1)"],
    "item set": ["ours = {}", "ours[1] = 2"],
    "changed by a function": ["rows = []", "def add():\n    rows.append(1)"],
    "seen through a function": ["x = 1\ndef f():\n    return x", "f()", "x = 2"],
    "seen through a lambda": ["x = 1\nf = lambda: x", "f()", "x = 2"],
    "seen in a comprehension": ["x = 1", "[x for _ in 'ab']", "x = 2"],
}
SAFE = {
    "scratch names": ["fig = 1\nprint(fig)", "fig = 2\nfig += 1"],
    "local names": ["x = 1", "[x for x in 'ab']\ndef f(x):\n    x += 1", "print(x)"],
    "a function used where it stands": ["x = 1\ndef f():\n    return x\nf()", "x = 2"],
}


@pytest.mark.parametrize("name", UNSAFE)
def test_an_unsafe_page_is_noticed(name):
    assert rerun.hazards(UNSAFE[name])


@pytest.mark.parametrize("name", SAFE)
def test_a_safe_page_passes(name):
    assert not rerun.hazards(SAFE[name])
