"""Figures with a line for each family or method."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from signwise.engine.counts import count_calls
from signwise.engine.stages import Calls
from signwise.plot import clouds, style
from signwise.simulation.simulate import promised_rate
from signwise.tables.table import Table, locate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_FAMILIES, _LONGEST_LABEL = 30, 40


def families(calls: Calls, ax: Axes) -> Axes:
    """Down calls to the left, up calls to the right."""
    keys, counts = count_calls(calls)
    up, down = counts["n_up"].to_numpy(), counts["n_down"].to_numpy()
    shown = np.argsort(-(up + down), kind="stable")[:_MOST_FAMILIES]
    y = np.arange(shown.size)
    ax.barh(y, up[shown], color=clouds.UP, label=f"{up.sum():,} {calls.study.plan.words[1]}")
    ax.barh(y, -down[shown], color=clouds.DOWN, label=f"{down.sum():,} {calls.study.plan.words[0]}")
    ax.axvline(0, color=clouds.INK, lw=0.8)
    labels = [", ".join(str(key[int(i)]) for key in keys) or "all tests" for i in shown]
    labels = [
        text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…" for text in labels
    ]
    ax.set_yticks(y, labels, parse_math=False, fontsize="small")
    ax.set_ylim(max(shown.size, 1) - 0.3, -0.7)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.xaxis.set_major_formatter(lambda x, _: f"{abs(x):,.0f}")
    some = (
        f" (top {shown.size} of {counts.height:,} families)" if shown.size < counts.height else ""
    )
    return style.finish(
        ax, clouds.title(calls.rule), f"calls{some}", ", ".join(key.name for key in keys)
    )


def simulation(result: Table, ax: Axes) -> Axes:
    """Each method's promised rate and its power, give or take two standard errors."""
    for name in ("method", "control", "errors", "alpha", "assumptions_met", "power"):
        locate(result.names, name, "result")
    frame = result.to_polars()
    rows = frame.rows(named=True)
    y, met = np.arange(len(rows)), frame["assumptions_met"].cast(bool).to_numpy()
    rates = [promised_rate(row["control"], row["errors"]) for row in rows]
    for names, colour, marker, label in (
        (rates, clouds.UP, "o", "error rate"),
        (["power"] * len(rows), clouds.DOWN, "s", "power"),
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
        ax.plot([], [], "o", color=clouds.INK, mfc="white", label="assumption not met")
    levels = frame["alpha"].unique(maintain_order=True)
    for i, alpha in enumerate(levels):
        ax.axvline(alpha, color=clouds.INK, lw=0.8, ls="--", label=None if i else "level")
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
    ax.grid(axis="y", color=clouds.LIGHT, lw=0.4)
    errors = " and ".join(frame["errors"].unique(maintain_order=True))
    heading = f"Simulated at {', '.join(f'{alpha:g}' for alpha in levels)}, {errors} errors"
    return style.finish(ax, heading, "rate (square-root scale)", "")
