"""A list, an array or a series as one column, and the way back to its shape and labels."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from signwise.common.messages import arg, command
from signwise.errors import ArgumentError, DataError
from signwise.tables.adapters import POLARS_FAULTS
from signwise.tables.series import as_series, is_a


@dataclass(frozen=True)
class Vector:
    """Some values in a row, and what they came as."""

    given: Any
    values: pl.Series
    shape: tuple[int, ...]

    def like(self, new: pl.Series) -> Any:
        """New values in the kind, the shape and the labels of the old."""
        given, array = self.given, new.to_numpy().reshape(self.shape).copy()
        if isinstance(given, pl.Series):
            return new.alias(given.name)
        if is_a("pyarrow", "Array", "ChunkedArray")(given):
            return new.to_arrow()
        if is_a("pandas", "Series")(given):
            return type(given)(array, given.index, name=given.name)
        if is_a("pandas", "DataFrame")(given):
            return type(given)(array, given.index, given.columns)
        if isinstance(given, np.ma.MaskedArray):
            return np.ma.array(array, mask=np.ma.getmaskarray(given).copy())
        if hasattr(given, "__array__") and self.shape:
            return array
        items = np.where(self.values.is_null().to_numpy().reshape(self.shape), None, array).tolist()  # type: ignore[call-overload]
        if isinstance(given, Mapping):
            return dict(zip(given, items, strict=True))
        return tuple(items) if isinstance(given, tuple) else items

    def beside(self, name: str, other: Any, axis: int | None) -> pl.Series:
        """Another argument's values, one for each of these."""
        labelled = is_a("pandas", "Series")
        if labelled(self.given) and labelled(other) and not other.index.equals(self.given.index):
            if not (other.index.is_unique and self.given.index.isin(other.index).all()):
                raise DataError(f"{arg(name)} does not have each label of the p-values just once.")
            other = other.reindex(self.given.index)
        vector = as_vector(other, name)
        if vector.shape == self.shape:
            return vector.values
        if axis is not None and vector.shape == (self.shape[self._axis(axis)],):
            return vector.values.gather(np.indices(self.shape)[axis].ravel())
        raise DataError(
            f"{arg(name)} has the shape {vector.shape}, and the p-values {self.shape}. "
            "Give it a value for each."
        )

    def labels(self) -> pl.Series | None:
        """The labels of a pandas Series or a dict."""
        is_series = is_a("pandas", "Series")(self.given)
        if not is_series and not isinstance(self.given, Mapping):
            return None
        return pl.Series([str(label) for label in (self.given.index if is_series else self.given)])

    def runs(self, axis: int) -> pl.Series:
        """A number for each run of values along an axis."""
        others = [1 if i == self._axis(axis) else size for i, size in enumerate(self.shape)]
        return pl.Series(
            np.broadcast_to(np.arange(math.prod(others)).reshape(others), self.shape).ravel()
        )

    def _axis(self, axis: int) -> int:
        if not isinstance(axis, int | np.integer) or not -len(self.shape) <= axis < len(self.shape):
            raise ArgumentError(f"{arg('axis')} cannot be {axis!r} for the shape {self.shape}.")
        return axis % len(self.shape)


def as_vector(given: Any, name: str = "p") -> Vector:
    """View values of any supported kind."""
    if isinstance(given, str | pl.DataFrame | pl.LazyFrame | pl.Expr | set):
        raise ArgumentError(
            f"{arg(name)} must be a list, an array or a Series, not a {type(given).__name__}. "
            f"For a table, use {command('adjust')}."
        )
    try:
        if isinstance(given, pl.Series) or is_a("pandas", "Series", "Index", "Categorical")(given):
            return Vector(
                given, given if isinstance(given, pl.Series) else as_series(given), (len(given),)
            )
        if is_a("pyarrow", "Array", "ChunkedArray")(given):
            return Vector(given, pl.Series(given), (len(given),))
        items = list(given.values()) if isinstance(given, Mapping) else given
        array = np.asanyarray(items, None if hasattr(items, "__array__") else object)
        return Vector(
            given,
            as_series(array.reshape(-1) if type(array) is not np.matrix else array.A1),
            array.shape,
        )
    except (*POLARS_FAULTS, TypeError, ValueError, OverflowError) as error:
        raise DataError(f"{arg(name)} does not form an array: {error}") from error
