"""Take chosen columns from the rows under a header, and remember the line of each row."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from hetlib import _limits
from hetlib._tables.cells import Column, is_missing
from hetlib._tables.header import Header


class Body(NamedTuple):
    """What lies under a header, by the place of each chosen column."""

    columns: dict[int, Column]
    subheadings: dict[int, list[str]]


def read_body(lines: list[str], header: Header, places: list[int], numeric: list[int]) -> Body:
    """Read the columns at `places`. Those at `numeric` tell data from comments and headings."""
    pick, measured = itemgetter(*places), itemgetter(*numeric)
    cells: list[str] = []
    numbers: list[int] = []
    subheadings: dict[int, list[str]] = {place: [] for place in places}
    hashed = []
    for line, row in _rows(lines, header):
        if _is_comment(row):
            if not any(re.match(r"[-+.,]?\d", cell) for cell in measured(row)):
                continue
            hashed.append(line)
        if not numbers and _is_subheading(pick(row), measured(row)):
            for place in subheadings:
                subheadings[place].append(row[place].strip())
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
    columns = {
        place: Column(header.names[place], list(map(str.strip, cells[i :: len(places)])), numbers)
        for i, place in enumerate(places)
    }
    return Body(columns, subheadings)


def _is_subheading(chosen: tuple[str, ...], measured: tuple[str, ...]) -> bool:
    return not re.search(r"\d", "".join(chosen)) and not all(map(is_missing, measured))


def _rows(lines: list[str], header: Header) -> Iterator[tuple[int, list[str]]]:
    """Yield each row that is not blank, with its first line, once it is seen to fit the header."""
    if len(lines) > _limits.MAX_TABLE_LINES:
        raise ValueError(f"the file has over {_limits.MAX_TABLE_LINES:,.0f} lines. Split it")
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
