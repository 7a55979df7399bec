"""The fast samplers, which draw the outcome of many steps at once."""

import numpy as np

from hetlib._samplers.walk import Walk
from hetlib._types import Floats, Integers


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
        right, left = walk.rng.poisson(means)
        site += right - left
        result[:, column] = site
    return result


def open_passages(walk: Walk, m: int, t_max: Floats) -> Floats:
    """Return arrival times on the open line, for rates that never change.

    From distance d a walker cannot arrive before its d-th further right step. The left
    steps that it takes while waiting for that are its new distance.
    """
    right = walk.right_rates(t_max.size)
    wait = walk.rng.standard_gamma(m, t_max.size)
    wait /= right
    # In a large race nearly everyone drops out here, and never needs a leftward rate.
    active = np.flatnonzero(wait <= t_max)
    right, wait, left = right[active], wait[active], walk.left_rates(active.size)
    arrival, clock = np.full(t_max.size, np.inf), wait
    while active.size:
        distance = walk.rng.poisson(left * wait)
        there = np.flatnonzero(distance == 0)
        arrival[active[there]] = clock[there]
        wait = walk.rng.standard_gamma(distance) / right
        clock = clock + wait
        going = np.flatnonzero((clock <= t_max[active]) & (distance > 0))
        active, right, left = active[going], right[going], left[going]
        wait, clock = wait[going], clock[going]
    return arrival


def walled_passages(walk: Walk, m: int, wall: int, t_max: Floats) -> Floats:
    """Return arrival times with a wall, by adding up the time spent on each site.

    A site is left to the right once for each return from the site above, and once more if
    it lies on the way from 0 to m. That fixes the time spent there, and so its left steps.
    """
    size = t_max.size
    right, left = walk.rates(size)
    arrival, active = np.full(size, np.inf), np.arange(size)
    clock, returns = np.zeros(size), np.zeros(size, dtype=np.int64)
    for site in range(m - 1, wall - 1, -1):
        stay = walk.rng.standard_gamma(returns + (site >= 0)) / right[active]
        clock += stay
        in_time = clock <= t_max[active]
        active, clock = active[in_time], clock[in_time]
        returns = walk.rng.poisson(left[active] * stay[in_time])
        done = (site == wall) | ((site <= 0) & (returns == 0))
        arrival[active[done]] = clock[done]
        active, clock, returns = active[~done], clock[~done], returns[~done]
        if not active.size:
            break
    return arrival


def redrawn_passages(walk: Walk, m: int, t_max: Floats) -> Floats:
    """Return arrival times on the open line, cutting each leap short at a redraw."""
    size = t_max.size
    rates, arrival, active = walk.rates(size), np.full(size, np.inf), np.arange(size)
    clock, distance = np.zeros(size), np.full(size, m)
    while active.size:
        leap = walk.rng.standard_gamma(distance) / rates[0]
        wait = np.minimum(leap, walk.times_to_redraw(active.size))
        cut = np.flatnonzero(wait < leap)
        # Before the d-th right step, the other d - 1 fall uniformly in time.
        owed = np.zeros_like(distance)
        owed[cut] = distance[cut] - walk.rng.binomial(distance[cut] - 1, wait[cut] / leap[cut])
        clock += wait
        in_time = clock <= t_max[active]
        distance = owed + walk.rng.poisson(rates[1] * np.where(in_time, wait, 0))
        rates[:, cut] = walk.rates(cut.size)
        there = in_time & (distance == 0)
        arrival[active[there]] = clock[there]
        going = np.flatnonzero(in_time & ~there)
        active, clock, distance = active[going], clock[going], distance[going]
        rates = rates[:, going]
    return arrival
