"""The sample of a large table, put together from those of its pieces."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from signwise.engine.inquiry import Inquiry
from signwise.engine.regions import Locator
from signwise.evidence.sample import Sample
from signwise.large.parts import Part
from signwise.tables import keys
from signwise.tables.table import Table


@dataclass(frozen=True)
class Sampler:
    """What to keep of each piece."""

    inquiry: Inquiry
    columns: dict[str, bool]  #: and whether each holds labels
    locator: Locator | None

    @classmethod
    def of(cls, inquiry: Inquiry, head: Sample, locator: Locator | None) -> "Sampler":
        """The first rows show which columns hold labels."""
        return cls(inquiry, inquiry.columns_to_keep(head), locator)

    def draw(self, piece: Table) -> "Drawn":
        """A piece's sample, apart from the piece."""
        sample = self.inquiry.sample(piece)

        def cells(name: str, is_label: bool) -> pl.Series:
            if name in sample.by:
                return keys.as_key(piece.column(name, "by"))[sample.rows].cast(pl.String) + ""
            values = piece.cells(name, sample.rows) if is_label else pl.Series(sample[name])
            is_text = is_label and not (values.dtype.is_nested() or values.dtype.is_object())
            return values.cast(pl.String) + "" if is_text else values

        frame = pl.DataFrame({name: cells(name, kind) for name, kind in self.columns.items()})
        return Drawn(self.inquiry, frame, sample.tests)

    def look(self, part: Part, advance: Callable[[int], None] = lambda rows: None) -> "Drawn":
        """A pass that only draws the sample."""
        found: list[Drawn] = []
        is_all = self.locator is not None or not self.columns
        for piece in part.pieces(None if is_all else list(self.columns)):
            piece = piece if self.locator is None else self.locator.extend(piece)[0]
            found = [merge_drawn([*found, self.draw(piece)])]
            advance(piece.height)
        return found[0]


@dataclass(frozen=True)
class Drawn:
    """Sampled rows, and the number of tests that they were drawn from."""

    inquiry: Inquiry
    rows: pl.DataFrame
    tests: int

    def sample(self) -> Sample:
        """The sample of the whole. A column that was not kept has no values."""
        rows, names = (
            self.rows,
            list(dict.fromkeys([*self.inquiry.header.names, *self.rows.columns])),
        )
        empty = pl.Series([None], dtype=pl.Float64).new_from_index(0, rows.height)
        table = Table(
            names, rows.height, lambda i: rows.get_column(names[i], default=empty), rows.hstack
        )
        return self.inquiry.sample(table, self.tests)


def merge_drawn(parts: list[Drawn]) -> Drawn:
    """The samples of several pieces as one."""
    rows = pl.concat([part.rows for part in parts], how="vertical_relaxed")
    whole = Drawn(parts[0].inquiry, rows, sum(part.tests for part in parts))
    return Drawn(whole.inquiry, rows[whole.sample().rows] if rows.width else rows, whole.tests)
