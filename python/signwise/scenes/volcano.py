"""The effect against -log10 p, with a panel for each family."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Ints
from signwise.display import effects, rows
from signwise.display.text import short
from signwise.engine.stages import Calls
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
    zero_p_notes,
)
from signwise.scenes.ticks import Limits, ticks

_MOST_NAMES = 12
_FLATTENED = 1 / 4  #: if a family's effects fill less of a common axis, each panel gets its own
_LINES_FOR_COUNTS = 1.3  #: at the top of each of several panels
_BESIDE_AXES = 0.85  #: the share of its column's width that is left for one of several panels
_MOST_SQUEEZED = 2.2  #: the figure grows taller, rather than make its panels lower than this share
_TITLE_LETTER = 0.8  #: a panel's title may have more letters than its names, since most are narrow


class _Frame(NamedTuple):
    """What all panels share."""

    columns: int
    letters: float  #: that fit across a panel
    lines: float  #: that fit below its counts
    below_counts: Limits
    y_limits: Limits

    @classmethod
    def of(cls, cloud: Cloud, members: list[Bools], canvas: Canvas) -> "_Frame":
        """The frame of a panel for each of these sets of tests."""
        low, high = limits = span(*(cloud.y[among] for among in members), 0, margin=0.07)
        if len(members) == 1:
            return cls(1, canvas.letters, canvas.lines, limits, limits)
        columns = min(math.ceil(math.sqrt(len(members))), canvas.most_columns)
        lines = canvas.lines / min(columns, _MOST_SQUEEZED) - _LINES_FOR_COUNTS
        top = high + _LINES_FOR_COUNTS * (high - low) / lines
        return cls(columns, _BESIDE_AXES * canvas.letters / columns, lines, limits, (low, top))


def scene(calls: Calls, canvas: Canvas, highlight: object = None) -> Scene:
    """Of many families, those with the most calls are shown. A single panel overlays them all."""
    study, effect, strength = (
        calls.study,
        effects.effect(calls.study),
        effects.strength(calls.study),
    )
    cloud = Cloud(finite(effect.centred), finite(strength), calls.direction)
    family = study.tests.segments.of_rows(cloud.x.size)
    wanted = None if highlight is None else highlighted(study, highlight)
    first, n_families = _families_to_show(family, calls, wanted, canvas.most_panels)
    is_split = first.size > 1
    members = [family == family[at] for at in first] if is_split else [np.ones(family.size, bool)]
    frame, x_limits = _Frame.of(cloud, members, canvas), _x_limits(cloud, members)

    def panel(among: Bools, across: Limits, heading: str) -> Panel:
        grid = canvas.grid // frame.columns
        points = list(cloud.marks(study.plan.words, grid, among, is_counted=not is_split))
        marks = [line("lines", "pale", (0, 0), frame.y_limits), *points]
        called = np.flatnonzero(among & (calls.direction != 0))
        if called.size and (is_split or n_families == 1):
            height = cloud.y[called].min()
            marks.append(line("dashed", "ink", across, (height, height), "largest p called"))
        named, texts = _to_name(calls, cloud, among, wanted, _MOST_NAMES // frame.columns)
        names, leads = place(
            texts,
            np.column_stack([cloud.x[named], cloud.y[named]]),
            np.vstack([np.column_stack([one.x, one.y]) for one in points]),
            Room(across, frame.below_counts, frame.letters, frame.lines, is_x_signed=True),
            are_wanted=wanted is not None,
        )
        if is_split:
            names += _counts(calls, called, across, frame)
        heading = short(heading, int(frame.letters / _TITLE_LETTER))
        return Panel([*marks, leads], names, heading, across, ticks(across, 5 if is_split else 7))

    headings = rows.family_names(study, study.source_rows(first)) if is_split else [""]
    notes = [*_notes(len(members), n_families, x_limits), *zero_p_notes(strength)]
    return Scene(
        title(calls),
        effect.centred_name,
        MINUS_LOG_P,
        max(x_limits, key=lambda limits: limits[1]),
        frame.y_limits,
        list(map(panel, members, x_limits, headings)),
        note=" ".join(notes),
        columns=frame.columns,
    )


def _families_to_show(
    family: Ints, calls: Calls, wanted: tuple[Ints, list[str]] | None, most: int
) -> tuple[Ints, int]:
    """The first test of each family that gets a panel, and the number of all families.

    Those that have a highlighted row come first, and then those with the most calls.
    """
    present, first = np.unique(family, return_index=True)
    made = np.bincount(family, calls.direction != 0)[present]
    is_wanted = np.isin(present, family[wanted[0]] if wanted else [])
    return np.sort(first[np.lexsort([first, -made, ~is_wanted])][:most]), present.size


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


def _counts(calls: Calls, called: Ints, across: Limits, frame: _Frame) -> list[Name]:
    """A panel's down calls in its left corner, and its up calls in its right one."""
    y, letters = (frame.below_counts[1] + frame.y_limits[1]) / 2, int(frame.letters / 2)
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
        yield f"These are {n_panels} of {n_families:,} families, chosen by their calls."
    if n_panels == 1 < n_families:
        yield "The families are overlaid."
    if len(set(x_limits)) > 1:
        yield "Each panel has its own scale of effects."
