"""Fit half of a table of tracks and race the other half, as Chapter 15 does."""

import argparse
import sys
from pathlib import Path

import numpy as np

import hetlib
from booktools.real_cells import record


def main(argv: list[str] | None = None) -> None:
    figures = record.load()
    parser = argparse.ArgumentParser(prog="python -m booktools.real_cells", description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("--set", choices=figures["sets"], help="recompute one of the book's sets")
    parser.add_argument("--write", action="store_true", help="and put the result in the book")
    parser.add_argument("--step", type=float, help="for another table, in its unit of position")
    parser.add_argument("--distances", type=float, nargs="+", help="likewise; negative is left")
    parser.add_argument("--track", nargs="+", help="a column's name, or those of film and track")
    for option in ("time", "position", "decimal", "encoding"):
        parser.add_argument(f"--{option}", help="as for hetlib.read_tracks")
    for option in ("frame-interval", "pixel-size"):
        parser.add_argument(f"--{option}", type=float, help="as for hetlib.read_tracks")
    given = vars(parser.parse_args(argv))
    path, name, write = given.pop("table"), given.pop("set"), given.pop("write")
    design = {key: given.pop(key) for key in ("step", "distances")}
    if name and not any(design.values()):
        design = {key: figures["sets"][name][key] for key in design}
    elif name or write or None in design.values():
        parser.error("give either --set, or both --step and --distances. --write needs --set")

    method = record.method()
    try:
        table = hetlib.read_tracks(path, **given)
        print(table)
        rng = np.random.default_rng(figures["seed"])
        found = method["examine"](table, **design, rng=rng)
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    header, rows = method["race_rows"](found)
    widths = [max(map(len, column)) + 2 for column in zip(header, *rows, strict=True)]
    for row in [header, *rows]:
        print("".join(map(str.ljust, row, widths)).rstrip())
    method["verdict"](found)
    found["cautions"] = list(found["cautions"])  # keys only: their wording may change
    if write:
        figures["sets"][name]["found"] = found
        record.save(figures)
        print(f"Wrote {record.FIGURES.name} and {record.CHAPTER.name}. Now test the chapter.")
    elif name:
        changed = [key for key in found if found[key] != figures["sets"][name]["found"].get(key)]
        if changed:
            sys.exit(f"These differ from the book's figures: {', '.join(changed)}.")
        print("These are the figures in the book.")


if __name__ == "__main__":
    main()
