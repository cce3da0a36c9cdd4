"""An adapter for each kind of table. A library that is not loaded yet is never imported."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from signwise.common.messages import arg, for_vectors
from signwise.errors import ArgumentError, DataError
from signwise.fits.adapters import table_of
from signwise.tables.series import as_series, is_a
from signwise.tables.table import Table

POLARS_FAULTS = (pl.exceptions.PolarsError, pl.exceptions.PanicException)


def as_table(data: Any, terms: Sequence[str] | None = None) -> Table:
    """View a table of any supported kind, or these terms of a fit. A lazy table is collected."""
    table = _as_table(data, terms)
    if not (table.origin and table.origin.has_terms):
        check_no_terms(terms)
    return table


def check_no_terms(terms: Sequence[str] | None) -> None:
    """Refuse `terms` for a table, since every row of a table comes back."""
    if terms is not None:
        raise ArgumentError(
            f"{arg('terms')} chooses the rows of a fitted model, and this is a table of tests. "
            "Filter the table to the tests that you planned, or give the fit itself."
        )


def _as_table(data: Any, terms: Sequence[str] | None) -> Table:
    for accepts, adapt in _ADAPTERS:
        if accepts(data):
            return adapt(data)
    if fitted := table_of(data, terms):
        columns, origin = fitted
        return replace(
            _from_columns(columns) if isinstance(columns, dict) else as_table(columns),
            origin=origin,
        )
    if isinstance(data, Mapping):
        return _from_columns(data)
    raise _not_a_table(data)


def _not_a_table(data: Any) -> ArgumentError:
    if is_a("signwise", "Analysis")(data):
        return ArgumentError(
            "This needs a table or a fit, and an analysis has been run already. Give the data that "
            "it was made from."
        )
    first = data[0] if isinstance(data, list | tuple) and data else data
    if any(hasattr(first, name) for name in ("fit", "params", "coef_", "summary")):
        return ArgumentError(
            f"signwise does not know where this {type(first).__name__} has its named estimates "
            "with their standard errors. Put those in a table, with the raw p-values."
        )
    hint = for_vectors() if isinstance(data, list | tuple) or hasattr(data, "__array__") else ""
    hint = " To load a file, call signwise.read." if isinstance(data, str | os.PathLike) else hint
    return ArgumentError(
        "The data must be a Polars, pandas or Arrow table or a dict of arrays, or a fitted model, "
        f"not {type(data).__name__}.{hint}"
    )


def as_frame(data: Any) -> pl.DataFrame:
    """Any table in Polars. A pandas index that is more than a count becomes a column."""
    return data if isinstance(data, pl.DataFrame) else as_table(with_index(data)).to_polars()


def like(data: Any, frame: pl.DataFrame) -> Any:
    """A frame as the kind of table that `data` is."""
    if is_a("pandas", "DataFrame")(data):
        return frame.to_pandas()
    return frame.to_arrow() if is_a("pyarrow", "Table", "RecordBatch")(data) else frame


def with_index(data: Any) -> Any:
    """The table, with the labels in a pandas index as columns. 0 to n - 1 are no labels."""
    if not is_a("pandas", "DataFrame")(data):
        return data
    is_count = data.index.names == [None] and data.index.dtype.kind in "iu"
    is_count = is_count and np.array_equal(np.sort(data.index), np.arange(len(data)))
    is_copy = all(name in data.columns for name in data.index.names)
    return data if is_count or is_copy else data.reset_index(allow_duplicates=True)


def detached(data: Any) -> Any:
    """The data in a form that later changes to the user's own object cannot reach."""
    if isinstance(data, pl.DataFrame):
        return data.clone()
    if isinstance(data, np.ndarray) or is_a("pandas", "DataFrame", "Series")(data):
        return data.copy()
    if type(data) is dict:
        return {name: detached(values) for name, values in data.items()}
    return data


def _is_stream(data: Any) -> bool:
    return hasattr(data, "__arrow_c_stream__") and not hasattr(data, "dtype")


def _from_polars(frame: pl.DataFrame) -> Table:
    return Table(frame.columns, frame.height, frame.to_series, frame.hstack)


def _from_columns(data: Any) -> Table:
    try:
        if isinstance(data, Mapping):
            data = {name: _column(values) for name, values in _aligned(data).items()}
        return _from_polars(pl.DataFrame(data))
    except (*POLARS_FAULTS, TypeError, ValueError, OverflowError) as error:
        raise DataError(f"The data do not form a table: {error}") from error


def _column(values: Any) -> Any:
    is_vector = isinstance(values, list | tuple) or getattr(values, "ndim", 0) > 0
    return as_series(values) if is_vector else values


def _aligned(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """pandas Series joined by their labels, in order of first appearance."""
    series = {name: values for name, values in data.items() if is_a("pandas", "Series")(values)}
    indexes = [values.index for values in series.values()]
    if all(index.equals(indexes[0]) for index in indexes):
        return data
    labels = indexes[0].append(indexes[1:]).unique()
    return {**data, **{name: values.reindex(labels) for name, values in series.items()}}


def _from_pandas(data: Any) -> Table:
    """The named levels of the index can be used as columns."""
    names = [str(name) for name in data.columns]
    levels = [name for name in data.index.names if name is not None and str(name) not in names]

    def fetch(index: int) -> pl.Series:
        if index < len(names):
            return as_series(data.iloc[:, index])
        return as_series(
            data.index.get_level_values(data.index.names.index(levels[index - len(names)]))
        )

    def attach(new: pl.DataFrame) -> Any:
        result = data.copy()
        for values in new:
            result[values.name] = values.to_numpy()
            if values.dtype == pl.Int8:
                result[values.name] = result[values.name].astype("Int8")
        return result

    return Table(
        [*names, *map(str, levels)],
        len(data),
        cache(fetch),
        attach,
        labelled=lambda: _from_pandas(with_index(data)),
    )


def _from_arrow(data: Any) -> Table:
    def attach(new: pl.DataFrame) -> Any:
        result = data
        for values in new:
            result = result.append_column(values.name, values.to_arrow())
        return result

    return Table(data.column_names, data.num_rows, lambda i: pl.Series(data.column(i)), attach)


#: The first that accepts the data is used.
_ADAPTERS: list[tuple[Callable[[Any], bool], Callable[[Any], Table]]] = [
    (lambda data: isinstance(data, Table), lambda table: table),
    (is_a("polars", "DataFrame"), _from_polars),
    (is_a("polars", "LazyFrame"), lambda query: _from_polars(query.collect())),
    (is_a("pandas", "DataFrame"), _from_pandas),
    (is_a("pyarrow", "Table", "RecordBatch"), _from_arrow),
    (_is_stream, _from_columns),
]
