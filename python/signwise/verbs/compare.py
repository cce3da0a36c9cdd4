"""`compare`: several methods on one table."""

from collections.abc import Sequence
from typing import Unpack

import polars as pl

from signwise.common.messages import arg, warn
from signwise.engine.choice import allowed_methods
from signwise.engine.counts import summarise
from signwise.engine.options import Options, spelled_out
from signwise.engine.stages import run_each
from signwise.engine.validation import make_plan
from signwise.errors import ArgumentError, SignwiseNotice
from signwise.procedures.methods import MethodName
from signwise.process.forks import fork_safe


@spelled_out(Options)
@fork_safe
def compare(
    data: object, *, methods: Sequence[MethodName] | None = None, **options: Unpack[Options]
) -> pl.DataFrame:
    """Give the `summary` of several methods, with a row for each family and method.

    The default is every method that the columns allow. Each row's `guarantee` states the method's
    assumption. Choose the method to report before you look: picking the one with the most calls
    voids its guarantee.

    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):
    ...     both = compare({"z": [2.2, -2.1]}, statistic="z", methods=["holm", "hochberg"])
    >>> both.select("method", "n_up", "n_down").rows()
    [('holm', 0, 0), ('hochberg', 1, 1)]
    """
    for name in ("method", "control", "dependence"):
        if options.get(name) is not None:
            raise ArgumentError(f"compare has no use for {arg(name)}. List the {arg('methods')}.")
    plan = make_plan(options, allowed_methods(options) if methods is None else methods)
    summaries = [summarise(calls) for calls in run_each(data, plan)]
    warn(
        "Choose the method before you look at these counts, by what you know of the dependence. "
        "Picking one for its calls voids its guarantee.",
        SignwiseNotice,
    )
    stacked = pl.concat(summaries)
    return stacked[
        (pl.int_range(stacked.height, eager=True) % max(summaries[0].height, 1)).arg_sort()
    ]
