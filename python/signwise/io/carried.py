"""What a Parquet or Arrow table holds besides its values, and a Polars frame cannot."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from signwise.io.columnar import read_errors
from signwise.io.source import Source
from signwise.tables import factors


@dataclass(frozen=True)
class Carried:
    """A schema with its metadata, and the levels of its factors."""

    schema: Any
    levels: Mapping[str, list[str]]

    @classmethod
    def of_table(cls, table: Any) -> "Carried":
        """From an Arrow table."""
        return cls(
            table.schema, {name: factors.levels_of(table[name]) for name in _factors(table.schema)}
        )

    @classmethod
    def of_file(cls, source: Source) -> "Carried | None":
        """From a file, unless it is text or a workbook."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        if source.kind not in ("parquet", "arrow", "arrow stream"):
            return None
        with read_errors(source, pa.ArrowException), source.native() as file:
            parts: Iterable[Any]
            if source.kind == "parquet":
                reader = pq.ParquetFile(file)
                keys = {
                    k: v
                    for k, v in (reader.metadata.metadata or {}).items()
                    if k != b"ARROW:schema"
                }
                schema = reader.schema_arrow.with_metadata(
                    keys | (reader.schema_arrow.metadata or {})
                )
                names, groups = _factors(schema), range(reader.num_row_groups)
                parts = (reader.read_row_group(i, names) for i in groups if names)
            else:
                reader = (pa.ipc.open_file if source.kind == "arrow" else pa.ipc.open_stream)(file)
                names = _factors(schema := reader.schema)
                parts = (
                    reader
                    if source.kind != "arrow"
                    else map(reader.get_batch, range(reader.num_record_batches))
                )
            levels: dict[str, list[str]] = {name: [] for name in names}
            for part in parts if names else ():
                levels = {
                    n: list(dict.fromkeys(levels[n] + factors.levels_of(part[n]))) for n in names
                }
        return cls(schema, levels)

    def into_polars(self, frame: pl.DataFrame) -> pl.DataFrame:
        """A frame whose factors have their levels again."""
        return frame.with_columns(
            factors.as_factor(frame[name], levels, is_ordered=self.schema.field(name).type.ordered)
            for name, levels in self.levels.items()
            if frame.schema.get(name) == pl.Categorical
        )

    def into_arrow(self, table: Any) -> Any:
        """A table with the metadata and the levels of those columns that it has too."""
        for place, name in enumerate(table.column_names):
            if self.schema.get_field_index(name) < 0:
                continue
            old, values = self.schema.field(name), table[place]
            if name in self.levels:
                values = factors.with_levels(values, self.levels[name], is_ordered=old.type.ordered)
            field = table.field(place).with_type(values.type)
            table = table.set_column(
                place, field.with_metadata((field.metadata or {}) | (old.metadata or {})), values
            )
        return table.replace_schema_metadata(self.schema.metadata)


def _factors(schema: Any) -> list[str]:
    import pyarrow as pa

    is_text = (pa.types.is_string, pa.types.is_large_string, pa.types.is_string_view)
    return [
        field.name
        for field in schema
        if pa.types.is_dictionary(field.type)
        and any(test(field.type.value_type) for test in is_text)
        if schema.get_field_index(field.name) >= 0
    ]
