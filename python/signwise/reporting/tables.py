"""The report's tables, as columns with their headings."""

from typing import Any, TypeAlias

import numpy as np
import polars as pl

from signwise.common.arrays import Ints
from signwise.common.messages import row
from signwise.engine.counts import families_in_order
from signwise.engine.plan import NO_CALL
from signwise.engine.stages import Calls
from signwise.plot.scenes import rows
from signwise.plot.scenes.scan import Scan, loci
from signwise.tables.keys import as_key

Columns: TypeAlias = list[tuple[str, list[Any]]]
_FAMILIES, _TOP = 200, 25


def families(calls: Calls, keys: list[pl.Series], counts: pl.DataFrame) -> Columns:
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
    return [
        *((key.name, rows.as_text(key[shown])) for key in keys),
        *((heading, counts[name][shown].to_list()) for name, heading in headings.items()),
        ("largest p called", largest[families_in_order(study)[1]][shown].tolist()),
    ]


def top_calls(calls: Calls, scan: Scan | None) -> Columns:
    """The strongest calls, or in a scan the strongest of each locus."""
    study, called, strength = (
        calls.study,
        np.flatnonzero(calls.direction),
        rows.strength(calls.study),
    )
    if scan is None:
        top = called[np.lexsort([-strength[called], calls.adjusted[called]])[:_TOP]]
        return _rows(calls, study.source_rows(top), None)
    top, sizes = (values[:_TOP] for values in loci(calls, scan, strength))
    *before, call = _rows(calls, study.source_rows(top), scan)
    return [*before, ("calls in locus", sizes.tolist()), call]


def every_row(calls: Calls, scan: Scan | None) -> Columns:
    """The whole table, with its untested rows."""
    return _rows(calls, np.arange(calls.study.table.height), scan)


def _rows(calls: Calls, at: Ints, scan: Scan | None) -> Columns:
    study, effect = calls.study, rows.effect(calls.study)
    place = scan[:2] if scan else ()
    named = [(key.name, as_key(key)[at]) for key in study.by if study.n.size > 1]
    own = [*rows.naming_columns(study, besides=place), *place]
    named += [(name, study.table.cells(name, at)) for name in own]
    numbers = {effect.name: effect.values, "p": 2 * study.tests.q, "adjusted p": calls.adjusted}
    words = {1: study.plan.words[1], -1: study.plan.words[0], 0: NO_CALL, None: "untested"}
    return [
        *([] if own else [("row", [row(i).removeprefix("row ") for i in at])]),
        *((name or "name", rows.as_text(cells)) for name, cells in named),
        *((name, study.column("", values)[at].to_list()) for name, values in numbers.items()),
        ("call", [words[sign] for sign in study.column("", calls.direction)[at]]),
    ]
