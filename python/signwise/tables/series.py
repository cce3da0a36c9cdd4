"""A column from whatever holds its values, with none of them changed."""

import math
import sys
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np
import polars as pl

from signwise.tables.factors import as_factor


def as_series(values: Any) -> pl.Series:
    """A list, an array or a series as a column. No item's type decides for the others."""
    if is_a("pandas", "Series", "Index", "Categorical")(values):
        return _from_pandas(values)
    if isinstance(values, np.ma.MaskedArray) or getattr(values, "dtype", None) == np.dtype(object):
        values = values.tolist()
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
        wide = values.dtype.kind == "f" and values.dtype.itemsize not in (4, 8)
        values = values.astype(float if wide else values.dtype.newbyteorder("="), copy=False)
    return _from_items(values) if isinstance(values, list | tuple) else pl.Series(values)


def is_a(library: str, *classes: str) -> Callable[[Any], bool]:
    """A test for these classes of a library, which it never imports."""

    def accepts(data: Any) -> bool:
        module = sys.modules.get(library)
        return bool(module) and isinstance(data, tuple(getattr(module, name) for name in classes))

    return accepts


def _from_items(items: Sequence[Any]) -> pl.Series:
    kinds = set(map(type, items)) - {type(None)}
    if kinds <= {float} or kinds <= {str}:
        return pl.Series(items)
    if len(kinds) > 1 or any(issubclass(kind, np.generic | np.ndarray) for kind in kinds):
        items = [_plain(item) for item in items]
        kinds = set(map(type, items)) - {type(None)}
    is_numeric = all(issubclass(kind, Real | Decimal) for kind in kinds)
    if not is_numeric and str in kinds:
        return pl.Series([None if item is None else _text(item) for item in items])
    if not is_numeric or kinds <= {bool}:
        return pl.Series(items, strict=False)
    numbers = [item for item in items if item is not None]
    if all(issubclass(kind, Integral) for kind in kinds) and max(map(abs, numbers)) < 2**127:
        return pl.Series([None if item is None else int(item) for item in items], strict=False)
    if kinds == {Decimal} and all(x.is_finite() and len(f"{x:f}") < 20 for x in numbers):
        return pl.Series(items)
    if any(map(_is_beyond_floats, numbers)):
        return pl.Series([None if item is None else _text(item) for item in items])
    return pl.Series([None if item is None else float(item) for item in items], dtype=pl.Float64)


def _plain(item: Any) -> Any:
    pandas = sys.modules.get("pandas")
    if item is np.ma.masked or (pandas and (item is pandas.NA or item is pandas.NaT)):
        return None
    if isinstance(item, np.floating):
        return float(item)
    is_scalar = isinstance(item, np.number | np.bool_ | np.str_ | np.ndarray) and item.ndim == 0
    return item.item() if is_scalar else item


def _is_beyond_floats(number: Any) -> bool:
    if isinstance(number, float) or (isinstance(number, Decimal) and not number.is_finite()):
        return False
    return bool(number and not 1e-307 < abs(number) < 1e308)


def _text(item: Any) -> str | None:
    if isinstance(item, Fraction):
        return str(Decimal(item.numerator) / item.denominator)
    return None if isinstance(item, float) and math.isnan(item) else str(item)


def _from_pandas(values: Any) -> pl.Series:
    pandas = sys.modules["pandas"]
    values = pandas.Series(getattr(values, "array", values), name="")
    labels = values.dtype.categories.dtype if values.dtype == "category" else values.dtype
    if isinstance(labels, pandas.PeriodDtype | pandas.IntervalDtype):
        values = values.astype("string")
    elif values.dtype == "category" and all(isinstance(x, str) for x in values.cat.categories):
        text, levels = pl.Series(pl.from_pandas(values)), [*values.cat.categories]
        return as_factor(text, levels, is_ordered=values.cat.ordered)
    elif values.dtype == object and pandas.api.types.infer_dtype(values) not in ("string", "empty"):
        items = values.where(values.notna(), None).tolist()
        if (series := _from_items(items)).dtype != pl.Object:
            return series
    try:
        return pl.Series(pl.from_pandas(values))
    except (TypeError, ValueError, NotImplementedError):  # objects of other kinds
        return pl.Series(pl.from_pandas(values.astype("string")))
