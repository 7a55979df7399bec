"""The build's side of the live figures. tests/site/test_live.py plays with them."""

import json

import numpy as np
import pytest
from docutils import nodes

from booktools import sources
from booktools.running import cache_folder
from booktools.site.live import figures, page


@pytest.mark.parametrize("name", figures.FIGURES)
def test_every_setting_of_the_controls_has_its_curves(name):
    data = json.loads(page.data(name, sources.BUILD))  # the build then finds them ready
    settings = np.array(data["settings"])
    assert settings.shape == tuple(len(control["texts"]) for control in data["controls"])
    if data["kind"] != "race":
        return
    axis = data["axis"]
    for setting in settings.flat:
        for lane in setting["lanes"]:
            law, crowd = lane["law"], lane["crowd"]
            ends = np.array([law["from"], law["to"]])
            span = np.ptp(np.log(ends) if axis["log"] else ends)
            area = np.trapezoid(law["heights"], dx=span / (len(law["heights"]) - 1))
            # Only the end of the axis may cut a curve short: the figure tells of no other loss.
            assert law["heights"][0] < 0.002 * max(law["heights"]), (setting["n"], crowd)
            assert area + law["late"] == pytest.approx(1, abs=0.002)


def test_curves_are_kept_until_the_library_or_the_recipe_changes(tmp_path, monkeypatch):
    made = []
    monkeypatch.setitem(figures.FIGURES, "race", lambda: made.append("</script>") or made)
    assert page.data("race", tmp_path) == page.data("race", tmp_path)
    assert "<" not in page.data("race", tmp_path)
    monkeypatch.setattr(cache_folder, "state", lambda library: "another")
    assert len(json.loads(page.data("race", tmp_path))) == 2
    monkeypatch.setattr(figures, "__file__", __file__)
    assert len(json.loads(page.data("race", tmp_path))) == 3


def test_mistakes_in_the_tags_are_named(tmp_path):
    with pytest.raises(ValueError, match=r"no live figure 'rase'.*'race'"):
        page.data("rase", tmp_path)
    cells = [nodes.container(classes=[f"tag_live-{name}"]) for name in ("race", "spread")]
    with pytest.raises(ValueError, match="one live figure"):
        page.stills(nodes.section("", *cells))
