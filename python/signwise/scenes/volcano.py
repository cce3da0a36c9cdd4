"""The effect against -log10 p, with a panel for each family."""

import math
from collections.abc import Iterator

import numpy as np

from signwise.common.arrays import Bools, Ints
from signwise.common.messages import warn
from signwise.display import effects, rows
from signwise.display.text import short
from signwise.engine.stages import Calls
from signwise.errors import SignwiseNotice
from signwise.scenes.highlight import highlighted
from signwise.scenes.placing import Room, place
from signwise.scenes.scene import (
    ENDS,
    MINUS_LOG_P,
    STARTS,
    Canvas,
    Cloud,
    Name,
    Panel,
    Scene,
    finite,
    line,
    span,
    title,
)
from signwise.scenes.ticks import Limits, ticks

_MOST_NAMES = 12
_FLATTENED = 1 / 4  #: if a family's effects fill less of a common axis, each panel gets its own
_LINES_FOR_COUNTS = 1.3  #: at the top of each of several panels


def scene(calls: Calls, canvas: Canvas, highlight: object = None) -> Scene:
    """Of many families, those with the most calls are shown. A single panel overlays them all."""
    study, effect = calls.study, effects.effect(calls.study)
    strength = effects.strength(study)
    cloud = Cloud(finite(effect.centred), finite(strength), calls.direction)
    family = study.tests.segments.of_rows(cloud.x.size)
    wanted = None if highlight is None else highlighted(study, highlight)
    first, n_families = _families_to_show(family, calls, canvas.most_panels)
    is_split = first.size > 1
    members = [family == family[at] for at in first] if is_split else [np.ones(family.size, bool)]
    if wanted and (hidden := ~np.any(members, axis=0)[wanted[0]]).all() and hidden.size:
        warn("The highlighted rows are in families that have no panel.", SignwiseNotice)

    columns = min(math.ceil(math.sqrt(len(members))), canvas.most_columns)
    letters = canvas.letters / columns * (0.85 if is_split else 1)
    lines = canvas.lines / min(columns, 2.2)
    x_limits = _x_limits(cloud, members)
    below_counts = span(*(cloud.y[among] for among in members), 0, margin=0.07)
    free_lines = lines - _LINES_FOR_COUNTS * is_split
    y_limits = below_counts[0], below_counts[0] + np.diff(below_counts)[0] * lines / free_lines

    def panel(among: Bools, across: Limits, heading: str) -> Panel:
        points = list(
            cloud.marks(study.plan.words, canvas.grid // columns, among, is_counted=not is_split)
        )
        marks = [line("lines", "pale", (0, 0), y_limits), *points]
        called = np.flatnonzero(among & (calls.direction != 0))
        if called.size and (is_split or n_families == 1):
            height = cloud.y[called].min()
            marks.append(line("dashed", "ink", across, (height, height), "largest p called"))
        named, texts = _to_name(calls, cloud, among, wanted, _MOST_NAMES // columns)
        names, leads = place(
            texts,
            np.column_stack([cloud.x[named], cloud.y[named]]),
            np.vstack([np.column_stack([one.x, one.y]) for one in points]),
            Room(across, below_counts, letters, free_lines, is_x_signed=True),
            are_wanted=wanted is not None,
        )
        if is_split:
            top = (below_counts[1] + y_limits[1]) / 2
            names += _counts(calls, called, across, top, int(letters / 2))
        own_ticks = ticks(across, 5 if is_split else 7)
        return Panel([*marks, leads], names, short(heading, int(letters * 1.25)), across, own_ticks)

    headings = rows.family_names(study, study.source_rows(first)) if is_split else [""]
    return Scene(
        title(calls),
        effect.centred_name,
        MINUS_LOG_P,
        max(x_limits, key=lambda limits: limits[1]),
        y_limits,
        list(map(panel, members, x_limits, headings)),
        note=" ".join(
            [*_notes(len(members), n_families, x_limits), effects.zero_p_note(strength)]
        ).strip(),
        columns=columns,
    )


def _families_to_show(family: Ints, calls: Calls, most: int) -> tuple[Ints, int]:
    """The first test of each family that gets a panel, and the number of all families."""
    present, first = np.unique(family, return_index=True)
    made = np.bincount(family, calls.direction != 0)[present]
    return np.sort(first[np.lexsort([first, -made])][:most]), present.size


def _x_limits(cloud: Cloud, members: list[Bools]) -> list[Limits]:
    own = [span(cloud.x[among], -cloud.x[among], margin=0.06) for among in members]
    widest = max(own, key=lambda limits: limits[1])
    is_flattened = any(limits[1] < _FLATTENED * widest[1] for limits in own)
    return own if is_flattened else [widest] * len(own)


def _to_name(
    calls: Calls, cloud: Cloud, among: Bools, wanted: tuple[Ints, list[str]] | None, most: int
) -> tuple[Ints, list[str]]:
    """The tests of a panel that the user has asked for, or else its strongest calls."""
    is_drawn = among & ~np.isnan(cloud.x)
    if wanted is not None:
        tests, texts = wanted
        return tests[is_drawn[tests]], [
            t for at, t in zip(tests, texts, strict=True) if is_drawn[at]
        ]
    called = np.flatnonzero(is_drawn & (calls.direction != 0))
    most = most if rows.naming_columns(calls.study) else 0
    top = called[np.argsort(-cloud.y[called], kind="stable")[:most]]
    return top, rows.short_names(calls.study, top)


def _counts(calls: Calls, called: Ints, across: Limits, y: float, letters: int) -> list[Name]:
    """A panel's down calls in its left corner, and its up calls in its right one."""
    down, up = (
        short(f"{np.count_nonzero(calls.direction[called] == sign):,} {word}", letters)
        for sign, word in zip((-1, 1), calls.study.plan.words, strict=True)
    )
    inset = 0.96
    return [
        Name(inset * across[0], y, down, STARTS, "down"),
        Name(inset * across[1], y, up, ENDS, "up"),
    ]


def _notes(n_panels: int, n_families: int, x_limits: list[Limits]) -> Iterator[str]:
    if 1 < n_panels < n_families:
        yield f"These are the {n_panels} families with the most calls, of {n_families:,}."
    if n_panels == 1 < n_families:
        yield "The families are overlaid."
    if len(set(x_limits)) > 1:
        yield "Each panel has its own scale of effects."
