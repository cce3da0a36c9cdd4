"""A scene on matplotlib's axes."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from signwise.common.messages import require
from signwise.display.text import widest, width
from signwise.drawing.fonts import fit_fonts
from signwise.engine.stages import Calls
from signwise.scenes import scene_of
from signwise.scenes.scene import CENTRE, COLOURS, ENDS, STARTS, Canvas, Marks, Panel, Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Sizes in inches: of a usual figure, and of a forest's axis and each of its rows.
_WIDTH, _HEIGHT, _FOREST_AXIS, _ROW = 7.5, 4.8, 3.0, 0.22
_POINTS_PER_INCH = 72
_NAMES, _ROW_TEXT = 7, 8.5  #: sizes of type, in points
_LETTER, _COLUMN_GAP = 0.6 * _ROW_TEXT, 12  #: widths in a forest's text, in points
_STROKES = {
    "lines": ("-", 0.7),
    "axis": ("-", 0.8),
    "thick": ("-", 2.2),
    "dashed": ("--", 0.7),
    "dotted": (":", 0.8),
}
_ALIGNMENTS = {STARTS: "left", CENTRE: "center", ENDS: "right"}
_MANY_POINTS = 600  #: more are drawn small, and as pixels in a PDF or an SVG
_ROOM_FOR_TICKS = 0.85  #: labels that take more of an axis than this stand upright


def new_axes(
    size: tuple[float, float] = (_WIDTH, _HEIGHT), make: Callable[..., Any] | None = None
) -> Axes:
    """The axes of a new figure, which is pyplot's unless `make` makes it."""
    make = make or require("matplotlib.pyplot", "plot", "Plotting").figure
    ax: Axes = make(figsize=size, layout="constrained").subplots()
    return ax


def _canvas_of(ax: Axes | None) -> Canvas:
    """The room that given axes have for names, once the legend has taken its share."""
    if ax is None:
        return Canvas()
    across, up = np.array(ax.bbox.size) * _POINTS_PER_INCH / ax.figure.dpi
    letters = max(across - 100, across / 2) / (0.7 * _NAMES)
    return Canvas(letters, 0.8 * up / (1.4 * _NAMES), widening=1, name_letters=26)


def _size_of(scene: Scene) -> tuple[float, float]:
    """The width and the height that a scene needs, in inches."""
    if scene.y_ticks is None:
        height = max(_HEIGHT, 1.2 + 1.9 * math.ceil(len(scene.panels) / scene.columns))
        return _WIDTH * (Canvas().widening if scene.is_wide else 1), height
    height = 1.7 + _ROW * (scene.y_limits[0] - scene.y_limits[1])
    if not scene.table:
        return _WIDTH, max(height, 2.6)
    text = _LETTER * widest(scene.y_ticks[1]) + _column_edges(scene)[-1]
    return _FOREST_AXIS + 0.3 + text / _POINTS_PER_INCH, height


def _column_edges(scene: Scene) -> list[float]:
    """Where each column of text starts, in points from the axes, and where the last one ends."""
    widths = [_LETTER * widest([one.heading, *one.cells]) + _COLUMN_GAP for one in scene.table]
    return list(np.cumsum([_COLUMN_GAP, *widths]))


def figure_of(
    calls: Calls, kind: str, ax: Axes | None, make: Callable[..., Any] | None = None, **own: Any
) -> Axes:
    """Draw some calls on `ax`, or on new axes. Several panels share that place."""
    canvas = _canvas_of(ax)
    scene = scene_of(calls, kind, canvas, **own)
    ax = new_axes(_size_of(scene), make) if ax is None else ax
    places = _divided(ax, scene) if len(scene.panels) > 1 else [ax]
    for panel, place in zip(scene.panels, places, strict=True):
        _draw_panel(scene, panel, place, canvas)
    if scene.table:
        _draw_table(scene, ax)
    words = scene.title, scene.x_label, scene.y_label, scene.note
    finish(ax, *words, panels=places, has_table=bool(scene.table))
    return ax


def _divided(ax: Axes, scene: Scene) -> list[Axes]:
    n, across = len(scene.panels), scene.columns
    down = math.ceil(n / across)
    ax.set(xticks=[], yticks=[], frame_on=False)
    ax.xaxis.labelpad, ax.yaxis.labelpad = 20, 28
    places = []
    for i in range(n):
        line, column = divmod(i, across)
        box = (column / across, 1 - (line + 1) / down, 0.92 / across, 0.77 / down)
        places.append(place := ax.inset_axes(box))
        place.tick_params(labelleft=column == 0, labelsize="small")
    return places


def _draw_panel(scene: Scene, panel: Panel, ax: Axes, canvas: Canvas) -> None:
    for name in scene.log:
        ax.set(**{f"{name}scale": "log"})
    for marks in panel.marks:
        _draw_marks(marks, ax, _point_scale(scene, marks))
    for x, y, text, align, tone in panel.names:
        style: dict[str, Any] = {"color": COLOURS[tone], "fontsize": _NAMES, "zorder": 5}
        ax.text(x, y, text, ha=_ALIGNMENTS[align], va="center", parse_math=False, **style)
    x_limits, x_ticks = scene.x_axis(panel)
    ax.set(xlim=x_limits, ylim=scene.y_limits)
    if x_ticks is not None:
        letters = canvas.letters * (canvas.widening if scene.is_wide else 1) / scene.columns
        is_crowded = scene.is_wide and sum(map(width, x_ticks[1])) > _ROOM_FOR_TICKS * letters
        ax.set_xticks(*x_ticks, parse_math=False, fontsize="small", rotation=90 * is_crowded)
        ax.set_xticks([], minor=True)
        ax.spines["bottom"].set_visible(bool(x_ticks[1]) or not scene.table)
    elif "x" in scene.log and x_limits[1] < 1e5:
        _label_ranks(ax, is_short=x_limits[1] < 30 * x_limits[0])
    if scene.y_ticks is not None:
        ax.set_yticks(*scene.y_ticks, parse_math=False, fontsize=_ROW_TEXT)
    ax.set_title(panel.title, loc="left", fontsize=_NAMES + 1, pad=2, parse_math=False)


def _point_scale(scene: Scene, marks: Marks) -> float:
    """Points are large in the rows of a forest, and small where there are many of their kind."""
    if scene.y_ticks:
        return 1.5
    return 0.7 if marks.x.size > _MANY_POINTS or len(scene.panels) > 1 else 1


def _label_ranks(ax: Axes, *, is_short: bool) -> None:
    """Whole numbers on a logarithmic axis. A short one has some between the powers of 10."""

    def minor_label(x: float, _: float) -> str:
        is_round = x >= 1 and f"{x:e}"[0] in "2357"
        return f"{x:g}" if is_short and is_round else ""

    ax.xaxis.set_major_formatter("{x:,g}")
    ax.xaxis.set_minor_formatter(minor_label)


def _draw_marks(marks: Marks, ax: Axes, scale: float) -> None:
    kind, tone, x, y, x2, y2, *_ = marks
    style: dict[str, Any] = {"color": COLOURS[tone], "label": marks.legend or None}
    if kind == "points":
        shape, size = {"up": ("^", 5), "down": ("v", 5)}.get(tone, ("o", 3.6))
        ax.plot(
            x, y, shape, ms=size * scale, mew=0, rasterized=x.size > _MANY_POINTS, zorder=3, **style
        )
    elif y2 is None:
        ax.plot(
            x, y, "_" if x.size == 1 or (np.diff(y) < 0).any() else "-", lw=1, zorder=4, **style
        )
    elif x2 is None:
        ax.fill_between(x, y, y2, lw=0, alpha=0.5, **style)
    elif kind == "bars":
        ax.barh((y + y2) / 2, x2 - x, y2 - y, x, **style)
    else:
        dashes, weight = _STROKES[kind]
        apart = np.full(x.size, np.nan)
        path = (np.column_stack([*ends, apart]).ravel() for ends in ((x, x2), (y, y2)))
        ax.plot(*path, ls=dashes, lw=weight, solid_capstyle="butt", **style)


def _draw_table(scene: Scene, ax: Axes) -> None:
    """The columns of text to the right of the rows, with their headings above."""
    assert scene.y_ticks is not None
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0, pad=6)
    edges = _column_edges(scene)
    for column, start, end in zip(scene.table, edges, edges[1:], strict=False):
        x, side = (end - _COLUMN_GAP, "right") if column.is_number else (start, "left")
        style: dict[str, Any] = {"ha": side, "fontsize": _ROW_TEXT, "parse_math": False}
        style |= {"textcoords": "offset points", "annotation_clip": False}
        ax.annotate(
            column.heading, (1, 1), (x, 3), "axes fraction", va="bottom", weight="bold", **style
        )
        for y, cell in zip(scene.y_ticks[0], column.cells, strict=True):
            ax.annotate(cell, (1, y), (x, 0), ("axes fraction", "data"), va="center", **style)


def finish(
    ax: Axes,
    heading: str,
    x: str,
    y: str,
    note: str = "",
    *,
    panels: list[Axes] | None = None,
    has_table: bool = False,
) -> None:
    """Add the words, with any $ as text, and a legend on the right unless a table is there."""
    entries: dict[str, Any] = {}
    for panel in panels or [ax]:
        panel.spines[["top", "right"]].set_visible(False)
        handles, labels = panel.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    above = 3.6 * _ROW_TEXT if has_table else None  # the table's headings take two lines
    ax.set_title(heading, loc="left", fontsize=11, pad=above, parse_math=False)
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    if note:
        place: dict[str, Any] = {"xycoords": (ax, ax.xaxis.label), "textcoords": "offset points"}
        place["parse_math"] = False
        text = textwrap.fill(note, 75)
        ax.annotate(text, (0, 0), (0, -6), va="top", fontsize=_NAMES + 1, color="#555", **place)
    if entries and not has_table:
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
