"""Signed -log10 p, group after group."""

import re

import numpy as np
import polars as pl

from signwise.common.messages import count, row
from signwise.engine.stages import Calls
from signwise.errors import DataError
from signwise.plot.scenes import rows
from signwise.plot.scenes.scan import scan_of
from signwise.plot.scenes.scene import MINUS_LOG_P, Canvas, Cloud, Panel, Scene, line, span, title
from signwise.tables import keys
from signwise.tables.numbers import as_floats
from signwise.tables.table import Column

_MOST_LABELS = 25


def scene(
    calls: Calls,
    canvas: Canvas,
    along: Column | None = None,
    position: Column | None = None,
) -> Scene:
    """Families share the axis. A scan's chromosomes and positions need not be named."""
    study, plan, table = calls.study, calls.study.plan, calls.study.table
    scan = scan_of(study)
    names = [along] if along is not None else plan.block or (scan[:1] if scan else plan.by or ())
    columns = [table.column(name, "along") for name in names]
    scan = scan if scan and [column.name for column in columns] == [scan.chromosome] else None
    tested = study.of_tests(np.arange(table.height))
    values = [keys.as_key(column)[tested] for column in columns]
    codes = keys.encode(values)
    first = keys.first_rows(codes, tested.size)
    frame = pl.DataFrame(
        {"group": first[np.zeros_like(tested) if codes.codes is None else codes.codes]}
    )
    if position is None and scan:
        place = pl.lit(pl.Series(scan.at, nan_to_null=True))
    elif position is None:
        family = study.tests.segments.codes
        place = pl.int_range(pl.len()).over("group", pl.lit(0 if family is None else family))
    else:
        column = table.column(position, "position")
        at = as_floats(column, "position")[0][tested]
        if not np.isfinite(at).all():
            where = row(tested[np.isfinite(at).argmin()])
            raise DataError(f'Column "{column.name}" has no position in {where}. Fill that cell.')
        place = pl.lit(at)
    frame = frame.with_columns(place=place.cast(pl.Float64))
    spans = frame.group_by("group").agg(low=pl.col("place").min(), high=pl.col("place").max())
    spans = spans.fill_null(0)
    if len(values) == 1 and values[0].dtype.is_numeric():
        spans = spans[values[0][spans["group"]].arg_sort()]
    elif scan:  # chr2 comes before chr10, and X after both
        labels = [_padded(str(label)) for label in values[0][spans["group"]]]
        spans = spans[pl.Series(labels, dtype=pl.String).arg_sort()]
    else:
        spans = spans.sort("group")  # in order of first appearance
    width = (spans["high"] - spans["low"]).to_numpy()
    room = width + (0.05 * width.mean() if width.any() else 1)
    spans = spans.with_row_index().with_columns(start=room.cumsum() - room)
    frame = frame.join(spans, on="group", maintain_order="left")

    x = (frame["place"] - frame["low"] + frame["start"]).to_numpy()
    pale = frame["index"].to_numpy() % 2 == 1
    shown = np.arange(0, spans.height, spans.height // _MOST_LABELS + 1) if values else np.arange(0)
    parts = [rows.as_text(key[spans["group"][shown]]) for key in values]
    labels = [", ".join(map(str, label)) for label in zip(*parts, strict=True)]
    labels = [re.sub("(?i)^chr", "", label) for label in labels] if scan else labels
    cloud, limits = (
        Cloud(x, study.tests.sign * rows.strength(study), calls.direction, pale),
        span(x, 0, margin=0.02),
    )
    marks = [line("lines", "pale", limits, (0, 0)), *cloud.marks(plan.words, canvas.grid)]
    note = "The families are overlaid. " * int(np.count_nonzero(study.n) > 1 and names != plan.by)
    if unplaced := int(np.isnan(x).sum()):
        note += f"Not drawn, for lack of a position: {count(unplaced, 'test')}."
    return Scene(
        title(calls.rule),
        ", ".join(column.name for column in columns) or "row",
        f"sign × {MINUS_LOG_P}",
        limits,
        span(cloud.y, 0),
        [Panel(marks)],
        ((spans["start"].to_numpy() + width / 2)[shown], labels),
        note=note.strip(),
    )


def _padded(label: str) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(12), label)
