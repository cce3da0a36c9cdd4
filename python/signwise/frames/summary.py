"""`summary`: one row for each family, with its counts and its guarantee."""

from dataclasses import replace
from typing import Unpack

import numpy as np
import polars as pl

from signwise.errors import ColumnError
from signwise.frames import keys
from signwise.frames.options import Options
from signwise.frames.outputs import decide
from signwise.frames.plan import Plan, make_plan
from signwise.frames.study import Study, prepare
from signwise.frames.tables import as_table
from signwise.messages import arg
from signwise.procedures.arrays import Signs


def summary(data: object, **options: Unpack[Options]) -> pl.DataFrame:
    """Count each family's tests and calls. The arguments are those of `adjust`.

    The result has the `by` columns, in order of first appearance, then `n_tests`, `n_missing`,
    `n_blocks` (null without blocks), `n_up`, `n_down`, `method`, `alpha` and `guarantee`.

    >>> summary({"z": [3.5, -2.9, 0.4, None]}, statistic="z").row(0)[:7]
    (3, 1, None, 1, 1, 'procedure6', 0.05)
    """
    study = prepare(as_table(data), make_plan(options))
    return summarise(study, decide(study)[1])


def summarise(study: Study, direction: Signs) -> pl.DataFrame:
    """The summary of a study's calls."""
    shown, counts = count_calls(study, direction)
    names = [key.name for key in shown]
    for name in names:
        if name in counts.columns or names.count(name) > 1:
            raise ColumnError(
                f'The summary would have two columns "{name}". Rename the one in {arg("by")}.'
            )
    return pl.DataFrame({column.name: column for column in [*shown, *counts]})


def count_calls(study: Study, direction: Signs) -> tuple[list[pl.Series], pl.DataFrame]:
    """The families' keys, and the rest of the summary."""
    plan, families, blocks = study.plan, study.tests.segments, study.tests.blocks
    height = study.table.height
    first = keys.first_rows(study.families, height)
    present = np.flatnonzero(first < height) if study.by else np.zeros(1, np.int64)
    present = present[np.argsort(first[present])]

    missing = np.zeros(len(families), np.int64)
    if study.evidence.missing is not None:
        missing = replace(families, codes=study.families.codes).count(study.evidence.missing)
    n_blocks = None
    if blocks is not None:
        used = blocks.at_hand(direction.size) > 0
        n_blocks = np.bincount(blocks.family[used], minlength=len(families))[present]
    counts = pl.DataFrame({"n_tests": study.n[present].astype(np.int64)}).with_columns(
        n_missing=missing[present],
        n_blocks=pl.lit(n_blocks, pl.Int64),
        n_up=families.count(direction == 1)[present],
        n_down=families.count(direction == -1)[present],
        method=pl.lit(plan.method.name),
        alpha=pl.lit(plan.alpha),
        guarantee=pl.lit(guarantee(plan)),
    )
    return [keys.as_key(key)[first[present]].alias(key.name) for key in study.by], counts


def guarantee(plan: Plan) -> str:
    """What the method promises for each family, in a plain sentence."""
    method, alpha = plan.method, f"{plan.alpha:g}"
    wrong = "with the wrong sign" + (" or on a zero effect" if plan.errors == "mixed" else "")
    rate = "The chance of any call" if method.control == "fwer" else "The expected share of calls"
    bound = f"{alpha} / (1 - {alpha} / n_tests)" if method.liberal else alpha
    meaning = ' Down (-1) means "not positive".' if plan.errors == "sign" else ""
    return f"{rate} {wrong} is at most {bound}, if {method.assumption}.{meaning}"
