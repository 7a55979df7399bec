"""The trial of Chapter 15, its stored figures, and the commands that recompute them."""

import ast
import copy
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hetlib
from booktools import sources
from booktools.real_cells import __main__ as command
from booktools.real_cells import published, record

CELLS = hetlib.Heterogeneous(2.5, 1.7, 0.8)
KYMOGRAPH = """\
Time step (s) : 2.500
Poles Information :
Position (um) : 1,1
Time pixel : 0,10
Position (um) : 9,8
Time pixel : 0,10
Feature Information :
Position (um) : 7,6,4
Intensity : 5,5,5
Time pixel : 1.5,2.5,4.5
Position (um) : 2,3
Time pixel : 1.5,3.5
"""


@pytest.fixture(scope="module")
def method():
    return record.method()


def spots(seed, tracks=200, **options):
    rng = np.random.default_rng(seed)
    x = hetlib.simulate.paths(CELLS, np.arange(16) / 4, tracks, rng, **options)
    x = x + rng.normal(size=(tracks, 16))
    track, frame = np.nonzero(np.arange(16) < rng.integers(8, 17, size=(tracks, 1)))
    return track, frame / 4, x[track, frame]


def carried(chapter):
    cells = sources.code_cells(sources.read(chapter))
    (cell,) = (cell for cell in cells if "\nREAL = " in cell.source)
    return ast.literal_eval(ast.parse(cell.source).body[0].value)


def test_the_chapter_carries_the_stored_figures():
    assert carried(record.CHAPTER) == record.load()


def test_the_trial_passes_the_true_model_and_fails_its_twin(method):
    varied, twin, memories = [], [], []
    for seed in range(5):
        found = method["examine"](spots(seed), 1, [4, 8], np.random.default_rng(seed), halvings=40)
        _, _, _, ours, theirs, _, _ = method["races"](found)
        memories.append(found["fades in"] / found["longest"])
        varied.append(ours)
        twin.append(theirs)
    (ratio, low, high), (_, twin_low, _) = np.hstack(varied), np.hstack(twin)
    assert np.mean((low < 1) & (high > 1)) >= 0.95
    assert np.median(ratio) == pytest.approx(1, abs=0.07)
    assert np.mean(twin_low > 1) > 0.2  # a right model would give at most 0.025
    assert np.median(memories) > 1


def test_beating_the_twin_does_not_show_that_walkers_differ(method):
    alike = spots(1, tracks=2000, redraw_rate=1)
    found = method["examine"](alike, 1, [9, 12], np.random.default_rng(1), halvings=10)
    errors = {name: each["score"][0] for name, each in found["models"].items()}
    assert errors.pop("twin") > max(errors.values())
    assert found["fades in"] == pytest.approx(1, rel=0.4)


def test_diffusion_is_matched_at_a_quarter_of_the_median_track(method):
    # Five moves, so the lag is two. Less the drift, the moves over that lag are 2, -2, -2 and 0.
    t = 2.0 * np.arange(6)[None]
    x = np.array([[0, 2, 2, 0, 0, 0]]) + 3 * t
    assert method["fit_diffusion"](t, x) == pytest.approx({"drift": 3, "growth": 12 / 16})


@pytest.mark.parametrize("unit", [1e-9, 1, 1e6])
def test_a_fading_memory_is_filmed_and_fitted_in_any_unit(method, unit):
    truth = {"drift": unit, "growth": unit**2, "variance": 4 * unit**2, "memory": 2, "error": unit}
    t, x = method["gaussian_film"](np.arange(30) / 2, 20_000, np.random.default_rng(1), **truth)
    lags = abs(np.subtract.outer(range(10), range(10))) / 2
    assert x[:, 10].var() / unit**2 == pytest.approx(5 + np.exp(-lags / 2).sum() + 2, rel=0.04)
    assert method["fit_fading"](t, x) == pytest.approx(truth, rel=0.2, abs=0)


def test_one_prediction_is_scored_before_the_halvings_are_pooled(method):
    real = np.array([[1, np.inf], [2, np.inf], [4, 3]])  # the second race does not finish
    predicted = np.array([[[2, 5]] * 3, [[3, 20]] * 3, 1.5 * real, [[np.inf, 9]] * 3, real])
    scores = [each["score"] for _, each in method["judge"](real, predicted, 10)]
    assert scores == [
        [2, 1, None, 1],
        [1.5, 1.5, 0.333, 0],
        [1.5, 1.5, 0.667, 0],
        [None, None, 0, 1],
        [1, 1, 1, 0],
    ]


def test_with_no_model_the_fitted_half_predicts_the_raced_half(method):
    t, x = method["lay_out"](*spots(1))
    real, *_, yardstick = method["trial"](t, x, t[0, :8], 1, [4], np.random.default_rng(1))
    halves = np.array_split(np.random.default_rng(1).permutation(200), 2)
    expected = [method["race"](t[rows], x[rows], 4, (2, 5, 20)) for rows in halves]
    assert_array_equal([yardstick, real], expected)
    assert np.all(yardstick != real)


def test_walkers_that_keep_turning_show_their_variety_in_speeds_alone(method):
    rng = np.random.default_rng(1)
    moves = rng.choice([1, 3], (4000, 1)) * rng.choice([-1, 1], (4000, 20))
    t, x = np.broadcast_to(np.arange(20.0), moves.shape), moves.cumsum(axis=1)
    _, velocities = method["motion"](t, x, t[0], method["some_lags"](t))
    assert_allclose(np.array(velocities)[:, 0], 0, atol=0.4)
    assert_allclose(np.array(method["lasting_speed"](t, x))[:, 1], 1, rtol=0.01)


def test_targets_that_nobody_reaches_get_advice_and_no_score(method, capsys):
    method["verdict"](method["examine"](spots(1), 1, [900], np.random.default_rng(1), halvings=4))
    printed = capsys.readouterr().out
    assert "try nearer targets" in printed
    assert "pooled" not in printed


def test_rows_are_sorted_slid_and_cleared_of_strays(method):
    ids = [("a", 1), ("b", 1), ("a", 1), ("a", None), ("a", None), ("b", 1), ("b", 1), ("c", 1)]
    track = np.fromiter(ids, dtype=object)
    t, x = method["lay_out"](track, [5, 1, 3, 0, 1, 2, 4, 0], [9, 1, 7, 0, 0, np.nan, 0, 0])
    assert_array_equal([t, x], [[[0, 2], [0, 3]], [[0, 2], [0, -1]]])


def test_a_wild_jump_cannot_win(method):
    track, time, position = spots(1)
    broken = (track == 3) & (time >= 1)
    kept, count = method["without_jumps"](track, time, position + 500 * broken, 1)
    assert count == 1
    assert_array_equal(kept, np.where(broken, np.nan, position))


def test_a_dividing_cell_is_followed_until_it_splits(method, capsys):
    track, time, position = spots(1)
    late = (track == 3) & (time >= 1)
    daughter = track[late], time[late], position[late] + 1
    both = [np.r_[pair] for pair in zip((track, time, position), daughter, strict=True)]
    found, expected = (
        method["examine"](table, 1, [4], np.random.default_rng(1), halvings=4)
        for table in (both, [column[~late] for column in (track, time, position)])
    )
    assert (found["fit"], found["races"]) == (expected["fit"], expected["races"])
    method["verdict"](found)
    assert f"Rows left out: {2 * late.sum()} " in capsys.readouterr().out


def test_a_track_that_a_caution_names_can_be_left_out(method):
    def examine(table, **options):
        return method["examine"](table, 1, [4], np.random.default_rng(1), halvings=4, **options)

    track, *_ = table = spots(1)
    found, expected = examine(table, leave_out=[3]), examine([z[track != 3] for z in table])
    assert found["tracks"] == 199
    assert found["unused"] == expected["unused"]  # its positions are not missing
    assert (found["fit"], found["races"]) == (expected["fit"], expected["races"])
    with pytest.raises(ValueError, match="no track '3'"):
        examine(table, leave_out=["3"])


def test_fewer_frames_move_the_fit_only_if_the_model_is_wrong(method):
    frames, rng = np.arange(31) / 2, np.random.default_rng(1)
    films = [method["film"](CELLS, frames, 1, 0, 3000, rng, redraw_rate=z) for z in (0, 0.8)]
    right, wrong = (dict(method["refits"](*film, 1)) for film in films)
    assert_allclose([right[f"one frame in {k}"][2] for k in (2, 3)], 0.8, rtol=0.15)
    assert wrong["one frame in 3"][2] > 1.3 * wrong["as filmed"][2]
    assert dict(method["refits"](*(z[:, :7] for z in films[0]), 1))["one frame in 3"] == []


def test_the_command_writes_figures_and_then_tells_if_they_change(tmp_path, monkeypatch, capsys):
    figures, names, save = record.load(), record.method(), record.save
    examine, chapter = names["examine"], tmp_path / "chapter.md"
    shutil.copy(record.CHAPTER, chapter)
    figures["sets"]["cut7"] |= {"step": 1, "distances": [4]}
    names["examine"] = lambda *given, **named: examine(*given, **named, halvings=4)
    monkeypatch.setattr(record, "method", lambda: names)
    monkeypatch.setattr(record, "load", lambda: copy.deepcopy(figures))
    monkeypatch.setattr(record, "save", lambda new: save(new, tmp_path / "new.json", chapter))
    table = tmp_path / "spots.csv"
    pd.DataFrame(dict(zip(["track", "t", "x"], spots(1), strict=True))).to_csv(table)

    with pytest.raises(SystemExit, match=r"differ from the book's.*races"):
        command.main([str(table), "--set", "cut7"])
    command.main([str(table), "--set", "cut7", "--write"])
    figures = carried(chapter)
    assert figures["sets"]["cut7"]["found"]["tracks"] == 200
    command.main([str(table), "--set", "cut7"])
    assert "These are the figures in the book" in capsys.readouterr().out
    with pytest.raises(SystemExit, match="at least one step"):
        command.main([str(table), "--step", "1", "--distances", "0"])
    with pytest.raises(SystemExit, match="no column 'z'"):
        command.main([str(table), "--set", "cut7", "--position", "z"])


def test_a_kymograph_becomes_distances_from_the_nearer_pole(tmp_path):
    (tmp_path / "cell_data.txt").write_text(KYMOGRAPH, encoding="utf-8")
    arguments = [str(tmp_path), str(tmp_path / "table.csv")]
    published.main(arguments)
    expected = [[1, 1, 1], [5, 7.5, 10], [8.8 - 6.5, 8.7 - 5.5, 8.6 - 4.5]]
    assert_allclose(hetlib.read_tracks(arguments[1]), expected)
    with pytest.raises(SystemExit, match="exists"):
        published.main(arguments)
