"""How a check reports its outcome: on a line of its own, or as a clause of a claim."""

import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import IPython
from IPython.display import display


@dataclass
class _Evidence:
    clauses: list[str] = field(default_factory=list)
    pinned: list[str] = field(default_factory=list)
    quiet: bool = False


_open_claims: list[_Evidence] = []
_IN_ASCII = {"✓": "OK", "\N{MINUS SIGN}": "-", "±": "+/-", "–": "-", "’": "'"}


class Calm(Exception):
    """A slip in what the reader typed. IPython shows its message alone, with no traceback."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


def say(line: str) -> None:
    """Print a line, in ASCII if the output cannot take it as it is."""
    try:
        line.encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except UnicodeEncodeError:
        letters = unicodedata.normalize("NFKD", line.translate(str.maketrans(_IN_ASCII)))
        line = "".join(letter for letter in letters if not unicodedata.combining(letter))
        line = line.encode("ascii", "namereplace").decode()
    print(line)


def report(holds: object, success: str, failure: str, clause: str = "") -> None:
    """Raise if a check failed. Otherwise print a line, or give `clause` to the open claim."""
    if not holds:
        raise AssertionError(failure)
    if not _open_claims:
        say(f"✓ {clause}." if clause else success)
    elif clause:
        _open_claims[-1].clauses.append(clause)


def in_a_claim() -> bool:
    """Tell whether a claim is gathering reports."""
    return bool(_open_claims)


def pin(text: str) -> None:
    """Note that a number in the prose has been recomputed."""
    if _open_claims:
        _open_claims[-1].pinned.append(text)


def listed(items: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def number(value: float, digits: int = 4) -> str:
    """Return a number as it would be written in a sentence of Markdown."""
    if 10**digits <= abs(value) < 1e7:
        return f"{value:,.0f}".replace("-", "\N{MINUS SIGN}")
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    if exponent:
        factor = "" if mantissa == "1" else rf"{mantissa} \times "
        return f"${factor}10^{{{int(exponent)}}}$"
    return mantissa.replace("-", "\N{MINUS SIGN}").replace("inf", "infinity")


@contextmanager
def gathered() -> Iterator[_Evidence]:
    """Keep what the checks inside the block report, instead of printing it."""
    _open_claims.append(_Evidence())
    try:
        yield _open_claims[-1]
    finally:
        _open_claims.pop()


@contextmanager
def _named(subject: str) -> Iterator[_Evidence]:
    """Gather reports, and name the subject in a failure: IPython 7 shows no notes."""
    with gathered() as evidence:
        try:
            yield evidence
        except AssertionError as error:
            error.args = (f"{subject}: {error}",)
            error.add_note(f"This was a check of: {subject}.")
            raise


@contextmanager
def quietly(subject: str) -> Iterator[None]:
    """Run the checks inside the ``with`` block, and say nothing unless one fails.

    Examples
    --------
    >>> from hetlib import check
    >>> with check.quietly("The numbers in the text"):
    ...     check.quoted(2 / 3, "0.67")
    ...     check.close(0.1 + 0.2, 0.3)
    """
    with _named(subject) as evidence:
        evidence.quiet = True
        yield


@contextmanager
def claim(subject: str) -> Iterator[None]:
    """Run the checks inside the ``with`` block, and sum them up in one line.

    Each check that is told `what` it compares adds a clause, with its values. The others
    must pass too, in silence.

    Examples
    --------
    >>> from hetlib import check
    >>> with check.claim("A half"):
    ...     check.close(1 / 4 + 1 / 4, 0.5, what="two quarters and the decimal")
    ✓ A half: two quarters and the decimal both give 0.5.
    """
    with _named(subject) as evidence:
        yield
    pinned = list(dict.fromkeys(evidence.pinned))
    if not (evidence.clauses or pinned):
        raise ValueError(f"no check in the claim {subject!r} says what it compares; pass what=")
    if any(outer.quiet for outer in _open_claims):
        return
    text = "; ".join(evidence.clauses) or f"computed afresh as {listed(pinned)}"
    line = f"✓ {subject}: {text}."
    if IPython.get_ipython() is None:
        say(line)
    else:
        display({"text/markdown": f"✓ **{subject}:** {text}.", "text/plain": line}, raw=True)
