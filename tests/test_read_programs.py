"""Each tracking program's table reads as it was written, and other shapes are told apart."""

import warnings

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

import hetlib

IMARIS = """
Position
 ====================\x20
Position X,Position Y,Position Z,Unit,Category,Collection,Time,TrackID,ID,
4.25,7.5,1,µm,Spot,Position,1,1000000003,0,
4.5,7.25,1,µm,Spot,Position,2,1000000003,1,
30.5,2.5,1,µm,Spot,Position,2,,2,
"""
MTRACKJ = """\
Nr\tCID\tTID\tPID\tx [micron]\ty [micron]\tt [sec]\tI [val]\tD2P [micron]\tΔα [deg]
1\t1\t1\t1\t12.125\t3.375\t4\t80\tNA\tNA
2\t1\t1\t2\t12.625\t3.375\t8\t82\t0.5\tNA
3\t2\t1\t1\t40.875\t9.125\t12\t75\tNA\tNA
"""
MANUAL = """\
 ,Track n°,Slice n°,X,Y,Distance,Velocity,Pixel Value
1,1,3,64,20,-1,-1,118
2,1,4,68,23,0.645,0.323,121
3,2,3,200,90,-1,-1,97
"""
MOSAIC = """\
 ,Trajectory,Frame,x,y,z,m0,m1,m2,m3,m4,NPscore
1,4,0,8.5,3.25,0,1.9,1.4,2.6,5.5,12.7,0.02
2,4,1,9.25,3.5,0,1.8,1.4,2.6,5.4,12.5,0.03
"""
BTRACK = """\
ID t x y z parent root state generation dummy\r
3.0 5.0 14.5 2.0 0.0 3.0 3.0 5.0 0.0 0.0\r
3.0 6.0 15.0 2.0 0.0 3.0 3.0 5.0 0.0 1.0\r
3.0 7.0 16.25 2.5 0.0 3.0 3.0 5.0 0.0 0.0\r
"""
ILASTIK = """\
frame,labelimageId,trackId,lineageId,parentTrackId,mergerLabelId,Object_Center_0,Object_Center_1
0,1,-1,-1,0,0,70.5,1.5
0,2,2,2,0,0,6.5,3.5
1,1,2,2,0,0,7.25,3.5
1,2,-1,-1,0,0,21.5,8.5
"""
RAW = {"frames", "pixels"}


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", **options):
        path = tmp_path / "spots.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode(saved_as))
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            table = hetlib.read_tracks(path, **options)
        assert len(warned) == len(table.cautions)
        return table

    return read


@pytest.mark.parametrize(
    ("text", "ids", "times", "positions", "length", "cautions"),
    [
        (IMARIS, [1000000003, 1000000003, None], [1, 2, 2], [4.25, 4.5, 30.5], "µm", {"frames"}),
        (
            IMARIS.replace("Time,TrackID", "Birth [s],Parent"),
            *([1000000003, 1000000003, None], [1, 2, 2], [4.25, 4.5, 30.5], "µm", set()),
        ),
        (MTRACKJ, [(1, 1), (1, 1), (2, 1)], [4, 8, 12], [12.125, 12.625, 40.875], "micron", set()),
        ("Nr\tTID\tPID\tx [pixel]\tt [min]\n1\t5\t1\t2\t0\n", [5], [0], [2], "pixel", {"pixels"}),
        (MANUAL, [1, 1, 2], [3, 4, 3], [64, 68, 200], None, RAW),
        (MOSAIC, [4, 4], [0, 1], [8.5, 9.25], None, RAW),
        (BTRACK, [3, 3, 3], [5, 6, 7], [14.5, nan, 16.25], None, RAW),
        (
            "ID,t,x,parent,root,dummy\n3,0,1.5,3,3,False\n3,1,2.5,3,3,True\n",
            *([3, 3], [0, 1], [1.5, nan], None, RAW),
        ),
        (ILASTIK, [None, 2, 2, None], [0, 0, 1, 1], [70.5, 6.5, 7.25, 21.5], None, RAW),
    ],
)
def test_programs(read, text, ids, times, positions, length, cautions):
    table = read(text)
    assert table.track.tolist() == ids
    assert_array_equal(table[1:], [times, positions])
    assert table.units["position"] == length
    assert set(table.cautions) == cautions


@pytest.mark.parametrize("saved_as", ["utf-8", "cp1252", "mac-roman", "cp850", "gbk", "shift-jis"])
def test_a_degree_sign_in_any_encoding(read, saved_as):
    saved = MANUAL.encode(saved_as)
    misread = [saved.decode(each, "replace") for each in ("utf-8", "cp1252")]
    for text in (saved, *misread, MANUAL.replace("°", "?").replace(",", "\t")):
        assert_array_equal(read(text), [[1, 1, 2], [3, 4, 3], [64, 68, 200]])


def test_a_program_s_names_are_trusted_only_in_its_own_table(read):
    table = read("track,TID,t,x,dummy,unit\n1,9,0.5,2,1,B7\n")
    assert_array_equal(table, [[1], [0.5], [2]])
    assert table.units["position"] is None
    with pytest.raises(ValueError, match=r"no column known to hold the track.*'ID', 't', 'x'\."):
        read("ID t x\n1 0.5 2\n2 0.5 3\n")


def test_imaris_axes_and_units(read):
    assert read(IMARIS, "cp1252", position="y").position.tolist() == [7.5, 7.25, 2.5]
    assert read(IMARIS.replace("µm", "microns", 1)).units["position"] == "microns"
    mixed = IMARIS.replace("µm", "nm", 1)
    with pytest.raises(ValueError, match=r"line 5 has 'nm'.* line 6 has 'µm'.*'Position X \(nm\)'"):
        read(mixed)
    assert read(mixed.replace("Position X", "Position X (nm)")).units["position"] == "nm"


def test_mtrackj_s_clusters_are_not_merged_in_silence(read):
    assert "track=('CID', 'TID')" in read(MTRACKJ, track="TID").cautions["films"]
    with pytest.raises(ValueError, match=r"track=\('film', 'CID', 'TID'\)"):
        read(MTRACKJ.replace("Nr", "film"))


@pytest.mark.parametrize(
    "mark", ["ø", "Ã¸", "¿", "?", "-", "-1", "−1", "-1.0", "-1.000e+00", "-999", "Untracked"]
)
@pytest.mark.parametrize("track", [0, "Track_0"])
def test_spots_in_no_track(read, track, mark):
    table = read(f"track,t,x\n{mark},0.5,9\n{track},0.5,1\n{track},1.5,2\n{mark},0.5,5\n")
    assert table.track.tolist() == [None, track, track, None]
    assert not table.cautions
    assert "2 of the rows in no track" in repr(table)


def test_negative_ids_that_are_meant(read):
    assert read("track,t,x\n-2,0.5,1\n-1,0.5,2\n0,0.5,3\n").track.tolist() == [-2, -1, 0]
    text = "side,track,t,x\n-1,4,0.5,1\n1,-1,0.5,2\n"
    assert read(text, track=("side", "track")).track.tolist() == [(-1, 4), (1, None)]
    with pytest.raises(ValueError, match="no spot is in a track: line 2 has '-1'"):
        read("track,t,x\n-1,0.5,1\n-1,1.5,2\n")


@pytest.mark.parametrize("labels", [("+", "-"), ("+/+", "-/-"), ("drug", "-"), ("1", "?")])
def test_signs_that_label_a_group(read, labels):
    text = "group,cell,t,x\n{},4,0.5,1\n{},4,0.5,2\n".format(*labels)
    assert read(text, track=("group", "cell")).track.tolist() == [(each, 4) for each in labels]
    if "+" in labels[0]:
        assert read(text, track=("cell", "group")).track.tolist() == [(4, each) for each in labels]


def test_a_dose_s_unit_is_no_length(read):
    table = read("track,frame,x,dose,unit\n1,0,2,50,nM\n2,0,3,1,µM\n", pixel_size=2)
    assert table.position.tolist() == [4, 6]


@pytest.mark.parametrize("text", [MANUAL, MOSAIC, BTRACK, "track,frame,x\n1,0,3\n1,5,4\n"])
def test_frames_and_pixels_are_converted(read, text):
    raw, table = read(text), read(text, frame_interval=0.25, pixel_size=8)
    assert "frame_interval" in raw.cautions["frames"]
    assert_array_equal(table[1:], [raw.time / 4, raw.position * 8])
    assert not table.cautions
    assert table.units == {"time": None, "position": None}
    assert "multiplied by 0.25" in repr(table)


def test_each_factor_silences_only_its_own_caution(read):
    assert "pixel_size" in read(MOSAIC, frame_interval=2).cautions["pixels"]
    assert set(read(MOSAIC, pixel_size=2).cautions) == {"frames"}
    table = read(IMARIS, frame_interval=30)
    assert (table.time.tolist(), table.units["position"], table.cautions) == (
        [30, 60, 60],
        "µm",
        {},
    )


@pytest.mark.parametrize(
    ("text", "option", "message"),
    [
        (MTRACKJ, "frame_interval", r"'t \[sec\]' is in sec"),
        ("track,t,x\n,(s),\n1,0,1\n1,1,2\n", "frame_interval", "'t' is in s"),
        ("track,t,x\n1,0.5,1\n1,1.5,2\n", "frame_interval", "holds fractions"),
        ("track,t,x\n1,24,1\n1,48,2\n", "frame_interval", "never rises by 1"),
        (MANUAL.replace("1,4,68", "1,5,68"), "frame_interval", "never rises by 1"),
        (MTRACKJ, "pixel_size", "is in micron"),
        (IMARIS, "pixel_size", "'Position X' is in µm"),
        (IMARIS.replace("µ", "Âµ"), "pixel_size", "'Position X' is in Âµm"),
        ("particle,frame,x_nm\n1,0,1\n", "pixel_size", "is in nm"),
    ],
)
def test_nothing_is_converted_twice(read, text, option, message):
    with pytest.raises(ValueError, match=f"{option} is for .*{message}"):
        read(text, **{option: 2})


def test_a_pixel_size_that_nothing_in_the_table_supports(read):
    assert set(read("track,t,x\n1,0.5,3\n", pixel_size=2).cautions) == {"pixel size"}
    assert "pixel size" in read(IMARIS.replace("µm", "Å"), pixel_size=2).cautions
    table = read("track,t,x (pixel)\n1,0.5,3\n", pixel_size=2)
    assert (table.position.tolist(), table.cautions) == ([6], {})


@pytest.mark.parametrize("option", ["frame_interval", "pixel_size"])
@pytest.mark.parametrize("value", [0, -1, nan, np.inf, "0.5", True, [1, 2], np.timedelta64(2, "s")])
def test_bad_factors(read, option, value):
    with pytest.raises((TypeError, ValueError), match=f"{option} must be"):
        read(MOSAIC, **{option: value})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4,0,1.5,2.5\n4,1,1.75,2.5\n", "no header .* line 1. Add .*'track,t,x,y'"),
        ("Film 2\n\na;0;1,5\na;1;2,5\n", "no header .* line 3. Add .*'track;t;x'"),
        ("4 0 1e-1\n4 1 NaN\n", "no header .* line 1. Add .*'track t x'"),
        ("t (min),Cell A1,Cell A2\n0,1.5,7\n5,2.5,\n", "is wide"),
        ("frame,x1,y1,x2,y2\n0,1,2,3,4\n1,1,2,3,4\n", "is wide"),
        ("a,,b,\nt,x,t,x\n0,1,0,3\n1,2,1,4\n", "is wide"),
        ("track,0,30,60\na,1,2,3\nb,4,5,6\n", "is wide"),
        ("track #,0,,\n,t,x,y\n,0,1,2\ntrack #,1,,\n,t,x,y\n,0,5,6\n", "block .* lines 1 and 4"),
        ("%% Trajectory 1\n0 1.5 2.5\n\n%% Trajectory 2\n0 3.5 4.5\n", "block .* lines 1 and 4"),
        ("Ann\nt,x\n0,1\nBob\nt,x\n0,5\n", "block .* lines 2 and 5"),
        ("scorer,m,m\nbodyparts,tip,tip\ncoords,x,y\n0,1.5,2.5\n", "DeepLabCut"),
        ("scorer,m,m\nindividuals,a,a\nbodyparts,tip,tip\ncoords,x,y\n0,1,2\n", "DeepLabCut"),
        ('<?xml version="1.0"?>\n<Tracks>\n<detection t="0" x="1"/>\n</Tracks>\n', "XML.*Spots"),
        ('[{"track": 1, "t": 0, "x": 2}]\n', "JSON"),
        ("MTrackJ 1.5.1 Data File\nAssembly 1\nCluster 1\n", r"\.mdf.*Measure"),
        (b"PK\x03\x04\x14\x00", r"\.xlsx.*CSV"),
        (b"\x89HDF\r\n\x1a\n\x00", "HDF5.*CSV"),
        (b"MATLAB 5.0 MAT-file, Platform", "MATLAB.*CSV"),
        (b"II*\x00\x08\x00", "an image.*CSV"),
        (b"\x93NUMPY\x01\x00", "binary.*CSV"),
        (bytes(range(1, 256)), "binary.*CSV"),
    ],
)
def test_other_shapes_are_named(read, text, message):
    with pytest.raises(ValueError, match=f"spots.csv: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "cell,t,x,m0,m1,m2,m3\n1,0,1,1,1,1,1\n2,0,1,1,1,1,1\n",
        "Cell 3\nname,t,x\nTrack_0,0,1\nTrack_1,0,2\n",
        "Zelle,Zeit,Ort\n1,0,2\n1,1,3\n",
    ],
)
def test_an_unknown_name_is_not_taken_for_another_shape(read, text):
    with pytest.raises(ValueError, match="give its name as track"):
        read(text)
