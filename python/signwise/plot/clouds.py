"""Where the points of a volcano or a Manhattan plot lie, whatever draws them."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from signwise.common.arrays import Floats, Ints
from signwise.common.messages import row
from signwise.engine.stages import Calls
from signwise.engine.study import Study
from signwise.errors import DataError
from signwise.evidence.values import estimate
from signwise.procedures import tails
from signwise.procedures.rule import Rule
from signwise.tables import keys
from signwise.tables.numbers import as_floats
from signwise.tables.table import Column

# Vermilion and blue from Okabe and Ito's palette, for colour-blind readers.
UP, DOWN, GREY, LIGHT, INK = "#D55E00", "#0072B2", "#8C8C8C", "#C4C4C4", "#222222"
GRID, _MOST_LABELS = 500, 25


class Cloud(NamedTuple):
    """A point for each test, and the words on the axes."""

    x: Floats
    y: Floats
    x_label: str
    y_label: str
    pale: Any = False  #: which points stand in every other group
    ticks: tuple[Floats, list[str]] | None = None


def title(rule: Rule) -> str:
    """The method and its level."""
    method = rule.method
    return f"{method.name}: {method.control.upper()} at {rule.alpha:g}, {rule.errors} errors"


def thin(x: Floats, y: Floats, rows: Ints, grid: int = GRID) -> Ints:
    """One of these rows for each cell of a fine grid. The others would be hidden anyway."""
    if rows.size <= 4 * grid:
        return rows
    across, up = (((v[rows] - v.min()) / (np.ptp(v) or 1) * (grid - 1)).astype(int) for v in (x, y))
    cells = np.full(grid * grid, -1)
    cells[across * grid + up] = rows
    return cells[cells >= 0]


def volcano_cloud(calls: Calls) -> Cloud:
    """The signed column, or a known tool's effect, against -log10 p."""
    study, evidence = calls.study, calls.study.evidence
    argument, column = next(iter(evidence.columns.items()))
    if label := study.plan.reading.effect:  # a statistic against its p-value would be a mere curve
        x = study.of_tests(study.table.numbers(label))
        x = np.nan_to_num(x, posinf=np.inf, neginf=-np.inf)
    elif argument == "p_upper":
        x, label = study.tests.sign * tails.quantile(study.tests.q, None), "z score"
    else:
        with np.errstate(divide="ignore"):
            x = study.of_tests(estimate(evidence.values))
        label = f"log({column.name})" if argument == "ratio" else column.name
    return Cloud(_finite(x), _strength(study), label, "\N{MINUS SIGN}log10 p")


def manhattan_cloud(
    calls: Calls,
    along: Column | None = None,
    position: Column | None = None,
) -> Cloud:
    """Signed -log10 p, group after group. Families share the axis."""
    study, plan, table = calls.study, calls.study.plan, calls.study.table
    names = [along] if along is not None else plan.block or plan.by or ()
    columns = [table.column(name, "along") for name in names]
    tested = study.of_tests(np.arange(table.height))
    values = [keys.as_key(column)[tested] for column in columns]
    codes = keys.encode(values)
    first = keys.first_rows(codes, tested.size)
    frame = pl.DataFrame(
        {"group": first[np.zeros_like(tested) if codes.codes is None else codes.codes]}
    )
    if position is None:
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
    if len(values) == 1 and values[0].dtype.is_numeric():
        spans = spans[values[0][spans["group"]].arg_sort()]
    else:
        spans = spans.sort("group")  # in order of first appearance
    width = (spans["high"] - spans["low"]).to_numpy()
    room = width + (0.05 * width.mean() if width.any() else 1)
    spans = spans.with_row_index().with_columns(start=room.cumsum() - room)
    frame = frame.join(spans, on="group", maintain_order="left")

    x = (frame["place"] - frame["low"] + frame["start"]).to_numpy()
    pale = frame["index"].to_numpy() % 2 == 1
    shown = np.arange(0, spans.height, spans.height // _MOST_LABELS + 1) if values else np.arange(0)
    labels = [", ".join(str(key[spans["group"][int(i)]]) for key in values) for i in shown]
    ticks = (spans["start"].to_numpy() + width / 2)[shown]
    name = ", ".join(column.name for column in columns) or "row"
    y = study.tests.sign * _strength(study)
    return Cloud(x, y, name, "sign × \N{MINUS SIGN}log10 p", pale, (ticks, labels))


def _strength(study: Study) -> Floats:
    """-log10 of the two-sided p-value, also where it underflows."""
    with np.errstate(divide="ignore"):
        logs = np.log(study.tests.q)
    tiny = np.flatnonzero(study.tests.q < tails.TINY)
    logs[tiny] = study.log_q(tiny)
    return _finite(-(logs + np.log(2)) / np.log(10))


def _finite(values: Floats) -> Floats:
    """Infinite values drawn just past the largest finite one."""
    edge = 1.05 * np.abs(values[np.isfinite(values)]).max(initial=1)
    return np.asarray(values.clip(-edge, edge))
