"""A table's tested rows, cut into families and blocks."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from signwise.common.arrays import Bools, Floats, Ints, Signs
from signwise.common.messages import arg, count, row
from signwise.engine.plan import Plan
from signwise.errors import DataError
from signwise.evidence.values import Evidence
from signwise.procedures.adaptive import quantile_bins
from signwise.procedures.segments import Segments, Tests
from signwise.tables import keys
from signwise.tables.keys import Codes
from signwise.tables.numbers import Named, as_floats
from signwise.tables.table import Column, Table

_MOST_LABELS = 100


@dataclass(frozen=True)
class Study:
    """Everything that a procedure needs, and the way back to the table's rows."""

    table: Table
    plan: Plan
    evidence: Evidence
    by: list[Named]
    families: Codes  #: of every row, tested or not
    tested: Bools | None  #: the rows that `tests` holds; None for all
    tests: Tests
    n: Floats  #: each family's number of tests

    @property
    def n_families(self) -> int:
        """How many families have a test."""
        return int(np.count_nonzero(self.n))

    @property
    def tested_rows(self) -> Ints:
        """Where each test stands in the table."""
        return np.arange(self.table.height) if self.tested is None else np.flatnonzero(self.tested)

    def of_tests(self, values: NDArray[Any]) -> NDArray[Any]:
        """One value per test, out of one per row of the table."""
        return values if self.tested is None else values[self.tested]

    def source_rows(self, rows: Ints) -> Ints:
        """Where these tests stand in the table."""
        return rows if self.tested is None else np.flatnonzero(self.tested)[rows]

    def tests_in(self, rows: Ints) -> tuple[Ints, Bools]:
        """The tests that these rows of the table hold, and which of the rows hold one."""
        if self.tested is None:
            return rows, np.ones(rows.size, bool)
        is_tested = self.tested[rows]
        return self.tested.cumsum()[rows[is_tested]] - 1, is_tested

    def log_q(self, tests: Ints) -> Floats:
        """The natural logarithm of q, for tests where it may have underflowed."""
        return self.evidence.log_q(self.source_rows(tests))

    def column(self, name: str, values: Floats | Signs) -> pl.Series:
        """One value per test as a column of the table, null where evidence is missing."""
        if self.tested is None:
            return pl.Series(name, values)
        full = np.zeros(self.table.height, values.dtype)
        full[self.tested] = values
        present = pl.when(pl.lit(pl.Series(self.tested))).then(pl.lit(pl.Series(full)))
        return pl.select(present).to_series().alias(name)


def cut(table: Table, plan: Plan, evidence: Evidence, *, scale: bool = True) -> Study:
    """Set the untested rows aside, and cut the rest into families and blocks.

    The weights of a mere piece of a table cannot be scaled yet.
    """
    tested = None if evidence.missing is None else ~evidence.missing
    by = [table.column(key, "by") for key in plan.by or ()]
    families = keys.encode([keys.as_key(column) for column in by])

    q, sign, family = evidence.q, evidence.sign, families
    if tested is not None:
        q, sign = q[tested], sign[tested]
        family = Codes(None if family.codes is None else family.codes[tested], family.count)
    n = family.sizes(q.size).astype(float)
    tests = Tests(q, sign, Segments.families(family.codes, n))
    study = Study(table, plan, evidence, by, families, tested, tests, n)
    if plan.n_tests is not None:
        n = _declared_sizes(study)
        study = replace(
            study, n=n, tests=replace(tests, segments=Segments.families(family.codes, n))
        )
    study = _with_blocks(study, family) if plan.block else study
    if plan.weights is not None:
        study = replace(
            study, tests=replace(study.tests, weights=_weights(study, plan.weights, scale))
        )
    if plan.covariate is not None:
        bins = _inside(
            study, family, _bins(study, table.column(plan.covariate, "covariate"), family)
        )
        study = replace(study, tests=replace(study.tests, bins=bins))
    return study


def _weights(study: Study, source: Column, scale: bool) -> Floats:
    column, families = study.table.column(source, "weights"), study.tests.segments
    weights = study.of_tests(as_floats(column, "weights")[0])
    if (bad := np.flatnonzero(~(weights >= 0) | np.isinf(weights))).size:
        first = int(study.source_rows(bad)[0])
        raise DataError(
            f'Column "{column.name}" has no usable weight in {count(bad.size, "tested row")}; the '
            f"first is {column.values[first]!r}, in {row(first)}.\nGive each a finite number from "
            "0 up."
        )
    if not scale or not weights.size:
        return weights
    weights = weights / (weights.max() or 1)  # so that the sum is finite
    totals = np.bincount(families.of_rows(weights.size), weights, len(families))
    return np.asarray(weights / families.spread(mean_weights(totals, study.n, column.name)))


def mean_weights(totals: NDArray[Any], n: Floats, name: object) -> Floats:
    """Each family's mean weight."""
    if ((totals == 0) & (n > 0)).any():
        raise DataError(
            f'Column "{name}" is 0 throughout a family. Give some row a weight above 0.'
        )
    return np.where(n > 0, totals / n.clip(1), 1.0)


def _bins(study: Study, column: Named, family: Codes) -> Codes:
    if column.values.dtype.is_numeric():
        values = study.of_tests(as_floats(column, "covariate")[0])
        return keys.encode([pl.Series(quantile_bins(values, study.tests.segments))], within=family)
    labels = keys.as_key(column)
    bins = keys.encode(
        [labels if study.tested is None else labels.filter(study.tested)], within=family
    )
    used = _inside(study, family, bins).family[bins.sizes(study.tests.q.size) > 0]
    if (most := np.bincount(used).max(initial=0)) > _MOST_LABELS:
        raise DataError(
            f'Column "{column.name}" has {most:,} different values in a family, and '
            f"{arg('covariate')} takes up to {_MOST_LABELS}. Merge some, or give it numbers."
        )
    return bins


def _inside(study: Study, family: Codes, inner: Codes) -> Segments:
    owner = np.zeros(inner.count, np.int64)
    if family.codes is not None and inner.codes is not None:
        owner[inner.codes] = family.codes
    return study.tests.segments.blocks(inner.codes, inner.sizes(study.tests.q.size), owner)


def _tested_key(study: Study, column: Named, argument: str) -> pl.Series:
    values = keys.as_key(column)
    values = values if study.tested is None else values.filter(study.tested)
    if values.has_nulls():
        first = study.source_rows(values.is_null().arg_true().to_numpy())[0]
        raise DataError(
            f'Column "{column.name}" is missing in {count(values.null_count(), "tested row")}; '
            f"the first is {row(first)}.\nEvery test needs its {arg(argument)}. Fill those cells."
        )
    return values


def _with_blocks(study: Study, family: Codes) -> Study:
    table, plan, tests = study.table, study.plan, study.tests
    columns = [_tested_key(study, table.column(key, "block"), "block") for key in plan.block]
    block = keys.encode(columns, within=family)
    blocks = _inside(study, family, block)
    ids = None if plan.id is None else _ids(study, table.column(plan.id, "id"), block)
    return replace(study, tests=replace(tests, blocks=blocks, ids=ids))


def _ids(study: Study, column: Named, block: Codes) -> Floats:
    values = _tested_key(study, column, "id")
    if len(values) == 0:
        return np.empty(0)
    if values.dtype in (pl.Categorical, pl.Enum):
        values = values.cast(pl.String)  # levels may have been put in order of the results
    ranks = values.rank("dense").to_numpy().astype(np.int64)
    assert block.codes is not None
    repeats = ~pl.Series(block.codes * (ranks.size + 1) + ranks).is_first_distinct().to_numpy()
    if repeats.any():
        at = np.flatnonzero(repeats)
        raise DataError(
            f'Column "{column.name}" repeats a value inside a block in {count(at.size, "row")}; '
            f"the first is {values[int(at[0])]!r}, in {row(study.source_rows(at)[0])}.\n"
            f"Give {arg('id')} a column that is unique in each block."
        )
    return ranks / ranks.size


def _declared_sizes(study: Study) -> Floats:
    """Each family's n, from `n_tests`."""
    declared, families = study.plan.n_tests, study.tests.segments
    if isinstance(declared, str | pl.Expr):
        column = study.table.column(declared, "n_tests")
        values = study.of_tests(as_floats(column, "n_tests")[0])
        codes = families.of_rows(values.size)
        n = np.zeros(len(families))
        n[codes[::-1]] = values[::-1]
        bad = ~np.isfinite(values) | (values != np.floor(values)) | (values != n[codes])
        if bad.any():
            first = int(study.source_rows(np.flatnonzero(bad))[0])
            raise DataError(
                f'Column "{column.name}" is {column.values[first]!r} in {row(first)}. For '
                f"{arg('n_tests')} it must hold one whole number throughout each family."
            )
    else:
        n = np.full(len(families), declared, float)
        if study.by:  # the families' codes may have gaps, as where clusters are numbered from 1
            n[study.families.sizes(study.table.height) == 0] = 0
    check_declared(n, study.n)
    return n


def check_declared(declared: Floats, present: Floats) -> None:
    """Refuse an `n_tests` that is less than the number of tested rows."""
    if (short := declared < present).any():
        at = short.argmax()
        raise DataError(
            f"{arg('n_tests')} is {declared[at]:,.0f} for a family with {present[at]:,.0f} tested "
            "rows. Give the family's full size, with the rows that are here."
        )
