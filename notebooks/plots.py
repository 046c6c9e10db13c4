"""The look that the notebooks' plots and tables share."""

import os
from collections.abc import Sequence
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from commands import ROOT

# Okabe and Ito's colours, each with its own marker and dashes.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000"]
MARKERS = ["o", "s", "^", "X", "D"]
DASHES = ["-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1))]

pd.set_option("display.float_format", "{:.4g}".format)


def panels(count: int) -> tuple[Figure, list[Axes]]:
    """Returns a figure of plots side by side."""
    figure, grid = plt.subplots(
        1, count, figsize=(min(5.0 * count, 10), 3.7), dpi=90,
        squeeze=False, layout="constrained", facecolor="white",
    )
    for axes in grid[0]:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="0.92")
        axes.set_axisbelow(True)
    return figure, list(grid[0])


def line(
    axes: Axes, style: int, x: Sequence[float], y: Sequence[float], label: str
) -> None:
    """Draws a line in the numbered style, with a few markers if it is long."""
    axes.plot(
        x, y, label=label, color=COLOURS[style], linestyle=DASHES[style],
        marker=MARKERS[style], markersize=5,
        markevery=0.12 if len(x) > 40 else 1,
    )


def gaps(
    axes: Axes, trace: pd.DataFrame, against: str, least: float, floor: float
) -> None:
    """Plots how far each optimizer's best objective so far is above least."""
    gap = (trace.objective - least).clip(lower=floor)
    _descents(axes, trace.assign(value=gap), against)
    axes.set_ylabel("objective − least known")


def stationarity(axes: Axes, trace: pd.DataFrame, against: str) -> None:
    """Plots each optimizer's least stationarity so far."""
    _descents(axes, trace.assign(value=trace.stationarity), against)
    axes.set_ylabel("least stationarity so far")


def _descents(axes: Axes, trace: pd.DataFrame, against: str) -> None:
    optimizers = trace.groupby("optimizer", sort=False)
    for style, (name, rows) in enumerate(optimizers):
        line(axes, style, rows[against], rows.value.cummin(), name)
    axes.set(xscale="log", yscale="log", xlabel=against)
    axes.legend(loc="lower left")


def publish(figure: Figure, name: str) -> None:
    """Saves an SVG for the manual. The same figure gives the same bytes."""
    folder = Path(os.environ.get("CREASE_IMAGES", ROOT / "docs" / "images"))
    with plt.rc_context({"svg.hashsalt": name}):
        figure.savefig(folder / name, metadata={"Date": None})
