"""hetlib against mpmath, across the domain."""

import math

import mpmath as mp
import numpy as np
import oracle
import pytest
from domain import distances, heterogeneous, log_uniform, own_times, populations, races, whole
from hypothesis import assume, example, given
from hypothesis import strategies as st
from oracle import assert_log_close
from scipy import integrate

import hetlib


def mean_jumps(population, t):
    return t * float(sum(oracle.pair(population))) / getattr(population, "beta", 1)


def affordable(population, t):
    """Whether the oracle's sum over the number of jumps is short enough."""
    return mean_jumps(population, t) < 3000 and t < 100 * getattr(population, "beta", math.inf)


@given(populations, distances, own_times)
def test_density_and_propagator(population, m, own_time):
    t = own_time * oracle.unit(population)
    exact = oracle.position(population, m, t)
    assert_log_close(population.position(t).logpmf(m), exact)
    assert_log_close(population.first_passage(m).logpdf(t), exact * m / t)
    assert_log_close(population.position(t).logpmf(1 - m), oracle.position(population, 1 - m, t))


@given(populations, own_times, st.floats(-3, 30))
def test_jumps(population, own_time, score):
    t = own_time * oracle.unit(population)
    law = population.jumps(t)
    n = max(0, round(law.mean() + score * math.sqrt(law.var() + 1)))
    assert_log_close(law.logpmf(n), oracle.jumps(population, n, t))


@given(populations, distances, whole(1, 1e10))
def test_steps(population, m, left):
    n = m + 2 * (left - 1)
    exact = oracle.position_after(population, m, n)
    assert_log_close(population.position_after(n).logpmf(m), exact)
    assert_log_close(population.steps_to(m).logpmf(n), exact * m / n)


@given(populations, distances, st.one_of(log_uniform(1e-8, 1), log_uniform(1, 3000)))
def test_distribution_function(population, m, own_time):
    t = own_time * oracle.unit(population)
    assume(affordable(population, t))
    law, exact = population.first_passage(m), oracle.cdf(population, m, t)
    assert_log_close(law.logcdf(t), exact)
    with mp.workdps(40):
        if 1 - exact > 1e-14:
            assert_log_close(law.logsf(t), 1 - exact)


@given(heterogeneous, distances)
def test_hit_and_miss_probabilities(population, m):
    law, (hit, miss) = population.first_passage(m), oracle.hit_and_miss(population, m)
    assert_log_close(law.logcdf(np.inf), hit)
    assert_log_close(law.logsf(np.inf), miss)


@given(populations, distances, log_uniform(1, 1e10))
def test_late_survival_is_the_integral_of_the_propagator(population, m, own_time):
    """Past the reach of the oracle's sum: adaptive quadrature of the tested propagator."""
    t, law = own_time * oracle.unit(population), population.first_passage(m)

    def log_flux(u):
        return math.log(m) + population.position(t * np.exp(u)).logpmf(m)

    rate = abs(log_flux(1e-3) - log_flux(0.0)) / 1e-3
    span = min(1, 5 / (rate + 1e-9))
    assume(rate < 1e5)
    quadrature = integrate.tanhsinh(log_flux, 0, span, log=True, rtol=math.log(1e-12), minlevel=5)
    with mp.workdps(30):
        later = mp.exp(law.logsf(t * math.exp(span))) + mp.exp(quadrature.integral.real)
        assert_log_close(law.logsf(t), later)


@given(populations, distances, races, st.sampled_from([1e-100, 1e-9, 0.3, 0.9, 1 - 1e-9]))
@example(hetlib.Homogeneous(3.5, 3.5), 1, (1e61, 297), 1e-100)
@example(hetlib.Heterogeneous(1000, 0.1, 7), 2, (1e100, 10**4), 1e-100)
def test_kth_arrival(population, m, race, level):
    law = population.first_passage(m).fastest(*race)
    t = law.ppf(level)
    assume(t > 1e-250 and affordable(population, t))
    cdf, sf, factor = oracle.kth(*race, oracle.cdf(population, m, t))
    density = factor * oracle.position(population, m, t) * m / t
    assert_log_close(law.logcdf(t), cdf)
    assert_log_close(law.logsf(t), sf)
    assert_log_close(law.logpdf(t), density)
    with mp.workdps(40):
        assert abs(cdf - level) / density < 1e-7 * t  # the error of ppf, to first order


@given(populations, distances, races)
def test_mode(population, m, race):
    t = population.first_passage(m).fastest(*race).mode()
    assume(t > 0 and affordable(population, t))

    def density(time):
        factor = oracle.kth(*race, oracle.cdf(population, m, time))[2]
        return factor * oracle.position(population, m, time) / time

    with mp.workdps(50):
        assume(1 - oracle.cdf(population, m, t) > 1e-12)
        before, at, after = (density(mp.mpf(t) * (1 + step)) for step in (-2e-7, 0, 2e-7))
        assert before < at > after


@pytest.mark.parametrize(
    ("plus", "minus", "m", "n", "k"),
    [(3, 1, 5, 7, 3), (1, 1, 2, 3, 1), (1, 1, 4, 9, 7), (1.01, 1, 1, 2, 2), (2, 1.5, 30, 1e9, 40)],
)
def test_finite_means(plus, minus, m, n, k):
    law = hetlib.Homogeneous(plus, minus).first_passage(m).fastest(n, k)
    breaks = np.log([1e-12, *law.ppf([1e-6, 0.01, 0.5, 0.99, 1 - 1e-6]), 1e10, 1e25])
    first_moment = integrate.tanhsinh(
        lambda u: np.exp(2 * u + law.logpdf(np.exp(u))), breaks[:-1], breaks[1:], atol=1e-13
    )
    assert law.mean() == pytest.approx(first_moment.integral.sum(), rel=1e-8)


@pytest.mark.parametrize(
    ("population", "m", "t"),
    [
        (hetlib.Heterogeneous(2.5, 1.7, 0.01), 125_000, 400.0),
        (hetlib.Heterogeneous(2.5, 1.7, 1), 10**6, 3e5),
        (hetlib.Heterogeneous(0.01, 0.3, 1), 10**6, 1e9),
        (hetlib.Heterogeneous(1e6, 1e6, 1), 30, 1e-3),
        (hetlib.Heterogeneous(1e6, 7.5, 1), 10**4, 0.0101),
        (hetlib.Homogeneous(1, 1), 10**6, 3e11),
    ],
)
def test_six_digits_at_the_edge_of_the_domain(population, m, t):
    exact = oracle.position(population, m, t) * m / t
    assert_log_close(population.first_passage(m).logpdf(t), exact, 1e-6)


@pytest.mark.parametrize(
    ("plus", "minus", "m"), [(1e6, 1e6, 10**6), (0.998e6, 1e6, 50), (0.01, 1e6, 3), (3, 1, 10**6)]
)
def test_hit_probability_at_the_edge_of_the_domain(plus, minus, m):
    population = hetlib.Heterogeneous(plus, minus, 1)
    law, (hit, miss) = population.first_passage(m), oracle.hit_and_miss(population, m)
    assert_log_close(law.logcdf(np.inf), hit, 1e-6)
    assert_log_close(law.logsf(np.inf), miss, 1e-6)
