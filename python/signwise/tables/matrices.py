"""A covariance matrix or a matrix of resamples, with its labels if it has any."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from signwise.common.messages import arg, quoted
from signwise.errors import ArgumentError
from signwise.tables.series import is_a


@dataclass(frozen=True, eq=False)
class Matrix:
    """Numbers with a column for each test. They are never copied or changed."""

    values: NDArray[Any]
    labels: list[str] | None = None

    def __str__(self) -> str:
        return "a {:,} by {:,} matrix".format(*self.values.shape)


def as_matrix(given: Any, name: str) -> Matrix:
    """An array, nested lists or a frame. A frame's names are labels, unless they only count."""
    if isinstance(given, Matrix):
        return given
    labels = rows = None
    if is_a("pyarrow", "Table")(given):
        given = pl.DataFrame(given)
    if is_a("pandas", "DataFrame")(given):
        labels, rows = ([*map(str, axis)] for axis in (given.columns, given.index))
    elif isinstance(given, pl.DataFrame):
        has_names = given.width and (
            not given.dtypes[0].is_numeric()
            or (name == "covariance" and given.width == given.height + 1)
        )
        rows = [*map(str, given[:, 0])] if has_names else None
        given = given[:, 1:] if has_names else given
        labels = given.columns
    try:
        values = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
        values = values if values.dtype in (np.float32, np.float64) else values.astype(float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 2:
        hint = " To load a file, call signwise.read." * isinstance(given, str)
        raise ArgumentError(
            f"{arg(name)} must be a matrix of numbers, with a column for each test.{hint}"
        )
    return labelled(values, labels, rows, name)


def labelled(
    values: NDArray[Any], labels: list[str] | None, rows: list[str] | None, name: str
) -> Matrix:
    """A matrix with the labels of its columns, which a covariance's rows must share."""
    labels, rows = (
        None if names is None or _only_count(names) else names for names in (labels, rows)
    )
    if name == "covariance":
        if values.shape[0] != values.shape[1]:
            raise ArgumentError(f"{arg(name)} must be square, and it is {Matrix(values)}.")
        labels = labels or rows
        if labels and rows and rows != labels:
            if sorted(rows) != sorted(labels):
                raise ArgumentError(
                    f"The rows of {arg(name)} have other labels than its columns: "
                    f"{quoted(sorted(set(rows) ^ set(labels)), 5)}. Give both the same."
                )
            values = values[[rows.index(label) for label in labels]]
    if labels and len(set(labels)) < len(labels):
        twice = next(label for i, label in enumerate(labels) if label in labels[:i])
        raise ArgumentError(f'{arg(name)} has the label "{twice}" twice. Give each test its own.')
    return Matrix(values, labels)


def _only_count(names: list[str]) -> bool:
    """Whether these are the names that pandas, Polars or R give where there are none."""
    styles = [("", 0), ("column_", 0), ("column_", 1), ("V", 1)]
    return any(names == [f"{word}{i + first}" for i in range(len(names))] for word, first in styles)
