"""The corners of the domain, and the places where SciPy's own functions go wrong."""

import math

import mpmath as mp
import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracle import assert_log_close
from scipy import stats

import hetlib

PAPER = hetlib.Heterogeneous(2, 2, 1)
HET = hetlib.Heterogeneous(2.5, 1.7, 0.8)


def test_one_step_away():
    law = HET.first_passage(1)
    assert law.mode() == law.fastest(9).mode() == 0
    assert law.pdf(0) == pytest.approx(2.5 / 0.8)
    assert law.fastest(9).pdf(0) == pytest.approx(9 * 2.5 / 0.8)
    assert law.fastest(9, 2).pdf(0) == 0
    assert law.fastest(1e100).median() * 1e100 == pytest.approx(math.log(2) * 0.8 / 2.5)


def test_a_walker_that_never_steps_left_has_a_gamma_arrival_time():
    population, exact = hetlib.Homogeneous(2, 0), stats.gamma(60, scale=0.5)
    law, times = population.first_passage(60), [0.01, 20, 30, 200]
    for method in ("logpdf", "cdf", "sf"):
        assert_allclose(getattr(law, method)(times), getattr(exact, method)(times), rtol=1e-10)
    assert_allclose([law.mean(), law.mode(), law.median()], [30, 29.5, exact.median()])
    assert (population.steps_to(60).pmf(60), population.steps_to(60).var()) == (1, 0)


def test_a_walker_that_never_steps_right_never_arrives():
    single = hetlib.Homogeneous(0, 2).first_passage(1)
    for law in (single, single.fastest(1e9), single.fastest(5, 5)):
        assert (law.hit_probability, law.pdf(0), law.pdf(1), law.sf(1)) == (0, 0, 0, 1)
        assert law.median() == law.mean() == law.rvs(rng=1) == math.inf
        assert law.mean(7) == pytest.approx(7)
        with pytest.raises(ValueError, match="no walker arrives"):
            law.mode()


def test_times_zero_and_infinity():
    law = HET.first_passage(3)
    times, hit = [-np.inf, -1, 0, np.inf], law.hit_probability
    assert_array_equal(law.pdf(times), 0)
    assert_array_equal(law.cdf(times), [0, 0, 0, hit])
    assert_allclose(law.sf(times), [1, 1, 1, 1 - hit])
    assert_array_equal(law.ppf([0, hit, 1]), [0, np.inf, np.inf])
    assert_array_equal(law.mean([0, np.inf]), [0, np.inf])
    assert_array_equal(HET.position(0).pmf([-1, 0, 1]), [0, 1, 0])
    assert_array_equal(HET.jumps(0).pmf([0, 1]), [1, 0])
    assert_allclose(HET.position_after(0).pmf([0, 2]), [1, 0])
    assert_log_close(law.logpdf(1e-310), oracle.position(HET, 3, 1e-310) * 3 / 1e-310)


def test_the_last_of_n():
    single, times = HET.first_passage(3), [0.01, 5, 1e6, np.inf]
    assert_allclose(single.fastest(10**4, 10**4).logcdf(times), 1e4 * single.logcdf(times))


def test_hit_probabilities_within_rounding_of_zero_and_one():
    sure = hetlib.Heterogeneous(1000, 0.1, 1).first_passage(2)
    assert sure.hit_probability == 1
    assert sure.mean() == sure.fastest(1e100).mean() == math.inf
    hopeless = hetlib.Homogeneous(1, 100).first_passage(1000)
    assert hopeless.hit_probability == 0
    assert hopeless.logcdf(np.inf) == pytest.approx(-1000 * math.log(100))
    assert hopeless.mode() == pytest.approx(hetlib.Homogeneous(100, 1).first_passage(1000).mode())


@pytest.mark.parametrize(("n", "k", "finite"), [(1, 1, 0), (2, 1, 0), (3, 1, 1), (9, 8, 0)])
def test_unbiased_mean_needs_three_walkers_still_out(n, k, finite):
    assert math.isfinite(hetlib.Homogeneous(2, 2).first_passage(5).fastest(n, k).mean()) == finite


def test_steps_have_no_mean_unless_everyone_drifts_right():
    for population in (HET, hetlib.Homogeneous(1, 1), hetlib.Homogeneous(1, 2)):
        assert population.steps_to(3).mean() == population.steps_to(3).var() == math.inf


class TestWhereSciPyFails:
    def test_hyp2f1_at_large_shapes(self):
        population = hetlib.Heterogeneous(400, 300, 1)
        assert_log_close(population.position(20).logpmf(50), oracle.position(population, 50, 20))

    def test_betainc_when_x_rounds_to_one(self):
        population = hetlib.Heterogeneous(0.1, 0.1, 1)
        law, t = population.first_passage(2), 1e18
        # This far out the density is a power law, with exponent -1 - alpha.
        still_to_come = oracle.position(population, 2, t) * 2 / 0.2
        assert law.hit_probability - law.cdf(t) == pytest.approx(float(still_to_come), rel=1e-8)

    def test_skellam_far_tail(self):
        population, sites = hetlib.Homogeneous(10, 10), range(50, 120)
        exact = mp.fsum(oracle.position(population, k, 1) for k in sites)
        assert_log_close(math.log(population.position(1).pmf(sites).sum()), exact)

    def test_betabinom_far_tail(self):
        population, sites = hetlib.Heterogeneous(2, 50, 1), range(82, 101, 2)
        exact = mp.fsum(oracle.position_after(population, k, 100) for k in sites)
        assert_log_close(math.log(population.position_after(100).pmf(sites).sum()), exact)

    def test_skellam_with_a_zero_rate(self):
        pmf = hetlib.Homogeneous(2, 0).position(1).pmf([-50, -1, 3, 50])
        assert_allclose(pmf, stats.poisson.pmf([-50, -1, 3, 50], 2), rtol=1e-12)

    def test_bessel_at_a_huge_argument(self):
        population = hetlib.Homogeneous(1, 1)
        assert_log_close(population.position(1e9).logpmf(50), oracle.position(population, 50, 1e9))

    def test_nbinom_below_the_smallest_float(self):
        population = hetlib.Heterogeneous(100, 100, 1)
        for n in range(6):
            assert_log_close(population.jumps(99).logpmf(n), oracle.jumps(population, n, 99))

    def test_betabinom_at_huge_shapes(self):
        law = hetlib.Heterogeneous(1e14, 1e14, 1).position_after(10)
        assert law.pmf(0) == pytest.approx(252 / 1024, rel=1e-12)

    def test_total_mass_below_one(self):
        law = PAPER.first_passage(50)
        assert law.cdf(np.inf) == pytest.approx(float(oracle.hit_and_miss(PAPER, 50)[0]), rel=1e-11)

    def test_survival_to_the_power_n_when_survival_rounds_to_one(self):
        single = PAPER.first_passage(50)
        assert single.sf(0.2) == 1
        expected = -1e36 * float(oracle.cdf(PAPER, 50, 0.2))
        assert single.fastest(1e36).logsf(0.2) == pytest.approx(expected, rel=1e-10)
