"""Turn the bytes of a saved table into text, and find what separates its cells."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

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
_SAMPLE_LINES = 200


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
    """Digits and separators leave a zero in every other byte."""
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
