"""Say what a file is, when it is no table of spots, and what to export instead."""

import csv
import re
from collections import Counter
from contextlib import suppress

from hetlib._annexes.tracks.header import Header, Wanted, key, listed

_NEEDED = "one row for each spot, and columns for its track, time and position"
_EXPORT = f"Export a CSV table with {_NEEDED}"
_BINARY = {
    rb"\x89HDF": "HDF5 (.h5, .ims)",
    rb"MATLAB \d\.\d MAT-file": "MATLAB's (.mat)",
    rb"II[*+]\0|MM\0[*+]|\x89PNG|\xff\xd8\xff": "an image",
    rb"%PDF-": "a PDF",
    rb"\x93NUMPY|\x80[\x02-\x05]|PAR1\x15|ARROW1\0|SQLite format 3\0": "binary data",
}
_OTHER_TEXT = {
    r"\s*<[?!a-z]": f"is XML or HTML. {_EXPORT}. In TrackMate, that is the table of Spots",
    r'\s*(\{\s*"|\[\s*[\[{])': f"is JSON. {_EXPORT}",
    r"MTrackJ .* Data File": "is MTrackJ's own (.mdf). Load it there, press Measure, "
    "and save the table of Points",
    r"\W*scorer\b.*\n\W*(individuals|bodyparts)": "has DeepLabCut's header, with columns for each "
    f"body part. Choose one part, and stack the animals so that there is {_NEEDED}",
    r"(?s).*[\x01-\x08]": f"is binary, not text. {_EXPORT}",
}
_BLOCK_TITLE = re.compile(r"(?i)\W*(track|trajectory|particle|cell)[\W_]*\d+\W*")
_SAMPLE_LINES = 100_000  # saves time


def refuse_binary(data: bytes) -> bytes:
    """Return the data, unless their first bytes show a format that holds no text."""
    for start, kind in _BINARY.items():
        if re.match(start, data):
            raise ValueError(f"the file is {kind}, not text. {_EXPORT}")
    return data


def why_unreadable(lines: list[str], header: Header, wanted: Wanted) -> str:
    """Say why the row nearest to a header lacks a wanted column."""
    lines = lines[:_SAMPLE_LINES]
    for start, verdict in _OTHER_TEXT.items():
        if re.match(start, "\n".join(lines[:20]), re.IGNORECASE):
            return f"the file {verdict}"
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True))
    if not any(map(any, rows)):
        return "the file is empty"
    found = {role: header.places(role, name) or header.places(role) for role, name in wanted}
    if (starts := _blocks(lines, header, found))[1:]:
        return (
            f"the table has a block for each track (see lines {starts[0]} and {starts[1]}). "
            f"Export or rearrange it with one header, {_NEEDED}"
        )
    if _is_wide(header, rows[header.line :], found):
        return (
            f"the table is wide, with many spots in a row: line {header.line} has "
            f"{listed(header.names, 4)}. Export or rearrange it with {_NEEDED}"
        )
    if not any(found.values()) and (line := _bare_numbers(rows)):
        example = header.delimiter.join(["track", "t", "x", "y"][: max(3, len(rows[line - 1]))])
        return (
            f"there is no header above the numbers on line {line}. Add a line that names every "
            f"column in its order, such as {example!r}"
        )
    lacks = "; ".join(
        f"has no column {name!r} for {role}"
        if name
        else f"has no column known to hold the {role} (give its name as {role})"
        for role, name in wanted
        if not header.places(role, name)
    )
    return (
        f"line {header.line or 1} {lacks}. Its columns are {listed(header.names)}. "
        f"The table needs {_NEEDED}"
    )


def _blocks(lines: list[str], header: Header, found: dict[str, list[int]]) -> list[int]:
    """Return the lines that start a track: with a title such as "Track 1", or the header again."""
    titles = [line for line, text in enumerate(lines, 1) if _BLOCK_TITLE.fullmatch(text)]
    if found["track"] and header.line not in titles:
        return []
    if titles[1:] or not any(found.values()):
        return titles
    return [line for line, text in enumerate(lines, 1) if text == lines[header.line - 1]]


def _is_wide(header: Header, body: list[list[str]], found: dict[str, list[int]]) -> bool:
    """Tell whether most names differ only by a number, and each time, or track, has one row."""
    stems = Counter(re.sub(r"\d+", "0", key(name)) for name in header.names if name)
    alike = sum(count for count in stems.values() if count > 1)
    places = found["time"] or found["track"]
    if not places or (found["time"] and found["track"]) or 2 * alike <= stems.total():
        return False
    labels = [row[places[0]] for row in body if len(row) > places[0] and row[places[0]]]
    return len(set(labels)) == len(labels)


def _bare_numbers(rows: list[list[str]]) -> int | None:
    """Return the first line of numbers, unless a row of several names comes before it."""
    for line, row in enumerate(rows, 1):
        if sum(bool(re.match(r"[-+−.]?\d", cell)) for cell in row) > 1:
            return line
        if sum(map(bool, row)) > 2:
            break
    return None
