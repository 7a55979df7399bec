"""What `hetlib.typeset`, `hetlib.style` and `hetlib.slider` hand to a notebook."""

import base64
import io
import math

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp
from matplotlib.colors import to_rgb
from matplotlib.text import Text
from PIL import Image

from hetlib import slider, style, typeset


@pytest.fixture
def shown(monkeypatch):
    objects = []
    for module in (typeset, slider):
        monkeypatch.setattr(module, "display", lambda item, **_: objects.append(item))
    return objects


def test_logarithms_are_written_as_in_the_text(shown):
    typeset.show("y", sp.log(2))
    assert shown[0].data == r"y = \ln{\left(2 \right)}"


@pytest.mark.parametrize(
    ("value", "entry"),
    [
        (2.0, "$2.00$"),
        (1.25e-7, r"$1.25 \times 10^{-7}$"),
        (math.inf, r"$\infty$"),
        (7, "$7$"),
        ("10,000", "$10{,}000$"),
        ("-0.5%", r"$-0.5\%$"),
        ("1.17.1", "1.17.1"),
        ("twin", "twin"),
        (np.float32(0.1), "$0.100$"),
        (np.array(1 / 3), "$0.333$"),
        (sp.pi.evalf(), "$3.14$"),
        (math.nan, "not a number"),
        ("$|k|$ or a|b", r"$\vert k\vert $ or a\|b"),
        (abs(sp.Symbol("k")), r"$\left\vert {k}\right\vert $"),
    ],
)
def test_table_entries(shown, value, entry):
    typeset.table(["x"], [[value]], digits=3)
    assert shown[0].data.splitlines()[-1] == f"| {entry} |"


def test_a_short_row_is_refused():
    with pytest.raises(ValueError, match="each row must have 2 entries"):
        typeset.table(["x", "y"], [[1]])


def test_a_sliders_still_is_its_starting_frame(shown):
    figure, ax = plt.subplots(figsize=(1, 1))

    def update(value):
        ax.set_facecolor(str(value))
        return f"grey < {value}"

    slider.slider(figure, update, [0.0, 0.5, 1.0], alt="A square.", start=1)
    frames = shown[0]["text/html"].split("<img ")[1:]
    assert [shown[0]["image/png"] in frame for frame in frames] == [False, True, False]
    assert "grey &lt; 0.5" in frames[1]


@pytest.mark.parametrize("earlier", plt.style.available)
def test_figures_are_dark_on_white_after_any_style(earlier):
    with plt.style.context(earlier):
        style.use()
        figure, ax = plt.subplots()
        (line,) = ax.plot([0, 1], label="walkers")
        ax.set(title="A race", xlabel="time")
        ax.annotate("here", (0.5, 0.5))
        ax.legend()
        inks = [text.get_color() for text in figure.findobj(Text)]
        inks += [line.get_color(), ax.spines["left"].get_edgecolor()]
        assert max(np.mean(to_rgb(ink)) for ink in inks) < 0.5
        assert to_rgb(figure.get_facecolor()) == to_rgb(ax.get_facecolor()) == (1, 1, 1)
        assert plt.rcParams["savefig.facecolor"] == "auto"
        plt.close(figure)
@pytest.mark.parametrize("greys", [[0.2], [0.8, 0.2], [0.2, 0.4, 0.6], [0.0, 0.2, 0.6, 0.8]])
def test_stills_are_read_from_left_to_right_and_leave_the_slider_alone(shown, greys):
    for stills in ((), np.array(greys)):
        figure, ax = plt.subplots(figsize=(6, 3), layout="constrained")

        def update(value, ax=ax):
            ax.set_facecolor(str(value))
            return f"grey {value}"

        slider.slider(figure, update, [0.0, 0.5, 1.0], alt="A square.", stills=stills)
    assert shown[1]["text/html"] == shown[0]["text/html"]
    assert list(figure.get_size_inches()) == [6, 3]
    sheet = np.asarray(Image.open(io.BytesIO(base64.b64decode(shown[1]["image/png"]))).convert("L"))
    rows = np.array_split(sheet, 1 if len(greys) < 3 else 2)
    frames = [frame for row in rows for frame in np.array_split(row, min(len(greys), 2), axis=1)]
    middles = [frame[len(frame) // 2, frame.shape[1] // 2] / 255 for frame in frames]
    assert middles == pytest.approx(greys + [1] * (len(greys) == 3), abs=0.02)


@pytest.mark.parametrize("titled", [False, True])
def test_each_still_carries_its_own_label_once(shown, titled):
    figure, ax = plt.subplots()
    drawn = []
    figure.canvas.mpl_connect(
        "draw_event", lambda _: drawn.append(figure.get_suptitle() + ax.get_title())
    )

    def update(value):
        ax.set_title(f"N = {value}" if titled else "")
        return f"N = {value}"

    slider.slider(figure, update, [1, 10, 100], alt="Nothing.", stills=[100, 1])
    assert drawn[-2:] == ["N = 100", "N = 1"]


a, n, t = sp.symbols("a n t", positive=True)


@pytest.mark.parametrize(
    ("expression", "latex"),
    [
        (t**n * (1 + t) ** (-a - n) / 2, r"\frac{t^{n}}{2 \left(t + 1\right)^{a + n}}"),
        (1 - 3 * t**-n / a, r"1 - \frac{3}{a t^{n}}"),
        (-a * t**-n, r"- \frac{a}{t^{n}}"),
        (sp.betainc_regularized(n, a, t, 1), r"\operatorname{I}_{(t, 1)}\left(n, a\right)"),
        (a * t ** (1 - n), r"a t^{1 - n}"),
        (sp.rf(a, n) ** 2, r"{\left(a\right)_{n}}^{2}"),
        (sp.hyper([a, n], [3], t), r"\;{}_{2}F_{1}\left(a, n; 3; t\right)"),
        (sp.betainc_regularized(n, a, 0, t), r"I\left(t; n, a\right)"),
    ],
)
def test_results_are_shown_in_the_books_notation(shown, expression, latex):
    typeset.show("y", expression)
    assert shown[0].data == f"y = {latex}"
