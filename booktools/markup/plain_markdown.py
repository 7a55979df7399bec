"""Turn the book's MyST into Markdown that any notebook front end can show."""

import re
from dataclasses import dataclass, field

from booktools.markup import citations, glossary, votes
from booktools.markup.numbering import Numbering

_DISPLAY_MATH = re.compile(r"(?ms)^\$\$\n(.*?)\n\$\$(?: \((\S+)\))?$")
_ROLE = re.compile(r"\{([\w:]+)\}`([^`]+)`")
_PAGE_LINK = re.compile(r"\[([^\]]+)\]\(([\w-]+\.md)(?:#[\w-]+)?\)")
_ADMONITION = re.compile(r"(?ms)^:::\{admonition\} ([^\n]+)\n:class: ([^\n]+)\n(.*?)^:::$")
_BOX = re.compile(r"(?ms)^:::\{prf:\w+\} ([^\n]+)\n:label: (\S+)\n(.*?)^:::$")
_INDEX = re.compile(r"(?m)^:::\{index\} .+\n:::\n*")
_EXERCISE = re.compile(r"(?m)^:::\{exercise-start\} (.+)\n:label: (\S+)\n:::$")
_SOLUTION = re.compile(r"(?m)^:::\{solution-start\} (\S+)\n:class: dropdown\n:::$")
_BLOCK_END = re.compile(r"(?m)^:::\{(?:exercise|solution)-end\}\n:::$")
_LEFT_OVER = re.compile(r"(?m)^(?::::|```\{|\([\w-]+\)=).*|\$\$ \(.*")


@dataclass
class Converter:
    """Converts the text of one notebook, and remembers the works and the terms that it names."""

    numbering: Numbering
    cited: set[str] = field(default_factory=set)
    terms: set[str] = field(default_factory=set)

    def __call__(self, text: str) -> str:
        text = _DISPLAY_MATH.sub(self._display_math, text)
        text = _ROLE.sub(self._role, text)
        text = _PAGE_LINK.sub(self._page_link, text)
        text = _ADMONITION.sub(_admonition, text)
        text = _BOX.sub(lambda at: _quoted(f"{self.box_name(at[2])} ({at[1]})", at[3]), text)
        text = _INDEX.sub("", text)
        text = _EXERCISE.sub(lambda at: f"### Exercise {self.number(at[2])} ({at[1]})", text)
        text = _SOLUTION.sub(lambda at: f"#### Solution to Exercise {self.number(at[1])}", text)
        text = _BLOCK_END.sub("", text)
        if left_over := _LEFT_OVER.search(text):
            raise ValueError(f"no plain form is known for {left_over[0]!r}")
        return text.strip()

    def number(self, label: str) -> str:
        """Return the number that the site gives to a label."""
        if label not in self.numbering.labels:
            raise ValueError(f"no equation, figure, box or exercise has the label {label!r}")
        return self.numbering.labels[label]

    def box_name(self, label: str) -> str:
        """Return a name such as "Theorem 3.1"."""
        number = self.number(label)
        return f"{self.numbering.kinds[label]} {number}"

    def _display_math(self, match: re.Match[str]) -> str:
        # One line, so that it survives inside a block quote.
        tag = rf" \tag{{{self.number(match[2])}}}" if match[2] else ""
        # The star stops jupyterlab-myst from adding a number of its own.
        return rf"$$\begin{{equation*}}{' '.join(match[1].split())}{tag}\end{{equation*}}$$"

    def _role(self, match: re.Match[str]) -> str:
        role, target = match.groups()
        if role == "eq":
            return f"({self.number(target)})"
        if role == "numref":
            return f"{'Exercise' if target.startswith('ex-') else 'Fig.'} {self.number(target)}"
        if role == "prf:ref":
            return self.box_name(target)
        if role == "term":
            words, _, term = target.removesuffix(">").partition(" <")
            self.terms.add(glossary.headword(term or words))
            return words
        if role in ("cite:t", "cite:p"):
            keys = [key.strip() for key in target.split(",")]
            self.cited.update(keys)
            return citations.in_text(keys, parenthetical=role == "cite:p")
        raise ValueError(f"no plain form is known for {match[0]!r}")

    def _page_link(self, match: re.Match[str]) -> str:
        # A notebook may travel alone, so it names the other page instead of linking to it.
        text, place = match[1], self.numbering.places[match[2]]
        if match[2] == "appendix-bibliography.md" or text.lower() in place.lower():
            return text
        return f"{text} ({place})"


def _admonition(match: re.Match[str]) -> str:
    title, classes, body = match[1], match[2], match[3].strip()
    if title == votes.TITLE:
        vote = votes.parse(body)
        choices = f"**{votes.VOTE}** {votes.BETWEEN_CHOICES.join(vote.choices)}"
        question = _quoted(title, f"{vote.question}\n\n{choices}")
        right = vote.choices[vote.right]
        answer = f"**{right[0].upper()}{right[1:]}.** {vote.reason}"
        return f"{question}\n\n{_folded('Answer', answer, secret=True)}"
    if "dropdown" not in classes:
        return _quoted(title, body)
    return _folded(title, body, secret="hint" in classes)


def _folded(title: str, body: str, *, secret: bool) -> str:
    # jupyterlab-myst typesets nothing in a fold. After a comment it leaves the text outside.
    comment = "" if secret else "<!-- -->"
    return f"<details><summary>{title} (click to open)</summary>{comment}\n\n{body}\n\n</details>"


def _quoted(title: str, body: str) -> str:
    lines = [f"**{title}**", "", *body.strip().splitlines()]
    return "\n".join(f"> {line}".rstrip() for line in lines)
