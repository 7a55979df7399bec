"""Split a saved table into columns of text: `decode` it, find its header, then `read_body`.

Python's csv module does the splitting, because pandas gives no line numbers and pads a short row
in silence.
"""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from hetlib._annexes.tracks.cells import Column, is_missing
from hetlib._annexes.tracks.header import Header

MAX_LINES = 1e7  # bounds the memory
_SAMPLE_LINES = 200  # enough to show the delimiter

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook (.xlsx, .ods) or a zip archive",
    b"\xd0\xcf\x11\xe0": "a workbook (.xls)",
    b"\x1f\x8b": "compressed (.gz, .rda)",
    b"\xfd7zXZ": "compressed (.xz, .rda)",
    b"BZh9": "compressed (.bz2, .rda)",
}
# A tie goes to the earlier one: commas turn up inside numbers and names, and tabs do not.
_DELIMITERS = "\t;,|"


class SavedTable(NamedTuple):
    """A table as text. Its lines end in a line feed, and keep the numbers they had in the file."""

    text: str
    delimiter: str
    guessed_encoding: bool  # if so, characters outside ASCII may be the wrong ones


def decode(data: bytes, encoding: str | None = None) -> SavedTable:
    r"""Decode a table. A file that is not Unicode is taken as Windows-1252, and marked as a guess.

    A byte-order mark outranks `encoding`. A first line such as ``sep=;`` is obeyed, and blanked.

    Examples
    --------
    >>> decode("x;t\r\n1,5;2\r\n".encode("utf-16"))
    SavedTable(text='x;t\n1,5;2\n', delimiter=';', guessed_encoding=False)
    """
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise ValueError(f"the file is {kind}, not text. Save the table in it as CSV")
    text, guessed = _characters(data, encoding)
    text = _line_feeds(text).replace("\ufeff", "").removesuffix("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"line {line} holds a zero byte, so the file is damaged or is not text")
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        return SavedTable(text[declared.end() :], declared[1], guessed)
    sample = list(islice(io.StringIO(text[:1_000_000]), _SAMPLE_LINES))
    agreement = {delimiter: _agreeing_rows(sample, delimiter) for delimiter in _DELIMITERS}
    best = max(agreement, key=agreement.__getitem__)
    return SavedTable(text, best if agreement[best] else ",", guessed)


def _characters(data: bytes, encoding: str | None) -> tuple[str, bool]:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data[:1000])
    try:
        return data.decode(known or "utf-8"), False
    except LookupError:
        raise ValueError(f"encoding must be a name such as 'cp1252', got {encoding!r}") from None
    except UnicodeDecodeError as error:
        if known:
            line = _line_feeds(data[: error.start].decode(known, "replace")).count("\n") + 1
            raise ValueError(f"line {line} is not valid {known}: {error.reason}") from None
    # The five bytes that Windows-1252 lacks stay distinct, so that two names never merge.
    return data.decode("cp1252", "backslashreplace"), True


def _unmarked_utf16(start: bytes) -> str | None:
    """Digits and separators leave a zero in every other byte. A few stray zeros must not count."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(start) / 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _line_feeds(text: str) -> str:
    # A Windows program that writes its own carriage return gets a second from the system.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _agreeing_rows(lines: list[str], delimiter: str) -> int:
    """Return how many rows share the commonest number of cells, of those with more than one."""
    try:
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        widths = Counter(len(row) for row in rows if len(row) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)


def read_body(
    lines: list[str], header: Header, places: list[int], numeric: list[int]
) -> dict[int, Column]:
    """Read the columns at `places`. Those at `numeric` tell data from comments and headings."""
    pick, measured = itemgetter(*places), itemgetter(*numeric)
    cells: list[str] = []
    numbers: list[int] = []
    headings = {place: [header.names[place]] for place in places}
    hashed = []
    for line, row in _rows(lines, header):
        if _is_comment(row):
            if not any(re.match(r"[-+.,]?\d", cell) for cell in measured(row)):
                continue
            hashed.append(line)
        if not numbers and _is_subheading(pick(row), measured(row)):
            for place in headings:
                headings[place].append(row[place].strip())
        elif row[numeric[0]].strip() == header.names[numeric[0]]:
            raise ValueError(
                f"line {line} repeats the header, so tables were joined and may share track ids. "
                "Keep one header, add a column for the film, and give track=(film, track)"
            )
        else:
            cells.extend(pick(row))
            numbers.append(line)
    if not numbers:
        raise ValueError(f"there are no rows of numbers under the header on line {header.line}")
    if 0 < len(hashed) < len(numbers):
        raise ValueError(f"line {hashed[0]} starts with # but holds data. Delete the # or the line")
    return {
        place: Column(headings[place], list(map(str.strip, cells[i :: len(places)])), numbers)
        for i, place in enumerate(places)
    }


def _is_subheading(chosen: tuple[str, ...], measured: tuple[str, ...]) -> bool:
    return not re.search(r"\d", "".join(chosen)) and not all(map(is_missing, measured))


def _rows(lines: list[str], header: Header) -> Iterator[tuple[int, list[str]]]:
    """Yield each row that is not blank, with its first line, once it is seen to fit the header."""
    if len(lines) > MAX_LINES:
        raise ValueError(f"the file has over {MAX_LINES:,.0f} lines. Split it")
    below = islice(lines, header.line, None)
    reader = csv.reader(below, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    width = len(header.names)
    named = max(place for place, name in enumerate(header.names) if name) + 1
    end, usual = header.line, 0
    try:
        for row in reader:
            line, end = end + 1, header.line + reader.line_num
            if end > line and any(cell.count(header.delimiter) >= named - 1 for cell in row):
                raise ValueError(f"a quotation mark on line {line} swallows the rows below it")
            if not any(map(str.strip, row)):
                continue
            # Every row may have spare delimiters at its end, or lack them, but not just one row.
            fits = len(row) == width or (len(row) >= named and not any(row[named:]))
            if not fits or len(row) != (usual or len(row)):
                if _is_comment(row):
                    continue
                raise ValueError(_ragged(line, lines[line - 1], len(row), usual or named))
            if not (usual or _is_comment(row)):
                usual = len(row)
            yield line, row
    except csv.Error as error:
        raise ValueError(f"line {end + 1} has a stray quotation mark ({error})") from None


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not is_missing(row[0])


def _ragged(line: int, text: str, cells: int, expected: int) -> str:
    cause = "Was it cut short, or is it a note?"
    if cells > expected:
        cause = "Does a cell hold the delimiter, or has a column no name?"
    count = f"{cells} cell{'s' * (cells > 1)}"
    return f"line {line} has {count}, and the rows above have {expected}: {text[:60]!r}. {cause}"
