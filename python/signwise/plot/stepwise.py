"""Ranked p-values against critical values."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from signwise.common.arrays import Floats
from signwise.engine.stages import Calls
from signwise.plot import clouds, style
from signwise.procedures.rule import Trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 30


def draw(decided: Calls, ax: Axes) -> Axes:
    """Both axes are logarithmic. A p-value far under every critical value rests on the floor."""
    study, rule = decided.study, decided.rule
    ranking, traces = rule.method.ranks, rule.traces(study.tests)
    j = np.concatenate([one.j for one in traces])
    p = (2 * np.concatenate([one.ranked.q for one in traces])).clip(max=1)
    calls = decided.direction[np.concatenate([one.ranked.rows for one in traces])]
    floor = min(2 * one.critical.min(initial=0.5) for one in traces) / 1000

    minima = ranking.unit == "block"
    style.points(ax, j, p.clip(floor), calls, study.plan.words, log=True, noun="block" * minima)
    for i, (steps, critical) in enumerate(curve for one in traces for curve in _curves(one)):
        ax.plot(
            steps,
            2 * critical,
            "_" if steps.size == 1 or (np.diff(critical) < 0).any() else "-",
            color=clouds.INK,
            lw=1,
            label=None if i else "critical value",
        )
    if len(traces) == 1 and np.count_nonzero(np.diff(traces[0].ranked.bounds)) == 1 and calls.any():
        last = int(np.flatnonzero(calls)[-1])
        ax.axvline(j[last], color=clouds.INK, lw=0.8, ls=":", label=f"last call: rank {last + 1:,}")
        if minima:
            cut = 2 * traces[0].critical[last]
            ax.axhline(cut, color=clouds.INK, lw=0.8, ls="--", label="cut-off for all rows")

    ax.set(xscale="log", yscale="log", xlim=(0.8, j.max(initial=2) * 1.25), ylim=(floor / 1.5, 1.5))
    if j.max(initial=2) < 10**5:
        ax.xaxis.set_major_formatter("{x:,.0f}")
    if j.max(initial=2) < 10:
        ax.xaxis.set_minor_formatter(lambda x, _: f"{x:.0f}" if x >= 1 else "")
    several = np.count_nonzero(study.n)
    overlaid = f" ({several:,} families overlaid)" if several > 1 else ""
    weighted = " / weight" * (rule.reads_large or study.tests.weights is not None)
    floored = f" (cut off at {floor:.0e})" if (p < floor).any() else ""
    return style.finish(
        ax,
        clouds.title(rule),
        f"rank {ranking.words}{overlaid}",
        f"two-sided p-value{weighted}{floored}",
    )


def _curves(one: Trace) -> list[tuple[Floats, Floats]]:
    """The distinct curves of critical values, or an even choice where there are too many."""
    bounds = one.ranked.bounds
    used = np.flatnonzero(np.diff(bounds))
    starts, stops = bounds[used], bounds[used + 1]
    shapes = np.column_stack([stops - starts, one.critical[starts], one.critical[stops - 1]])
    distinct = np.unique(shapes, axis=0, return_index=True)[1]
    if distinct.size > _MOST_CURVES:
        distinct = distinct[np.linspace(0, distinct.size - 1, _MOST_CURVES).astype(int)]
    curves = []
    for start, stop in zip(starts[distinct], stops[distinct], strict=True):
        spaced = np.geomspace(1, stop - start, 300).round().astype(int)
        at = np.union1d(start + spaced - 1, stop - spaced)  # they bend at either end
        curves.append((one.j[at], one.critical[at]))
    return curves
