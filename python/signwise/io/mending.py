"""Lines that a parser would misread: stray quotes, and notes or headers among the rows."""

import re
from dataclasses import replace

import polars as pl

from signwise.common.messages import count, warn
from signwise.errors import FileError, SignwiseNotice
from signwise.io.decoding import Text
from signwise.io.dialect import NOTE, Dialect, with_literal_quotes


def mended(text: Text, dialect: Dialect) -> Text:
    """The text with each row on its own line where that is meant. Lines keep their numbers."""
    start = text.offset_of(dialect.skip)
    return _with_own_lines(_without_notes(text, dialect, start), dialect, start)


def _without_notes(text: Text, dialect: Dialect, start: int) -> Text:
    """Empty the lines that repeat the header, as where files were joined, or that annotate it."""
    header = dialect.header.encode()
    if not header or len(dialect.names) < 2:
        return text
    starts = [f"\n{dialect.header}", f"\n{NOTE}"]
    above = sum(text.data.count(one.encode(), 0, start) for one in starts)
    if text.matches("|".join(map(pl.escape_regex, starts))) <= above:
        return text
    pattern = rb"(?m)^(?:%s\r?$|%s.*)" % (re.escape(header), re.escape(NOTE.encode()))
    if not (first := re.compile(pattern).search(text.data, start)):
        return text
    rows, found = re.subn(pattern, b"", text.data[start:])
    line = text.first_line + text.data.count(b"\n", 0, first.start())
    warn(
        f"{text.name}: skipped {count(found, 'line')} among the rows, where the header is repeated "
        f"or annotated. The first is line {line:,}.",
        SignwiseNotice,
    )
    return replace(text, data=text.data[:start] + rows)


def _with_own_lines(text: Text, dialect: Dialect, start: int) -> Text:
    """A quote that opens in one line and closes in a later one takes all between for one cell."""
    odd_line = r'(?m)^[^"\n]*"(?:[^"\n]*"[^"\n]*")*[^"\n]*$'
    if text.data.find(b'"', start) < 0 or not text.has(odd_line):
        return text
    lines, separator = text.data[start:].decode().split("\n"), dialect.separator
    is_full = [line.count(separator) == len(dialect.names) - 1 for line in lines]
    if len(dialect.names) > 1 and all(
        full or not line.strip() for full, line in zip(is_full, lines, strict=True)
    ):
        rows = "\n".join(with_literal_quotes(line, separator) for line in lines)
        return replace(text, data=text.data[:start] + rows.encode())
    if len(dialect.names) > 1:
        _check_long_cells(text, dialect, lines, is_full)
    elif (data := text.data.rstrip()).endswith(b'\n"') and text.count('"') % 2:
        return replace(text, data=data + b'"""\n')  # an older Polars takes it for a blank line
    return text


def _check_long_cells(text: Text, dialect: Dialect, lines: list[str], is_full: list[bool]) -> None:
    """A cell may truly hold line breaks. Then it ends as a cell does, and swallows no whole row."""
    opened, separator = None, dialect.separator
    cell = rf'(?: *"(?:[^"]|"")*+" *|[^"{separator}\n]*+)'
    for at, line in enumerate(lines):
        if line.count('"') % 2 == 0:
            continue
        if opened is None:
            opened = at if re.search(f'(^|[{separator}]) *"', line) else None
            continue
        where = f"quote in line {text.first_line + dialect.skip + opened:,}"
        if not re.fullmatch(
            f"{cell}(?:[{separator}]{cell})*\r?", "\n".join(lines[opened : at + 1])
        ):
            raise FileError(
                f"{text.name} has a misplaced {where}, which runs on into the lines after it. "
                "Remove that quote, or close it at the end of its cell."
            )
        if (is_full[opened] and is_full[at]) or any(is_full[opened + 1 : at]):
            warn(
                f"{text.name} has a {where} that makes one cell of the lines after it, although "
                "they look like rows. If they are, remove that quote."
            )
            return
        opened = None
