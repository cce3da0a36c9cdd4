"""A frame to a file, in the format of its ending."""

import io
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, Literal

import polars as pl

from signwise.common.messages import arg
from signwise.errors import ArgumentError, FileError
from signwise.io import saved
from signwise.io.carried import Carried
from signwise.io.dialect import Notes
from signwise.io.lines import Extended
from signwise.io.packing import PACKED_ENDINGS, packed
from signwise.io.source import PathLike
from signwise.io.target import is_stream, replacing
from signwise.io.workbook import check_sheet, write_workbook
from signwise.process.progress import progress, waiting
from signwise.process.threads import in_order
from signwise.tables.table import as_they_came

_SEPARATORS = {".csv": ",", ".tsv": "\t", ".tab": "\t", ".txt": "\t"}
_CELLS = 500_000  #: written at a time
_BINARY = (".xlsx", ".parquet", ".arrow", ".feather", ".ipc", ".arrows")


def write_frame(
    frame: pl.DataFrame | Extended,
    path: PathLike,
    settings: Mapping[str, Any] | None,
    summary: Callable[[], pl.DataFrame | None],
    kept: Carried | Notes | None = None,
) -> None:
    """Save by the ending of `path`. A workbook gets the summary, if there is one."""
    ending = file_ending(path)
    check_room(path, frame.height, len(frame.columns))
    for name, kind in frame.schema.items() if isinstance(frame, pl.DataFrame) else ():
        if kind == pl.Object:
            raise FileError(f'Column "{name}" holds Python objects. Convert it to text.')
    if settings is not None and is_text(path):
        raise ArgumentError(
            f"A text file cannot hold {arg('settings')}. Save as .parquet or .arrow."
        )
    notes = kept if isinstance(kept, Notes) else Notes()
    with replacing(path) as stream:
        if isinstance(frame, Extended) or is_text(path):
            with closing(
                as_text(frame, _SEPARATORS[ending], notes)
            ) as blocks:  # which ends its bar
                stream.writelines(packed(blocks, Path(path).suffix.lower()))
            return
        with waiting("Writing"):
            if ending == ".xlsx":
                write_workbook(stream, frame, summary(), settings)
            else:
                saved.save(
                    frame, stream, ending, settings, kept if isinstance(kept, Carried) else None
                )


def check_room(path: PathLike, rows: int, columns: int) -> None:
    """Refuse a table that the format cannot hold."""
    if file_ending(path) == ".xlsx":
        check_sheet(rows, columns)


def as_text(
    frame: pl.DataFrame | Extended, separator: str = ",", notes: Notes = Notes()
) -> Generator[bytes, None, None]:
    """CSV or TSV in blocks, with a repeated name as it came."""

    step = max(_CELLS // max(len(frame.columns), 1), 1000)

    def block(start: int) -> bytes:
        rows = slice(start, start + step)
        if isinstance(frame, Extended) and (lines := frame.as_lines(rows, separator)) is not None:
            return _printed(lines, separator, "never")
        return _printed(frame[rows], separator)

    starts = range(0, frame.height, step)
    header = _printed(pl.DataFrame([as_they_came(frame.columns)], orient="row"), separator)
    below = (
        separator.join(cells + [""] * (len(frame.columns) - len(cells))) + "\n"
        for cells in notes.below
    )
    yield notes.above.encode() + header + "".join(below).encode()
    with progress("Writing", len(starts), patient=True) as advance:
        for text in in_order(block, starts):
            yield text
            advance(1)


def _printed(
    frame: pl.DataFrame, separator: str, quotes: Literal["never", "necessary"] = "necessary"
) -> bytes:
    text = io.BytesIO()
    frame.write_csv(text, separator=separator, include_header=False, quote_style=quotes)
    return text.getvalue()


def file_ending(path: PathLike) -> str:
    """The ending that names the format, or an error if there is none."""
    file = Path(str(path).lower())
    is_packed = file.suffix in PACKED_ENDINGS
    ending = Path(file.stem).suffix if is_packed else file.suffix
    if ending not in _SEPARATORS and (is_packed or ending not in _BINARY):
        if is_stream(path):
            return ".csv"
        raise FileError(
            f'The name "{path}" gives no format to write. End it in .csv or .tsv (then .gz or '
            ".zst, if you like), or in .xlsx, .parquet, .arrow or .arrows."
        )
    return ending


def is_text(path: PathLike) -> bool:
    """Whether the name asks for CSV or TSV."""
    return file_ending(path) in _SEPARATORS
