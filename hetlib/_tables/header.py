"""Find the header of a table of tracks, the columns wanted in it, and their units."""

import csv
import re
import unicodedata
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

_MAX_TITLE_ROWS = 1000
# For each role, the names that programs give it. A later set counts only if no earlier one fits.
_KNOWN = {
    "track": [{"track", "trackid", "trackno", "particle", "trajectory", "trajectoryid"}],
    "time": [{"positiont", "time", "t"}, {"frame"}],
    "position": [{"positionx", "x"}, {"position"}],
}
_UNIT = (
    r"[nuμµmc]?m|microns?|(?:micro|nano)met(?:er|re)s?|px|pix|pixels?"
    r"|[muμµ]?s|m?secs?|(?:milli)?seconds?|mins?|minutes?|h|hrs?|hours?|frames?"
)
_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*([^()\[\]]+?)\s*[)\]]", re.DOTALL)
_SUFFIXED = re.compile(rf"(?:(.*?)(?:\s+in)?[\s_/.,-]+)?({_UNIT})\.?", re.IGNORECASE | re.DOTALL)


class Header(NamedTuple):
    """The row of column names, and where it is."""

    names: list[str]
    line: int  # its last, counted from 1
    delimiter: str

    def places(self, role: str, name: str | None) -> list[int]:
        """Return the columns that go by this name, or by a known one if it is None."""
        if name in self.names:
            return [place for place, each in enumerate(self.names) if each == name]
        whole = [key(each) for each in self.names]
        bare = [key(split_unit(each)[0]) for each in self.names]
        searches = [(whole, {key(name)}), (bare, {key(name)})] if name else []
        for keys, wanted in searches or [(bare, known) for known in _KNOWN[role]]:
            if found := [place for place, each in enumerate(keys) if each and each in wanted]:
                return found
        return []


def find_header(lines: list[str], delimiter: str, wanted: list[tuple[str, str | None]]) -> Header:
    """Return the first row that has a column for each (role, name), trying `delimiter` first."""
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
    if not rows[delimiter]:
        raise ValueError("no row of column names was found, from line 1 on. Is the file empty?")
    best = max(
        rows[delimiter],
        key=lambda row: (sum(bool(row.places(*c)) for c in wanted), sum(map(bool, row.names))),
    )
    lacking = {role: name for role, name in wanted if not best.places(role, name)}
    raise ValueError(f"line {best.line} {_lacks(lacking)}. Its columns are {listed(best.names)}")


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


def listed(names: list[str]) -> str:
    shown = [repr(name[:40]) for name in names if name]
    return ", ".join(shown[:60]) + (", ..." if len(shown) > 60 else "")


def _worded_rows(lines: list[str], delimiter: str) -> list[Header]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    found: list[Header] = []
    try:
        for row in islice(reader, _MAX_TITLE_ROWS):
            names = [name.strip() for name in row]
            if delimiter == " " and names[:1] == ["#"]:  # as NumPy writes a header
                del names[0]
            words = sum(bool(re.match(r"[\W_]*[^\W\d_]", name)) for name in names)
            if 2 * words > sum(map(bool, names)) or (words and not found):
                found.append(Header(names, reader.line_num, delimiter))
    except csv.Error:
        pass  # reading the rows will name the line, if it is below the header
    return found


def _lacks(lacking: Mapping[str, str | None]) -> str:
    return "; ".join(
        f"has no column {name!r} for {role}"
        if name
        else f"has no column known to hold the {role} (give its name as {role})"
        for role, name in lacking.items()
    )
