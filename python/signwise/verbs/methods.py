"""`methods`: the methods as a frame."""

import polars as pl

from signwise.procedures.methods import METHODS
from signwise.process.forks import fork_safe


@fork_safe
def methods() -> pl.DataFrame:
    """List every method, with its source, error rate and assumption.

    The column `family` has nothing to do with `by`. It says, in Guo and Romano's notation, which
    errors the method's theorem covers: "F" those of `errors="mixed"`, and "F1" those of
    `errors="sign"`. An "F1" method covers mixed errors too, by running at half the level.

    >>> methods().filter(pl.col("method") == "procedure8").row(0)[1:5]
    ('Procedure 8', 'fdr', 'within_blocks', 'F1')
    """
    fields = ("source", "control", "dependence", "family", "assumption")
    return pl.DataFrame(
        {"method": name, **{field: getattr(method, field) for field in fields}}
        for name, method in METHODS.items()
    )
