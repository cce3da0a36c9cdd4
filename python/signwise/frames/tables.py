"""One view of every kind of table: Polars, pandas, Arrow or a dict of arrays.

Columns are fetched by exact name, never through `pl.col`, which reads `*` and `^p$` as patterns.
Only the columns in use are converted, so the others come back untouched.
"""

import sys
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import polars as pl

from signwise.errors import ArgumentError, ColumnError, DataError
from signwise.frames.options import Column
from signwise.messages import arg, count, quoted, suggest


class Named(NamedTuple):
    """A column's values, and the name to use in messages."""

    name: str
    values: pl.Series


@dataclass(frozen=True)
class Table:
    """A table's columns, and the way to give it back with more."""

    names: list[str]
    height: int
    fetch: Callable[[int], pl.Series]  #: a column, by position
    attach: Callable[[pl.DataFrame], Any]

    def to_polars(self) -> pl.DataFrame:
        """Every column, as a frame."""
        for name, _ in Counter(self.names).most_common(1):
            locate(self.names, name, "data")  # a frame cannot have two columns of one name
        return pl.DataFrame({name: self.fetch(index) for index, name in enumerate(self.names)})

    def column(self, column: Column, argument: str) -> Named:
        """The values that an argument names or computes."""
        if isinstance(column, str):
            return Named(column, self.fetch(locate(self.names, column, argument)).alias(""))
        try:
            result = self.to_polars().select(column)
        except pl.exceptions.PolarsError as error:
            raise ColumnError(f"The expression for {arg(argument)} failed: {error}") from error
        if result.width != 1 or result.height not in (1, self.height):
            raise ColumnError(
                f"The expression for {arg(argument)} gives {count(result.width, 'column')} of "
                f"{count(result.height, 'row')}. It must give one value for each row."
            )
        values = result.to_series().alias("")
        if result.height != self.height:
            values = values.new_from_index(0, self.height)
        return Named(result.columns[0], values)


def locate(names: list[str], name: str, argument: str) -> int:
    """The position of the one column with this name."""
    if name not in names:
        raise ColumnError(
            f'There is no column "{name}" for {arg(argument)}.{suggest(name, names)} '
            f"The columns are {quoted(names)}."
        )
    if names.count(name) > 1:
        raise ColumnError(f'The table has several columns named "{name}". Rename all but one.')
    return names.index(name)


def as_table(data: Any) -> Table:
    """View a table of any supported kind. A lazy one is collected."""
    if isinstance(data, Table):
        return data
    pandas, arrow = sys.modules.get("pandas"), sys.modules.get("pyarrow")
    if pandas and isinstance(data, pandas.DataFrame):
        return _from_pandas(data)
    if arrow and isinstance(data, arrow.Table | arrow.RecordBatch):
        return _from_arrow(data)
    frame = _as_polars(data)
    return Table(frame.columns, frame.height, frame.to_series, frame.hstack)


def as_frame(data: Any) -> pl.DataFrame:
    """Any table in Polars. A pandas index that is more than a count becomes a column."""
    return data if isinstance(data, pl.DataFrame) else as_table(with_index(data)).to_polars()


def with_index(data: Any) -> Any:
    """The table, with the labels in a pandas index as columns."""
    pandas = sys.modules.get("pandas")
    if not (pandas and isinstance(data, pandas.DataFrame)):
        return data
    is_count = data.index.names == [None] and data.index.dtype.kind in "iu"
    is_copy = all(name in data.columns for name in data.index.names)
    return data if is_count or is_copy else data.reset_index()


def _as_polars(data: Any) -> pl.DataFrame:
    if isinstance(data, pl.DataFrame):
        return data
    if isinstance(data, pl.LazyFrame):
        return data.collect()
    is_stream = hasattr(data, "__arrow_c_stream__") and not hasattr(data, "dtype")
    if not (isinstance(data, Mapping) or is_stream):
        hint = " To load a file, call signwise.read." if hasattr(data, "endswith") else ""
        raise ArgumentError(
            "The data must be a Polars, pandas or Arrow table or a dict of arrays, "
            f"not {type(data).__name__}.{hint}"
        )
    try:
        if is_stream:
            return pl.DataFrame(data)
        return pl.DataFrame({name: _from_array(name, values) for name, values in data.items()})
    except (pl.exceptions.PolarsError, TypeError) as error:
        raise DataError(f"The data do not form a table: {error}") from error


def _from_array(name: str, values: Any) -> Any:
    if isinstance(values, list | tuple):
        try:
            return pl.Series(values)
        except TypeError:  # such as [1, 2.5]
            return pl.Series(values, strict=False)
    if hasattr(values, "mask") and hasattr(values, "filled"):  # a NumPy masked array
        return pl.Series(name, values.tolist())
    return values


def _from_pandas(data: Any) -> Table:
    def fetch(index: int) -> pl.Series:
        values = data.iloc[:, index].rename("")
        try:
            return pl.Series(pl.from_pandas(values))
        except (TypeError, ValueError, NotImplementedError):  # mixed objects, intervals
            return pl.Series(pl.from_pandas(values.astype("string")))

    def attach(new: pl.DataFrame) -> Any:
        result = data.copy()
        for values in new:
            result[values.name] = values.to_numpy()
            if values.dtype == pl.Int8:
                result[values.name] = result[values.name].astype("Int8")
        return result

    return Table([str(name) for name in data.columns], len(data), fetch, attach)


def _from_arrow(data: Any) -> Table:
    def attach(new: pl.DataFrame) -> Any:
        result = data
        for values in new:
            result = result.append_column(values.name, values.to_arrow())
        return result

    return Table(data.column_names, data.num_rows, lambda i: pl.Series(data.column(i)), attach)
