"""The Arrow layer: the one way that columns pass between Python and R.

A column crosses as the buffers of an Arrow array, held in raw vectors and bytearrays. rpy2 and
reticulate pass those untouched, whereas their own conversions corrupt missing values. The R end
is `r/arrow.R`.
"""

from typing import Any, NotRequired, TypedDict

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from signwise.common import unstable
from signwise.errors import DataError

_TYPES = {
    "double": pa.float64(),
    "int32": pa.int32(),
    "int64": pa.int64(),
    "bool": pa.bool_(),
    "string": pa.string(),
}


class Wire(TypedDict):
    """An Arrow array, taken apart. An empty validity bitmap means that nothing is missing."""

    type: str
    length: int
    buffers: list[bytearray]
    dictionary: NotRequired["Wire"]
    ordered: NotRequired[bool]


def from_r(wire: Wire) -> Any:
    """The pyarrow array that R has sent."""
    validity, *rest = map(pa.py_buffer, wire["buffers"])
    buffers = [validity if validity.size else None, *rest]
    array = pa.Array.from_buffers(_TYPES[wire["type"]], wire["length"], buffers)
    try:
        array.validate(full=True)
    except pa.ArrowInvalid as error:
        raise DataError(f"R sent text that is not valid in its encoding: {error}.") from error
    if "dictionary" not in wire:
        return array
    return pa.DictionaryArray.from_arrays(
        array, from_r(wire["dictionary"]), ordered=wire["ordered"]
    )


def to_r(array: Any) -> Wire:
    """A pyarrow array of doubles, integers, truth values, text or factors, ready for R."""
    if pa.types.is_dictionary(array.type):
        wire = to_r(array.indices)
        wire["dictionary"], wire["ordered"] = to_r(array.dictionary), array.type.ordered
        return wire
    name = _r_type(array)
    array = array.cast(_TYPES[name])
    array = pa.concat_arrays([array]) if array.offset else array
    if name == "string" and pc.any(pc.match_substring(array, "\0")).as_py():
        raise DataError("R cannot hold text with a NUL character in it. Remove those.")
    validity, *rest = array.buffers()
    buffers = [bytearray(buffer or b"") for buffer in (array.null_count and validity, *rest)]
    return {"type": name, "length": len(array), "buffers": buffers}


def series_to_r(values: pl.Series) -> Wire:
    """Any column for R. A type that R lacks becomes one that keeps equal values equal."""
    values, kind = values.alias("values"), values.dtype
    if kind.is_temporal():
        values = values.to_physical()
    elif kind.is_nested():
        values = values.to_frame().to_struct().struct.json_encode().set(values.is_null(), None)
    elif kind == pl.Binary:
        values = values.bin.encode("hex")
    elif kind in (pl.Decimal, pl.Null):
        values = values.cast(pl.Float64)
    return to_r(unstable.to_plain_arrow(values))


def _r_type(array: Any) -> str:
    if pa.types.is_integer(array.type):
        largest = max(abs(end or 0) for end in pc.min_max(array).as_py().values())
        return "int32" if largest < 2**31 else "double" if largest <= 2**53 else "string"
    if pa.types.is_floating(array.type):
        return "double"
    return "bool" if pa.types.is_boolean(array.type) else "string"
