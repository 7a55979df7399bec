"""Turn the files published for the two sets of real tracks into tables."""

import argparse
import importlib
import re
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hetlib._types import Floats

_Track = tuple[Floats, Floats]
_MIN_FRAMES = 3


def r_tracks(file: Path) -> Iterator[_Track]:
    """Yield the times and x of each track in a celltrackR data file."""
    try:
        rdata = importlib.import_module("rdata")
    except ModuleNotFoundError:
        raise ValueError("reading an R data file needs `pip install rdata`") from None
    with warnings.catch_warnings(action="ignore"):  # it has no class for "tracks": a list will do
        (tracks,) = rdata.read_rda(file).values()
    for matrix in tracks.values():
        yield matrix.values[:, 0], matrix.values[:, 1]


def kymograph_tracks(text: str) -> Iterator[_Track]:
    """Yield each traced curve at whole frames, as its distance from the pole nearest its start."""
    frame = re.search(r"Time step \(s\) : (\S+)", text)
    poles_text, found, features_text = text.partition("Feature Information")
    if not (frame and found and (poles := _curves(poles_text))):
        raise ValueError("this is not a KymoAnalysis data file with poles and features")
    for rows, microns in _curves(features_text):
        frames = np.arange(np.ceil(rows[0]), np.floor(rows[-1]) + 1)
        if frames.size >= _MIN_FRAMES:
            position = np.interp(frames, rows, microns)
            distances = np.abs([position - np.interp(frames, *pole) for pole in poles])
            nearest = distances[distances[:, 0].argmin()]
            yield np.round(frames * float(frame[1]), 3), np.round(nearest, 4)


def _curves(text: str) -> list[_Track]:
    """Return each curve's rows of the kymograph and positions, in order of time."""
    curves = []
    for pair in re.findall(r"Position \(um\) : (\S+).*?Time pixel : (\S+)", text, re.DOTALL):
        microns, rows = (np.array(each.split(","), dtype=np.float64) for each in pair)
        order = np.argsort(rows, kind="stable")
        curves.append((rows[order], microns[order]))
    return curves


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="TCells.rda, or a folder of kymographs")
    parser.add_argument("table", type=Path, help="the CSV file to write; it must not exist")
    arguments = parser.parse_args(argv)
    try:
        if arguments.source.is_dir():
            files = sorted(arguments.source.glob("*_data.txt"))
            tracks = [
                each for file in files for each in kymograph_tracks(file.read_text("latin-1"))
            ]
        else:
            tracks = list(r_tracks(arguments.source))
        if not tracks:
            raise ValueError("no tracks were found")
        with arguments.table.open("x", encoding="utf-8") as table:
            table.write("track,time (s),x (um)\n")
            for number, track in enumerate(tracks, start=1):
                table.writelines(f"{number},{t},{x}\n" for t, x in zip(*track, strict=True))
    except (OSError, ValueError, NotImplementedError) as error:
        sys.exit(f"{arguments.source}: {error}")
    print(f"Wrote {len(tracks)} tracks to {arguments.table}")


if __name__ == "__main__":
    main()
