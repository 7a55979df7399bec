"""The plain sampler: every step and every redraw is taken in turn."""

import itertools

import numpy as np

from hetlib import _limits
from hetlib._samplers.walk import Walk
from hetlib._types import Floats, Indices, Integers

_CHECK_EVERY = 10_000  # steps


def paths(walk: Walk, times: Floats, size: int) -> Integers:
    """Return positions at increasing `times`."""
    rates, site = walk.rates(size), np.zeros(size, dtype=np.int64)
    result = np.empty((size, times.size), dtype=np.int64)
    for column, gap in enumerate(np.diff(times, prepend=0)):
        active, left_over = np.arange(size), np.full(size, gap)
        for turn in itertools.count():
            if not active.size:
                break
            if turn % _CHECK_EVERY == _CHECK_EVERY - 1:
                _require_an_end(walk, rates[:, active], left_over, np.inf)
            left_over -= _wait(walk, rates[:, active])
            active, left_over = active[left_over > 0], left_over[left_over > 0]
            _event(walk, rates, site, active)
            walk.progress.update_path(times, column, left_over, size)
        result[:, column] = site
    return result


def passages(walk: Walk, m: int, t_max: Floats) -> Floats:
    """Return one arrival time for each entry of `t_max`."""
    size = t_max.size
    rates, site = walk.rates(size), np.zeros(size, dtype=np.int64)
    arrival, active, clock = np.full(size, np.inf), np.arange(size), np.zeros(size)
    for turn in itertools.count():
        if not active.size:
            break
        if turn % _CHECK_EVERY == _CHECK_EVERY - 1:
            _require_an_end(walk, rates[:, active], t_max[active] - clock, m - site[active])
        clock += _wait(walk, rates[:, active])
        in_time = clock <= t_max[active]
        active, clock = active[in_time], clock[in_time]
        _event(walk, rates, site, active)
        there = site[active] == m
        arrival[active[there]] = clock[there]
        active, clock = active[~there], clock[~there]
        walk.progress.update(clock, t_max[active])
    return arrival


def _require_an_end(
    walk: Walk, rates: Floats, time_left: Floats, distance: Integers | float
) -> None:
    """Refuse to go on if some walker, far faster than the average, would never be done."""
    right, left = rates
    duration = np.minimum(time_left, distance / np.maximum(right - left, 0))
    steps = np.max((right + left) / (1 / duration + walk.redraw_rate))
    if steps > _limits.MAX_EVENTS_OF_ONE:
        raise ValueError(
            f"one walker is so fast that it would take about {steps:.0e} steps one at a time, and "
            f"the limit is {_limits.MAX_EVENTS_OF_ONE:g}; ask for earlier times, or cut off the "
            "law of rates"
        )


def _wait(walk: Walk, rates: Floats) -> Floats:
    total = rates.sum(axis=0) + walk.redraw_rate
    return np.asarray(walk.rng.standard_exponential(total.size) / total)


def _event(walk: Walk, rates: Floats, site: Integers, active: Indices) -> None:
    right, left = rates[:, active]
    choice = walk.rng.random(active.size) * (right + left + walk.redraw_rate)
    steps_right, redraws = choice < right, choice > right + left
    steps_left = ~steps_right & ~redraws
    if walk.wall is not None:
        steps_left &= site[active] > walk.wall
    site[active] += steps_right.astype(np.int64) - steps_left
    if redraws.any():
        rates[:, active[redraws]] = walk.rates(int(redraws.sum()))
