"""The report's tables, as columns with their headings."""

import numpy as np
import polars as pl

from signwise.common.arrays import Ints
from signwise.display import effects, rows
from signwise.display.cells import Column, cells_of
from signwise.display.numbers import p_text
from signwise.display.scan import Scan, loci
from signwise.engine.counts import families_in_order
from signwise.engine.stages import Calls

_FAMILIES, _TOP = 200, 25


def families(calls: Calls, keys: list[pl.Series], counts: pl.DataFrame) -> list[Column]:
    """Of many families, those with the most calls are shown."""
    study, called = calls.study, np.flatnonzero(calls.direction)
    largest = np.full(study.n.size, np.nan)
    family = study.tests.segments.of_rows(calls.direction.size)
    np.fmax.at(largest, family[called], 2 * study.tests.q[called])
    made = (counts["n_up"] + counts["n_down"]).to_numpy()
    shown = np.sort(np.argsort(-made, kind="stable")[:_FAMILIES])
    down, up = study.plan.words
    untested = {"n_missing": "untested"} if counts["n_missing"].sum() else {}
    headings = {"n_tests": "tests", **untested, "n_up": up, "n_down": down}
    largest = largest[families_in_order(study)[1]][shown]
    cut_offs = [p_text(p, calls.rule.alpha, in_full=True) for p in largest.tolist()]
    return [
        *(Column(key.name, [text or "" for text in rows.as_text(key[shown])]) for key in keys),
        *(_counts(heading, counts[name][shown].to_list()) for name, heading in headings.items()),
        Column("largest p called", cut_offs, is_number=True),
    ]


def top_calls(calls: Calls, scan: Scan | None) -> list[Column]:
    """The strongest calls, or in a scan the strongest of each locus."""
    study = calls.study
    if scan is None:
        top = effects.strongest(calls, np.flatnonzero(calls.direction), _TOP)
        return _rows(calls, study.source_rows(top))
    top, sizes = (values[:_TOP] for values in loci(calls, scan, effects.strength(study)))
    *before, call = _rows(calls, study.source_rows(top))
    return [*before, _counts("calls in locus", sizes.tolist()), call]


def every_row(calls: Calls) -> list[Column]:
    """The whole table, with its untested rows."""
    return _rows(calls, np.arange(calls.study.table.height))


def _rows(calls: Calls, at: Ints) -> list[Column]:
    cells = cells_of(calls, at, p_in_full=True)
    return [*cells.names, *cells.with_intervals(), cells.p, cells.adjusted_p, cells.call]


def _counts(heading: str, counts: list[int]) -> Column:
    return Column(heading, [f"{n:,}" for n in counts], is_number=True)
