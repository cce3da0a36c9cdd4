"""`p_adjust`: p-values in, adjusted p-values of the same kind out."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from signwise.common.messages import arg
from signwise.engine.stages import run
from signwise.engine.validation import make_plan
from signwise.errors import ArgumentError
from signwise.procedures.methods import Errors, MethodName
from signwise.process.forks import fork_safe
from signwise.tables.adapters import as_table
from signwise.tables.table import Table
from signwise.tables.vectors import as_vector


@fork_safe
def p_adjust(
    p: Any,
    method: MethodName = "bh",
    *,
    sign: Any = None,
    block: Any = None,
    weights: Any = None,
    covariate: Any = None,
    n_tests: int | None = None,
    errors: Errors = "mixed",
    axis: int | None = None,
    check: bool = True,
) -> Any:
    """Adjust two-sided p-values.

    `p` is a list, a NumPy array of any shape, or a pandas or Polars Series, and so is the result,
    with the same labels and missing values. All of `p` is one family, unless `axis` makes one of
    each run along that axis.

    `sign`, `block`, `weights` and `covariate` have a value for each p-value, or for each place
    along `axis`. Only Procedures 5 and 9 need the signs. The rest is as in `adjust`. The guarantee
    is that of calling the sign of each effect whose adjusted p-value is at most your level.

    >>> p_adjust([0.01, None, 0.04], method="BH")
    [0.02, None, 0.04]
    """
    vector = as_vector(p)
    given = {"sign": sign, "block": block, "weights": weights, "covariate": covariate}
    columns = {
        name: vector.beside(name, one, axis) for name, one in given.items() if one is not None
    }
    columns["p"] = vector.values
    if axis is not None:
        columns["by"] = vector.runs(axis)
    options = {"method": method, "n_tests": n_tests, "errors": errors, "check": check}
    return vector.like(adjust_columns(as_table(columns), **options).to_series())


def adjust_columns(table: Table, **options: Any) -> pl.DataFrame:
    """The same for a table whose columns are named by the arguments."""
    named: dict[str, str] = {
        name: name for name in ("by", "block", "weights", "covariate") if name in table.names
    }
    has_signs = "sign" in table.names
    signs = "sign" if has_signs else "+"
    plan = make_plan({**options, **named, "p_value": "p", "estimate": signs})
    if plan.rule.needs_signs and not has_signs:
        raise ArgumentError(
            f"{plan.rule.method.name} ranks each tail apart, so it needs {arg('sign')}: the "
            "estimate or the statistic beside each p-value."
        )
    if not has_signs:
        table = table.with_column("+", pl.Series(np.ones(table.height)))
    calls = run(table, replace(plan, is_group=True))
    return calls.study.column("p_adjusted", calls.adjusted).to_frame()
