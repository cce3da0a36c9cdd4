"""`summary`: one row for each family, with its counts and its guarantee."""

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, Unpack, get_args

import polars as pl

from signwise.analysis.result import Analysis, description_of, settled
from signwise.common.arguments import one_of
from signwise.common.messages import arg
from signwise.engine.counts import summarise
from signwise.engine.options import Options, spelled_out
from signwise.engine.plan import Plan
from signwise.engine.validation import make_plan
from signwise.errors import ArgumentError
from signwise.process.forks import fork_safe

Per: TypeAlias = Literal["family", "block"]


@spelled_out(Options)
@fork_safe
def summary(data: object, *, per: Per = "family", **options: Unpack[Options]) -> pl.DataFrame:
    """Count each family's tests and calls. The arguments are those of `adjust`.

    The result has the `by` columns, in order of first appearance, then `n_tests`, `n_missing`,
    `n_blocks` (null without blocks), `n_up`, `n_down`, `method`, `alpha` and `guarantee`.

    With `per="block"` there is a row for each block: its keys, `n_tests`, `n_up`, `n_down`, its
    least `p_adjusted`, `method`, `alpha` and `guarantee`.

    >>> summary({"z": [3.5, -2.9, 0.4, None]}, statistic="z").row(0)[:7]
    (3, 1, None, 1, 1, 'procedure6', 0.05)
    """
    if isinstance(data, Analysis):
        return summary_of(settled(data, options), per)
    return summary_of(description_of(data, summary_plan(options, per)), per)


def summary_of(analysis: Analysis, per: str) -> pl.DataFrame:
    """The counts of an analysis, by family or by block."""
    if one_of("per", per, get_args(Per)) == "family":
        return analysis.summary
    _check_blocks(analysis._calls.study.plan)
    return summarise(analysis._calls, per)


def summary_plan(options: Mapping[str, Any], per: str) -> Plan:
    """Check the options of `summary`. Any method can be summed up by block."""
    shows_blocks = one_of("per", per, get_args(Per)) == "block"
    plan = make_plan(options, shows_blocks=shows_blocks)
    if shows_blocks:
        _check_blocks(plan)
    return plan


def _check_blocks(plan: Plan) -> None:
    if not plan.block:
        raise ArgumentError(
            f"{arg('per', 'block')} needs {arg('block')}: the column of each row's block."
        )
