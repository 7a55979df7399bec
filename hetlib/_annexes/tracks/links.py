"""Find ids that do not follow one walker: tracks that split, and the mark for no track."""

import re
from typing import Any

import numpy as np

from hetlib._annexes.tracks.result import FitError, listed
from hetlib._types import Floats, Integers

_NO_TRACK = re.compile(r"-(1|99|999|9999)(\.0)?|ø|none|null|nan|na|<na>", re.IGNORECASE)
_NEGATIVE = re.compile(r"-\d+(\.0)?")
_MAX_PARTING = 8  # usual moves between a mother and her daughter, as for a wild jump
_OWN_IDS = "If several films share ids, pass ids such as (film, track)"


def untracked(ids: list[Any], codes: Integers) -> dict[str, str]:
    """Return a caution if these codes include an id that trackers give to spots in no track."""
    ends = {ids[code]: _without_film(ids[code]) for code in np.unique(codes)}
    marks = [each for each, end in ends.items() if _NO_TRACK.fullmatch(end)]
    if any(_NEGATIVE.fullmatch(end) and not _NO_TRACK.fullmatch(end) for end in ends.values()):
        marks = [each for each in marks if not _NEGATIVE.fullmatch(ends[each])]  # ids count down
    if not marks:
        return {}
    return {
        "untracked": f"The data include {listed('track', marks)}, but trackers give such an id to "
        "all the spots that belong to no track, so set it to None and fit again."
    }


def _without_film(name: object) -> str:
    """Return "7" for 7, ("a", 7) or "a_7"."""
    last = name[-1] if isinstance(name, tuple) and name else name
    return str(last).rpartition("_")[2].strip()


def before_splits(
    rows: Integers,
    codes: Integers,
    ids: list[Any],
    times: Floats,
    positions: Floats,
    step: float,
    allowed: bool,
) -> tuple[Integers, dict[str, str]]:
    """Return the sorted `rows` that come before any repeated time in their track, and a caution.

    Refuse a repeat unless splits are `allowed`, and also if it has another cause that is plain.
    """
    track, time, position = codes[rows], times[rows], positions[rows]
    same_track = np.diff(track) == 0
    same_time = np.diff(time) <= 4 * np.spacing(np.abs(time[1:]))  # to rounding
    if not (repeats := np.flatnonzero(same_track & same_time)).size:
        return rows, {}
    split, starts = np.unique(track[repeats], return_index=True)
    first = repeats[starts]
    moves = np.abs(np.diff(position))
    copied = np.maximum.reduceat(moves[repeats], starts) == 0
    motherless = ~np.r_[False, same_track][first]

    def refusal(place: np.intp, advice: str) -> FitError:
        return FitError(
            f"time must not repeat within a track, but track {ids[track[place]]} has time "
            f"{time[place]} in rows {rows[place]} and {rows[place + 1]} (from 0). {advice}",
            untracked(ids, track),
        )

    # Two daughters may share a position by chance, if it is rounded to whole pixels.
    if copied.mean() > 0.5:
        raise refusal(first[copied][0], "The position is the same too, so remove duplicate rows")
    if motherless.sum() > np.unique(track).size / 2:
        advice = "Most tracks start with two spots, so check that the times are not rounded"
        raise refusal(first[motherless][0], f"{advice}. {_OWN_IDS}")
    if not allowed:
        advice = "If walkers divide, pass end_at_splits=True to end each track where it splits"
        raise refusal(first[0], f"{advice}. {_OWN_IDS}")

    ends = np.full(len(ids), rows.size)
    ends[split] = first
    kept = np.arange(rows.size) < ends[track]
    usual = moves[same_track & kept[1:]]
    reach = _MAX_PARTING * max(np.quantile(usual, 0.75) if usual.size else 0, step)
    parting = np.abs(position[[first, first + 1]] - position[first - 1]).max(axis=0)
    if not (odd := split[motherless | (parting > reach)]).size:
        return rows[kept], {}
    return rows[kept], {
        "splits": f"In {listed('track', [ids[code] for code in odd])}, a second spot is there from "
        "the start or appears far away, as when tracks merge or films share ids rather than when "
        "a walker divides. The rows from there on are left out, but a shared id can also join two "
        f"walkers end to end. {_OWN_IDS}."
    }
