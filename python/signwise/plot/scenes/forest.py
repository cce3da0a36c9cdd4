"""A line for each test, with its estimate, its interval and its call."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from signwise.common.arrays import Floats
from signwise.engine.intervals import adjusted_limits, plain_limits, shows_test
from signwise.engine.stages import Calls
from signwise.plot.scenes import rows
from signwise.plot.scenes.scene import (
    Canvas,
    Cloud,
    Marks,
    Panel,
    Scene,
    Tone,
    line,
    rows_down,
    short,
    span,
    title,
)

_MOST_ROWS = 200
_TONES: dict[int, Tone] = {0: "none", -1: "down", 1: "up"}


def scene(calls: Calls, canvas: Canvas) -> Scene:
    """The rows keep the table's order. Ratios stand on a logarithmic axis."""
    study, effect = calls.study, rows.effect(calls.study)
    shown = np.sort(np.argsort(study.tests.q, kind="stable")[:_MOST_ROWS])
    y = np.arange(shown.size, dtype=float)
    intervals = [(kind, limits[:, shown], note) for kind, limits, note in _intervals(calls)]
    null = np.broadcast_to(effect.null, study.tests.q.size)[shown].astype(float)
    every = [effect.values[shown], null, *(limits for _, limits, _ in intervals)]
    with np.errstate(all="ignore"):
        ends = np.exp(span(*map(np.log, every))) if effect.is_ratio else np.array(span(*every))
    ends = ends.clip(1e-100, 1e100) if effect.is_ratio else ends

    marks = [Marks("lines", "ink", null, y - 0.5, null, y + 0.5)]
    if np.unique(null).size == 1:
        marks = [line("lines", "ink", (null[0], null[0]), rows_down(y.size))]
    for kind, limits, _ in intervals:
        for sign, tone in _TONES.items():
            at = (calls.direction[shown] == sign) & ~np.isnan(limits).any(axis=0)
            low, high = limits[:, at].clip(*ends)
            marks.append(Marks(kind, tone, low, y[at], high, y[at]))
    x, place = np.full((2, study.tests.q.size), np.nan)
    x[shown], place[shown] = effect.values[shown].clip(*ends), y
    marks += Cloud(x, place, calls.direction).marks(study.plan.words, canvas.grid)

    notes = [note for *_, note in intervals]
    notes = notes or [
        "There are no intervals, since the table shows no estimate with its z or t test."
    ]
    if shown.size < study.tests.q.size:
        notes.append(f"These are the {shown.size} smallest p-values of {study.tests.q.size:,}.")
    return Scene(
        title(calls.rule),
        effect.name,
        "",
        (ends[0], ends[1]),
        rows_down(y.size),
        [Panel(marks)],
        y_ticks=(y, [short(name) for name in rows.names(study, shown, with_family=True)]),
        log="x" * effect.is_ratio,
        note=" ".join(notes),
    )


def _intervals(calls: Calls) -> Iterator[tuple[Literal["thick", "lines"], Floats, str]]:
    """Each kind of line, with its limits and its meaning."""
    rule, level = calls.rule, f"{100 * (1 - calls.rule.alpha):g}%"
    if not shows_test(calls.study.plan.reading):
        return
    plain = (
        f"Thick lines are {level} intervals that are not adjusted, so they do not decide a call."
    )
    yield "thick", plain_limits(calls.study, rule.alpha), plain
    if rule.errors == "mixed" and rule.method.simultaneous:
        yield "lines", adjusted_limits(calls), f"Thin lines are simultaneous {level} intervals."
    elif rule.errors == "mixed" and rule.method.interval and calls.direction.any():
        yield "lines", adjusted_limits(calls), "Thin lines are the calls' adjusted intervals."
