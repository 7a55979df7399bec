"""The fast samplers, which draw the outcome of many steps at once."""

import numpy as np

from hetlib._samplers.walk import Walk
from hetlib._types import Floats, Integers

_FEW = 30
_HUGE = 1e18  # steps: a heavy-tailed rate can take more than an integer holds


def paths(walk: Walk, times: Floats, size: int) -> Integers:
    """Return positions on the open line at increasing `times`.

    Given its rates, a walker's right and left steps are Poisson counts whose means are the
    rates integrated over time.
    """
    rates, site = walk.rates(size), np.zeros(size, dtype=np.int64)
    result = np.empty((size, times.size), dtype=np.int64)
    for column, gap in enumerate(np.diff(times, prepend=0)):
        means, active, left_over = np.zeros((2, size)), np.arange(size), np.full(size, gap)
        while active.size:
            kept_for = walk.times_to_redraw(active.size)
            means[:, active] += rates[:, active] * np.minimum(kept_for, left_over)
            left_over -= kept_for
            active, left_over = active[left_over > 0], left_over[left_over > 0]
            rates[:, active] = walk.rates(active.size)
            walk.progress.update_path(times, column, left_over, size)
        if (np.abs(site) + means).max() > 4 * _HUGE:
            raise ValueError(
                f"one walker is so fast that it takes over {_HUGE:g} steps, which is more than "
                "a position can hold; ask for earlier times, or cut off the law of rates"
            )
        right, left = walk.rng.poisson(means)
        site += right - left
        result[:, column] = site
    return result


def open_passages(walk: Walk, m: int, t_max: Floats) -> Floats:
    """Return arrival times on the open line, for rates that never change.

    From distance d a walker cannot arrive before its d-th further right step. The left
    steps that it takes while waiting for that are its new distance.
    """
    right, left_of = walk.population._draw(walk.rng, t_max.size)
    wait = walk.rng.standard_gamma(m, t_max.size)
    wait /= right
    # In a large race nearly everyone drops out here, and never needs a leftward rate.
    active = (wait <= t_max).nonzero()[0]
    right, wait, left, ends = right[active], wait[active], left_of(active), t_max[active]
    arrival, clock = np.full(t_max.size, np.inf), wait.copy()
    while active.size:
        if active.size <= _FEW and (left * ends).max() < _HUGE:
            arrival[active] = _finish_few(walk, right, left, wait, clock, ends)
            walk.progress.update(ends, ends)
            break
        wait *= left
        distance = _poisson(walk, wait)
        wait = walk.rng.standard_gamma(distance)
        wait /= right
        clock += wait
        there = distance == 0
        leaving = there | (clock > ends)
        if np.count_nonzero(leaving):
            there, going = there.nonzero()[0], (~leaving).nonzero()[0]
            arrival[active[there]] = clock[there]
            active, right, left = active[going], right[going], left[going]
            wait, clock, ends = wait[going], clock[going], ends[going]
        walk.progress.update(clock, ends)
    return arrival


def _finish_few(walk: Walk, *columns: Floats) -> Floats:
    """Take the same leaps with plain numbers, which is quicker when few walkers are left."""
    right, left, wait, clock, ends = (column.tolist() for column in columns)
    poisson, gamma = walk.rng.poisson, walk.rng.standard_gamma
    going = list(range(len(clock)))
    while going:
        distances = [(i, poisson(left[i] * wait[i])) for i in going]
        going = []
        for i, distance in distances:
            if distance:
                wait[i] = gamma(distance) / right[i]
                clock[i] += wait[i]
                if clock[i] <= ends[i]:
                    going.append(i)
    return np.where(np.array(clock) <= ends, clock, np.inf)


def walled_passages(walk: Walk, m: int, wall: int, t_max: Floats) -> Floats:
    """Return arrival times with a wall, by adding up the time spent on each site.

    A site is left to the right once for each return from the site above, and once more if
    it lies on the way from 0 to m. That fixes the time spent there, and so its left steps.
    """
    size = t_max.size
    right, left = walk.rates(size)
    arrival, active = np.full(size, np.inf), np.arange(size)
    clock, returns = np.zeros(size), np.zeros(size)
    for site in range(m - 1, wall - 1, -1):
        stay = walk.rng.standard_gamma(returns + (site >= 0)) / right[active]
        clock += stay
        in_time = clock <= t_max[active]
        active, clock = active[in_time], clock[in_time]
        returns = _poisson(walk, left[active] * stay[in_time])
        done = (site == wall) | ((site <= 0) & (returns == 0))
        arrival[active[done]] = clock[done]
        active, clock, returns = active[~done], clock[~done], returns[~done]
        walk.progress.update(np.array([m - site]), m - wall, active.size)
        if not active.size:
            break
    return arrival


def redrawn_passages(walk: Walk, m: int, t_max: Floats) -> Floats:
    """Return arrival times on the open line, cutting each leap short at a redraw."""
    size = t_max.size
    rates, arrival, active = walk.rates(size), np.full(size, np.inf), np.arange(size)
    clock, distance = np.zeros(size), np.full(size, float(m))
    while active.size:
        leap = walk.rng.standard_gamma(distance) / rates[0]
        wait = np.minimum(leap, walk.times_to_redraw(active.size))
        cut = np.flatnonzero(wait < leap)
        # Before the d-th right step, the other d - 1 fall uniformly in time.
        owed = np.zeros_like(distance)
        owed[cut] = distance[cut] - _binomial(walk, distance[cut] - 1, wait[cut] / leap[cut])
        clock += wait
        in_time = clock <= t_max[active]
        distance = owed + _poisson(walk, rates[1] * np.where(in_time, wait, 0))
        rates[:, cut] = walk.rates(cut.size)
        there = in_time & (distance == 0)
        arrival[active[there]] = clock[there]
        going = np.flatnonzero(in_time & ~there)
        active, clock, distance = active[going], clock[going], distance[going]
        rates = rates[:, going]
        walk.progress.update(clock, t_max[active])
    return arrival


def _poisson(walk: Walk, means: Floats) -> Floats:
    """Draw Poisson counts. Past the largest integer the normal law is right to nine digits."""
    try:
        return walk.rng.poisson(means).astype(np.float64)
    except ValueError:
        huge, means = means > _HUGE, np.minimum(means, 1e300)
        counts = walk.rng.poisson(np.where(huge, 0, means))
        return np.where(huge, walk.rng.normal(means, np.sqrt(means)), counts)


def _binomial(walk: Walk, trials: Floats, chances: Floats) -> Floats:
    """Draw binomial counts, however many the trials."""
    huge = trials > 9 * _HUGE
    counts = walk.rng.binomial(np.where(huge, 0, trials).astype(np.int64), chances).astype(float)
    if huge.any():
        counts[huge] = np.minimum(_poisson(walk, (trials * chances)[huge]), trials[huge])
    return counts
