"""Fit a population to tracks: tidy the rows, then hand them to the estimator."""

import numpy as np
from numpy.typing import ArrayLike

from hetlib import _limits
from hetlib._arguments import positive
from hetlib._fit import moments
from hetlib._fit.columns import complete_rows, identifiers, measurements
from hetlib._fit.result import Fit
from hetlib._fit.uncertainty import MIN_WALKERS
from hetlib._fit.wobble import MIN_POINTS, Chords


def fit_tracks(track: ArrayLike, time: ArrayLike, position: ArrayLike, step: float) -> Fit:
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

    Returns
    -------
    Fit
        With `population`, 95% `intervals`, `left_out`, and `draw` for predictions. Print
        it: it carries a caution if the tracks are too smooth for the model.

    Raises
    ------
    ValueError
        If a track repeats a time or jumps wildly, if fewer than 10 tracks have 5 points, if no
        positive shapes fit, or if a test at the 1% level cannot tell the walkers from identical
        ones. Smaller tracking errors go unnoticed, and count as wobble.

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
    codes, ids = identifiers("track", track)
    times, positions = measurements("time", time), measurements("position", position)
    complete, left_out = complete_rows(
        track=codes < 0, time=np.isnan(times), position=np.isnan(positions)
    )
    rows = np.flatnonzero(complete)
    rows = rows[np.lexsort((times[rows], codes[rows]))]

    same_track = np.diff(codes[rows]) == 0
    same_time = np.diff(times[rows]) <= 4 * np.spacing(np.abs(times[rows[1:]]))  # to rounding
    if (repeats := np.flatnonzero(same_track & same_time)).size:
        first, second = rows[repeats[0] : repeats[0] + 2]
        raise ValueError(
            f"time must not repeat within a track, but track {ids[codes[first]]} has time "
            f"{times[first]} in rows {first} and {second} (from 0). Remove duplicate rows, and "
            "give tracks that split, or come from different films, ids of their own"
        )
    moves = np.abs(np.diff(positions[rows])) * same_track
    if moves.max(initial=0) > _limits.MAX_MOVE * step:
        row = rows[moves.argmax() + 1]
        raise ValueError(
            f"position must change by at most {_limits.MAX_MOVE:g} steps between frames, but "
            f"changes by {moves.max():g} in row {row} (from 0). Is step={step:g} in its unit?"
        )

    lengths = np.bincount(codes[rows], minlength=len(ids))
    if alone := int(np.count_nonzero(lengths == 1)):
        left_out["one-point track"] = alone
    rows, lengths = rows[lengths[codes[rows]] > 1], lengths[lengths > 1]
    if (long := np.count_nonzero(lengths >= MIN_POINTS)) < MIN_WALKERS:
        raise ValueError(
            f"too few data: a fit needs {MIN_WALKERS} tracks of at least {MIN_POINTS} points, to "
            f"tell stepping from localisation error, got {long}"
            + (f" (rows left out: {left_out})" if left_out else "")
        )
    columns = lengths, times[rows], positions[rows] / step
    chords = Chords(*columns)
    if (wild := chords.wild_point()) is not None:
        row = rows[wild]
        raise ValueError(
            f"position jumps far more than stepping explains in track {ids[codes[row]]}, at or "
            f"next to time {times[row]} (row {row}, from 0). Set a wrong position to NaN, or "
            "split a track that joins two walkers. There may be more such places"
        )
    estimate, caution = moments.estimate(chords, *columns, step)
    return Fit(estimate, f"{lengths.size:,} tracks ({rows.size:,} points)", left_out, caution)
