"""Ids that do not follow one walker: tracks that split, and the mark for no track."""

import numpy as np
import pytest

from audit.films import Lab
from hetlib import fit_tracks


@pytest.fixture
def tracks():
    lab = Lab(np.random.default_rng(1), walkers=60, frames=30)
    return lab.record(lab.model(), error=0.5)


def with_daughters(tracks, mothers, frame, apart=1.0):
    """Return the tracks with a second spot in each mother's from this frame on, and those rows."""
    track, time, position = tracks
    late = np.isin(track, mothers) & (time >= time[frame])
    extra = track[late], time[late], (position + apart)[late]
    return [np.r_[old, new] for old, new in zip(tracks, extra, strict=True)], late


def test_a_split_is_refused_with_the_way_on(tracks):
    data, _ = with_daughters(tracks, [4], 20)
    with pytest.raises(ValueError, match=r"track 4 has time 4\.0 .*end_at_splits=True"):
        fit_tracks(*data, 1)
    with pytest.raises(TypeError, match="end_at_splits must be True or False"):
        fit_tracks(*data, 1, end_at_splits="no")


def test_ending_at_splits_gives_the_fit_to_the_mothers_in_any_order_of_rows(tracks):
    data, late = with_daughters(tracks, [0, 4, 59], 20)
    order = np.random.default_rng(2).permutation(data[0].size)
    fit = fit_tracks(*(column[order] for column in data), 1, end_at_splits=True)
    expected = fit_tracks(*(column[~late] for column in tracks), 1)
    np.testing.assert_allclose(list(fit.intervals.values()), list(expected.intervals.values()))
    assert (fit.left_out, fit.cautions) == ({"after a split": 3 * 2 * 10}, {})


def test_the_option_changes_nothing_if_no_track_splits(tracks):
    assert repr(fit_tracks(*tracks, 1, end_at_splits=True)) == repr(fit_tracks(*tracks, 1))


def test_daughters_may_share_a_position_by_chance(tracks):
    data, _ = with_daughters(tracks, [1, 2, 3], 29, apart=1.0 * (tracks[0] != 2))
    assert fit_tracks(*data, 1, end_at_splits=True).left_out == {"after a split": 6}


@pytest.mark.parametrize(
    ("mothers", "frame", "apart", "cause"),
    [([4], 20, 0, "remove duplicate rows"), (range(60), 0, 50, "films share ids")],
)
def test_repeats_with_another_plain_cause_are_still_refused(tracks, mothers, frame, apart, cause):
    data, _ = with_daughters(tracks, mothers, frame, apart)
    with pytest.raises(ValueError, match=cause):
        fit_tracks(*data, 1, end_at_splits=True)


def test_a_second_spot_far_away_is_no_daughter(tracks):
    data, _ = with_daughters(tracks, [4], 20, apart=500)
    assert "In track 4," in fit_tracks(*data, 1, end_at_splits=True).cautions["splits"]


@pytest.mark.parametrize("mark", [-1, -1.0, -999, "ø", "film2_-1"])
def test_the_mark_for_no_track_is_named(tracks, mark):
    ids = [mark if each == 0 else type(mark)(each) for each in tracks[0].tolist()]
    assert f"track {mark}," in fit_tracks(ids, *tracks[1:], 1).cautions["untracked"]


@pytest.mark.parametrize("spelling", [int, float, "film_{}".format, lambda each: ("film", each)])
def test_minus_one_among_other_negative_ids_is_a_track(tracks, spelling):
    ids = [spelling(-each) for each in tracks[0].tolist()]
    assert fit_tracks(ids, *tracks[1:], 1).cautions == {}


def test_spots_in_no_track_need_no_caution_once_their_positions_are_blank(tracks):
    track, time, position = tracks
    assert fit_tracks(track - 1, time, np.where(track == 0, np.nan, position), 1).cautions == {}


def test_a_pair_of_numpy_values_is_named_as_it_would_be_typed(tracks):
    ids = [(np.str_("a"), each) for each in tracks[0] - 1]
    assert "track ('a', -1)," in fit_tracks(ids, *tracks[1:], 1).cautions["untracked"]


def test_rounded_times_are_offered_as_a_cause_of_repeats(tracks):
    track, time, position = tracks
    with pytest.raises(ValueError, match="times are not rounded"):
        fit_tracks(track, np.floor(time), position, 1, end_at_splits=True)
