"""A frame as an xlsx workbook, in which text stays text."""

import tempfile
from collections.abc import Mapping
from typing import IO, Any

import polars as pl

from signwise.common.messages import command, require, row
from signwise.errors import FileError
from signwise.process.progress import progress
from signwise.tables.table import as_they_came

SHEETS = ("table", "summary", "settings")
_ROWS, _COLUMNS, _LETTERS = 1_048_575, 16_384, 32_767


def check_sheet(rows: int, columns: int) -> None:
    """Refuse what a sheet cannot hold, or a missing extra."""
    require("xlsxwriter", "excel", "Writing xlsx")
    if rows > _ROWS or columns > _COLUMNS:
        raise FileError(
            f"The table has {rows:,} rows and {columns:,} columns, and an Excel sheet holds "
            f"{_ROWS:,} and {_COLUMNS:,}. Save it as .csv or .parquet, or keep the called rows "
            f"alone with {command('discoveries')}."
        )


def write_workbook(
    stream: IO[bytes],
    frame: pl.DataFrame,
    summary: pl.DataFrame | None,
    settings: Mapping[str, Any] | None,
) -> None:
    """The table on the first sheet, and then what is known about it."""
    listed = (
        None
        if settings is None
        else pl.DataFrame(
            {"option": list(settings), "value": [str(value) for value in settings.values()]}
        )
    )
    tables = {
        name: _cells(one)
        for name, one in zip(SHEETS, (frame, summary, listed), strict=True)
        if one is not None
    }
    xlsxwriter = require("xlsxwriter", "excel", "Writing xlsx")
    with tempfile.TemporaryDirectory() as folder:
        book = xlsxwriter.Workbook(
            stream, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        )
        for name, table in tables.items():
            _fill(book.add_worksheet(name), table, book.add_format({"bold": True}))
        book.close()


def _cells(frame: pl.DataFrame) -> pl.DataFrame:
    """Numbers and truth values as they are, and all else as text."""
    columns = {}
    for column in frame:
        if column.dtype.is_nested() or column.dtype == pl.Binary:
            raise FileError(f'A sheet cannot hold column "{column.name}". Save it as .parquet.')
        if not (column.dtype.is_integer() or column.dtype.is_float() or column.dtype == pl.Boolean):
            column = column.dt.to_string() if column.dtype.is_temporal() else column.cast(pl.String)
            if len(long := (column.str.len_chars() > _LETTERS).arg_true()):
                raise FileError(
                    f'Column "{column.name}" has more than {_LETTERS:,} characters in '
                    f"{row(long[0])}, which Excel would cut off. Save it as .csv or .parquet."
                )
        columns[column.name] = column
    return pl.DataFrame(columns)


def _fill(sheet: Any, table: pl.DataFrame, bold: Any) -> None:
    sheet.freeze_panes(1, 0)
    for j, (name, column) in enumerate(zip(as_they_came(table.columns), table, strict=True)):
        width = max(len(str(cell)) for cell in [name, *column.head(100)])
        sheet.set_column(j, j, min(width, 13 if column.dtype.is_float() else 40) + 2)
        sheet.write_string(0, j, name, bold)
    with progress("Writing", table.height, patient=True) as advance:
        for i, cells in enumerate(table.iter_rows(), 1):
            for j, cell in enumerate(cells):
                if isinstance(cell, bool):
                    sheet.write_boolean(i, j, cell)
                elif _is_excel_number(cell):
                    sheet.write_number(i, j, cell)
                elif cell is not None:
                    sheet.write_string(i, j, str(cell))
            if i % 1000 == 0:
                advance(1000)


def _is_excel_number(cell: object) -> bool:
    """Excel keeps 15 digits, and has no infinity and no subnormal numbers."""
    if isinstance(cell, float):
        return cell == 0 or 2.3e-308 < abs(cell) < 9.9e307
    return isinstance(cell, int) and abs(cell) < 10**15
