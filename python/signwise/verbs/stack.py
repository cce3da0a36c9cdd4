"""`stack`: a table with several contrasts side by side, as a long one."""

from typing import Any

import polars as pl

from signwise.engine.stacking import stacked
from signwise.process.forks import fork_safe
from signwise.tables.adapters import as_frame, like


@fork_safe
def stack(data: object) -> Any:
    """Give a row for each row and contrast of a wide table.

    Columns whose names share a tag, as `logFC_day1` and `p_day1` do, are one contrast. The result
    has the other columns, repeated, then `contrast`, then the contrasts' columns without their
    tags. It is the same kind of table as `data` (Polars for a dict), one contrast after another.

    Then choose the family: all rows together, `by="contrast"`, or the rows' names as `block`.

    >>> stack({"gene": ["a"], "lfc_A": [1.2], "p_A": [0.01], "lfc_B": [-0.3], "p_B": [0.6]}).rows()
    [('a', 'A', 1.2, 0.01), ('a', 'B', -0.3, 0.6)]
    """
    return stacked(data) if isinstance(data, pl.LazyFrame) else like(data, stacked(as_frame(data)))
