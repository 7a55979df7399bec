"""A prediction: a question, the choices, and the answer with its reason."""

from collections.abc import Sequence
from dataclasses import dataclass

TITLE = "Predict, then run"
VOTE, ANSWER, BETWEEN_CHOICES = "Vote:", "Answer:", " / "


@dataclass(frozen=True)
class Vote:
    """The parts of a prediction, as Markdown. The answer starts with the right choice."""

    question: str
    choices: list[str]
    answer: str

    @property
    def right(self) -> int:
        """The place of the right choice."""
        return right_choice(self.choices, self.answer)

    @property
    def reason(self) -> str:
        """What follows the right choice in the answer."""
        return self.answer.removeprefix(f"{self.choices[self.right]}. ")


def parse(body: str) -> Vote:
    """Take the text of a prediction's box apart."""
    question, _, rest = body.partition(f"\n\n**{VOTE}** ")
    choices, found, answer = rest.partition(f"\n\n**{ANSWER}** ")
    if not found or "\n\n" in answer.strip():
        raise ValueError(
            f"a prediction must end in two paragraphs, '**{VOTE}** one / another' "
            f"and '**{ANSWER}** one. The reason.', but got {body!r}"
        )
    return Vote(question.strip(), choices.strip().split(BETWEEN_CHOICES), answer.strip())


def right_choice(choices: Sequence[str], answer: str) -> int:
    """Return the place of the choice with which an answer starts."""
    for place, choice in enumerate(choices):
        if answer.startswith(f"{choice}. "):
            return place
    raise ValueError(f"an answer must be one of {choices}, a full stop and a reason: {answer!r}")
