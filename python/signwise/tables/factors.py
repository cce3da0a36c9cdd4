"""Factors between Arrow and Polars, with the order of their levels and those that go unused."""

from typing import Any

import polars as pl

from signwise.common import unstable


def levels_of(array: Any) -> list[str]:
    """The levels of an Arrow dictionary array, in order. Its chunks may each have their own."""
    chunks = getattr(array, "chunks", [array])
    found = (
        str(level)
        for chunk in chunks
        for level in chunk.dictionary.to_pylist()
        if level is not None
    )
    return list(dict.fromkeys(found))


def as_factor(values: pl.Series, levels: list[str], *, is_ordered: bool) -> pl.Series:
    """An Enum if the factor is ordered, and else a Categorical with categories of its own."""
    text = values.cast(pl.String)
    return text.cast(pl.Enum(levels)) if is_ordered else unstable.as_categories(text, levels)


def with_levels(array: Any, levels: list[str], *, is_ordered: bool) -> Any:
    """Arrow text or a dictionary, as a dictionary that starts with these levels."""
    import pyarrow as pa
    import pyarrow.compute as pc

    text = array.cast(pa.large_string())
    dictionary = pa.array(
        dict.fromkeys([*levels, *text.drop_null().unique().to_pylist()]), pa.string()
    )
    codes = pc.index_in(text, dictionary.cast(pa.large_string())).combine_chunks()
    return pa.DictionaryArray.from_arrays(codes, dictionary, ordered=is_ordered)
