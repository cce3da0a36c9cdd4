"""A sheet of an xlsx workbook as CSV text, so that it takes the same route as any other."""

import io
import zipfile
from typing import Any

import polars as pl

from signwise.common.messages import arg, quoted, require
from signwise.errors import FileError
from signwise.io import limits
from signwise.io.decoding import Text
from signwise.io.source import Source
from signwise.io.workbook import SHEETS


def sheet_as_text(source: Source, sheet: str | None) -> Text:
    """The named sheet, or else the only one with a table of numbers."""
    try:
        with source.open() as stream, zipfile.ZipFile(stream) as archive:
            members = {member.filename: member.file_size for member in archive.infolist()}
    except zipfile.BadZipFile as error:
        raise FileError(f"{source.name} is truncated or damaged. Copy it again.") from error
    if "xl/workbook.xml" not in members:
        raise FileError(f"{source.name} is a zip archive, not an xlsx workbook. Unpack it first.")
    limits.check_size(source.name, 3 * sum(members.values()))

    fastexcel = require("fastexcel", "excel", "Reading xlsx")
    try:
        book = fastexcel.read_excel(source.whole())
        alike = [
            name
            for name in book.sheet_names
            if sheet and name.strip().casefold() == sheet.strip().casefold()
        ]
        sheet = alike[0] if len(alike) == 1 else sheet
        if sheet is not None and sheet not in book.sheet_names:
            raise FileError(
                f'{source.name} has no sheet "{sheet}", only {quoted(book.sheet_names)}.'
            )
        if sheet is None and tuple(book.sheet_names) in (SHEETS, SHEETS[:2], SHEETS[::2]):
            sheet = SHEETS[0]  # one of our own
        sheets = {name: _cells(book, name) for name in ([sheet] if sheet else book.sheet_names)}
    except fastexcel.FastExcelError as error:
        raise FileError(f"Cannot read {source.name} as a workbook: {error}") from error
    tables = [name for name, cells in sheets.items() if _has_numbers(cells)] or list(sheets)[:1]
    if len(tables) > 1:
        raise FileError(
            f"{source.name} has tables on the sheets {quoted(tables)}. Give {arg('sheet')}."
        )
    data = io.BytesIO()
    sheets[tables[0]].write_csv(data, include_header=False)
    return Text(source.name, data.getvalue())


def _cells(book: Any, name: str) -> pl.DataFrame:
    """Every cell as text. fastexcel rounds numbers that it turns into text, so it reads twice."""
    words, floats = (
        book.load_sheet(name, header_row=None, dtypes=kind).to_polars()
        for kind in ("string", "float")
    )
    columns = {}
    for text, number in zip(words, floats, strict=True):
        rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
        columns[text.name] = number.cast(pl.String).zip_with(rounded, text)
    return pl.DataFrame(columns)


def _has_numbers(cells: pl.DataFrame) -> bool:
    return any(column.cast(pl.Float64, strict=False).count() > 0 for column in cells[1:])
