"""A bar for each family: down calls to the left, up calls to the right."""

import numpy as np

from signwise.display.rows import family_names
from signwise.display.text import short
from signwise.engine.counts import count_calls, families_in_order
from signwise.engine.stages import Calls
from signwise.scenes.scene import (
    Canvas,
    Marks,
    Panel,
    Scene,
    line,
    rows_down,
    span,
    title,
)
from signwise.scenes.ticks import round_numbers

_MOST_FAMILIES, _LONGEST_NAME = 30, 40


def scene(calls: Calls, canvas: Canvas) -> Scene:
    """Those with the most calls come first."""
    study, (keys, counts) = calls.study, count_calls(calls)
    up, down = (counts[name].to_numpy().astype(float) for name in ("n_up", "n_down"))
    shown = np.argsort(-(up + down), kind="stable")[:_MOST_FAMILIES]
    y, words = np.arange(shown.size, dtype=float), study.plan.words
    marks = [
        Marks("bars", "up", 0 * y, y - 0.25, up[shown], y + 0.3, f"{up.sum():,.0f} {words[1]}"),
        Marks(
            "bars", "down", 0 * y, y - 0.25, -down[shown], y + 0.3, f"{down.sum():,.0f} {words[0]}"
        ),
        line("lines", "ink", (0, 0), rows_down(y.size)),
    ]
    first, present = families_in_order(study)
    labels = [
        short(name, _LONGEST_NAME) or "all tests"
        for name in family_names(study, first[present][shown])
    ]
    limits = span(up, -down, 0)
    ticks = np.unique(round_numbers(limits).astype(int)).astype(float)
    some = f"These are the {shown.size} families with the most calls, of {counts.height:,}."
    return Scene(
        title(calls),
        "calls",
        ", ".join(key.name for key in keys),
        limits,
        rows_down(y.size),
        [Panel(marks)],
        (ticks, [f"{abs(tick):,.0f}" for tick in ticks]),
        (y, labels),
        note=some * (shown.size < counts.height),
    )
