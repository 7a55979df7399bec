"""However a table was saved, it reads as the clean one does, or is refused by line."""

import csv
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import hetlib

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CLEAN = "track,t,x\n1,0.5,2.25\n1,1.5,-3\n2,0.5,1234.5\n"
VALUES = [1, 1, 2], [0.5, 1.5, 0.5], [2.25, -3, 1234.5]
TRACKMATE = """\
LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_T,FRAME
Label,Spot ID,Track ID,X,Y,T,Frame
Label,Spot ID,Track ID,X,Y,T,Frame
,,,({0}),({0}),({1}),
ID5,5,0,1.5,9.0,0.2,1
ID6,6,,2.5,8.0,0.2,1
ID7,7,None,3.5,7.0,0.2,1
ID8,8,0,4.5,6.0,0.0,0
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "spots.csv"

    def read(text, saved_as="utf-8", **options):
        path.write_bytes(text.encode(saved_as))
        return hetlib.read_tracks(path, **options)

    return read


@given(
    rows=st.lists(st.floats(-1e12, 1e12) | st.just(np.nan), max_size=6),
    delimiter=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    saved_as=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac-roman"]),
    order=st.permutations(range(4)),
    case=st.sampled_from([str, str.title, " {} ".format]),
    title=st.sampled_from([[], [["Film 3; x, t"], []], [["# by Zoë", "", "", ""]]]),
)
def test_any_way_of_saving(
    read, rows, delimiter, mark, quoting, ending, saved_as, order, case, title
):
    positions = [0.5, *rows]
    body = [[7, row + 0.25, x, 'a "b", c;\nd'] for row, x in enumerate(positions)]
    cells = [[str(cell).replace(".", mark).replace("nan", "") for cell in row] for row in body]
    cells = [list(map(case, ["track", "time (s)", "x [µm]", "note"])), *cells, [""] * 4]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    writer.writerows([*title, *([row[i] for i in order] for row in cells)])
    if case is str.title and saved_as in ("cp1252", "mac-roman"):
        saved_as = "utf-8"  # these have no capital mu
    table = read(text.getvalue().replace("\n", ending), saved_as)
    assert_array_equal(table, [[7] * len(body), np.arange(len(body)) + 0.25, positions])
    assert table.units["time"].lower() == "s"


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\ntrack;t;x\n1;0,5;2,25\n1;1,5;−3\n2;0,5;1.234,5\n",
        "track;t;x\n1,0;0,5;2,25\n1,0;1,5;-3\n2,0;0,5;1\u00a0234,5\n",
        'track, t, x\n1, 0.5, 2.25\n1, 1.5, -3\n2, .5, "1,234.5"\n',
        "# track t x\n1.0e+00 5e-1  2.25\n1.0e+00 1.5 -3\n2.0e+00 0.5 1234.5\n",
        "# x, t, track\ntrack,t,x\n1,0.5,2.25\n# paused\n  \n1,1.5,-3\n# a,b,c\n2,0.5,1234.5\n,,\n",
        "track,t,x\n1,0.5,2.25,\n1,1.5,-3,\n2,0.5,1234.5,\n",
        "Spots,,\nTrack ID,Time,X\n-,s,nm\n1,0.5,2.25\n1,1.5,-3\n2,0.5,1234.5\n",
        "a;b\n" * 9 + CLEAN,
    ],
)
def test_untidy_tables(read, text):
    assert_array_equal(read(text), VALUES)


def test_trackmate(read):
    table = read(TRACKMATE.format("micron", "sec"))
    assert table.track.tolist() == [0, None, None, 0]
    assert_array_equal(table[1:], [[0.2, 0.2, 0.2, 0], [1.5, 2.5, 3.5, 4.5]])
    assert table.units == {"time": "sec", "position": "micron"}
    assert "POSITION_X, in micron" in repr(pickle.loads(pickle.dumps(table)))
    assert_array_equal(read(TRACKMATE.format("nm", "s"), position="position y")[2], [9, 8, 7, 6])


def test_pixels_and_frames_are_pointed_out(read):
    spots = pd.DataFrame({"y": 1.5, "x": [2.5, 3.5], "frame": [0, 1], "particle": 4})
    trackpy = spots.set_index("frame", drop=False).to_csv()
    for text in (TRACKMATE.format("pixel", "frame"), trackpy):
        with pytest.warns(UserWarning, match="in pixels|frames") as warned:
            table = read(text)
        assert set(table.cautions) == {"frames", "pixels"}
        assert len(warned) == 2
    assert_array_equal(table, [[4, 4], [0, 1], [2.5, 3.5]])


def test_ids_that_start_again_in_each_film(read):
    text = "Movie,track,t,x\na,1,0.5,1\na,1,1.5,2\nb,1,2.5,3\nb,,2.5,3\n"
    with pytest.raises(ValueError, match=r"line 2 .* line 4.*track=\('Movie', 'track'\)"):
        read(text)
    with pytest.warns(UserWarning, match="different walkers"):
        read(text, track="track")
    ids = read(text, track=("movie", "track")).track.tolist()
    assert ids == [("a", 1), ("a", 1), ("b", 1), ("b", None)]
    with pytest.warns(UserWarning, match="track 1 has the same time on lines 2 and 5.*end_at_"):
        read(CLEAN + "1,0.5,7\n")


@pytest.mark.parametrize("ids", [["1.1", "1.10"], ["#1", "#2"], [2**70, 2**70 + 1]])
def test_distinct_ids_stay_distinct(read, ids):
    assert read(f"track,t,x\n{ids[0]},0.5,1\n{ids[1]},0.5,1\n").track.tolist() == ids


def test_options_settle_what_is_ambiguous(read):
    text = "track;t;x\n1;0;1.234\n1;5;987\n"
    assert read(text, decimal=".").position.tolist() == [1.234, 987]
    assert read(text, decimal=",").position.tolist() == [1234, 987]
    text = CLEAN.replace("x", "x (µm)")
    assert read(text, "cp850", encoding="cp850").units["position"] == "µm"
    with pytest.warns(UserWarning, match="give encoding"):
        read(text, "cp850")


def test_a_last_cell_that_may_be_cut_short(read):
    with pytest.warns(UserWarning, match="line 4 has no line end"):
        read(CLEAN[:-4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("track,t,x\n", "no rows of numbers under the header on line 1"),
        ("Film 1\ntrack,t,y\n1,2,3\n", "line 2 has no column .* position.* 'track', 't', 'y'"),
        ("track,t,x\n1,0.5,\n", "'x' is empty"),
        ("track,t,x,x\n1,0.5,2,2\n1,1.5,2,3\n", "two columns for the position.* line 3. Rename"),
        ("track,particle,t,x\n1,2,0.5,2\n", "two columns for the track"),
        ("track;t;x\n1;0;1.234\n", "line 2 has '1.234' under 'x'.*decimal="),
        ("track;t;x\n1;0,5;2,5\n1;1,5;1.234\n", "line 3 has '1.234'.*decimal="),
        ("track;t;x\n1;0;16.171.104\n", "line 2 has '16.171.104'"),
        ("track;t;x\n1;0,5;2.5\n", "mixed: line 2 has '2.5'"),
        ("track,t,x\n1,0.5 s,2 um\n1,1.5,3\n", "line 2 has '0.5 s' under 't'"),
        ("track,t,x,note\n1,0.5,2,\n1,1,234.5,3,\n", "line 3 has 5 cells"),
        ("track,t,x\n7,1,0.5,2\n", "line 2 has 4 cells"),
        (CLEAN + "2,1.", "line 5 has 2 cells.*cut short"),
        (CLEAN + "\n2,1.5,1,5\n", "line 6 has 4 cells"),
        (CLEAN + '2,1.5,"1.2', "line 5 has a stray quotation mark"),
        ('track,t,x,note\n1,0.5,2,"\n1,1.5,3,"\n', "line 2 swallows"),
        (CLEAN + CLEAN, "line 5 repeats the header"),
        (CLEAN + "Mean,0.8,411\n", "line 5 has 'Mean'.*summary"),
        (CLEAN + "#2,1.5,4\n", "line 5 starts with #"),
        (CLEAN + "01,2.5,4\n", "line 2 has '1' .* line 5 has '01'"),
        (CLEAN + "1E+09,2.5,4\n", "line 5 .* rounded this id"),
        *[
            (CLEAN + f"2,1.5,{cell}\n", f"line 5 has '{cell}' under 'x'")
            for cell in ["inf", "1e999", "#DIV/0!", "1_0", "01.May", "0:30", "1 2", "5%"]
        ],
        ("PK\x03\x04", "workbook"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(ValueError, match=f"spots.csv: .*{message}"):
        read(text)


def test_bad_arguments_and_limits(read, monkeypatch):
    with pytest.raises(ValueError, match=r"no column 'z' for position.*'track', 't', 'x'"):
        read(CLEAN, position="z")
    with pytest.raises(ValueError, match="different columns"):
        read(CLEAN, position="t")
    with pytest.raises(TypeError, match="time must be the name"):
        read(CLEAN, time=1)
    with pytest.raises(ValueError, match="decimal must be"):
        read(CLEAN, decimal=";")
    for limit in ("table.MAX_LINES", "read.MAX_BYTES"):
        monkeypatch.setattr(f"hetlib._annexes.tracks.{limit}", 3)
        with pytest.raises(ValueError, match="GB" if "BYTES" in limit else "3 lines"):
            read(CLEAN)


def test_a_table_fits_as_its_arrays_do(read):
    sites = hetlib.simulate.paths(hetlib.Heterogeneous(2, 2, 1), np.arange(20) / 2, 60, rng=1)
    track, frame = np.indices(sites.shape).reshape(2, -1)
    spots = pd.DataFrame({"track": track, "t": frame / 2, "x": sites.ravel()})
    fit = hetlib.fit_tracks(*read(spots.to_csv(sep=";", decimal=",") + "9;;1;2\n"), step=1)
    assert fit.population == hetlib.fit_tracks(track, frame / 2, sites.ravel(), 1).population
    assert fit.left_out == {"missing track": 1}
