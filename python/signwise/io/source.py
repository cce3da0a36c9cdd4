"""A file or standard input as bytes: found, told apart by its content, and unpacked."""

import bz2
import gzip
import io
import lzma
import mmap
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Literal, TypeAlias

import numpy as np

from signwise.common.messages import suggest
from signwise.errors import ArgumentError, FileError
from signwise.io import deflate, limits

PathLike: TypeAlias = str | os.PathLike[str]
Bytes: TypeAlias = bytes | mmap.mmap
Kind: TypeAlias = Literal["text", "parquet", "arrow", "arrow stream", "xlsx"]

_KINDS: dict[bytes, Kind] = {
    b"PAR1\x15": "parquet",
    b"ARROW1\0\0": "arrow",
    b"\xff\xff\xff\xff": "arrow stream",
    b"PK\x03\x04": "xlsx",
}
_PACKINGS = {
    b"\x1f\x8b": "gzip",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x50\x2a\x4d\x18": "zstd",
    b"BZh91AY": "bzip2",
    b"\xfd7zXZ": "xz",
}
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_STEP = 1 << 20


@dataclass(frozen=True)
class Source:
    """A file on disk, or bytes in memory."""

    name: str
    content: Path | bytes

    @classmethod
    def at(cls, path: PathLike) -> "Source":
        """The file at a path, or standard input for "-"."""
        if not isinstance(path, str | os.PathLike):
            raise ArgumentError(f"Give the path of a file, not a {type(path).__name__}.")
        if path == "-":
            return cls._from_pipe("Standard input", sys.stdin.buffer)
        file, name = Path(path).expanduser(), f'"{path}"'
        try:
            with file.open("rb") as stream:
                return cls(name, file) if file.is_file() else cls._from_pipe(name, stream)
        except OSError as error:
            near = [other.name for other in file.parent.glob("*")]
            hint = "" if file.exists() else suggest(file.name, near)
            raise FileError(f"Cannot read {name}: {error.strerror}.{hint}") from error

    @classmethod
    def _from_pipe(cls, name: str, stream: IO[bytes]) -> "Source":
        content = io.BytesIO()
        while block := stream.read(16 * _STEP):
            content.write(block)
            limits.check_size(name, content.tell())
        return cls(name, content.getvalue())

    def open(self) -> IO[bytes]:
        """The bytes as stored."""
        return (
            io.BytesIO(self.content) if isinstance(self.content, bytes) else self.content.open("rb")
        )

    @property
    def size(self) -> int:
        """The number of bytes as stored."""
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    def head(self, length: int = 16) -> bytes:
        """The first bytes as stored."""
        with self.open() as stream:
            return stream.read(length)

    @property
    def kind(self) -> Kind:
        """The format, by content. A compressed file counts as text."""
        head = self.head()
        if head.startswith(b"PAR1") and self._ends_with(b"PAR1"):
            return "parquet"
        return next((kind for magic, kind in _KINDS.items() if head.startswith(magic)), "text")

    @property
    def packing(self) -> str | None:
        """The compression, by content."""
        head = self.head()
        return next((name for magic, name in _PACKINGS.items() if head.startswith(magic)), None)

    def view(self) -> Bytes:
        """The bytes as stored, without a copy."""
        if isinstance(self.content, bytes):
            return self.content
        with self.open() as stream:
            if sys.platform == "win32" or not self.size:  # Windows cannot replace a mapped file
                return stream.read()
            return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)

    def unpacked(
        self, advance: Callable[[int], None] = lambda size: None, *, must_fit: bool
    ) -> Iterator[bytes]:
        """The unpacked bytes, a block at a time. `advance` hears of the stored ones."""
        packing, size, lines, done, next_check = self.packing, 0, 0, 0, 16 * _STEP
        with self.open() as stored:
            try:
                read = _unpacker(stored, packing)
                while block := read(_STEP):
                    size, lines = size + len(block), lines + occurrences(block, "\n")
                    advance(stored.tell() - done)
                    done = stored.tell()
                    if must_fit and size >= next_check:  # judge the whole by the part read
                        likely = size * self.size / done
                        limits.check_text(self.name, max(size, 0.8 * likely), block[: 1 << 16])
                        next_check += 16 * _STEP
                    yield block
            except (EOFError, OSError, deflate.zlib.error, lzma.LZMAError) as error:
                lines = self._lines_before_damage() if packing == "gzip" else lines
                raise self._cut_short(lines, f"{packing}: {error}") from error
        if packing == "gzip" and self.head()[12:14] == b"BC" and not self._ends_with(_BGZF_END):
            raise self._cut_short(lines, "bgzip: no end-of-file block")

    def _lines_before_damage(self) -> int:
        """Python's own gzip is slower, but gives what it has before it fails."""
        lines = 0
        with self.open() as stored, suppress(EOFError, OSError, zlib.error):
            read = gzip.GzipFile(fileobj=stored).read1
            while block := read(_STEP):
                lines += block.count(b"\n")
        return lines

    def _ends_with(self, ending: bytes) -> bool:
        with self.open() as stream:
            stream.seek(max(self.size - len(ending), 0))
            return stream.read() == ending

    def _cut_short(self, lines: int, detail: str) -> FileError:
        return FileError(
            f"{self.name} is truncated or damaged at or after line {lines + 1:,} ({detail}). "
            "Copy or download it again."
        )


def occurrences(data: Bytes, character: str) -> int:
    """How often an ASCII character occurs. NumPy is several times as fast as `bytes.count`."""
    codes = np.frombuffer(data, np.uint8)
    parts = (codes[start : start + _STEP] for start in range(0, codes.size, _STEP))
    return sum(int(np.count_nonzero(part == ord(character))) for part in parts)


def _unpacker(stored: IO[bytes], packing: str | None) -> Callable[[int], bytes]:
    """A function that reads unpacked bytes, in steps small enough to place any damage."""
    if packing == "zstd":
        import pyarrow as pa

        read: Callable[[int], bytes] = pa.CompressedInputStream(stored, "zstd").read
        return read
    if packing == "gzip":
        return deflate.gzip.GzipFile(fileobj=stored).read1
    if packing == "bzip2":
        return bz2.BZ2File(stored).read1
    return lzma.LZMAFile(stored).read1 if packing == "xz" else stored.read
