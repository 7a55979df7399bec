"""One mistake, as one edit to one file."""

from dataclasses import dataclass

from booktools import sources


@dataclass(frozen=True)
class Fault:
    """Replace `right` by `wrong`.

    Some lines run even when their result goes unused. Then `matters_if` is a pattern that a
    chapter's text contains if it does use the result.
    """

    name: str
    file: str
    right: str
    wrong: str
    matters_if: str = ""

    def source(self) -> str:
        """Return the file as it is, having made sure that the edit has exactly one place."""
        text = (sources.ROOT / self.file).read_text(encoding="utf-8")
        if text.count(self.right) != 1:
            raise ValueError(f"{self.name}: {self.right!r} must occur once in {self.file}")
        return text

    def planted(self) -> str:
        """Return the file with the fault in it."""
        return self.source().replace(self.right, self.wrong)

    def line(self) -> int:
        """Return the number of the line on which the edit starts."""
        return self.source().partition(self.right)[0].count("\n") + 1
