"""Signed -log10 p, group after group."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from signwise.common.arrays import Bools, Floats, Ints
from signwise.common.messages import count, row
from signwise.display import effects, rows
from signwise.display.scan import Scan, loci, scan_of
from signwise.engine.plan import Plan
from signwise.engine.positions import CHROMOSOMES, named
from signwise.engine.stages import Calls
from signwise.engine.study import Study
from signwise.errors import DataError
from signwise.scenes.highlight import highlighted
from signwise.scenes.placing import Room, place
from signwise.scenes.scene import (
    MINUS_LOG_P,
    Canvas,
    Cloud,
    Marks,
    Panel,
    Scene,
    finite,
    line,
    span,
    title,
    zero_p_notes,
)
from signwise.scenes.ticks import Limits, Ticks, spaced
from signwise.tables import keys
from signwise.tables.numbers import Named, as_floats
from signwise.tables.table import Column

_MOST_LABELS, _MOST_LEADS = 25, 12
_TICK_LETTER = 1.1  #: the width of a letter on the axis, in those of the names
#: Chromosomes that have no number, in the order in which they follow the others.
_AFTER_THE_NUMBERS = ("X", "Y", "XY", "M", "MT")


class _Layout(NamedTuple):
    """The groups, side by side."""

    x: Floats  #: of each test
    is_pale: Bools  #: the tests in every other group
    ticks: Ticks  #: the middle and the name of each group


def scene(
    calls: Calls,
    canvas: Canvas,
    along: Column | None = None,
    position: Column | None = None,
    highlight: object = None,
) -> Scene:
    """Families share the axis. A scan's chromosomes and positions need not be named."""
    study, plan, scan = calls.study, calls.study.plan, scan_of(calls.study)
    chromosome = [scan.chromosome] if scan else named(CHROMOSOMES, study.table)[:1]
    keys_along = _groups(plan, chromosome) if along is None else [along]
    columns = [study.table.column(key, "along") for key in keys_along]
    is_genome = bool(chromosome) and [column.name for column in columns] == chromosome
    scan = scan if is_genome else None
    layout = _side_by_side(study, columns, _positions(study, scan, position), is_genome)

    exact = effects.strength(study)
    strength = finite(exact)
    cloud = Cloud(layout.x, study.tests.sign * strength, calls.direction, layout.is_pale)
    x_limits = span(layout.x, 0, margin=0.02)
    cut_off = _cut_off(calls, strength, x_limits)
    y_limits = span(cloud.y, cut_off.y, 0, margin=0.08)
    points = list(cloud.marks(plan.words, canvas.grid))
    tests, texts = (
        _leads(calls, scan, strength) if highlight is None else highlighted(study, highlight)
    )
    is_drawn = ~np.isnan(layout.x[tests])
    letters = canvas.letters * canvas.widening
    names, leads = place(
        [text for text, drawn in zip(texts, is_drawn, strict=True) if drawn],
        np.column_stack([cloud.x[tests], cloud.y[tests]])[is_drawn],
        np.vstack([*(np.column_stack([one.x, one.y]) for one in points), _along(cut_off, letters)]),
        Room(x_limits, y_limits, letters, canvas.lines, is_x_signed=False),
        are_wanted=highlight is not None,
    )
    marks = [line("lines", "pale", x_limits, (0, 0)), *points, cut_off, leads]
    x_ticks = (
        spaced(layout.ticks, x_limits, letters / _TICK_LETTER) if is_genome else _some(layout.ticks)
    )
    is_overlaid = study.n_families > 1 and tuple(keys_along) != plan.by
    return Scene(
        title(calls),
        "chromosome" if is_genome else ", ".join(column.name for column in columns) or "row",
        f"sign × {MINUS_LOG_P}",
        x_limits,
        y_limits,
        [Panel(marks, names)],
        x_ticks,
        note=" ".join([*_notes(layout.x, is_overlaid), *zero_p_notes(exact)]),
        is_wide=True,
    )


def _groups(plan: Plan, chromosome: list[str]) -> Sequence[Column]:
    """What the axis goes along by default: the chromosomes, or else the blocks or the families."""
    return chromosome or plan.block or plan.by or ()


def _positions(study: Study, scan: Scan | None, position: Column | None) -> Floats | None:
    """Each test's place inside its group, unless the table's order is to serve."""
    if position is None:
        return scan.at if scan else None
    column = study.table.column(position, "position")
    at: Floats = study.of_tests(as_floats(column, "position")[0])
    if (lacking := np.flatnonzero(~np.isfinite(at))).size:
        where = row(study.source_rows(lacking)[0])
        raise DataError(f'Column "{column.name}" has no position in {where}. Fill that cell.')
    return at


def _side_by_side(
    study: Study, columns: list[Named], positions: Floats | None, is_genome: bool
) -> _Layout:
    tested = study.tested_rows
    values = [keys.as_key(column)[tested] for column in columns]
    codes = keys.encode(values)
    first_test = keys.first_rows(codes, tested.size)  # it stands for its group
    group = first_test[np.zeros_like(tested) if codes.codes is None else codes.codes]
    frame = pl.DataFrame({"group": group, "family": study.tests.segments.of_rows(tested.size)})
    if positions is None:
        frame = frame.with_columns(at=pl.int_range(pl.len()).over("group", "family").cast(float))
    else:
        frame = frame.with_columns(at=pl.Series(positions, nan_to_null=True))

    spans = frame.group_by("group").agg(low=pl.col("at").min(), high=pl.col("at").max())
    spans = spans.fill_null(0).sort("group")  # in order of first appearance
    if len(values) == 1 and values[0].dtype.is_numeric():
        spans = spans[values[0][spans["group"]].arg_sort()]
    elif is_genome:
        ranks = [_rank(str(label)) for label in values[0][spans["group"]]]
        spans = spans[pl.Series(ranks, dtype=pl.String).arg_sort()]
    width = (spans["high"] - spans["low"]).to_numpy()
    room = width + (0.05 * width.mean() if width.any() else 1)
    spans = spans.with_row_index().with_columns(start=room.cumsum() - room)
    frame = frame.join(spans, on="group", maintain_order="left")

    parts = [rows.as_text(key[spans["group"]]) for key in values]
    labels = [", ".join(one or "missing" for one in label) for label in zip(*parts, strict=True)]
    middles = (spans["start"].to_numpy() + width / 2)[: len(labels)]
    return _Layout(
        (frame["at"] - frame["low"] + frame["start"]).to_numpy(),
        frame["index"].to_numpy() % 2 == 1,
        (middles, [*map(_without_chr, labels)] if is_genome else labels),
    )


def _without_chr(label: str) -> str:
    return re.sub("(?i)^chr", "", label)


def _rank(label: str) -> str:
    """Text that sorts as chromosomes do: 2 before 10, and X after both."""
    label = _without_chr(label).upper()
    if label in _AFTER_THE_NUMBERS:
        return f"@{_AFTER_THE_NUMBERS.index(label)}"  # between the digits and the letters
    return re.sub(r"\d+", lambda number: number[0].zfill(12), label)


def _some(ticks: Ticks) -> Ticks:
    step = len(ticks[1]) // _MOST_LABELS + 1
    return ticks[0][::step], ticks[1][::step]


def _cut_off(calls: Calls, strength: Floats, across: Limits) -> Marks:
    """A line on each side at the weakest call. Without calls, one shows how far off they are."""
    if calls.direction.any():
        height, meaning = strength[calls.direction != 0].min(), "largest p called"
    else:
        height = np.log10(calls.study.n.max(initial=1).clip(1) / calls.rule.alpha)
        meaning = f"Bonferroni {100 * calls.rule.alpha:g}%"
    left, right, y = np.full(2, across[0]), np.full(2, across[1]), np.array([height, -height])
    return Marks("dashed", "ink", left, y, right, y, meaning)


def _along(lines: Marks, letters: float) -> Floats:
    """A point for each letter along some level lines, so that no name is written on one."""
    assert lines.x2 is not None
    x, y = np.meshgrid(np.linspace(lines.x[0], lines.x2[0], int(letters)), lines.y)
    return np.column_stack([x.ravel(), y.ravel()])


def _leads(calls: Calls, scan: Scan | None, strength: Floats) -> tuple[Ints, list[str]]:
    """The strongest call of each of the strongest loci, by its name or else by its place."""
    study = calls.study
    if scan is None:
        return np.empty(0, np.int64), []
    tests = loci(calls, scan, strength)[0][: _MOST_LEADS * min(study.n.size, _MOST_LABELS)]
    at, where = study.source_rows(tests), (scan.chromosome, scan.position)
    own = rows.naming_columns(study, besides=where)[:1]
    chromosomes, positions, *names = (
        rows.as_text(study.table.cells(n, at)) for n in (*where, *own)
    )
    places = [f"{chromosome}:{bp}" for chromosome, bp in zip(chromosomes, positions, strict=True)]
    pairs = zip(names[0] if names else places, places, strict=True)
    texts = [name if name and name != "." else other for name, other in pairs]
    firsts = [texts.index(text) for text in dict.fromkeys(texts)]  # a lead of several families
    firsts = firsts[:_MOST_LEADS]
    return tests[firsts], [texts[index] for index in firsts]


def _notes(x: Floats, is_overlaid: bool) -> Iterator[str]:
    if is_overlaid:
        yield "The families are overlaid, and each has its own cut-off."
    if unplaced := int(np.isnan(x).sum()):
        yield f"Not drawn, for lack of a position: {count(unplaced, 'test')}."
