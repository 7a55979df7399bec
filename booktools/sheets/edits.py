"""Pose each problem as it was posed before, or say how an edit would change it."""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

from booktools.sheets import documents
from booktools.sheets.problem import ANSWERS, Posed, Problem, four_figures
from booktools.sheets.record import Issued, Known, Record, digest

Draw = Callable[[Problem, Known], Posed]
_TRIALS = 20
_AFTERWARDS = "Hand out again any sheet that changed, and check marks already given."


def issued(posed: Posed) -> Issued:
    return {
        "numbers": {name: str(value) for name, value in posed.given.items()},
        "question": short_digest(documents.titled(posed)),
        "answers": [four_figures(posed.answers[part]) for part in ANSWERS],
        "working": short_digest(posed.working),
    }


def short_digest(content: object) -> str:
    return digest(json.dumps(content).encode())[:12]


def pose(
    record: Record, problems: Sequence[Problem], draw: Draw, accepted: Collection[str]
) -> tuple[dict[str, list[Posed]], list[str]]:
    """Return each listed student's problems, and a remark on each edit that was accepted."""
    listed = {key: known for key, known in sorted(record.students.items()) if known.listed}
    posed: dict[str, list[Posed]] = {key: [] for key in listed}
    remarks, refused = [], {}
    for problem in problems:
        changed = defaultdict(list)
        for key, known in listed.items():
            old = known.problems.get(problem.name)
            again = (old and _as_before(problem, old["numbers"])) or draw(problem, known)
            posed[key].append(again)
            known.problems[problem.name] = new = issued(again)
            for part, before in (old or {}).items():
                if before != dict(new)[part]:
                    changed[part if before else f"{part} (perhaps)"].append(known)
        mark = _fingerprint(problem)
        if changed or record.problems.get(problem.name, mark) != mark:
            effect = _effect(changed, len(listed))
            if problem.name in accepted:
                remarks.append(f"Accepted the edit to {problem.name}. {effect}")
                remarks += [_AFTERWARDS] if changed else []
            else:
                refused[problem.name] = f"  {problem.name}: {effect}"
        record.problems[problem.name] = mark
    if refused:
        lines = [
            "a problem has been edited, and its sheets may already be out.",
            *refused.values(),
            "Undo the edit, or move the folder away if nothing has been handed out.",
            f"To go on with the effect described, add: --accept-edits {','.join(refused)}",
        ]
        raise ValueError("\n".join(lines))
    return posed, remarks


def _as_before(problem: Problem, numbers: dict[str, str]) -> Posed | None:
    given = {}
    for name, text in numbers.items():
        in_range = {str(value): value for value in problem.numbers.get(name, ())}
        try:
            given[name] = in_range[text] if text in in_range else json.loads(text)
        except ValueError:
            return None
    return problem.with_numbers(given)


def _fingerprint(problem: Problem) -> str:
    """Digest what a problem does, not its source, which may be tidied. No secret goes in."""
    trials = [issued(problem.pose("", "", str(trial))) for trial in range(_TRIALS)]
    ranges = {name: list(map(str, values)) for name, values in problem.numbers.items()}
    return short_digest([sorted(ranges.items()), [list(each.values())[1:] for each in trials]])


def _effect(changed: dict[str, list[Known]], size: int) -> str:
    if not changed:
        return "Sheets already made stay as they are; those made from here on differ."
    parts = defaultdict(list)
    for part, who in changed.items():
        parts["everyone" if len(who) == size else "; ".join(map(str, who))].append(part)
    each = (f"the {', '.join(what)} for {who}" for who, what in parts.items())
    text = f"That changes {', and '.join(each)}."
    if "numbers (perhaps)" in changed:
        return (
            f"{text} The folder does not show what the numbers were. To be sure of keeping them,"
            " run the command once with the problem, the keys and the list as they first were."
        )
    return text if "numbers" in changed else f"{text} Everyone keeps their numbers."
