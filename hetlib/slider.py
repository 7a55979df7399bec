"""A figure with a slider that needs no server: the frames are drawn in advance."""

import base64
import html
import io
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
) -> None:
    """Display `figure` once for each of `values`, behind a slider and a play button.

    `update(value)` changes the figure and returns a short label such as ``"N = 100"``.
    Frame number `start` shows first, and is the still picture in print.
    """
    if not 0 <= start < len(values):
        raise ValueError(f"start must index one of the {len(values)} values, got {start}")
    plt.close(figure)
    canvas = FigureCanvasAgg(figure)
    update(values[start])
    canvas.draw()
    figure.set_layout_engine("none")  # so that the axes stand still from frame to frame
    labels, pictures = [], []
    for value in values:
        labels.append(html.escape(update(value)))
        pictures.append(_png(canvas))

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
    display({"text/html": page, "image/png": pictures[start], "text/plain": alt}, raw=True)


def _png(canvas: FigureCanvasAgg) -> str:
    """Return the canvas as a base64 PNG. A palette makes it about a third of the size."""
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    file = io.BytesIO()
    picture.quantize(128, Image.Quantize.MAXCOVERAGE).save(file, "png")
    return base64.b64encode(file.getvalue()).decode()
