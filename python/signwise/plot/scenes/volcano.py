"""The effect against -log10 p, with a panel for each family."""

import math

import numpy as np

from signwise.common.arrays import Bools, Ints
from signwise.engine.stages import Calls
from signwise.plot.scenes import rows
from signwise.plot.scenes.placing import place
from signwise.plot.scenes.scene import (
    MINUS_LOG_P,
    Canvas,
    Cloud,
    Panel,
    Scene,
    finite,
    line,
    short,
    span,
    title,
)

_MOST_NAMES = 12


def scene(calls: Calls, canvas: Canvas) -> Scene:
    """Of many families, those with the most calls are shown. A single panel overlays them all."""
    study, effect = calls.study, rows.effect(calls.study)
    cloud = Cloud(finite(effect.centred), rows.strength(study), calls.direction)
    limits = span(cloud.x, -cloud.x, margin=0.06), span(cloud.y, 0, margin=0.05)
    family = study.tests.segments.of_rows(cloud.x.size)
    present, first = np.unique(family, return_index=True)
    made = np.bincount(family, calls.direction != 0)[present]
    first = np.sort(first[np.lexsort([first, -made])][: canvas.most_panels])
    is_split = first.size > 1
    columns = min(math.ceil(math.sqrt(first.size)), canvas.most_columns) if is_split else 1
    size = canvas.letters / columns * (0.85 if is_split else 1), canvas.lines / min(columns, 2.2)
    is_named = bool(rows.naming_columns(study))

    def panel(among: Bools | bool, heading: str = "") -> Panel:
        points = list(cloud.marks(study.plan.words, canvas.grid // columns, among))
        marks = [line("lines", "pale", (0, 0), limits[1]), *points]
        called = np.flatnonzero(among & (calls.direction != 0))
        if called.size and (is_split or present.size == 1):
            height = cloud.y[called].min()
            marks.append(line("dashed", "ink", limits[0], (height, height), "largest p called"))
        top = _strongest(cloud, called, _MOST_NAMES // columns * is_named)
        names, leads = place(
            rows.names(study, top),
            np.column_stack([cloud.x[top], cloud.y[top]]),
            np.vstack([np.column_stack([one.x, one.y]) for one in points]),
            limits,
            size,
        )
        return Panel([*marks, leads], names, short(heading, int(size[0] * 1.25)))

    headings = rows.family_names(study, study.source_rows(first))
    panels = [panel(family == family[at], text) for at, text in zip(first, headings, strict=True)]
    some = f"These are the {first.size} families with the most calls, of {present.size:,}. "
    some += "The legend counts all of them."
    return Scene(
        title(calls.rule),
        effect.centred_name,
        MINUS_LOG_P,
        *limits,
        panels if is_split else [panel(True)],
        note=some * (1 < first.size < present.size),
        columns=columns,
    )


def _strongest(cloud: Cloud, called: Ints, n: int) -> Ints:
    called = called[~np.isnan(cloud.x[called])]
    return called[np.argsort(-cloud.y[called], kind="stable")[:n]]
