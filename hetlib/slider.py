"""A figure with a slider that needs no server: the frames are drawn in advance."""

import base64
import html
import io
import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

__all__ = ["slider"]

_Value = TypeVar("_Value")

_PRINT_DPI = 200
_GUTTER = 24  # pixels between stills
_ROW_HEIGHT = 0.65  # of the figure's, when the stills take more than one row

# Handlers are inline so that they also run in a notebook, which ignores script order.
# The attribute data-lm-suppress-shortcuts stops JupyterLab from taking the arrow keys.
_SHOW = (
    "const box = this.closest('.frames'), all = box.querySelectorAll('img');"
    "all.forEach((frame, i) => frame.style.display = i == this.value ? 'block' : 'none');"
    "const label = all[this.value].dataset.label;"
    "box.querySelector('output').value = label; this.setAttribute('aria-valuetext', label);"
)
_PLAY = (
    "const range = this.closest('.frames').querySelector('input');"
    "const go = i => { range.value = i; range.dispatchEvent(new Event('input')); };"
    "const stop = () => { clearInterval(this.timer); this.timer = 0; this.innerText = 'Play'; };"
    "if (this.timer) return stop();"
    "if (range.value == range.max) go(0);"
    "this.innerText = 'Pause';"
    "this.timer = setInterval(() => range.value == range.max ? stop() : go(+range.value + 1), 350);"
)
# An untrusted notebook strips every handler. Then this note stays, to say why nothing moves.
_WAKE = "this.closest('.frames').querySelector('.asleep').hidden = true"
_ASLEEP = "The slider is off, as this notebook is not yet trusted. Run the cell again to use it."


def slider(
    figure: Figure,
    update: Callable[[_Value], str],
    values: Sequence[_Value],
    *,
    alt: str,
    start: int = 0,
    stills: Sequence[_Value] = (),
) -> None:
    """Display `figure` once for each of `values`, behind a slider and a play button.

    `update(value)` changes the figure and returns a short label such as ``"N = 100"``.
    Frame number `start` shows first. Print and slides show a frame for each of the values in
    `stills`, two to a row, or else frame `start` alone.
    """
    if not 0 <= start < len(values):
        raise ValueError(f"start must index one of the {len(values)} values, got {start}")
    plt.close(figure)
    canvas = FigureCanvasAgg(figure)
    engine = figure.get_layout_engine()
    update(values[start])
    canvas.draw()
    figure.set_layout_engine("none")  # so that the axes stand still from frame to frame
    labels, pictures = [], []
    for value in values:
        labels.append(html.escape(update(value)))
        pictures.append(_png(_picture(canvas)))

    frames = "".join(
        f'<img src="data:image/png;base64,{picture}" alt="{html.escape(alt)} {label}" '
        f'data-label="{label}" onload="{_WAKE}" '
        f'style="display:{"block" if i == start else "none"};max-width:100%">'
        for i, (label, picture) in enumerate(zip(labels, pictures, strict=True))
    )
    page = (
        f'<div class="frames" style="max-width:{canvas.get_width_height()[0]}px">'
        f'<p class="asleep"><em>{_ASLEEP}</em></p>{frames}'
        '<div style="display:flex;flex-wrap:wrap;gap:.3em .8em;align-items:center;margin:.5em 0">'
        f'<button type="button" style="min-width:4.5em" onclick="{_PLAY}">Play</button>'
        f'<input type="range" min="0" max="{len(values) - 1}" value="{start}" autocomplete="off" '
        f'aria-label="{html.escape(alt)}" aria-valuetext="{labels[start]}" '
        f'data-lm-suppress-shortcuts="true" style="flex:1" oninput="{_SHOW}">'
        f'<output style="min-width:9em">{labels[start]}</output></div></div>'
    )
    still = pictures[start]
    if len(stills):
        figure.set_layout_engine(engine or "tight")
        still = _png(_side_by_side(canvas, update, stills))
    display({"text/html": page, "image/png": still, "text/plain": alt}, raw=True)


def _side_by_side(
    canvas: FigureCanvasAgg, update: Callable[[_Value], str], values: Sequence[_Value]
) -> Image.Image:
    """Draw each frame afresh on a smaller figure, so that its lettering keeps its size."""
    figure, columns = canvas.figure, min(len(values), 2)
    rows = math.ceil(len(values) / columns)
    (width, height), dpi = figure.get_size_inches(), figure.dpi
    heading = figure.get_suptitle()
    figure.set_size_inches(width / columns, height * (_ROW_HEIGHT if rows > 1 else 1))
    figure.set_dpi(_PRINT_DPI)
    across, down = (side + _GUTTER for side in canvas.get_width_height())
    sheet = Image.new("RGB", (columns * across - _GUTTER, rows * down - _GUTTER), "white")
    for place, value in enumerate(values):
        label = update(value)
        titles = [figure.get_suptitle(), *(ax.get_title() for ax in figure.axes)]
        unlabelled = not any(label in title for title in titles)
        if unlabelled:
            figure.suptitle(f"{titles[0]}\n{label}".strip(), size="medium", weight="bold")
        sheet.paste(_picture(canvas), (place % columns * across, place // columns * down))
        if unlabelled:
            figure.suptitle(heading)
    figure.set_size_inches(width, height)
    figure.set_dpi(dpi)
    return sheet


def _picture(canvas: FigureCanvasAgg) -> Image.Image:
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _png(picture: Image.Image) -> str:
    """Return a picture as a base64 PNG. A palette makes it about a third of the size."""
    file = io.BytesIO()
    picture.quantize(128, Image.Quantize.MAXCOVERAGE).save(file, "png")
    return base64.b64encode(file.getvalue()).decode()
