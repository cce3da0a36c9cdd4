"""Limits on what is read. All lie far above real use, and stop a broken file early."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from signwise.common.messages import command, voice
from signwise.errors import FileError
from signwise.process import supervisor

LINE_BYTES = 16 << 20
COLUMNS = 100_000
#: The bytes that loading, adjusting and writing take for each byte of text, cell and row.
_A_BYTE, _A_CELL, _A_ROW = 2, 16, 110
_RESERVED = 700e6  #: of address space, for threads and libraries that have yet to be loaded


def memory() -> float:
    """The bytes of memory that this process may use, or infinity where that is unknown."""
    found = [float("inf")]
    if hasattr(os, "sysconf"):
        found.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):  # a container's own limit
        limit = Path("/sys/fs/cgroup", name)
        if os.access(limit, os.R_OK) and (text := limit.read_text().strip()).isdigit():
            found.append(int(text))
    return min([*found, *_room_in_process()])


def _room_in_process() -> Iterator[float]:
    """What `ulimit -v` and `ulimit -d` leave."""
    if sys.platform != "linux":  # elsewhere they are absent or not enforced
        return
    import resource

    for kind, field in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            used = re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())
            yield max(limit - int(used[0]) * 1024 - _RESERVED, limit / 20)


def check_size(name: str, size: float, rows: float = 0, cells: float = 0) -> None:
    """Refuse a table that would not fit in memory."""
    needed = _A_BYTE * size + _A_CELL * cells + _A_ROW * rows
    supervisor.tell("needed", needed)
    if needed > 1e7 and needed > (available := memory()):
        raise FileError(
            f"{name} needs about {needed / 1e9:.2g} GB of memory or more, and this process may use "
            f"{available / 1e9:.2g} GB. {use_discoveries()}"
        )


def check_text(name: str, size: float, part: bytes) -> None:
    """The same for text of this size, judged by a part of it. Short rows take most."""
    times, lines = size / max(len(part), 1), max(map(part.count, (b"\n", b"\r")))
    separators = max(map(part.count, (b"\t", b",", b";", b"|"))) or len(part.split()) - lines
    check_size(name, size, times * lines, times * (lines + separators))


def use_discoveries() -> str:
    """The remedy for a table that is too large."""
    if voice().verb == "discoveries":
        return (
            "Give it more memory, or save the table as Parquet or text, which are read in pieces."
        )
    return f"Use {command('discoveries')}, which reads it in pieces and returns the called rows."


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
