"""The volcano and the Manhattan plot."""

from __future__ import annotations

from typing import TYPE_CHECKING

from signwise.engine.stages import Calls
from signwise.plot import clouds, style
from signwise.tables.table import Column

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def volcano(calls: Calls, ax: Axes) -> Axes:
    """The signed column against -log10 p."""
    ax.axvline(0, color=clouds.LIGHT, lw=0.8)
    return _draw(clouds.volcano_cloud(calls), calls, ax)


def manhattan(
    calls: Calls, ax: Axes, along: Column | None = None, position: Column | None = None
) -> Axes:
    """Signed -log10 p, group after group."""
    ax.axhline(0, color=clouds.LIGHT, lw=0.8)
    return _draw(clouds.manhattan_cloud(calls, along, position), calls, ax)


def _draw(cloud: clouds.Cloud, calls: Calls, ax: Axes) -> Axes:
    style.points(ax, cloud.x, cloud.y, calls.direction, calls.study.plan.words, pale=cloud.pale)
    if cloud.ticks is not None:
        is_crowded = sum(map(len, cloud.ticks[1])) > 40
        ax.set_xticks(*cloud.ticks, parse_math=False, fontsize="small", rotation=90 * is_crowded)
    return style.finish(ax, clouds.title(calls.rule), cloud.x_label, cloud.y_label)
