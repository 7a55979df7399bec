"""Find a table's row of names, and know what each tracking program calls its columns."""

import csv
import re
import unicodedata
from itertools import islice
from typing import NamedTuple

Wanted = list[tuple[str, str | None]]  # a role, and the name that the user gave for it, if any

_MAX_TITLE_ROWS = 1000  # saves time: titles are seldom more than a few lines
LENGTH = r"[nuμµmc]?m|microns?|(?:micro|nano)met(?:er|re)s?|px|pix|pixels?"
_DURATION = r"[muμµ]?s|m?secs?|(?:milli)?seconds?|mins?|minutes?|h|hrs?|hours?|frames?"
_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*([^()\[\]]+?)\s*[)\]]", re.DOTALL)
_SUFFIXED = re.compile(rf"(?is)(?:(.*?)(?:\s+in)?[\s_/.,-]+)?({LENGTH}|{_DURATION})\.?")

# From here on, a name is a pattern for its `key`.
_NO = r"n(?:o|r|umber|x81|[^a-z].*)?"  # n°, whatever a change of encoding has made of it
FRAME, SLICE = f"frame(?:{_NO}|id|index)?|timeindex", f"slice{_NO}"
# A later name counts only if no earlier one fits.
_KNOWN = {
    "track": ["track(?:id|no)?|particle|trajectory(?:id)?", f"tid|track{_NO}"],
    "time": ["positiont|time|t", "frame", FRAME, SLICE],
    "position": ["positionx|x", "position", "objectcenter0", "centeroftheobject0"],
}


class Program(NamedTuple):
    """What a program's table means but does not say. It is known by having all the `signs`."""

    signs: list[str]
    names: dict[str, str]  # too vague to trust in any other table
    pixels: bool = False


_PROGRAMS = [
    Program(["unit", "collection"], {"track": "parent", "time": "birth"}),  # Imaris
    Program(["tid", "pid"], {"cluster": "cid"}),  # MTrackJ numbers the tracks of each cluster
    Program(["parent", "root"], {"track": "id", "dummy": "dummy.*"}, pixels=True),  # btrack
    Program([f"track{_NO}", SLICE], {}, pixels=True),  # Manual Tracking
    Program(["npscore"], {}, pixels=True),  # Mosaic
    Program(["labelimageid"], {}, pixels=True),  # ilastik
]


class Header(NamedTuple):
    """The row of column names, and where it is."""

    names: list[str]
    line: int  # its last, counted from 1
    delimiter: str

    def matching(self, pattern: str) -> list[int]:
        """Return the columns whose name, without its unit, fits the pattern."""
        keys = (key(split_unit(name)[0]) for name in self.names)
        return [place for place, each in enumerate(keys) if each and re.fullmatch(pattern, each)]

    @property
    def program(self) -> Program | None:
        return next((each for each in _PROGRAMS if all(map(self.matching, each.signs))), None)

    def places(self, role: str, name: str | None = None) -> list[int]:
        """Return the columns that go by this name, or by a known one if it is None."""
        if name is None:
            found = next(filter(None, map(self.matching, _KNOWN.get(role, []))), [])
            if not found and (program := self.program):
                return self.matching(program.names.get(role, ""))
            return found
        return (
            [place for place, each in enumerate(self.names) if each == name]
            or [place for place, each in enumerate(self.names) if key(each) == key(name) != ""]
            or self.matching(key(name))
            or self.matching(f"position{key(name)}" if key(name) in ("x", "y", "z") else "")
        )


def find_header(lines: list[str], delimiter: str, wanted: Wanted) -> Header:
    """Return the first row that has every wanted column, or else the row that comes nearest."""
    rows: dict[str, list[Header]] = {}
    for each in dict.fromkeys([delimiter, *"\t;,| "]):
        rows[each] = _worded_rows(lines, each)
        commented = None
        for row in rows[each]:
            if all(row.places(*column) for column in wanted):
                if not lines[row.line - 1].startswith("#"):
                    return row
                commented = row
        if commented:
            return commented
    parted = [delimiter in line for line in lines[:_MAX_TITLE_ROWS] if line]
    if 2 * sum(parted) < len(parted):
        delimiter = " "
    return max(
        rows[delimiter],
        key=lambda row: (sum(bool(row.places(*c)) for c in wanted), sum(map(bool, row.names))),
        default=Header([], 0, delimiter),
    )


def key(name: str) -> str:
    """Return a name without its case, spaces or punctuation."""
    plain = unicodedata.normalize("NFKC", name).casefold().replace("μ", "u")
    return re.sub(r"[\W_]", "", plain)


def split_unit(cell: str) -> tuple[str, str | None]:
    """Part a name from its unit.

    Examples
    --------
    >>> split_unit("Time [ms]"), split_unit("x_um"), split_unit("POSITION_X")
    (('Time', 'ms'), ('x', 'um'), ('POSITION_X', None))
    """
    if match := _BRACKETED.fullmatch(cell) or _SUFFIXED.fullmatch(cell):
        return match[1] or cell, match[2]
    return cell, None


def listed(names: list[str], most: int = 60) -> str:
    shown = [repr(name[:40]) for name in names if name]
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")


def _worded_rows(lines: list[str], delimiter: str) -> list[Header]:
    """Return the rows that may be a header: those mostly of words, and the first with any."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    found: list[Header] = []
    try:
        for row in islice(reader, _MAX_TITLE_ROWS):
            names = [name.strip() for name in row]
            if delimiter == " " and names[:1] == ["#"]:  # as NumPy writes a header
                del names[0]
            if names and re.match(r'\[?\{"', names[0]):  # JSON's keys are no header
                continue
            words = sum(bool(re.match(r"[\W_]*[^\W\d_]", name)) for name in names)
            if 2 * words > sum(map(bool, names)) or (words and not found):
                found.append(Header(names, reader.line_num, delimiter))
    except csv.Error:
        pass  # reading the rows will name the line, if it is below the header
    return found
