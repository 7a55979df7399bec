"""Hypothesis strategies that cover the domain on which hetlib promises nine digits."""

import math

from hypothesis import strategies as st

import hetlib


def log_uniform(low, high):
    # Hypothesis favours small integers; the multiplier scatters them over the whole range.
    spread = st.integers(0, 10**6).map(lambda i: (i * (math.sqrt(5) - 1) / 2) % 1)
    return st.one_of(spread, spread, st.sampled_from([0, 1])).map(lambda u: low * (high / low) ** u)


def whole(low, high):
    return log_uniform(low, high).map(round)


shapes = st.one_of(log_uniform(0.1, 1000), whole(1, 1000))
heterogeneous = st.builds(hetlib.Heterogeneous, shapes, shapes, log_uniform(1e-6, 1e6))
homogeneous = st.builds(
    lambda rate, ratio: hetlib.Homogeneous(rate * ratio, rate),
    log_uniform(1e-6, 1e6),
    st.one_of(log_uniform(1e-4, 1e4), log_uniform(0.99, 1.01), st.just(1.0)),
)
populations = st.one_of(heterogeneous, homogeneous)
distances = whole(1, 1000)
own_times = log_uniform(1e-8, 1e10)
races = st.tuples(st.one_of(whole(1, 1e4), whole(1, 1e99)), whole(1, 1e4)).map(
    lambda race: (race[0], min(race))
)
