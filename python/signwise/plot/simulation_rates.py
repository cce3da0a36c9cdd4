"""The figure of a simulation."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from signwise.drawing.axes import finish
from signwise.scenes.scene import COLOURS
from signwise.simulation.simulate import promised_rate
from signwise.tables.table import Table, locate

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw(result: Table, ax: Axes) -> Axes:
    """Each method's promised rate and its power, give or take two standard errors."""
    for name in ("method", "control", "errors", "alpha", "assumptions_met", "power"):
        locate(result.names, name, "result")
    frame = result.to_polars()
    rows = frame.rows(named=True)
    y, met = np.arange(len(rows)), frame["assumptions_met"].cast(bool).to_numpy()
    rates = [promised_rate(row["control"], row["errors"]) for row in rows]
    for names, colour, marker, label in (
        (rates, COLOURS["up"], "o", "error rate"),
        (["power"] * len(rows), COLOURS["down"], "s", "power"),
    ):
        value, error = (
            np.array([row[name + end] for row, name in zip(rows, names, strict=True)], float)
            for end in ("", "_se")
        )
        if not np.isnan(value).all():
            ax.hlines(y, (value - 2 * error).clip(0), value + 2 * error, color=colour, lw=1)
            ax.plot(value[met], y[met], marker, color=colour, label=label)
            ax.plot(value[~met], y[~met], marker, color=colour, mfc="white")
    if not met.all():
        ax.plot([], [], "o", color=COLOURS["ink"], mfc="white", label="assumption not met")
    levels = frame["alpha"].unique(maintain_order=True)
    for i, alpha in enumerate(levels):
        ax.axvline(alpha, color=COLOURS["ink"], lw=0.8, ls="--", label=None if i else "level")
    ax.set_xscale("function", functions=(lambda x: np.sqrt(np.maximum(x, 0)), np.square))
    ticks = [0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 1]
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_yticks(
        y,
        [f"{row['method']} ({row['control'].upper()})" for row in rows],
        parse_math=False,
        fontsize="small",
    )
    ax.set(xlim=(0, 1.03), ylim=(len(rows) - 0.3, -0.7))
    ax.grid(axis="y", color=COLOURS["pale"], lw=0.4)
    errors = " and ".join(frame["errors"].unique(maintain_order=True))
    heading = f"Simulated at {', '.join(f'{alpha:g}' for alpha in levels)}, {errors} errors"
    finish(ax, heading, "rate (square-root scale)", "")
    return ax
