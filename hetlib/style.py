"""The look of the book's figures.

Heterogeneous is solid blue and homogeneous is dashed red. Pass `HET` or `HOM` to a plot
as keywords: ``ax.plot(t, density, **style.HET)``.
"""

from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

__all__ = ["BLUE", "GREY", "HET", "HOM", "OTHERS", "RED", "histogram", "use"]

BLUE, RED, GREY = "#1f5fbf", "#c9302c", "#595959"
OTHERS = ("#1b8a6b", "#d98200", "#8450a8", "#333333")
HET: dict[str, Any] = {"color": BLUE, "linestyle": "-"}
HOM: dict[str, Any] = {"color": RED, "linestyle": "--"}


def use() -> None:
    """Apply the book's Matplotlib settings. The white ground keeps figures legible on dark."""
    # An earlier style may have chosen its colours for another ground, such as white text.
    mpl.rcParams.update({key: mpl.rcParamsDefault[key] for key in mpl.rcParams if "color" in key})
    mpl.rcParams.update(
        {
            "figure.figsize": (7, 3.6),
            "figure.dpi": 130,
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "font.size": 10.5,
            "axes.facecolor": "white",
            "axes.prop_cycle": cycler(color=OTHERS),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": "medium",
            "legend.frameon": False,
            "legend.fontsize": 9.5,
            "lines.linewidth": 1.9,
            "lines.markersize": 4.5,
        }
    )


def histogram(ax: Axes, sample: ArrayLike, bins: ArrayLike, **options: Any) -> float:
    """Draw a density histogram in which the whole sample counts, and return its area.

    Entries outside the `bins` edges, infinite ones included, stay in the total. The area is
    the share of the sample that lies inside. Matplotlib's ``density=True`` would make it 1.
    """
    values, edges = np.ravel(sample), np.asarray(bins, dtype=np.float64)
    if edges.ndim != 1 or edges.size < 2:
        raise ValueError(f"bins must be an array of edges, got {bins!r}")
    inside = np.histogram(values, edges)[0]
    density = inside / (values.size * np.diff(edges))
    ax.stairs(density, edges, **{"fill": True, "alpha": 0.25, "color": GREY, **options})
    return float(density @ np.diff(edges))
