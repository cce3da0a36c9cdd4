"""Key columns of any type, as small integers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from signwise.common import unstable
from signwise.common.arrays import Ints
from signwise.errors import DataError
from signwise.tables.numbers import Named


@dataclass(frozen=True)
class Codes:
    """A number under `count` for each row, equal where the keys are. Some may go unused."""

    codes: Ints | None  #: None where all rows share one key
    count: int

    def sizes(self, height: int) -> Ints:
        """How many of the `height` rows have each code."""
        return (
            np.array([height]) if self.codes is None else np.bincount(self.codes, None, self.count)
        )


ONE_KEY = Codes(None, 1)


def as_key(column: Named) -> pl.Series:
    """A key column with one kind of missing value: NaN becomes null."""
    values = column.values
    if values.dtype == pl.Object:
        raise DataError(f'Column "{column.name}" holds Python objects. Convert it to text.')
    return values.fill_nan(None) if values.dtype.is_float() else values


def encode(keys: Sequence[pl.Series], within: Codes = ONE_KEY) -> Codes:
    """Number the combinations of keys inside the groups of `within`. Null is a key of its own.

    >>> encode([pl.Series(["b", None, "b"])]).codes
    array([0, 1, 0])
    """
    result = within
    for key in keys:
        if len(key) == 0:
            return ONE_KEY
        codes, count = _encode(key)
        if result.codes is not None:
            codes, count = _compact(result.codes * count + codes)
        result = Codes(codes, count)
    return result


def first_rows(codes: Codes, height: int) -> Ints:
    """Each code's first row, or `height` where the code is unused."""
    if codes.codes is None:
        return np.zeros(1, np.int64)
    first = np.full(codes.count, height)
    np.minimum.at(first, codes.codes, np.arange(height))
    return first


def any_rows(codes: Ints | None, counts: Ints) -> Ints:
    """One row for each code that is in use, given how often each is."""
    rows = np.zeros(counts.size, np.int64)
    if codes is not None:
        rows[codes] = np.arange(codes.size)
    return rows[counts > 0]


def _encode(key: pl.Series) -> tuple[Ints, int]:
    if key.dtype == pl.String:
        key = unstable.as_categories(key)
    if not key.dtype.is_nested():
        key = key.to_physical()
    if key.dtype not in (pl.Int8, pl.Int16, pl.Int32, pl.Int64, pl.UInt8, pl.UInt16, pl.UInt32):
        return _compact(_first_occurrence(key))
    if not key.has_nulls():
        return _compact(key.to_numpy().astype(np.int64, copy=False))
    codes, count = _compact(key.fill_null(0).to_numpy().astype(np.int64, copy=False))
    return np.where(key.is_null().to_numpy(), count, codes), count + 1


def _compact(values: Ints) -> tuple[Ints, int]:
    """Integers as codes. A narrow range serves as it is, with no hashing."""
    low, high = int(values.min()), int(values.max())
    if low >= 0 and high <= values.size // 16:
        return values, high + 1
    if high - low > 2 * values.size:
        return _compact(_first_occurrence(pl.Series(values)))
    values = values - low
    used = np.zeros(high - low + 1, bool)
    used[values] = True
    return (used.cumsum() - 1)[values], int(used.sum())


def _first_occurrence(key: pl.Series) -> Ints:
    if key.null_count() == len(key):
        return np.zeros(len(key), np.int64)
    rows = key.to_frame("key").with_row_index().select(pl.col("index").first().over("key"))
    return rows.to_series().to_numpy().astype(np.int64)
