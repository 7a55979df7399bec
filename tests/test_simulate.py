"""The samplers against the formulas and against each other."""

import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import hetlib
from hetlib import check, simulate

HET = hetlib.Heterogeneous(2.5, 1.7, 0.8)
POPULATIONS = [
    HET,
    hetlib.Heterogeneous(0.02, 0.3, 0.1),
    hetlib.Homogeneous(1.2, 1.5),
    hetlib.Homogeneous(0.7, 0),
]
both_samplers = pytest.mark.parametrize("stepwise", [False, True])


@both_samplers
@pytest.mark.parametrize("population", POPULATIONS)
def test_paths(population, stepwise):
    times = [2, 0, 0.5, 2]
    sites = simulate.paths(population, times, 50_000, rng=1, stepwise=stepwise)
    assert sites.dtype == np.int64
    assert not sites[:, 1].any()
    np.testing.assert_array_equal(sites[:, 0], sites[:, 3])
    check.counts(sites[:, 0], population.position(2).pmf)
    check.counts(sites[:, 0] - sites[:, 2], population.position(1.5).pmf)


@both_samplers
def test_a_walker_keeps_its_rates(stepwise):
    early, late = simulate.paths(HET, [1, 2], 100_000, rng=2, stepwise=stepwise).T
    check.mean((early - 1) * (late - early - 1), 4.2 / 0.8**2)  # the mean velocity is 1


@both_samplers
@pytest.mark.parametrize("population", POPULATIONS)
@pytest.mark.parametrize("m", [1, 5])
def test_first_passage(population, m, stepwise):
    times = simulate.first_passage(population, m, 50_000, 12, rng=3, stepwise=stepwise)
    assert np.all((times <= 12) | np.isposinf(times))
    check.times(times, population.first_passage(m).cdf, 12)


@pytest.mark.parametrize(
    "wrong",
    [
        hetlib.Heterogeneous(2.5, 1.7, 0.8 * 1.03).first_passage(12),
        hetlib.Heterogeneous(2.5, 1.7 * 1.03, 0.8).first_passage(12),
        HET.first_passage(13),
    ],
)
def test_the_same_check_rejects_a_slightly_wrong_law(wrong):
    times = simulate.first_passage(HET, 12, 10**6, 30, rng=4)
    with pytest.raises(AssertionError):
        check.times(times, wrong.cdf, 30)


@pytest.mark.parametrize(
    "options", [{}, {"wall": 0}, {"wall": -2}, {"redraw_rate": 0.7}, {"redraw_rate": 9}]
)
def test_the_fast_samplers_match_the_plain_one(options):
    fast = simulate.first_passage(HET, 4, 60_000, 6, rng=5, **options)
    check.same_law(fast, simulate.first_passage(HET, 4, 60_000, 6, 6, stepwise=True, **options))


@both_samplers
def test_redrawn_rates_give_the_known_variance(stepwise):
    sites = simulate.paths(HET, [1, 4], 100_000, rng=7, redraw_rate=0.6, stepwise=stepwise)[:, 1]
    variance = 4.2 * 4 / 0.8 + 2 * 4.2 / 0.8**2 * (2.4 - 1 + math.exp(-2.4)) / 0.6**2
    check.mean((sites - 4) ** 2, variance)


def test_a_wall_with_redraws():
    options = {"wall": -1, "redraw_rate": 2}
    assert simulate.paths(HET, [3], 2000, rng=8, **options).min() == -1
    # Rates that are almost never redrawn leave the law with a wall alone.
    rarely = simulate.first_passage(HET, 4, 50_000, 6, rng=9, wall=-1, redraw_rate=1e-9)
    check.same_law(rarely, simulate.first_passage(HET, 4, 50_000, 6, rng=10, wall=-1))


@pytest.mark.parametrize("population", [HET, hetlib.Homogeneous(1.2, 1.5)])
@pytest.mark.parametrize(
    ("n", "k", "size"), [(3, 3, 40_000), (20, 1, 40_000), (20, 4, 20_000), (50_000, 2, 100)]
)
def test_races(population, n, k, size):
    times = simulate.fastest(population, 4, n, k, size=size, t_max=15, rng=11)
    check.times(times, population.first_passage(4).fastest(n, k).cdf, 15)


@pytest.mark.parametrize("race", [(1, 1), (5, 4), (1e100, 1), (1e30, 10**4)])
def test_rvs(race):
    law = HET.first_passage(4).fastest(*race)
    check.times(law.rvs(50_000, rng=12), law.cdf)


def test_a_race_needs_no_more_memory_for_more_walkers():
    def peak(n):
        tracemalloc.start()
        simulate.fastest(HET, 50, n, size=1, t_max=100, rng=13)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(3 * 10**6) < 1.5 * peak(3 * 10**5) < 2e7


def test_empty_and_hopeless_runs():
    assert simulate.paths(HET, [], 3).shape == (3, 0)
    assert simulate.first_passage(HET, 2, 0, 1).shape == (0,)
    for options in ({}, {"stepwise": True}, {"wall": -1}):
        assert np.isinf(simulate.first_passage(hetlib.Homogeneous(0, 1), 1, 9, 5, **options)).all()


# The two rates depend on each other, and one kind never moves.
KINDS = hetlib.Mixture([3, 0.4, 0, 0], [0.5, 2, 1, 0], [3, 2, 1, 1])


@both_samplers
@pytest.mark.parametrize("population", [KINDS, hetlib.IndependentRates(stats.pareto(1.5), 2)])
def test_any_population(population, stepwise):
    run = {"rng": 14, "stepwise": stepwise}
    times = simulate.fastest(population, 4, 3, size=10_000, t_max=3, **run)
    check.times(times, population.first_passage(4).fastest(3).cdf, 3)
    if population is KINDS:
        check.counts(simulate.paths(KINDS, 2, 20_000, **run), KINDS.position(2).pmf)
        walled = simulate.first_passage(KINDS, 4, 20_000, 6, wall=-1, **run)
        check.times(walled, KINDS.first_passage(4, wall=-1).cdf, 6)
        unpaired = hetlib.Mixture(KINDS.gamma_plus, KINDS.gamma_minus[[1, 0, 2, 3]], KINDS.weights)
        with pytest.raises(AssertionError):
            check.times(times, unpaired.first_passage(4).fastest(3).cdf, 3)


def test_rates_with_no_mean():
    wild = hetlib.IndependentRates(1, stats.pareto(0.1))
    # One walker in 60 takes more steps than an integer holds.
    for options in ({}, {"redraw_rate": 1e-9}, {"wall": -40}):
        times = simulate.first_passage(wild, 1, 20_000, 2, rng=16, **options)
        if "wall" in options:  # which only helps
            assert np.isfinite(times).mean() > 0.9 * wild.first_passage(1).cdf(2)
        else:
            check.times(times, wild.first_passage(1).cdf, 2)
    with pytest.raises(ValueError, match="more than a position can hold"):
        simulate.paths(wild, 1, 1000, rng=17)
    with pytest.raises(ValueError, match="one at a time"):
        simulate.first_passage(wild, 1, 100, 2, rng=18, stepwise=True)


def test_seeded_results_are_those_of_the_first_release():
    rng = np.random.default_rng(1)
    found = [
        np.minimum(simulate.first_passage(HET, 9, 500, 40, rng, **options), 40).mean()
        for options in ({}, {"wall": -2}, {"redraw_rate": 0.7}, {"stepwise": True})
    ]
    released = [18.543336485356935, 17.566164099935182, 11.3513609016096, 17.75816566976104]
    assert found == pytest.approx(released, rel=1e-12)
