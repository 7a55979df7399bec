"""A few walkers that decide a fit are named. `make intervals` has the rates."""

import re
from dataclasses import astuple

import numpy as np
import pytest

from audit import intervals, strays
from audit.films import Lab
from hetlib import fit_counts, fit_tracks

TRUTH = (3, 2, 0.5)


@pytest.fixture
def lab():
    return Lab(np.random.default_rng(1), walkers=100, frames=40)


@pytest.fixture
def tracks(lab):
    return lab.record(lab.model(TRUTH), error=0.3)


def cautions(fitter, *data, **options):
    try:
        return fitter(*data, **options).cautions
    except ValueError as error:
        return error.cautions


def named(caution):
    subject = caution.partition(", far out")[0]
    return sorted(map(int, re.findall(r"\d+", subject.rpartition("(")[2])))


def quotes(caution, fit):
    values = re.findall(r"(?:alpha_plus|alpha_minus|beta) (\S+) \(", caution)
    return list(map(float, values)) == pytest.approx(astuple(fit.population), rel=0.005)


def test_three_stray_spots_are_named_with_the_fit_without_them(tracks):
    spots = np.array([0.6, 2.4, 6]), np.array([250.0, 480, 70])
    clean = fit_tracks(*tracks, 1)
    caution = cautions(fit_tracks, *strays.joined(tracks, [spots], first=500), 1)["influence"]
    assert clean.cautions == {}
    assert named(caution) == [500]
    assert quotes(caution, clean)


def test_luck_does_not_excuse_a_tenfold_change_in_a_small_sample():
    lab, truth, verdicts = Lab(np.random.default_rng(1), 20, 20), strays.population(0.5), []
    for _ in range(60):
        data = lab.record(lab.model(truth), error=0.3)
        spoilt = strays.joined(data, [strays.BAD_TRACKS["a straight runner"](lab, truth, 10)], 20)
        try:
            before, after = fit_tracks(*data, 1), fit_tracks(*spoilt, 1)
        except ValueError:
            continue
        ratios = np.divide(astuple(before.population), astuple(after.population))
        if max(*ratios, *(1 / ratios)) > 10:
            verdicts.append(20 in named(after.cautions.get("influence", "")))
    assert len(verdicts) >= 10
    assert all(verdicts)


@pytest.mark.parametrize("count", [2, 3, 5])
@pytest.mark.parametrize("kind", ["a straight runner", "a wild wanderer"])
def test_bad_tracks_cannot_mask_each_other(lab, tracks, kind, count):
    bad = [strays.BAD_TRACKS[kind](lab, TRUTH, 30) for _ in range(count)]
    caution = cautions(fit_tracks, *strays.joined(tracks, bad, 100), 1)["influence"]
    assert named(caution) == list(range(100, 100 + count))
    assert quotes(caution, fit_tracks(*tracks, 1))


@pytest.mark.parametrize("truth", [(0, 0), (30, 20, 5)])
def test_long_tracks_are_named_only_if_they_drag_the_rate(truth):
    rng = np.random.default_rng(1)
    short, long = Lab(rng, 100, 12), Lab(rng, 3, 400)
    data = short.record(short.model((30, 20, 5)), error=0.5)
    extra = [(long.times, rng.normal(sites, 0.5)) for sites in long.model(truth)]
    found = cautions(fit_tracks, *strays.joined(data, extra, 100), 1)
    assert named(found.get("influence", "")) == ([100, 101, 102] if truth == (0, 0) else [])


@pytest.mark.parametrize("kind", strays.BAD_COUNTS)
def test_mistyped_counts_are_named_by_their_rows_in_the_input(lab, kind):
    truth = (20, 14, 1)
    counts = lab.counts(lab.rates(truth))
    counts[0][3] = np.nan
    bad = [strays.BAD_COUNTS[kind](lab, truth, 100) for _ in range(3)]
    caution = cautions(fit_counts, *strays.joined(counts, bad, 100))["influence"]
    assert named(caution) == [100, 101, 102]
    assert quotes(caution, fit_counts(*counts))


def test_one_mistake_is_found_among_very_many_walkers():
    lab = Lab(np.random.default_rng(1), walkers=25_000)
    right, left, durations = lab.counts(lab.rates(TRUTH))
    right[7] = 1e7
    assert named(cautions(fit_counts, right, left, durations)["influence"]) == [7]


def test_the_honest_leaders_of_a_small_shape_are_seldom_named(lab):
    samples = [lab.record(lab.model(strays.population(0.3)), error=0.5) for _ in range(30)]
    assert sum("influence" in cautions(fit_tracks, *data, 1) for data in samples) <= 1


@pytest.mark.parametrize(
    ("caution", "expected"),
    [
        ("track 21,", True),
        ("2 rows (3, 20),", True),
        ("track 3,", False),
        ("20 rows (1, 2),", False),
    ],
)
def test_the_audit_counts_only_a_caution_that_names_a_bad_walker(caution, expected):
    text = f"The result rests on {caution} far out: the fit is alpha_plus 20 (20, 21)"
    assert intervals.names_one({"influence": text}, range(20, 22)) == expected
