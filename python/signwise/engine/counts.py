"""The counts of calls in each family or block."""

from dataclasses import replace

import numpy as np
import polars as pl

from signwise.common.arrays import Ints
from signwise.engine.stages import Calls
from signwise.engine.study import Study
from signwise.errors import ColumnError
from signwise.tables import keys


def summarise(calls: Calls, per: str = "family") -> pl.DataFrame:
    """The summary of a study's calls."""
    shown, counts = count_calls(calls) if per == "family" else _count_by_block(calls)
    if labels := calls.study.plan.labels:
        counts = counts.with_columns(up_means=pl.lit(labels[1]), down_means=pl.lit(labels[0]))
    names = [key.name for key in shown]
    for name in names:
        if name in counts.columns or names.count(name) > 1:
            raise ColumnError(
                f'The summary would have two columns "{name}". Rename the one that is a key.'
            )
    return pl.DataFrame({column.name: column for column in [*shown, *counts]})


def families_in_order(study: Study) -> tuple[Ints, Ints]:
    """Each family's first row, and the families that have one, in the order of those rows."""
    first = keys.first_rows(study.families, study.table.height)
    present = np.flatnonzero(first < study.table.height) if study.by else np.zeros(1, np.int64)
    return first, present[np.argsort(first[present])]


def count_calls(calls: Calls) -> tuple[list[pl.Series], pl.DataFrame]:
    """The families' keys, and the rest of the summary."""
    study, rule, direction = calls.study, calls.rule, calls.direction
    families, blocks = study.tests.segments, study.tests.blocks
    first, present = families_in_order(study)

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
        method=pl.lit(rule.method.name),
        alpha=pl.lit(rule.alpha),
        guarantee=pl.lit(rule.guarantee),
    )
    return [keys.as_key(key)[first[present]].alias(key.name) for key in study.by], counts


def _count_by_block(calls: Calls) -> tuple[list[pl.Series], pl.DataFrame]:
    study, rule, height = calls.study, calls.rule, calls.study.table.height
    columns = [study.table.column(key, "block") for key in study.plan.block]
    values = [keys.as_key(column) for column in columns]
    blocks = keys.encode(values, within=study.families)
    first = keys.first_rows(blocks, height)
    present = np.flatnonzero(first < height)
    for key in values:  # an untested row may have no block
        present = present[key[first[present]].is_not_null().to_numpy()]
    present = present[np.argsort(first[present])]

    codes = study.of_tests(np.zeros(height, np.int64) if blocks.codes is None else blocks.codes)
    least = np.full(blocks.count, np.nan)
    np.fmin.at(least, codes, calls.adjusted)
    chosen = {
        "n_tests": codes,
        "n_up": codes[calls.direction > 0],
        "n_down": codes[calls.direction < 0],
    }
    counts = pl.DataFrame(
        {name: np.bincount(c, None, blocks.count)[present] for name, c in chosen.items()}
    )
    shown = [keys.as_key(key)[first[present]].alias(key.name) for key in (*study.by, *columns)]
    return shown, counts.with_columns(
        p_adjusted=pl.Series(least[present], nan_to_null=True),
        method=pl.lit(rule.method.name),
        alpha=pl.lit(rule.alpha),
        guarantee=pl.lit(rule.block_guarantee),
    )
