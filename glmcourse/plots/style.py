"""The one look of every figure."""

from typing import Any

import matplotlib as mpl
from cycler import cycler

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness:
# blue, vermilion, green, orange, purple, sky blue, black, yellow.
COLORS = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#F0E442"]

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.axisbelow": True,
    "axes.edgecolor": "0.35",
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "figure.facecolor": "white",  # readable in a dark theme too
    "figure.figsize": (6.4, 3.8),
    "font.size": 10,
    "grid.color": "0.92",
    "image.cmap": "cividis",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "lines.markersize": 4.5,
}


def use_style() -> None:
    """Give your own matplotlib and seaborn figures the look of the library's."""
    mpl.rcParams.update(STYLE)
