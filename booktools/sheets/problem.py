"""What a problem is, and how a student's numbers for it are drawn."""

import hmac
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from inspect import cleandoc
from string import Template

Values = Mapping[str, float]
ANSWERS = ("a", "b")
TOLERANCE = 0.005  # the most that rounding to three figures can move an answer
_ATTEMPTS = 1000


class _Unsuitable(Exception):
    """These numbers make a poor problem, so others must be drawn."""


class _Text(Template):
    delimiter = "@"  # the dollar and the braces belong to LaTeX


def require(condition: bool) -> None:
    """Have the numbers drawn again unless the condition holds."""
    if not condition:
        raise _Unsuitable


def between(low: float, high: float, step: float = 1) -> list[float]:
    """Return the values from low to high, each just as it would be typed."""
    first, last, gap = (Decimal(str(number)) for number in (low, high, step))
    values = (first + gap * index for index in range(int((last - first) / gap) + 1))
    return [int(value) if value == int(value) else float(value) for value in values]


def rising(base: float, count: int) -> float:
    """Return the rising factorial, base (base + 1) ... (base + count - 1)."""
    return math.prod(base + index for index in range(count))


def four_figures(value: float) -> str:
    """Round in two stages, so that a machine's last bit cannot decide a tie."""
    rounded = Context(4, ROUND_HALF_UP).create_decimal(f"{value:.10g}")
    return f"{rounded:f}"


@dataclass(frozen=True)
class Posed:
    """A problem with one student's numbers in it."""

    chapter: int
    title: str
    given: Values
    question: str
    working: str
    answers: Values


@dataclass(frozen=True)
class Problem:
    """A question, the values that its numbers may take, and its solution."""

    chapter: int
    title: str
    numbers: Mapping[str, Sequence[float]]
    question: str
    working: str
    solve: Callable[..., Values]

    @property
    def name(self) -> str:
        return self.solve.__name__

    def pose(self, secret: str, assignment: str, student: str) -> Posed:
        """Draw numbers that depend on these three and on the problem, and on nothing else."""
        for attempt in range(_ATTEMPTS):
            given = {
                name: _pick(values, secret, [assignment, student, self.name, name, attempt])
                for name, values in self.numbers.items()
            }
            posed = self.with_numbers(given)
            if posed and all(_worth_asking(answer, given) for answer in posed.answers.values()):
                return posed
        raise ValueError(f"{self.name}: none of {_ATTEMPTS} draws met its requirements")

    def with_numbers(self, given: Values) -> Posed | None:
        """Return the problem with these numbers in it, or None if they do not suit it."""
        if given.keys() != self.numbers.keys():
            return None
        try:
            found = self.solve(**given)
        except _Unsuitable:
            return None
        finite = all(math.isfinite(found[part]) for part in ANSWERS)
        return self._filled_in(given, found) if finite else None

    def _filled_in(self, given: Values, found: Values) -> Posed:
        stated = {name: str(value) for name, value in given.items()}
        worked = {name: four_figures(value) for name, value in found.items()}
        # The question is never shown what was found, so it cannot give an answer away.
        question = _Text(self.question).substitute(stated)
        working = _Text(self.working).substitute(stated | worked)
        answers = {part: found[part] for part in ANSWERS}
        return Posed(self.chapter, self.title, given, question, working, answers)


def problem(
    *, chapter: int, title: str, numbers: Mapping[str, Sequence[float]], question: str, working: str
) -> Callable[[Callable[..., Values]], Problem]:
    """Make a problem of a function from its numbers to the answers "a" and "b".

    In the question, `@name` stands for one of the numbers. In the working it may also stand for
    anything that the function returns.
    """
    return lambda solve: Problem(
        chapter, title, numbers, cleandoc(question), cleandoc(working), solve
    )


def _pick(values: Sequence[float], secret: str, labels: list[str | int]) -> float:
    # A library's random stream may change from one version to the next. An HMAC will not.
    digest = hmac.digest(secret.encode(), json.dumps(labels).encode(), "sha256")
    return values[int.from_bytes(digest, "big") % len(values)]


def _worth_asking(answer: float, given: Values) -> bool:
    """Tell whether an answer cannot be guessed or copied from the question."""
    guesses = (0.5, 1, *given.values())
    guessable = any(math.isclose(answer, guess, rel_tol=2 * TOLERANCE) for guess in guesses)
    return abs(answer) > 1e-6 and not guessable
