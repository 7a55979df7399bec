"""The problems, in one file for each part of the book."""

from collections.abc import Collection

from booktools.sheets.problem import Problem
from booktools.sheets.problems import arriving_first, beyond_the_paper, self_reinforcement, walkers

PARTS = {
    number: [value for value in vars(module).values() if isinstance(value, Problem)]
    for number, module in enumerate(
        [walkers, self_reinforcement, arriving_first, beyond_the_paper], start=1
    )
}
ALL = sorted((each for part in PARTS.values() for each in part), key=lambda each: each.chapter)


def choose(
    parts: Collection[int], chapters: Collection[int], names: Collection[str]
) -> list[Problem]:
    """Return every problem that is asked for in any of the three ways, or all if none is."""
    _check("part", parts, list(PARTS))
    _check("chapter", chapters, sorted({each.chapter for each in ALL}))
    _check("problem", names, [each.name for each in ALL])
    wanted = {*names, *(each.name for part in parts for each in PARTS[part])}
    return [each for each in ALL if each.name in wanted or each.chapter in chapters] or ALL


def _check(kind: str, asked: Collection[object], known: Collection[object]) -> None:
    for choice in asked:
        if choice not in known:
            raise ValueError(
                f"there is no {kind} {choice}; choose from {', '.join(map(str, known))}"
            )
