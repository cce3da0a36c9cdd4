"""A matrix in a file: text with or without labels, Parquet, Arrow or NumPy's .npy."""

from pathlib import Path

import numpy as np
import polars as pl

from signwise.errors import FileError
from signwise.io import inference
from signwise.io.decoding import whole_text
from signwise.io.dialect import sniff
from signwise.io.load import Hints, read_as_typed
from signwise.io.source import Source
from signwise.tables.matrices import Matrix, as_matrix


def read_matrix(path: str, name: str = "covariance") -> Matrix:
    """The matrix for an argument. A long .npy file is mapped, not loaded."""
    if path.lower().endswith(".npy"):
        try:
            return as_matrix(np.load(Path(path).expanduser(), mmap_mode="r"), name)
        except (OSError, ValueError, EOFError) as error:
            raise FileError(f'Cannot read "{path}" as a matrix: {error}') from error
    if (source := Source.at(path)).kind != "text":
        frame = read_as_typed(path, Hints()).to_polars()
        index = [column for column in frame if not column.dtype.is_numeric()][
            :1
        ]  # pandas puts it last
        return as_matrix(
            pl.DataFrame([*index, *frame.drop(pl.selectors.by_name([c.name for c in index]))]), name
        )
    text = whole_text(source, None)
    frame = inference.parse_typed(text, sniff(text, ".", needs_header=False))
    if name == "covariance" and frame.height == frame.width + 1:  # its labels are numbers
        frame = frame[1:].rename(
            dict(zip(frame.columns, (f"{x:g}" for x in frame.row(0)), strict=True))
        )
    return as_matrix(
        frame.drop(pl.selectors.by_name("", require_all=False)) if name == "draws" else frame, name
    )
