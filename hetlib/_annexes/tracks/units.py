"""Find the units of a table, point out frames and pixels, and convert them."""

import re

import numpy as np

from hetlib._annexes.tracks.cells import Column
from hetlib._annexes.tracks.header import FRAME, LENGTH, SLICE, key, split_unit
from hetlib._types import Floats

_PIXELS, _FRAMES = {"px", "pix", "pixel", "pixels"}, {"frame", "frames"}


def unit_of(column: Column, beside: Column | None = None) -> str | None:
    """Return the unit in the header, or else the length in a column `beside`, as Imaris has."""
    unit = next((unit for each in column.headings[::-1] if (unit := split_unit(each)[1])), None)
    if unit or not beside:
        return unit
    cells = [cell for cell in dict.fromkeys(beside.cells) if not cell.endswith("M")]  # nM is a dose
    lengths = [c for c in cells if re.fullmatch(rf"(?i){LENGTH}|[^ -z]+m|\?m", c)]  # or a spoilt µ
    if len(set(map(_symbol, lengths))) > 1:
        raise ValueError(
            f"units are mixed: {beside.at(lengths[0])}, and {beside.at(lengths[-1])}. Convert the "
            f"positions to one unit, and give it in their heading, as in '{column.name} (nm)'"
        )
    return next(iter(lengths), None)


def _symbol(length: str) -> str:
    """Return one spelling for um, micron and micrometres."""
    return {"mic": "um", "nan": "nm", "pix": "px"}.get(key(length)[:3], key(length))


def frames(name: str, unit: str | None, times: Floats, interval: float | None) -> dict[str, str]:
    """Caution on frames that have no `interval`, and refuse one for times that are not frames."""
    stated = key(unit) in _FRAMES if unit else bool(re.fullmatch(FRAME, key(name)))
    whole = not unit and not np.any(times % 1 > 0)
    counted = stated or (whole and 1 in np.diff(np.unique(times)))
    if interval and not counted:
        # Manual Tracking's slices run through the channels too, and then rise by more than 1.
        sign = f"is in {unit}" if unit else "never rises by 1" if whole else "holds fractions"
        raise ValueError(
            f"frame_interval is for frames, but {name!r} {sign}. Leave it out, or give a column "
            "of frames as time. If this one does count frames, head it 'frame', with no other unit"
        )
    if interval or not (counted or (whole and re.fullmatch(SLICE, key(name)))):
        return {}
    return {
        "frames": f"{name!r} {'counts' if stated else 'seems to count'} frames. Give the time "
        "between frames as frame_interval, or rates and predictions will be in frames too."
    }


def pixels(
    name: str, unit: str | None, size: float | None, *, likely: bool, plausible: bool
) -> dict[str, str]:
    """Caution on pixels that have no `size`, and refuse one for positions in another unit.

    Pixels are `likely` from a program that writes them, and `plausible` beside times in frames.
    """
    stated = key(unit or "") in _PIXELS
    if size and unit and not stated:
        raise ValueError(
            f"pixel_size is for pixels, but {name!r} is in {unit}. Leave it out or, "
            "if that unit is wrong, change it to 'pixel' in the file"
        )
    if size and not (stated or likely or plausible):
        return {
            "pixel size": f"{name!r} was multiplied by pixel_size, but nothing shows that it is in "
            f"pixels. If it is, head it '{name} (pixel)'."
        }
    if size or not (stated or (likely and not unit)):
        return {}
    return {
        "pixels": f"{name!r} is {'' if stated else 'probably '}in pixels. "
        "Give the size of a pixel as pixel_size, or give the step in pixels too."
    }
