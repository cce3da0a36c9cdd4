"""Text is slow to read again, so the first pass keeps the rows within reach while they are few."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import polars as pl

from signwise.common.arrays import Ints
from signwise.io.load import Cells
from signwise.tables.table import Table

ROOM = 150e6  #: bytes, for all the parts of a table


def copy_rows(piece: Table, rows: Ints) -> pl.DataFrame:
    """Some rows, with text of their own: a mere choice would keep all the piece's in memory."""
    chosen: pl.DataFrame = piece.attach(pl.DataFrame())[rows]
    return chosen.with_columns(pl.col(pl.String) + "")


@dataclass
class Shortlist:
    """Some of a part's rows, as a part of its own."""

    room: float
    place: str = ""
    kept: list[Table] = field(default_factory=list)
    rows: list[Ints] = field(default_factory=list)  #: where they stand in the part

    @property
    def is_whole(self) -> bool:
        """Whether there was room for all."""
        return self.room >= 0

    def add(self, piece: Table, rows: Ints, offset: int) -> None:
        """Keep these rows of the piece that starts at `offset`."""
        if self.is_whole and isinstance(piece, Cells):
            cells = copy_rows(piece, rows)
            self.room -= cells.estimated_size() + 16 * cells.height * cells.width
            self.kept.append(Cells.of(cells, piece.dialect, is_piece=True))
            self.rows.append(rows + offset)
        if not (self.is_whole and isinstance(piece, Cells)):
            self.room, self.kept, self.rows = -1, [], []

    def pieces(self, columns: list[str] | None) -> Iterator[Table]:
        """The kept rows."""
        return iter(self.kept)
