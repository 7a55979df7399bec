"""Read a table of tracks, and say what about it deserves a second look."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetlib._annexes.tracks.cells import Column, decimal_mark, read_ids, read_numbers
from hetlib._annexes.tracks.columns import identifiers
from hetlib._annexes.tracks.header import Header, Wanted, find_header, key, listed
from hetlib._annexes.tracks.shapes import refuse_binary, why_unreadable
from hetlib._annexes.tracks.table import decode, read_body
from hetlib._annexes.tracks.units import frames, pixels, unit_of
from hetlib._arguments import positive
from hetlib._types import Floats

MAX_BYTES = 1e9  # bounds the memory
_FILMS = {"film", "movie", "video", "file", "filename", "image", "experiment", "replicate"}


class _Columns(NamedTuple):
    track: NDArray[Any]
    time: Floats
    position: Floats


class Tracks(_Columns):
    """The tuple ``(track, time, position)``, with an entry for each row of a table.

    Attributes
    ----------
    columns : dict
        The header's name for each of ``"track"``, ``"time"`` and ``"position"``.
    units : dict
        The unit of ``"time"`` and of ``"position"`` as the table gives it. It is None if
        the table gives none, or if the column was converted.
    factors : dict
        What ``"time"`` and ``"position"`` were multiplied by, or None.
    cautions : dict
        A sentence for each thing that deserves a second look, under a short key.
    """

    columns: dict[str, str]
    units: dict[str, str | None]
    factors: dict[str, float | None]
    cautions: dict[str, str]

    def __repr__(self) -> str:
        lines = [f"Table of {self.time.size:,} rows", f"  track     {self.columns['track']}"]
        if loose := np.count_nonzero(identifiers("track", self.track)[0] < 0):
            lines[-1] += f", with {loose:,} of the rows in no track"
        for role, unit in self.units.items():
            said = f"in {unit}" if unit else "no unit given"
            if factor := self.factors[role]:
                said = f"multiplied by {factor:g}"
            lines.append(f"  {role:<10}{self.columns[role]}, {said}")
        return "\n".join([*lines, *(f"Caution: {each}" for each in self.cautions.values())])


def read_tracks(
    path: str | os.PathLike[str],
    track: str | Sequence[str] | None = None,
    time: str | None = None,
    position: str | None = None,
    *,
    frame_interval: float | None = None,
    pixel_size: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Tracks:
    r"""Read the three columns that `fit_tracks` needs from a text table, one spot to a row.

    The table may come from TrackMate, trackpy, Imaris, MTrackJ, Manual Tracking, Mosaic, btrack
    or ilastik, or from a spreadsheet. Its encoding, delimiter and decimal mark are found, and
    titles, comments and blank rows are passed over. The limit is 1 GB and ten million lines.

    Parameters
    ----------
    path : str or path
    track, time, position : str, optional
        The names of the columns, in any case, with or without a unit. Those programs' names,
        and ``track``, ``t``, ``frame`` and ``x``, need not be given.
        If ids start again in each film, give two names: ``track=("film", "track")``.
    frame_interval, pixel_size : float, optional
        The time between frames and the width of a pixel, in units of your choice. Times and
        positions are multiplied by them. A column that is seen to be in another unit is refused.
    decimal : {".", ","}, optional
        Needed only for numbers such as 1.234, if the mark might part thousands.
    encoding : str, optional
        For a file that is neither Unicode nor Windows-1252.

    Returns
    -------
    Tracks
        Unpack it as ``track, time, position``. Print it to see the columns and their units.
        An empty number is NaN, as is a position that btrack made up to fill a gap. A spot in no
        track (an empty id, ``ø`` or -1) has the id None.

    Warns
    -----
    UserWarning
        For each of the result's `cautions`, such as positions in pixels or times in frames.

    Raises
    ------
    ValueError
        If anything is unreadable or could be read in two ways. It names the line.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "spots.csv")
    ...     _ = path.write_text("Track;Time (s);X (nm)\n7;0,0;12,5\n7;0,2;\n", "utf-16")
    ...     table = read_tracks(path)
    >>> table.position.tolist(), table.units
    ([12.5, nan], {'time': 's', 'position': 'nm'})
    """
    parts = list(track) if isinstance(track, list | tuple) and track else [track]
    wanted: list[tuple[str, Any]] = [("time", time), ("position", position)]
    wanted += [("track", part) for part in parts]
    for role, name in wanted:
        if name is not None and not (isinstance(name, str) and name):
            raise TypeError(f"{role} must be the name of a column, got {name!r}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', got {decimal!r}")
    factors = {
        "time": None if frame_interval is None else positive("frame_interval", frame_interval),
        "position": None if pixel_size is None else positive("pixel_size", pixel_size),
    }
    file = Path(path).expanduser()
    try:
        if file.stat().st_size > MAX_BYTES:
            raise ValueError(f"the file is over {MAX_BYTES / 1e9:g} GB. Split it")
        table = _read(file, wanted, factors, decimal, encoding)
        if track is None and "films" in table.cautions:
            raise ValueError(table.cautions["films"])
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    for caution in table.cautions.values():
        warnings.warn(f"{file.name}: {caution}", stacklevel=2)
    return table


def _read(
    file: Path,
    wanted: Wanted,
    factors: dict[str, float | None],
    decimal: str | None,
    encoding: str | None,
) -> Tracks:
    text, delimiter, guessed = decode(refuse_binary(file.read_bytes()), encoding)
    lines = text.split("\n")
    del text
    header = find_header(lines, delimiter, wanted)
    if not all(header.places(*column) for column in wanted):
        raise ValueError(why_unreadable(lines, header, wanted))
    (times, positions, *parts), extras = _columns(lines, header, wanted)

    # A program that writes decimal commas separates by something else.
    expect_point = header.delimiter == "," or header.program is not None
    mark = decimal or decimal_mark([times, positions], expect_point)
    time, position = (read_numbers(each, mark, bool(decimal)) for each in (times, positions))
    for dummy in extras["dummy"]:
        position[[cell.lower().startswith(("1", "true")) for cell in dummy.cells]] = np.nan
    known = [header.names[place] for place in header.places("track")]
    ids = [read_ids(part, part is parts[-1] or part.name in known) for part in parts]
    if len(ids) > 1:
        ids = [np.fromiter(zip(*(each.tolist() for each in ids), strict=True), dtype=object)]

    table = Tracks(ids[0], time * (factors["time"] or 1), position * (factors["position"] or 1))
    names = [part.name for part in parts]
    table.columns = {"track": ", ".join(names), "time": times.name, "position": positions.name}
    units = {"time": unit_of(times), "position": unit_of(positions, *extras["unit"][:1])}
    table.units = {role: None if factors[role] else unit for role, unit in units.items()}
    table.factors = factors
    table.cautions = frames(times.name, units["time"], time, factors["time"])
    table.cautions |= pixels(
        positions.name,
        units["position"],
        factors["position"],
        likely=key(names[-1]).endswith("particle")
        or bool(header.program and header.program.pixels),
        plausible=bool(factors["time"] or table.cautions) and not extras["unit"],
    )
    table.cautions |= _id_cautions(table, names, times.lines, extras["film"])
    if times.lines[-1] == len(lines) and header.names[-1] in (*names, times.name, positions.name):
        table.cautions["last line"] = (
            f"line {len(lines)} has no line end. If the file was cut short, its last cell is wrong."
        )
    if guessed and not "".join(map(str, units.values())).replace("µ", "").isascii():
        table.cautions["encoding"] = "the units were read as Windows-1252. If wrong, give encoding."
    return table


def _columns(
    lines: list[str], header: Header, wanted: Wanted
) -> tuple[list[Column], dict[str, list[Column]]]:
    """Return the columns of time, position and track, and the others that bear on them."""
    found = [(role, header.places(role, name)) for role, name in wanted]
    clusters = header.places("cluster")
    if clusters and wanted[2:] == [("track", None)]:
        found.insert(2, ("track", clusters))
    chosen = [places[0] for _, places in found]
    if len(set(chosen)) < len(chosen):
        names = listed([header.names[place] for place in chosen])
        raise ValueError(f"time, position and track need different columns, got {names}")
    films = [p for p, name in enumerate(header.names) if key(name).removesuffix("id") in _FILMS]
    extras = {
        "film": [place for place in films + clusters if len(wanted) == 3 and place not in chosen],
        "unit": header.matching("units?"),
        "dummy": header.places("dummy"),
    }
    needed = [place for _, places in [*found, *extras.items()] for place in places]
    body = read_body(lines, header, needed, chosen[:2])
    return (
        [_only(role, [body[place] for place in places], header) for role, places in found],
        {kind: [body[place] for place in places] for kind, places in extras.items()},
    )


def _only(role: str, columns: list[Column], header: Header) -> Column:
    """Return the one column meant. Twins are harmless if they agree, as trackpy's frames do."""
    first, *others = columns
    for other in others:
        if other.cells != first.cells:
            row = next(i for i, cell in enumerate(first.cells) if cell != other.cells[i])
            fix = "Rename one" if other.name == first.name else f"Give one as {role}"
            raise ValueError(
                f"line {header.line} has two columns for the {role}, {first.name!r} and "
                f"{other.name!r}, which differ on line {first.lines[row]}. {fix}"
            )
    return first


def _id_cautions(
    table: Tracks, names: list[str], lines: list[int], films: list[Column]
) -> dict[str, str]:
    """Look for different walkers that share an id."""
    codes, ids = identifiers("track", table.track)
    rows = np.flatnonzero(codes >= 0)
    firsts = rows[np.unique(codes[rows], return_index=True)[1]]  # the first row of each id
    for film in films:
        cells = np.array(film.cells, dtype=object)
        if (moved := rows[cells[rows] != cells[firsts[codes[rows]]]]).size:
            row, code = moved[0], codes[moved[0]]
            alone = tuple(names) if names[1:] else names[0]
            return {
                "films": f"track {ids[code]} is in one {film.name!r} on line {lines[firsts[code]]} "
                f"and in another on line {lines[row]}. If these are different walkers, give "
                f"track={(film.name, *names)}, and if not, track={alone!r}."
            }
    rows = rows[np.lexsort((table.time[rows], codes[rows]))]
    repeats = np.flatnonzero((np.diff(codes[rows]) == 0) & (np.diff(table.time[rows]) == 0))
    if not repeats.size:
        return {}
    one, other = rows[repeats[0] : repeats[0] + 2]
    return {
        "repeats": f"track {ids[codes[one]]} has the same time on lines {lines[one]} and "
        f"{lines[other]} ({repeats.size:,} such rows in all). If cells divide, give fit_tracks "
        "end_at_splits=True. If ids start again in each film, give track=(film, track)."
    }
