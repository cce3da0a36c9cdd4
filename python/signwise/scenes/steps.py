"""Ranked p-values against critical values."""

import numpy as np

from signwise.common.arrays import Floats
from signwise.engine.stages import Calls
from signwise.procedures.rule import Trace
from signwise.scenes.scene import Canvas, Cloud, Marks, Panel, Scene, line, title

_MOST_CURVES = 30
_SMALLEST_P = 1e-100  #: that a logarithmic axis can draw with ease


def scene(decided: Calls, canvas: Canvas) -> Scene:
    """Both axes are logarithmic. A p-value far under every critical value rests on the floor."""
    study, rule = decided.study, decided.rule
    if decided.held_in:
        return _without_a_method(decided, canvas)
    ranking, traces = rule.method.ranks, rule.traces(study.tests)
    j = np.concatenate([one.j for one in traces])
    p = (2 * np.concatenate([one.ranked.q for one in traces])).clip(max=1)
    calls = decided.direction[np.concatenate([one.ranked.rows for one in traces])]
    floor = min(2 * one.critical.min(initial=0.5) for one in traces) / 1000

    minima = ranking.unit == "block"
    across, up = (0.8, j.max(initial=2) * 1.25), (floor / 1.5, 1.5)
    cloud = Cloud(j, p.clip(floor), calls, is_log=True)
    marks = list(cloud.marks(study.plan.words, canvas.grid, noun="block" * minima))
    for steps, critical in (curve for one in traces for curve in _curves(one)):
        marks.append(Marks("curve", "ink", steps, 2 * critical, legend="critical value"))
    if len(traces) == 1 and np.count_nonzero(np.diff(traces[0].ranked.bounds)) == 1 and calls.any():
        last = int(np.flatnonzero(calls)[-1])
        marks.append(line("dotted", "ink", (j[last], j[last]), up, f"last call: rank {last + 1:,}"))
        if minima:
            cut = 2 * traces[0].critical[last]
            marks.append(line("dashed", "ink", across, (cut, cut), "cut-off for all rows"))

    several = study.n_families
    overlaid = f" ({several:,} families overlaid)" if several > 1 else ""
    weighted = " / weight" * (rule.reads_large or study.tests.weights is not None)
    floored = f" (cut off at {floor:.0e})" if (p < floor).any() else ""
    return Scene(
        title(decided),
        f"rank {ranking.words}{overlaid}",
        f"two-sided p-value{weighted}{floored}",
        across,
        up,
        [Panel(marks)],
        log="xy",
    )


def _without_a_method(calls: Calls, canvas: Canvas) -> Scene:
    """The calls that a table holds. It does not say which critical values they met."""
    p = (2 * calls.study.tests.q).clip(_SMALLEST_P)
    rank = np.argsort(np.argsort(p, kind="stable")).astype(np.float64) + 1
    marks = Cloud(rank, p, calls.direction, is_log=True).marks(calls.study.plan.words, canvas.grid)
    return Scene(
        title(calls),
        "rank",
        "two-sided p-value",
        (0.8, max(p.size, 2) * 1.25),
        (p.min(initial=0.5) / 1.5, 1.5),
        [Panel(list(marks))],
        log="xy",
        note="There are no critical values, since the method was not named.",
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
