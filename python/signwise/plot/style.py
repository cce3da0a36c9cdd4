"""What the figures share: axes, labels and points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from signwise.common.arrays import Bools, Floats, Signs
from signwise.common.messages import count, require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

from signwise.plot.clouds import DOWN, GREY, GRID, LIGHT, UP, thin

FIGURE: dict[str, Any] = {"figsize": (7.5, 4.8), "layout": "constrained"}


def axes(ax: Axes | None) -> Axes:
    """The given axes, or those of a new figure."""
    if ax is not None:
        return ax
    new: Axes = require("matplotlib.pyplot", "plot", "Plotting").subplots(**FIGURE)[1]
    return new


def finish(ax: Axes, heading: str, x: str, y: str) -> Axes:
    """Label the axes, with any $ as text, and put the legend below them."""
    ax.set_title(heading, loc="left", parse_math=False)
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_legend_handles_labels()[0]:
        legend = ax.legend(
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize="small",
            handletextpad=0.4,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    return ax


def points(
    ax: Axes,
    x: Floats,
    y: Floats,
    calls: Signs,
    words: Sequence[str],
    *,
    log: bool = False,
    pale: Any = False,
    noun: str = "",
) -> None:
    """Scatter rows by their call. Rows that are not called are lighter where `pale`."""
    across, up = (np.log(x), np.log(y)) if log else (x, y)
    none = calls == 0

    def number(chosen: Bools) -> str:
        return count(int(chosen.sum()), noun) if noun else f"{chosen.sum():,}"

    layers = [
        (none & pale, LIGHT, "o", None),
        (none & np.logical_not(pale), GREY, "o", f"{number(none)} not called"),
        (calls > 0, UP, "^", f"{number(calls > 0)} {words[1]}"),
        (calls < 0, DOWN, "v", f"{number(calls < 0)} {words[0]}"),
    ]
    small = 0.6 if x.size > 5000 else 1
    for chosen, colour, marker, label in layers:
        rows = thin(across, up, np.flatnonzero(chosen))
        size = small * (3 if marker == "o" else 5)
        ax.plot(
            x[rows],
            y[rows],
            marker,
            color=colour,
            ms=size,
            mew=0,
            label=label,
            rasterized=rows.size > 4 * GRID,
        )
