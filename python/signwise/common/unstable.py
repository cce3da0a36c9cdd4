"""Each use of an API that Polars calls unstable, so that a change there is one change here."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import polars as pl


def batches(query: pl.LazyFrame, rows: int) -> Iterator[pl.DataFrame]:
    """A query's result, a piece at a time."""
    return iter(query.collect_batches(chunk_size=rows, engine="streaming"))


def as_categories(text: pl.Series) -> pl.Series:
    """Text in categories of its own, apart from Polars' global ones."""
    return text.cast(pl.Categorical(pl.Categories.random()))


def to_plain_arrow(data: pl.DataFrame | pl.Series) -> Any:
    """Arrow data without string views, which R cannot read."""
    return data.to_arrow(compat_level=pl.CompatLevel.oldest())


def scan_partition(file: Path, types: Mapping[str, pl.DataType]) -> pl.LazyFrame:
    """One Parquet file of a Hive folder, with the types that its keys have in the whole."""
    return pl.scan_parquet(file, glob=False, hive_partitioning=True, hive_schema=dict(types))
