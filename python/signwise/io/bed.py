"""A BED file as a frame, after hts-specs' BEDv1. A header, commas and quotes are accepted too."""

import re

import polars as pl

from signwise.common.messages import count
from signwise.errors import FileError
from signwise.io.decoding import whole_text
from signwise.io.source import PathLike, Source

_NOT_DATA = re.compile(r"#|$|(track|browser)(\s|$)")
_BETWEEN = re.compile(r"\s*[,;]\s*|\s+")
_NUMBER = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?")


def read_bed(path: PathLike) -> pl.DataFrame:
    """The first three fields of each region, as text."""
    text = whole_text(Source.at(path), None)
    rows: list[list[str]] = []
    for number, line in enumerate(re.split(r"\r\n?|\n", text.data[:].decode()), 1):
        if _NOT_DATA.match(line := line.strip()):
            continue
        fields = [field.strip('"') for field in _BETWEEN.split(line, 3)[:3]]
        if not rows and not any(map(_NUMBER.fullmatch, fields[1:])):
            continue  # a title or a header
        if len(fields) < 3:
            raise FileError(
                f"{text.name} has {count(len(fields), 'field')} in line {number:,}. A region needs "
                "a chromosome, a start and an end. Repair that line, or start it with #."
            )
        rows.append(fields)
    return pl.DataFrame(
        rows, dict.fromkeys(("chromosome", "start", "end"), pl.String), orient="row"
    )
