"""Limits on what is read. All lie far above real use, and stop a broken file early."""

import os
from pathlib import Path

from signwise.errors import FileError
from signwise.messages import command

LINE_BYTES = 16 << 20
COLUMNS = 100_000
#: Loading, adjusting and writing a table takes up to about this many times its unpacked size.
MEMORY_FACTOR = 6


def memory() -> float:
    """The bytes of memory that this process may use, or infinity where that is unknown."""
    found = [float("inf")]
    if hasattr(os, "sysconf"):
        found.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):  # a container's own limit
        limit = Path("/sys/fs/cgroup", name)
        if os.access(limit, os.R_OK) and (text := limit.read_text().strip()).isdigit():
            found.append(int(text))
    return min(found)


def check_size(name: str, size: float) -> None:
    """Refuse a table that would not fit in memory."""
    if size * MEMORY_FACTOR > (available := memory()):
        raise FileError(
            f"{name} unpacks to about {size / 1e9:.2g} GB or more. Adjusting it can take "
            f"{MEMORY_FACTOR} times that, and there are {available / 1e9:.2g} GB of memory. Use "
            f"{command('discoveries')}, which reads it in pieces and returns the called rows."
        )


def check_columns(name: str, columns: int) -> None:
    """Refuse a table that is wider than any table of results."""
    if columns > COLUMNS:
        raise FileError(
            f"{name} has {columns:,} columns, and the limit is {COLUMNS:,}. "
            "Give each test a row, not a column."
        )


def line_too_long(name: str) -> FileError:
    """The error for a line past the limit."""
    return FileError(
        f"{name} has a line of over {LINE_BYTES >> 20} MiB. It is not a table of text, or its "
        "line ends are lost. Save it again as CSV."
    )
