"""Regions of a genome, and the one that holds each row's position."""

import os
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

import numpy as np
import polars as pl

from signwise.common.arguments import one_of
from signwise.common.arrays import Floats
from signwise.common.messages import arg, arguments, count, row, warn
from signwise.common.row_warnings import RowWarning
from signwise.engine.positions import chromosome_column, plain_chromosomes, position_column
from signwise.errors import ColumnError, DataError, SignwiseNotice
from signwise.io.bed import read_bed
from signwise.tables.adapters import as_table
from signwise.tables.numbers import Named, as_floats
from signwise.tables.table import Column, Table

Outside: TypeAlias = Literal["null", "gap"]
_LABEL = r"^(?<chromosome>.+):(?:(?<start>\d+)-(?<end>\d+)|gap-after-\d+)$"
_SPAN = 2**36  # past any position, so that chromosome and position pack into one integer


@dataclass(frozen=True)
class Locator:
    """Checked regions, and the columns to look up in them."""

    regions: pl.DataFrame
    chromosome: Column | None  #: None until `for_table` has found it
    position: Column | None
    outside: Outside

    def for_table(self, table: Table) -> "Locator":
        """The locator with both of its columns. A notice names those that the user did not."""
        found = {}
        if self.chromosome is None:
            found["chromosome"] = chromosome_column(table)
        if self.position is None:
            found["position"] = position_column(table)
        if found and table.height:
            warn(f"The rows are placed in the regions by {arguments(found)}.", SignwiseNotice)
        chromosome = found.get("chromosome", self.chromosome)
        return replace(self, chromosome=chromosome, position=found.get("position", self.position))

    def apply(self, table: Table) -> Table:
        """`extend`, with its warnings given."""
        table, warnings = self.for_table(table).extend(table)
        for warning in warnings:
            warning.warn()
        return table

    def extend(self, table: Table) -> tuple[Table, list[RowWarning]]:
        """The table with its `block` column, and what to say about rows outside every region."""
        blocks, warnings = self._blocks(table)
        extended = replace(
            table.with_column("block", blocks),
            attach=lambda new: table.attach(pl.DataFrame([blocks, *new])),
        )
        return extended, warnings

    def _blocks(self, table: Table) -> tuple[pl.Series, list[RowWarning]]:
        fill = one_of("outside", self.outside, get_args(Outside)) == "gap"
        if "block" in table.names:
            raise ColumnError('The table already has a column "block". Rename it first.')
        assert self.chromosome is not None and self.position is not None
        names = plain_chromosomes(table.column(self.chromosome, "chromosome").values)
        positions = _positions(table.column(self.position, "position"), "position")
        known = self.regions["chromosome"].unique(maintain_order=True)
        code = names.cast(pl.Enum(known), strict=False).to_physical().cast(pl.Float64).to_numpy()

        # Between consecutive edges lie, in turn, a gap, a region, a gap, and so on.
        packed = self.regions["code"] * _SPAN
        edges = np.column_stack([packed + self.regions["start"], packed + self.regions["end"]])
        places = code * _SPAN + positions
        slot = np.searchsorted(edges.ravel().astype(float), places)
        inside = (slot % 2 == 1) & ~np.isnan(places)
        labels = self.regions["label"].gather(pl.Series(slot // 2).set(pl.Series(~inside), None))
        if inside.all():
            return labels.alias("block"), []

        remedy = (
            f"They have no block. Pass {arg('outside', 'gap')} to make each stretch between "
            "regions a block, and check that both files use the same genome build."
        )
        if fill:
            before = self.regions[np.maximum(slot // 2 - 1, 0)]
            follows = pl.Series(slot > 0) & (before["chromosome"] == names)
            gaps = names + ":gap-after-" + (before["end"] * follows).cast(pl.String)
            labels = labels.fill_null(gaps.set(pl.Series(np.isnan(positions)), None))
            remedy = "Each stretch between regions is a block of its own."
        after = f"; the first is {row(int(inside.argmin()))}. {remedy}"
        return labels.alias("block"), [RowWarning("No region holds", int((~inside).sum()), after)]


def regions_in(labels: pl.Series) -> pl.DataFrame | None:
    """The `chromosome`, `start` and `end` in the labels of blocks, if a `Locator` made them all.

    A stretch between two regions has no start and no end.
    """
    if labels.dtype != pl.String or not len(labels):
        return None
    parts = labels.str.extract_groups(_LABEL).struct.unnest()
    if parts["chromosome"].has_nulls():
        return None
    return parts.cast({"start": pl.Float64, "end": pl.Float64})


def load_regions(regions: object) -> pl.DataFrame:
    """Regions in order, with `chromosome`, `code`, `start`, `end` and `label`."""
    table = as_table(read_bed(regions) if isinstance(regions, str | os.PathLike) else regions)
    if len(table.names) < 3 or table.height == 0:
        raise DataError("The regions need three columns, chromosome, start and end, and some rows.")
    chromosome, start, end = (table.column(name, "regions") for name in table.names[:3])
    frame = pl.DataFrame(
        {
            "chromosome": plain_chromosomes(chromosome.values),
            "start": pl.Series(_positions(start, "regions"), nan_to_null=True).cast(pl.Int64),
            "end": pl.Series(_positions(end, "regions"), nan_to_null=True).cast(pl.Int64),
        }
    ).with_row_index()
    sound = pl.col("chromosome").is_not_null() & (pl.col("start") <= pl.col("end")).fill_null(False)
    if len(broken := frame.filter(~sound)):
        raise DataError(
            f"The region in {row(broken['index'][0])} is incomplete, or ends before it "
            "starts. Repair it or remove it."
        )
    frame = frame.filter(pl.col("start") < pl.col("end"))  # an empty region holds no position
    if frame.is_empty():
        raise DataError("Every region is empty. Each must end after it starts.")
    frame = frame.sort("chromosome", "start").with_columns(
        code=pl.col("chromosome").rle_id().cast(pl.Int64),
        label=pl.format("{}:{}-{}", "chromosome", "start", "end"),
    )
    overlaps = (frame["code"] == frame["code"].shift()) & (frame["start"] < frame["end"].shift())
    if overlaps.any():
        at = overlaps.arg_true()[0]
        one, other = (f"{frame['label'][i]} ({row(frame['index'][i])})" for i in (at - 1, at))
        raise DataError(f"The regions {one} and {other} overlap. Merge or trim them.")
    return frame


def _positions(column: Named, argument: str) -> Floats:
    values, words = as_floats(column, argument)
    bad = (values < 0) | (values >= _SPAN) | (np.floor(values) < values)
    bad = bad if words is None else bad | words
    if bad.any():
        first = int(bad.argmax())
        raise DataError(
            f'Column "{column.name}" has {count(int(bad.sum()), "value")} that cannot be a '
            f"position; the first is {column.values[first]!r}, in {row(first)}. Give base pairs."
        )
    return values
