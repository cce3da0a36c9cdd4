"""A line for each test, with its estimate, its interval and its call, beside their numbers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Floats, Ints, Signs
from signwise.common.messages import count
from signwise.display import effects, rows
from signwise.display.cells import Cells, Column, cells_of, confidence, joined
from signwise.display.effects import Estimates
from signwise.display.text import one_line, short, wrapped
from signwise.engine.stages import Calls
from signwise.evidence.names.meaning import fold
from signwise.scenes import units
from signwise.scenes.scene import (
    CENTRE,
    Canvas,
    Cloud,
    Marks,
    Name,
    Panel,
    Scene,
    Tone,
    span,
    title,
)
from signwise.scenes.ticks import Limits, ticks

_MOST_ROWS = 200
_CELL_WIDTH = 24  #: in letters
_UNADJUSTED = "§"  #: a footnote's mark that every device of R can draw
#: Heights, in rows: of each further line of a name, and of the axis under a group of rows.
_EXTRA_LINE, _AXIS = 0.7, 1.3
_TICK, _TO_TICK_LABEL = 0.15, 0.55
_LARGEST_LOG = 230  #: of a ratio that can be drawn, which is about 1e100
_TONES: dict[int, Tone] = {0: "none", -1: "down", 1: "up"}


class _Across(NamedTuple):
    """Where each row's marks lie from left to right."""

    values: Floats
    limits: Floats
    null: Floats
    thresholds: Floats  #: a row of lower and one of upper ones, or NaN without `min_effect`
    ends: Limits  #: of the whole figure


def scene(calls: Calls, canvas: Canvas) -> Scene:
    """The rows keep the table's order, except that those in one unit stand together."""
    tests = np.sort(effects.strongest(calls, np.arange(calls.direction.size), _MOST_ROWS))
    found = effects.estimates(calls, tests)
    labels = rows.labels(calls.study, calls.study.source_rows(tests))
    offsets = units.offsets_of(found, _intervals(found)[0], None)
    has_no_unit = fold(found.measure or "").startswith("log")  # such as log2FC
    axes = units.axis_of_each_row(found, offsets, {} if has_no_unit else labels)
    order = np.argsort(axes, kind="stable")
    return _scene(calls, canvas, tests[order], axes[order])


def _scene(calls: Calls, canvas: Canvas, tests: Ints, axes: Ints) -> Scene:
    study, found = calls.study, effects.estimates(calls, tests)
    limits, is_adjusted = _intervals(found)
    offsets, has_own_axes = units.offsets_of(found, limits, _threshold(calls)), bool(axes.any())
    is_log = bool(found.is_ratio.any()) and not has_own_axes

    cells = cells_of(calls, study.source_rows(tests))
    names, table = _names(cells, found, canvas.name_letters), _columns(cells, is_adjusted)
    top, bottom = _row_edges([names, *(column.cells for column in table)], axes)
    y = (top + bottom) / 2

    if has_own_axes:
        scales = units.scales_of(offsets, axes)
        across = _on_own_axes(offsets, scales)
        axis_marks, axis_labels = _own_axes(found, axes, scales, bottom, across.ends)
    else:
        across, axis_marks, axis_labels = _on_one_axis(found, offsets, is_log), [], []
    x, place = np.full((2, calls.direction.size), np.nan)
    x[tests], place[tests] = np.where(_is_on_axis(across.values, across), across.values, np.nan), y
    marks = [
        *_null_lines(across.null, top, bottom),
        *_threshold_lines(across, top, bottom),
        *axis_marks,
        *_strokes(across, y, is_adjusted, calls.direction[tests]),
        *Cloud(x, place, calls.direction).marks(study.plan.words, canvas.grid),
    ]
    last_edge = bottom.max(initial=0.5) + (_AXIS if has_own_axes else 0)
    return Scene(
        title(calls),
        _axis_name(found, is_log),
        "",
        across.ends,
        (last_edge, -0.5),
        [Panel(marks, axis_labels)],
        x_ticks=(np.empty(0), []) if has_own_axes else ticks(across.ends, 5, is_log=is_log),
        y_ticks=(y, names),
        log="x" if is_log else "",
        note=" ".join(_notes(calls, cells, is_adjusted, across, has_own_axes)),
        table=table,
    )


def _intervals(found: Estimates) -> tuple[Floats, Bools]:
    """Each row's interval, which is the adjusted one if it has that, and whether it does."""
    none = np.full((2, found.values.size), np.nan)
    adjusted = none if found.adjusted is None else found.adjusted
    is_adjusted: Bools = ~(np.isnan(adjusted[0]) | np.isnan(adjusted[1]))
    plain = none if found.plain is None else found.plain
    return np.where(is_adjusted, adjusted, plain), is_adjusted


def _names(cells: Cells, found: Estimates, letters: int) -> list[str]:
    """Each row's whole name. Where the rows are of different kinds, a ratio says which it is."""
    parts = (
        [f"row {cell}" for cell in column.cells] if column.heading == "row" else column.cells
        for column in cells.names
    )
    names = [", ".join(filter(None, one)) for one in zip(*parts, strict=True)]
    if found.measure is None:
        kinds = zip(names, found.measures, found.is_ratio, strict=True)
        names = [f"{name} ({kind})" if is_ratio else name for name, kind, is_ratio in kinds]
    return [_on_lines(name, letters) for name in names]


def _on_lines(text: str, letters: int) -> str:
    return "\n".join(wrapped(text, letters))


def _columns(cells: Cells, is_adjusted: Bools) -> list[Column]:
    """The numbers beside the rows. The interval is the one that is drawn."""
    call = cells.call._replace(cells=[_on_lines(word, _CELL_WIDTH) for word in cells.call.cells])
    if cells.estimate is None:
        return [cells.adjusted_p, call]
    heading, texts = short(cells.estimate.heading, _CELL_WIDTH), cells.estimate.cells
    interval = cells.adjusted if is_adjusted.any() else cells.plain
    if interval:
        heading, texts = f"{heading}\n({interval.heading})", joined(cells.estimate, interval).cells
    if cells.plain and is_adjusted.any():
        plain = zip(joined(cells.estimate, cells.plain).cells, cells.plain.cells, strict=True)
        marked = [f"{_UNADJUSTED} {text}" if limits else text for text, limits in plain]
        texts = np.where(is_adjusted, texts, marked).tolist()
    return [Column(heading, texts, is_number=True), cells.adjusted_p, call]


def _row_edges(texts: list[list[str]], axes: Ints) -> tuple[Floats, Floats]:
    """The top and the bottom of each row. The first row of one line is centred on 0."""
    extra_lines = np.array([[text.count("\n") for text in column] for column in texts]).max(axis=0)
    heights = 1 + _EXTRA_LINE * extra_lines
    bottom = heights.cumsum() - 0.5 + _AXIS * axes  # each earlier axis takes its room
    return bottom - heights, bottom


def _threshold(calls: Calls) -> float | None:
    """How far from its null value `min_effect` lies, on the log scale for a ratio."""
    evidence = calls.study.evidence.values
    return float(evidence["threshold"][0]) if len(evidence.get("threshold", ())) else None


def _on_one_axis(found: Estimates, offsets: units.Offsets, is_log: bool) -> _Across:
    def placed(distances: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return found.null * np.exp(distances) if is_log else found.null + distances

    null = np.log(found.null) if is_log else found.null
    low, high = span(null + offsets.reach, null + offsets.thresholds, null)
    if is_log:
        low, high = np.exp(np.clip([low, high], -_LARGEST_LOG, _LARGEST_LOG))
    return _Across(
        found.values, placed(offsets.limits), found.null, placed(offsets.thresholds), (low, high)
    )


def _on_own_axes(offsets: units.Offsets, scales: Floats) -> _Across:
    """All null values stand in one line, and each group's longest reach from it is 1."""
    values, limits, reach, thresholds = (part / scales for part in offsets)
    return _Across(values, limits, np.zeros(scales.size), thresholds, span(reach, 0))


def _is_on_axis(x: Floats, across: _Across) -> Bools:
    return (across.ends[0] <= x) & (x <= across.ends[1])


def _threshold_lines(across: _Across, top: Floats, bottom: Floats) -> Iterator[Marks]:
    for x in across.thresholds:
        if (at := _is_on_axis(x, across)).any():
            yield Marks("dotted", "ink", x[at], top[at], x[at], bottom[at])


def _own_axes(
    found: Estimates, axes: Ints, scales: Floats, bottom: Floats, ends: Limits
) -> tuple[list[Marks], list[Name]]:
    """An axis under the last row of each group, as lines and labels."""
    segments, labels = [], []
    for last in np.flatnonzero(np.diff(axes, append=-1)):
        null, scale, y = found.null[last], scales[last], bottom[last]
        is_ratio = bool(found.is_ratio[last])
        if (found.null[axes == axes[last]] != null).any():
            null = float(is_ratio)  # the axis then shows the distance from each row's own
        reach = np.array(ends) * scale
        low, high = null * np.exp(reach) if is_ratio else null + reach
        places, texts = ticks((low, high), 4, is_log=is_ratio)
        places = (np.log(places / null) if is_ratio else places - null) / scale
        segments.append((ends[0], y, ends[1], y))
        segments += [(x, y, x, y + _TICK) for x in places]
        labels += [
            Name(x, y + _TO_TICK_LABEL, text, CENTRE) for x, text in zip(places, texts, strict=True)
        ]
    x1, y1, x2, y2 = np.array(segments).T
    return [Marks("axis", "ink", x1, y1, x2, y2)], labels


def _null_lines(null: Floats, top: Floats, bottom: Floats) -> Iterator[Marks]:
    """One line through each run of rows that touch and have the same null value."""
    is_first = np.ones(null.size, bool)
    is_first[1:] = (null[1:] != null[:-1]) | ~np.isclose(top[1:], bottom[:-1])
    is_last = np.roll(is_first, -1)
    yield Marks("axis", "ink", null[is_first], top[is_first], null[is_first], bottom[is_last])


def _strokes(across: _Across, y: Floats, is_adjusted: Bools, direction: Signs) -> Iterator[Marks]:
    has_interval = ~np.isnan(across.limits).any(axis=0)
    for sign, tone in _TONES.items():
        for is_thick in (True, False):
            at = (direction == sign) & has_interval & (is_adjusted == is_thick)
            if at.any():
                low, high = across.limits[:, at].clip(*across.ends)
                yield Marks("thick" if is_thick else "lines", tone, low, y[at], high, y[at])


def _axis_name(found: Estimates, is_log: bool) -> str:
    return f"{found.measure or 'ratio'} (log scale)" if is_log else found.measure or ""


def _notes(
    calls: Calls, cells: Cells, is_adjusted: Bools, across: _Across, has_own_axes: bool
) -> Iterator[str]:
    yield from _about_intervals(calls, is_adjusted, ~np.isnan(across.limits[0]) & ~is_adjusted)
    if cells.null:
        nulls = set(cells.null.cells)
        value = f"the null value, {nulls.pop()}" if len(nulls) == 1 else "each row's null value"
        yield f"The vertical line marks {value}."
    if labels := calls.study.plan.labels:
        yield one_line(f"Left of the vertical line: {labels[0]}. Right of it: {labels[1]}.")
    if not np.isnan(across.thresholds).all():
        yield "A call claims an effect beyond the dotted line."
    if has_own_axes:
        yield "Each axis serves the rows above it, so lengths cannot be compared across axes."
    if (~np.isnan(across.limits) & ~_is_on_axis(across.limits, across)).any():
        yield "A line that touches the edge goes on beyond it."
    if is_adjusted.size < calls.direction.size:
        yield f"These are the {is_adjusted.size} strongest of {calls.direction.size:,} tests."
    if untested := calls.study.table.height - calls.direction.size:
        yield f"Not drawn, for lack of a test: {count(untested, 'row')}."


def _about_intervals(calls: Calls, is_adjusted: Bools, is_plain: Bools) -> Iterator[str]:
    level = confidence(calls.rule.alpha)
    if is_adjusted.any() and calls.held_in:
        yield "Thick lines are the table's adjusted intervals."
    elif is_adjusted.any() and calls.rule.method.covers_every_row:
        yield f"Thick lines are simultaneous {level} intervals."
    elif is_adjusted.any():
        yield f"Thick lines are the calls' {level} intervals, adjusted for their selection."
    if is_plain.any():
        marked = f", marked {_UNADJUSTED}," if is_adjusted.any() else ""
        yield f"Thin lines{marked} are unadjusted {level} intervals, which do not decide a call."
    if not (is_adjusted | is_plain).all():
        yield "An interval is drawn only where a standard error is known to give the p-value."
