"""hetlib against SciPy's laws and the paper's sums, where those are reliable."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import hetlib
from benchmarks import paper_sums

PLUS, MINUS, BETA = 2.5, 1.7, 0.8
HET = hetlib.Heterogeneous(PLUS, MINUS, BETA)
HOM = hetlib.Homogeneous(2.3, 1.2)


@pytest.mark.parametrize(
    ("law", "other"),
    [
        (HOM.position(3), stats.skellam(6.9, 3.6)),
        (HOM.position(40), stats.skellam(92, 48)),
        (HOM.jumps(3), stats.poisson(10.5)),
        (HET.jumps(3), stats.nbinom(PLUS + MINUS, BETA / (BETA + 3))),
    ],
)
def test_laws_in_time(law, other):
    values = np.arange(-20, 60)
    assert_allclose(law.pmf(values), other.pmf(values), rtol=1e-10)
    assert_allclose([law.mean(), law.var()], other.stats())


@pytest.mark.parametrize(
    ("population", "rights"),
    [(HET, stats.betabinom(11, PLUS, MINUS)), (HOM, stats.binom(11, 2.3 / 3.5))],
)
def test_position_after_steps(population, rights):
    law, sites = population.position_after(11), np.arange(-14, 15)
    assert_allclose(law.pmf(sites), rights.pmf((sites + 11) / 2), rtol=1e-11)
    assert_allclose([law.mean(), law.var()], [2 * rights.mean() - 11, 4 * rights.var()])


def test_propagator_is_the_papers_sum():
    sites, n = np.arange(-150, 200), np.arange(400)[:, None]
    terms = stats.betabinom.pmf((n + sites) / 2, n, PLUS, MINUS)
    pmf = (terms * stats.nbinom.pmf(n, PLUS + MINUS, BETA / (BETA + 2))).sum(axis=0)
    law = HET.position(2)
    assert_allclose(law.pmf(sites), pmf, rtol=1e-9)
    assert_allclose([law.mean(), law.var()], [sites @ pmf, sites**2 @ pmf - (sites @ pmf) ** 2])


def test_first_passage_is_the_papers_sum():
    times, law = np.geomspace(0.1, 100, 30), HET.first_passage(7)
    pdf, cdf = paper_sums.pdf_and_cdf(PLUS, MINUS, BETA, 7, times)
    assert_allclose(law.pdf(times), pdf, rtol=2e-9)
    assert_allclose(law.cdf(times), cdf, rtol=2e-9)


def test_moments_of_the_number_of_steps():
    law, n = HOM.steps_to(4), np.arange(3000)
    pmf = law.pmf(n)
    assert_allclose([1, law.mean(), law.var()], [pmf.sum(), n @ pmf, n**2 @ pmf - (n @ pmf) ** 2])


@pytest.mark.parametrize("law", [HET.first_passage(5), HOM.first_passage(9).fastest(20, 3)])
@pytest.mark.parametrize("t_max", [1e-3, 2.0, 40.0])
def test_truncated_mean(law, t_max):
    area = integrate.tanhsinh(law.sf, 0, t_max, minlevel=6).integral
    assert law.mean(t_max) == pytest.approx(area, rel=1e-9)


@pytest.mark.parametrize(("m", "k"), [(1, 1), (1, 3), (6, 1), (6, 4)])
@pytest.mark.parametrize("population", [HET, HOM, hetlib.Homogeneous(0.4, 1.1)])
def test_limit_law(population, m, k):
    moment = special.poch(PLUS, m) / BETA**m if population is HET else population.gamma_plus**m
    other = stats.gengamma(k, m, scale=(1e4 * moment / special.factorial(m)) ** (-1 / m))
    law = population.first_passage(m).fastest_limit(1e4, k)
    levels = [0, 0.01, 0.5, 0.99]
    times = other.ppf(levels)
    for method in ("pdf", "cdf", "sf"):
        assert_allclose(getattr(law, method)(times), getattr(other, method)(times), rtol=1e-10)
    assert_allclose(law.ppf(levels), times)
    assert_allclose([law.mean(), law.median()], [other.mean(), other.median()])
    assert other.pdf(law.mode()) >= other.pdf(law.mode() * np.array([0.9999, 1.0001])).max()


@pytest.mark.parametrize("population", [HET, HOM])
def test_exact_law_tends_to_the_limit_law(population):
    single = population.first_passage(4)
    exact, limit = single.fastest(1e60, 3), single.fastest_limit(1e60, 3)
    assert_allclose([exact.mode(), exact.median()], [limit.mode(), limit.median()], rtol=1e-10)
