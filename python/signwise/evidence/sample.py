"""The rows that the checks look at: the smallest p-values, and a spread of the rest.

They are chosen by their values, so the choice depends neither on the order of the rows nor on how
the table is cut into pieces. The sample of several samples is the sample of the whole.
"""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from signwise.common.arrays import Floats, Ints, Signs
from signwise.evidence.evidence import Evidence
from signwise.evidence.layouts import Role
from signwise.process.chunks import chunks
from signwise.process.threads import in_threads
from signwise.tables.numbers import as_floats
from signwise.tables.table import Named, Table

SIZE = 2000  #: of each of the two parts. A table with no more tests is taken whole.
LEAST = 1e-300  #: a q under this has lost its digits
_ODD = np.uint64(0x9E3779B97F4A7C15)
_TEXT = (pl.String, pl.Categorical, pl.Enum)
_WORDS = ("alternative", "test name", "component")


@dataclass(frozen=True)
class Sample:
    """Rows in order of q, and a few facts about all the tests.

    The columns are `q`, `sign`, `key`, the evidence by argument, the witnesses as `=name`, and
    whatever the caller adds to tell families apart.
    """

    rows: pl.DataFrame
    tests: int
    largest_q: float
    has_negative: bool
    empty: frozenset[str]  #: the arguments whose columns have no value at all

    @classmethod
    def of(
        cls,
        table: Table,
        evidence: Evidence,
        roles: Mapping[str, Role],
        keys: Callable[[Ints], pl.DataFrame],
        earlier: int = 0,
    ) -> "Sample":
        """Draw from a table. `keys` gives the columns to add, for some of its rows.

        A piece that will be added to the sample of `earlier` tests needs fewer rows.
        """
        q, missing = evidence.q, evidence.missing
        tests = q.size - (0 if missing is None else int(np.count_nonzero(missing)))
        first, second, *_ = [*evidence.values.values()] * 2
        rows, has_negative, largest = _choose(q, evidence.sign, first, second, tests + earlier)
        q, key = evidence.exact_q(rows), _key(first[rows], second[rows])
        if (order := _in_order(q, key)) is not None:  # then no other rows need be fetched
            kept = _kept(q, key, order, tests + earlier)
            rows, q, key = rows[kept], q[kept], key[kept]
        columns = {"q": q, "sign": evidence.sign[rows], "key": key}
        columns |= {argument: values[rows] for argument, values in evidence.values.items()}
        others = [_cells(table, name, role, rows).alias("=" + name) for name, role in roles.items()]
        frame = pl.DataFrame([*itertools.starmap(pl.Series, columns.items()), *others, *keys(rows)])
        frame = frame if order is not None else _trimmed(frame, tests + earlier)
        empty = (name for name, v in evidence.values.items() if not tests and np.isnan(v).all())
        return cls(frame, tests, largest, has_negative, frozenset(empty))

    def __add__(self, other: "Sample") -> "Sample":
        tests = self.tests + other.tests
        return Sample(
            _trimmed(pl.concat([self.rows, other.rows], how="vertical_relaxed"), tests),
            tests,
            max(self.largest_q, other.largest_q),
            self.has_negative or other.has_negative,
            self.empty & other.empty,
        )


def small_q(tests: int) -> float:
    """The largest q that counts among the smallest, in a table of this many tests."""
    return SIZE / max(tests, 1)


def _key(first: Floats, second: Floats) -> NDArray[np.uint64]:
    """A number that looks random, from two of a row's values."""
    key = first.view(np.uint64) + second.view(np.uint64)
    key *= _ODD
    return key


def _highest_key(tests: int) -> np.uint64:
    return np.uint64((2**64 - 1) * SIZE // max(tests, SIZE))


def _choose(
    q: Floats, sign: Signs, first: Floats, second: Floats, tests: int
) -> tuple[Ints, bool, float]:
    """A superset of the sample, whether any test is negative, and the largest q, in one pass."""
    if q.size <= SIZE:
        rows = np.flatnonzero(q >= 0)
        return rows, bool((sign[rows] < 0).any()), float(q[rows].max(initial=0))
    highest = _highest_key(tests)

    def look(share: slice) -> tuple[Ints, bool, float]:
        bound, smallest, spread = small_q(tests), np.arange(0), [np.arange(0)]
        has_negative, largest = False, 0.0
        for part in chunks(q.size, share):
            here = q[part]
            keyed = np.flatnonzero(_key(first[part], second[part]) <= highest)
            spread.append(keyed[here[keyed] >= 0] + part.start)
            small = np.flatnonzero(here <= bound)
            smallest = np.append(smallest, small[here[small] > LEAST] + part.start)
            if smallest.size > 2 * SIZE:
                bound = np.partition(q[smallest], SIZE)[SIZE]
                smallest = smallest[q[smallest] <= bound]
            has_negative = has_negative or bool(((sign[part] < 0) & (here >= 0)).any())
            largest = float(np.fmax.reduce(here, initial=largest))
        return np.concatenate([smallest, *spread]), has_negative, largest

    found, negative, largest = zip(*in_threads(look, q.size), strict=True)
    return np.unique(np.concatenate(found)), any(negative), max(largest)


def _trimmed(frame: pl.DataFrame, tests: int) -> pl.DataFrame:
    q, key = frame["q"].to_numpy(), frame["key"].to_numpy()
    if (order := _in_order(q, key)) is None:
        # The other numbers settle a tie, so that the order of the rows does not.
        columns = [column.to_numpy() for column in frame if column.dtype.is_numeric()]
        order = np.lexsort([*columns[::-1], key, q])
    kept = pl.Series(_kept(q, key, order, tests))
    return pl.DataFrame([column.gather(kept) for column in frame])  # in a fork, this cannot hang


def _in_order(q: Floats, key: NDArray[np.uint64]) -> Ints | None:
    """The order by q and key, unless two rows tie."""
    order = np.lexsort([key, q])
    return None if (np.diff(key[order]) == 0).any() else order


def _kept(q: Floats, key: NDArray[np.uint64], order: Ints, tests: int) -> Ints:
    """Those of the ordered rows that are in the sample."""
    small = (q[order] <= small_q(tests)) & (q[order] > LEAST)
    keyed = np.flatnonzero(key[order] <= _highest_key(tests))
    keep = small & (small.cumsum() <= SIZE)
    keep[keyed[np.argsort(key[order][keyed], kind="stable")[: 2 * SIZE]]] = True
    return order[keep]


def _cells(table: Table, name: str, role: Role, rows: Ints) -> pl.Series:
    """A witness's cells, as text or numbers. What cannot be read so is missing."""
    cells = table.cells(name, rows)
    if role.kind not in _WORDS:
        return numeric_cells(cells)
    return (
        cells.cast(pl.String)
        if cells.dtype in _TEXT
        else pl.Series([None] * rows.size, dtype=pl.String)
    )


def numeric_cells(cells: pl.Series) -> pl.Series:
    """Cells as floats, with NaN for anything else."""
    if cells.dtype in _TEXT or cells.dtype.is_numeric():
        return pl.Series(as_floats(Named("", cells), "")[0])
    return pl.Series(np.full(len(cells), np.nan))
