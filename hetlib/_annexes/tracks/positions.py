"""Fit a population to tracks: tidy the rows, then hand them to the estimator."""

import numpy as np
from numpy.typing import ArrayLike

from hetlib._annexes.tracks.cautions import of_tracks
from hetlib._annexes.tracks.columns import complete_rows, identifiers, measurements
from hetlib._annexes.tracks.influence import dominant
from hetlib._annexes.tracks.links import before_splits, untracked
from hetlib._annexes.tracks.moments import Moments
from hetlib._annexes.tracks.outliers import MAX_MOVE, Moves, outlying_points, split
from hetlib._annexes.tracks.parts import TrackSample
from hetlib._annexes.tracks.result import MIN_WALKERS, Fit, FitError
from hetlib._annexes.tracks.stepping import MIN_POINTS, Chords, Paths
from hetlib._arguments import positive
from hetlib._types import Integers

_MAX_LISTED = 200  # wild jumps in one message, to keep it readable
_MAX_SQUARABLE = 1e100  # steps: sums of the squares of larger moves may overflow


def fit_tracks(
    track: ArrayLike,
    time: ArrayLike,
    position: ArrayLike,
    step: float,
    split_jumps: bool = False,
    end_at_splits: bool = False,
) -> Fit:
    r"""Estimate a population from positions alone, by matching three moments.

    Measured in steps, the velocities of the walkers have mean :math:`\bar v` and variance
    :math:`V`, and the variance within a track grows at a mean rate :math:`\bar\gamma`. Then

    .. math:: \beta = \frac{\bar\gamma}{V}, \qquad
        \alpha_\pm = \frac{\beta \, (\bar\gamma \pm \bar v)}{2}.

    Localisation error is estimated too, and taken out. It must be independent from point to
    point, so do not smooth or interpolate the tracks. Their lengths may differ, but should not
    depend on how the walkers moved.

    Parameters
    ----------
    track : array_like
        The id of the track that each observation belongs to: strings, numbers, or tuples
        such as ``(film, track)``.
    time, position : array_like
        Numbers, with any origin. Rows may come in any order and at any times. A row with a
        missing entry is left out, and so is a track of one point. Entries are paired in
        order, whatever their pandas index.
    step : float
        The length of one step, in the unit of `position`. The three moments cannot reveal it,
        and the fitted shapes are proportional to ``1 / step**2``.
    split_jumps : bool
        Whether to split tracks at wild jumps: moves that lie beyond about 8 robust standard
        deviations. ``left_out["wild jump"]`` counts them.
    end_at_splits : bool
        Whether to end a track just before its first repeated time, as where a cell divides and
        both daughters keep its id. ``left_out["after a split"]`` counts the rows from there on.

    Returns
    -------
    Fit
        With `population`, 95% `intervals`, `left_out`, `draw` for predictions, and `cautions`,
        whose keys say what was seen:

        - ``"influence"``: a few tracks that decide the fit, with their ids and the fit without
          them;
        - ``"untracked"``: an id such as -1, which trackers give to spots in no track;
        - ``"splits"``: repeated times that look more like merging tracks, or shared ids;
        - ``"placeholder"``, ``"jumps"``: lost positions written as a number, or wild moves;
        - ``"memory"``, ``"confined"``: more wandering over long times, or less, than over short;
        - ``"smooth"``: less wobble between frames than motion blur can explain;
        - ``"ageing"``: a different stepping rate or speed early and late in the tracks;
        - ``"films"``: velocities that differ between films, given ids such as ``("a", 7)``
          or ``"a_7"``;
        - ``"step"``: a step that seems to be in another unit than the positions;
        - ``"rates"``: right and left rates that are not independent, or a wrong step;
        - ``"shape"``, ``"tail"``: velocities that the fitted rates would not give.

        No test can see a wrong unit of time, and none here looks for a drift common to all
        tracks. Few or short tracks hide much else: the test for memory needs 12 points in a track.

    Raises
    ------
    ValueError
        If a track repeats a time (with `end_at_splits`, only if rows are duplicated or most
        tracks start with two spots), if fewer than 10 tracks have 5 points, if no positive shapes
        fit, or if a test at the 1% level cannot tell the walkers from identical ones. In the
        last two cases the error has `cautions` too. Also if wild jumps would spoil the fit and
        `split_jumps` is false: then its `rows` holds the rows before and after each jump.

    Examples
    --------
    >>> import hetlib
    >>> cells, frames = hetlib.Heterogeneous(3, 1, 0.5), np.arange(20)
    >>> microns = 0.008 * hetlib.simulate.paths(cells, frames, size=20_000, rng=1)
    >>> track, time = np.indices(microns.shape)
    >>> fit = fit_tracks(track.ravel(), time.ravel(), microns.ravel(), step=0.008)
    >>> round(fit.population.alpha_plus), round(fit.population.beta, 1), fit.left_out
    (3, 0.5, {})
    """
    step = positive("step", step)
    for name, option in (("split_jumps", split_jumps), ("end_at_splits", end_at_splits)):
        if not isinstance(option, bool | np.bool_):
            raise TypeError(f"{name} must be True or False, got {option!r}")
    codes, ids = identifiers("track", track)
    times, positions = measurements("time", time), measurements("position", position)
    complete, left_out = complete_rows(
        track=codes < 0, time=np.isnan(times), position=np.isnan(positions)
    )
    rows = np.flatnonzero(complete)
    rows = rows[np.lexsort((times[rows], codes[rows]))]

    rows, splits = before_splits(rows, codes, ids, times, positions, step, end_at_splits)
    if ended := int(complete.sum()) - rows.size:
        left_out["after a split"] = ended
    links = untracked(ids, codes[complete]) | splits

    rows, lengths = _usable(rows, np.bincount(codes[rows], minlength=len(ids)), left_out)
    sizes = np.abs(np.diff(positions[rows])) * (np.diff(codes[rows]) == 0)
    too_far = sizes > MAX_MOVE * step
    wrong_unit = ValueError(
        f"position must change by at most {MAX_MOVE:g} steps between frames, but changes "
        f"by {sizes.max():g} in row {rows[sizes.argmax() + 1]} (from 0). Is step={step:g} in its "
        "unit, and are lost positions NaN?"
    )
    if sizes.max() > _MAX_SQUARABLE * step:
        raise wrong_unit
    paths = Paths(lengths, times[rows], positions[rows] / step)
    moves = Moves(paths)
    placeholder = moves.placeholder(step)
    if too_far.mean() > 0.01 and not placeholder:  # too many to be a tracker's slips
        raise wrong_unit
    if split_jumps and (cuts := moves.jumps()).size:
        left_out["wild jump"] = cuts.size
        rows, lengths = _usable(rows, split(lengths, cuts), left_out)
        paths = Paths(lengths, times[rows], positions[rows] / step)

    chords = Chords(paths)
    _, biased = outlying_points(paths, chords)
    if not split_jumps and (too_far.any() or biased):
        cuts = moves.jumps()
        pairs = np.column_stack([rows[cuts], rows[cuts + 1]])
        places = [
            f"track {ids[codes[after]]}, time {times[after]:.10g}, row {before} to row {after}"
            for before, after in pairs[: 3 if placeholder else _MAX_LISTED]
        ]
        raise _wild_jumps(pairs, places, placeholder, links)

    moments = Moments(paths, chords)
    track_ids = [ids[code] for code in codes[rows[paths.last]]]
    # A placeholder fails most other tests too, and their advice would mislead.
    cautions = placeholder or (
        dominant(TrackSample(paths, chords, moments, step).select, "track", track_ids)
        | ({} if split_jumps else moves.caution())
        | of_tracks(paths, moments, track_ids)
    )
    cautions = links | cautions
    used = f"{lengths.size:,} tracks ({rows.size:,} points)"
    return Fit(moments.estimate(step, cautions), used, left_out, cautions)


def _usable(
    rows: Integers, lengths: Integers, left_out: dict[str, int]
) -> tuple[Integers, Integers]:
    """Drop tracks of one point, count them in `left_out`, and require enough of the rest."""
    if alone := int(np.count_nonzero(lengths == 1)):
        left_out["one-point track"] = left_out.get("one-point track", 0) + alone
    if (long := np.count_nonzero(lengths >= MIN_POINTS)) < MIN_WALKERS:
        raise ValueError(
            f"too few data: a fit needs {MIN_WALKERS} tracks of at least {MIN_POINTS} points, to "
            f"tell stepping from localisation error, got {long}"
            + (f" (rows left out: {left_out})" if left_out else "")
        )
    return rows[np.repeat(lengths > 1, lengths)], lengths[lengths > 1]


def _wild_jumps(
    pairs: Integers, places: list[str], placeholder: dict[str, str], links: dict[str, str]
) -> FitError:
    if more := len(pairs) - len(places):
        places = [*places, f"and {more:,} more, which are in this error's attribute rows"]
    count = "1 place" if len(pairs) == 1 else f"{len(pairs):,} places"
    reason = f"position jumps far more than stepping explains in {count} (rows count from 0): "
    reason += "; ".join(places)
    if not placeholder:
        reason += ". Pass split_jumps=True to split the tracks there, or set wrong positions to NaN"
    error = FitError(reason, links | placeholder)
    error.rows = pairs
    return error
