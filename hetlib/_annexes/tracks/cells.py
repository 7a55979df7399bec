"""Turn columns of text into numbers and ids, and refuse what could be read in two ways."""

import math
import re
from collections import Counter
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetlib._types import Floats

_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "none", "null"}
# TrackMate's ø, also as a change of encoding leaves it, and what people type.
_NO_TRACK = re.compile(r"(?i)ø|Ã¸|ï¿½|[\W_]+|un(?:tracked|assigned|linked)|no.?track")
_PLACEHOLDERS = {-1, -99, -999, -9999}  # ilastik's is -1
_OTHER = {".": ",", ",": "."}
_GAPS = " '’\u00a0\u202f\u2009"  # between thousands
_NUMBER = {
    mark: re.compile(
        rf"[-+−]?(?:[1-9]\d{{0,2}}(?:[{other}{_GAPS}]\d{{3}})+|\d+|(?=[{mark}]\d))"
        rf"(?:[{mark}]\d*)?(?:[eE][-+−]?\d+)?"
    )
    for mark, other in _OTHER.items()
}
_TO_PYTHON = {
    mark: str.maketrans({mark: ".", "−": "-"} | dict.fromkeys(other + _GAPS))
    for mark, other in _OTHER.items()
}
_WHOLE = re.compile(r"[-+−]?\d{1,30}(?:[.,]\d+)?(?:[eE][-+]?\d\d?)?")


class Column(NamedTuple):
    """The cells of one column, and the line that each is on."""

    headings: list[str]  # its name, and then any further rows of the header
    cells: list[str]
    lines: list[int]

    @property
    def name(self) -> str:
        return self.headings[0]

    def at(self, cell: str) -> str:
        """Say where a cell first appears."""
        return f"line {self.lines[self.cells.index(cell)]} has {cell[:40]!r} under {self.name!r}"


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def decimal_mark(columns: list[Column], expect_point: bool) -> str:
    """Return the decimal mark. A number such as 0,5 shows it, and 1,234 does not."""
    certain: dict[str, str] = {}
    ambiguous: dict[str, str] = {}
    for column in columns:
        for mark, other in _OTHER.items():
            for cell in column.cells:
                if mark in cell and _NUMBER[mark].fullmatch(cell):
                    if not _NUMBER[other].fullmatch(cell):
                        certain[mark] = column.at(cell)
                        break
                    if mark not in ambiguous:
                        ambiguous[mark] = column.at(cell)
    if len(certain) == 2:
        raise ValueError(f"decimal points and commas are mixed: {certain['.']}, and {certain[',']}")
    if expect_point:
        ambiguous.pop(".", None)
    if ambiguous and not certain:
        raise _two_readings(next(iter(ambiguous.values())))
    return next(iter(certain), ".")


def read_numbers(column: Column, mark: str, stated: bool) -> Floats:
    """Return finite numbers, and NaN where missing. `stated` says that the user gave the mark."""
    other = _OTHER[mark]

    def number(cell: str) -> float:
        if other not in cell and "_" not in cell:
            try:
                return float(cell.replace(mark, "."))
            except ValueError:
                pass
        if is_missing(cell):
            return math.nan
        if not _NUMBER[mark].fullmatch(cell):
            raise ValueError(f"{column.at(cell)}, which is not a number. Correct it or empty it")
        if other in cell and mark not in cell and not stated:
            raise _two_readings(column.at(cell))
        return float(cell.translate(_TO_PYTHON[mark]))

    values = np.fromiter(map(number, column.cells), np.float64, len(column.cells))
    if np.isinf(values).any():
        cell = column.cells[np.isinf(values).argmax()]
        raise ValueError(f"{column.at(cell)}, which is not finite. Correct it or empty it")
    if np.isnan(values).all():
        raise ValueError(f"column {column.name!r} is empty, from line {column.lines[0]} on")
    return values


def read_ids(column: Column, of_tracks: bool) -> NDArray[Any]:
    """Return whole numbers if every id is one, or else the text. A missing id is None.

    Among ids `of_tracks`, unlike those of films, so are ø, a dash and -1, unless the others show
    them to be labels: a plus beside the dash, or numbers that count down past -1.
    """
    counts = Counter(column.cells)
    present = [cell for cell in counts if not is_missing(cell)]
    marks = set(filter(_NO_TRACK.fullmatch, present))
    if of_tracks and "+" not in "".join(marks):
        present = [cell for cell in present if cell not in marks]
    whole = {cell: value for cell in present if (value := _whole(cell, column)) is not None}
    if of_tracks and {value for value in whole.values() if value < 0} <= _PLACEHOLDERS:
        present = [cell for cell in present if whole.get(cell, 0) >= 0]
        whole = {cell: value for cell, value in whole.items() if value >= 0}
    if not present:
        raise ValueError(f"no spot is in a track: {column.at(column.cells[0])}. Link them first")
    others = [cell for cell in present if cell not in whole]
    if whole and others and all(counts[cell] == 1 and cell[0].isalpha() for cell in others):
        raise ValueError(f"{column.at(others[0])}, among ids that are numbers. Is it a summary?")
    meaning: dict[str, int | str] = {cell: cell for cell in present}
    if not others:
        spellings: dict[int, str] = {}
        for cell, value in whole.items():
            if (first := spellings.setdefault(value, cell)) != cell:
                raise ValueError(f"{column.at(first)} and {column.at(cell)}. Are they one id?")
        meaning.update(whole)
    entries = list(map(meaning.get, column.cells))
    plain = len(whole) == len(counts) and max(map(abs, whole.values())) < 2**63
    return np.array(entries, dtype=np.int64 if plain else object)


def _whole(cell: str, column: Column) -> int | None:
    if not _WHOLE.fullmatch(cell):
        return None
    value = Decimal(cell.replace(",", ".").replace("−", "-"))
    # A spreadsheet shows a long number as 1.23E+11, and saves only the digits that it shows.
    if "E" in cell and value >= 1e9 and len(value.as_tuple().digits) <= value.adjusted():
        raise ValueError(f"{column.at(cell)}: a spreadsheet has rounded this id. Export it again")
    return int(value) if value == int(value) else None


def _two_readings(place: str) -> ValueError:
    return ValueError(
        f"{place}, where the mark may part either decimals or thousands. "
        "Say which is the decimal mark, with decimal='.' or decimal=','"
    )
