"""Saved results: Parquet and Arrow files in types that R reads, with the run's settings."""

import json
from collections.abc import Mapping
from typing import IO, Any

import numpy as np
import polars as pl

from signwise.common import unstable
from signwise.errors import FileError
from signwise.io.carried import Carried
from signwise.io.columnar import read_errors
from signwise.io.source import PathLike, Source
from signwise.tables import factors
from signwise.version import __version__

FORMAT_VERSION = 1
_KEY = b"signwise"


def save(
    frame: pl.DataFrame,
    stream: IO[bytes],
    ending: str,
    settings: Mapping[str, Any] | None,
    carried: Carried | None,
) -> None:
    """Write Parquet, an Arrow IPC file, or for `.arrows` an Arrow IPC stream."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        table = unstable.to_plain_arrow(frame)
        for place, column in enumerate(frame):
            if levels := unstable.own_categories(column.dtype):
                values = factors.with_levels(table[place], levels, is_ordered=False)
                table = table.set_column(place, column.name, values)
            elif isinstance(kind := column.dtype, pl.Enum) and not table[place].type.ordered:
                values = factors.with_levels(table[place], list(kind.categories), is_ordered=True)
                table = table.set_column(place, column.name, values)  # for an older Polars
        table = table if carried is None else carried.into_arrow(table)
        metadata = {
            key: value for key, value in (table.schema.metadata or {}).items() if key != _KEY
        }
        if settings is not None:
            record = {
                "format_version": FORMAT_VERSION,
                "signwise_version": __version__,
                "settings": dict(settings),
            }
            metadata[_KEY] = json.dumps(record, default=_plain)
        fields = [_portable(field, keep_factors=ending != ".arrows") for field in table.schema]
        table = (
            table.cast(pa.schema(fields))
            .unify_dictionaries()
            .replace_schema_metadata(metadata or None)
        )
        if ending == ".parquet":
            pq.write_table(table, stream)
            return
        new = pa.ipc.new_stream if ending == ".arrows" else pa.ipc.new_file
        with new(stream, table.schema) as writer:
            writer.write_table(table)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError) as error:
        raise FileError(
            f"Arrow cannot hold a column of this table: {error}. Cast it first."
        ) from error


def read_metadata(path: PathLike) -> dict[str, Any] | None:
    """Read the `format_version`, `signwise_version` and `settings` saved with a result.

    The answer is None for a file that has none.
    """
    import pyarrow as pa
    import pyarrow.parquet as pq

    source = Source.at(path)
    readers = {
        "parquet": pq.read_schema,
        "arrow": lambda file: pa.ipc.open_file(file).schema,
        "arrow stream": lambda file: pa.ipc.open_stream(file).schema,
    }
    if source.kind not in readers:
        return None
    with read_errors(source, pa.ArrowInvalid), source.native() as file:
        stored = (readers[source.kind](file).metadata or {}).get(_KEY)
    if stored is None:
        return None
    record: dict[str, Any] = json.loads(stored)
    if record["format_version"] > FORMAT_VERSION:
        raise FileError(
            f"{source.name} has format version {record['format_version']}, and this signwise "
            f"knows up to {FORMAT_VERSION}. Upgrade signwise to read its settings."
        )
    return record


def _portable(field: Any, *, keep_factors: bool) -> Any:
    """A field with the signed dictionary indices that Arrow recommends, or with plain text."""
    import pyarrow as pa

    if not pa.types.is_dictionary(field.type):
        return field
    if keep_factors:
        return field.with_type(pa.dictionary(pa.int32(), pa.string(), field.type.ordered))
    return pa.field(field.name, pa.large_string())


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else str(value)
