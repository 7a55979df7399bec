"""Tables computed outside hetlib, in ball arithmetic and by adaptive quadrature.

`plus` and `minus` are shapes in a heterogeneous row and rates in a homogeneous one. The
logarithms are good to about 1e-11 in absolute terms, and modes and medians to about 1e-10.
"""

import csv
from pathlib import Path

import numpy as np
import pytest

import hetlib


def rows(name):
    text = (Path(__file__).parent / "reference" / name).read_text(encoding="utf-8")
    return [
        {key: float(value) for key, value in row.items() if value and key != "population"}
        for row in csv.DictReader(text.splitlines())
    ]


def first_passage(row):
    if "beta" in row:
        return hetlib.Heterogeneous(row["plus"], row["minus"], row["beta"]).first_passage(row["m"])
    return hetlib.Homogeneous(row["plus"], row["minus"]).first_passage(row["m"])


@pytest.mark.parametrize("row", rows("first_passage.csv"))
def test_first_passage(row):
    law = first_passage(row)
    assert law.logpdf(row["t"]) == pytest.approx(row["logpdf"], abs=1e-10)
    assert law.logcdf(row["t"]) == pytest.approx(row["logcdf"], abs=1e-10)
    assert law.logcdf(np.inf) == pytest.approx(row["log_hit_probability"], abs=1e-10)


@pytest.mark.parametrize("row", rows("fastest.csv"))
def test_fastest(row):
    law = first_passage(row).fastest(row["n"], row["k"])
    assert law.mode() == pytest.approx(row["mode"], rel=1e-9)
    assert law.median() == pytest.approx(row["median"], rel=1e-9)
