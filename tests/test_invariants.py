"""Properties that hold whatever the parameters."""

import numpy as np
import oracle
import pytest
from domain import distances, heterogeneous, log_uniform, populations, races
from hypothesis import given
from numpy.testing import assert_allclose

import hetlib


@given(populations, distances, races)
def test_cdf_rises_to_the_hit_probability(population, m, race):
    single = population.first_passage(m)
    times = np.r_[0, np.geomspace(1e-60, 1e29, 400) * oracle.unit(population), np.inf]
    for law in (single, single.fastest(*race)):
        cdf = law.cdf(times)
        assert cdf[0] == 0
        assert cdf[-1] == law.hit_probability
        assert np.all(np.diff(cdf) >= -1e-12 * cdf[1:])
        assert_allclose(cdf + law.sf(times), 1, rtol=1e-14)
        assert np.all(law.pdf(times) >= 0)


@given(populations, distances, races)
def test_ppf_inverts_cdf(population, m, race):
    single = population.first_passage(m)
    for law in (single, single.fastest(*race)):
        levels = law.hit_probability * np.array([1e-30, 1e-3, 0.5, 0.9])
        levels = levels[levels > 1e-300]
        times = law.ppf(levels)
        inside = times < 1e30 * oracle.unit(population)
        assert_allclose(law.cdf(times[inside]), levels[inside], rtol=1e-8)


@given(populations, distances, races)
def test_truncated_mean_lies_between_its_riemann_sums(population, m, race):
    law = population.first_passage(m).fastest(*race)
    times = np.linspace(0, 3 * law.mode() + 1e-9 * oracle.unit(population), 200)
    areas = law.sf(times) * times[1]
    assert areas[1:].sum() * (1 - 1e-9) <= law.mean(times[-1]) <= areas[:-1].sum() * (1 + 1e-9)


@given(heterogeneous, distances, log_uniform(1e-20, 1e20))
def test_beta_only_rescales_time(population, m, factor):
    slower = hetlib.Heterogeneous(
        population.alpha_plus, population.alpha_minus, population.beta * factor
    )
    law, scaled = (each.first_passage(m + 1).fastest(30, 2) for each in (population, slower))
    t = law.mode()
    assert scaled.mode() == pytest.approx(factor * t, rel=1e-9, abs=0)
    assert scaled.logcdf(factor * t) == pytest.approx(law.logcdf(t), abs=1e-9)
    assert scaled.logpdf(factor * t) == pytest.approx(law.logpdf(t) - np.log(factor), abs=1e-9)


def test_large_shapes_tend_to_the_homogeneous_law():
    times, twin = np.array([1.0, 4, 10]), hetlib.Homogeneous(0.9, 0.4).first_passage(3)
    gaps = [
        hetlib.Heterogeneous(0.9 * beta, 0.4 * beta, beta).first_passage(3).logpdf(times)
        - twin.logpdf(times)
        for beta in (1e4, 1e6)
    ]
    assert np.abs(gaps[1]).max() < 1e-4
    assert_allclose(gaps[0], 100 * gaps[1], rtol=0.01)


def test_a_value_does_not_depend_on_its_neighbours():
    law, times = hetlib.Heterogeneous(2.5, 1.7, 0.8).first_passage(9), np.geomspace(0.01, 1e9, 700)
    assert_allclose(law.cdf(times)[::70], [law.cdf(t) for t in times[::70]], rtol=1e-14)
    levels = np.linspace(1e-6, 0.6, 3000)
    assert_allclose(law.ppf(levels)[::300], law.ppf(levels[::300]), rtol=1e-9)
