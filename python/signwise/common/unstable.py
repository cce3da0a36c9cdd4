"""Each use of an API that Polars calls unstable, so that a change there is one change here."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

_OWN = "signwise"


def batches(query: pl.LazyFrame, rows: int) -> Iterator[pl.DataFrame]:
    """A query's result, a piece at a time."""
    return iter(query.collect_batches(chunk_size=rows, engine="streaming"))


def as_categories(text: pl.Series, levels: Sequence[str] = ()) -> pl.Series:
    """Text in categories of its own, apart from Polars' global ones, that start with `levels`."""
    kind = pl.Categorical(pl.Categories.random(namespace=_OWN))
    first = pl.Series(levels, dtype=pl.String).cast(kind)  # categories last while a column has them
    return first.append(text.cast(kind)).slice(len(levels)).alias(text.name)


def own_categories(kind: pl.DataType) -> list[str]:
    """The categories of a column from `as_categories`, in their order."""
    if not isinstance(kind, pl.Categorical) or kind.categories.namespace() != _OWN:
        return []
    if hasattr(kind.categories, "to_series"):
        return kind.categories.to_series().to_list()
    older: Any = pl.Series(dtype=kind).cat
    return list(older.get_categories())


def to_plain_arrow(data: pl.DataFrame | pl.Series) -> Any:
    """Arrow data without string views, which R cannot read."""
    return data.to_arrow(compat_level=pl.CompatLevel.oldest())


def scan_partition(file: Path, types: Mapping[str, pl.DataType]) -> pl.LazyFrame:
    """One Parquet file of a Hive folder, with the types that its keys have in the whole."""
    return pl.scan_parquet(file, glob=False, hive_partitioning=True, hive_schema=dict(types))
