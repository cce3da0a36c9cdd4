"""A scene on matplotlib's axes."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from signwise.common.messages import require
from signwise.plot.fonts import fit_fonts
from signwise.plot.scenes.scene import COLOURS, Canvas, Marks, Panel, Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDTH, _HEIGHT = 7.5, 4.8
_NAMES = 7  #: their size in points
_STROKES = {"lines": ("-", 0.7), "thick": ("-", 2.2), "dashed": ("--", 0.7), "dotted": (":", 0.8)}


def new_axes(height: float = _HEIGHT, make: Callable[..., Any] | None = None) -> Axes:
    """The axes of a new figure, which is pyplot's unless `make` makes it."""
    make = make or require("matplotlib.pyplot", "plot", "Plotting").figure
    ax: Axes = make(figsize=(_WIDTH, height), layout="constrained").subplots()
    return ax


def canvas_of(ax: Axes | None) -> Canvas:
    """The room that given axes have for names, once the legend has taken its share."""
    if ax is None:
        return Canvas()
    across, up = np.array(ax.bbox.size) * 72 / ax.figure.dpi
    return Canvas(max(across - 100, across / 2) / (0.7 * _NAMES), 0.8 * up / (1.4 * _NAMES))


def height_of(scene: Scene) -> float:
    """In inches."""
    if scene.y_ticks is not None:
        return max(2.6, 1.5 + 0.2 * len(scene.y_ticks[1]))
    return max(_HEIGHT, 1.2 + 1.9 * math.ceil(len(scene.panels) / scene.columns))


def draw(scene: Scene, ax: Axes | None) -> Axes:
    """Several panels share the place of `ax`."""
    ax = new_axes(height_of(scene)) if ax is None else ax
    places = _divided(ax, scene) if len(scene.panels) > 1 else [ax]
    for panel, place in zip(scene.panels, places, strict=True):
        _draw_panel(scene, panel, place)
    finish(ax, scene.title, scene.x_label, scene.y_label, scene.note, places)
    return ax


def _divided(ax: Axes, scene: Scene) -> list[Axes]:
    n, across = len(scene.panels), scene.columns
    down = math.ceil(n / across)
    ax.set(xticks=[], yticks=[], frame_on=False)
    ax.xaxis.labelpad, ax.yaxis.labelpad = 20, 28
    places = []
    for i in range(n):
        line, column = divmod(i, across)
        box = (column / across, 1 - (line + 1) / down, 0.92 / across, 0.82 / down)
        places.append(place := ax.inset_axes(box))
        place.tick_params(labelleft=column == 0, labelbottom=i >= n - across, labelsize="small")
    return places


def _draw_panel(scene: Scene, panel: Panel, ax: Axes) -> None:
    for name in scene.log:
        ax.set(**{f"{name}scale": "log"})
    is_dense = sum(marks.x.size for marks in panel.marks) > 2500 or len(scene.panels) > 1
    for marks in panel.marks:
        _draw_marks(marks, ax, 1.5 if scene.y_ticks else 0.7 if is_dense else 1)
    for x, y, text, starts in panel.names:
        side = "left" if starts else "right"
        ax.text(x, y, text, ha=side, va="center", fontsize=_NAMES, parse_math=False)
    ax.set(xlim=scene.x_limits, ylim=scene.y_limits)
    if "x" in scene.log and 1e-4 < scene.x_limits[0] < scene.x_limits[1] < 1e5:
        is_short = scene.x_limits[1] < 30 * scene.x_limits[0]
        ax.xaxis.set_major_formatter("{x:,g}")
        least = 1 if scene.log == "xy" else 0  # ranks are whole
        ax.xaxis.set_minor_formatter(
            lambda x, _: f"{x:g}" if is_short and f"{x:e}"[0] in "2357" and x >= least else ""
        )
    if scene.x_ticks is not None:
        is_crowded = sum(map(len, scene.x_ticks[1])) > 45
        ax.set_xticks(*scene.x_ticks, parse_math=False, fontsize="small", rotation=90 * is_crowded)
    if scene.y_ticks is not None:
        ax.set_yticks(*scene.y_ticks, parse_math=False, fontsize="small")
    ax.set_title(panel.title, loc="left", fontsize=_NAMES + 1, pad=2, parse_math=False)


def _draw_marks(marks: Marks, ax: Axes, scale: float) -> None:
    kind, tone, x, y, x2, y2, *_ = marks
    style: dict[str, Any] = {"color": COLOURS[tone], "label": marks.legend or None}
    if kind == "points":
        shape, size = {"up": ("^", 5), "down": ("v", 5)}.get(tone, ("o", 3.6))
        ax.plot(x, y, shape, ms=size * scale, mew=0, rasterized=x.size > 600, zorder=3, **style)
    elif y2 is None:
        ax.plot(
            x, y, "_" if x.size == 1 or (np.diff(y) < 0).any() else "-", lw=1, zorder=4, **style
        )
    elif x2 is None:
        ax.fill_between(x, y, y2, lw=0, alpha=0.5, **style)
    elif kind == "bars":
        ax.barh((y + y2) / 2, x2 - x, y2 - y, x, **style)
    else:
        dashes, width = _STROKES[kind]
        apart = np.full(x.size, np.nan)
        path = (np.column_stack([*ends, apart]).ravel() for ends in ((x, x2), (y, y2)))
        ax.plot(*path, ls=dashes, lw=width, solid_capstyle="butt", **style)


def finish(
    ax: Axes, heading: str, x: str, y: str, note: str = "", panels: list[Axes] | None = None
) -> None:
    """Add the words, with any $ as text, and put the legend on the right."""
    entries: dict[str, Any] = {}
    for panel in panels or [ax]:
        panel.spines[["top", "right"]].set_visible(False)
        handles, labels = panel.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    ax.set_title(heading, loc="left", fontsize=11, parse_math=False)
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    if note:
        place: dict[str, Any] = {"xycoords": (ax, ax.xaxis.label), "textcoords": "offset points"}
        text = textwrap.fill(note, 75)
        ax.annotate(text, (0, 0), (0, -6), va="top", fontsize=_NAMES + 1, color="#555", **place)
    if entries:
        legend = ax.legend(
            list(entries.values()),
            list(entries),
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize="small",
            handletextpad=0.4,
        )
        for entry in legend.get_texts():
            entry.set_parse_math(False)
    fit_fonts(ax)
