"""The table that a paper prints."""

import numpy as np
import polars as pl

from signwise.display.cells import cells_of
from signwise.engine.stages import Calls
from signwise.fits.form import Ratio
from signwise.tables.table import told_apart

#: The headings that start with a word of ours. The name of a user's column keeps its letter case.
_OWN_WORDS = (
    "estimate",
    "coefficient",
    "ratio",
    "measure",
    "adjusted",
    "unadjusted",
    "null",
    "call",
    *Ratio,
)


def paper_table(calls: Calls, decimals: int | None) -> pl.DataFrame:
    """Every row of the table as text, in its order."""
    cells = cells_of(calls, np.arange(calls.study.table.height), decimals=decimals)
    results = [*cells.with_intervals(), cells.p, cells.adjusted_p, cells.call]
    headings = [column.heading for column in cells.names]
    headings += [_capitalised(column.heading) for column in results]
    columns = zip(told_apart(headings), [*cells.names, *results], strict=True)
    return pl.DataFrame(
        {name: pl.Series(column.cells, dtype=pl.String) for name, column in columns}
    )


def _capitalised(heading: str) -> str:
    is_ours = any(f"{heading} ".startswith(f"{word} ") for word in _OWN_WORDS)
    return heading[0].upper() + heading[1:] if is_ours else heading
