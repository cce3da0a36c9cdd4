"""Compressed files, in which every byte is accounted for.

Each format allows several streams in a row. Python's readers of bzip2 and xz stop in silence at
one that does not start rightly, so the streams are walked here.
"""

import bz2
import lzma
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

from signwise.io import deflate

_MAGICS = {
    "gzip": rb"\x1f\x8b",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",  # a frame, or a skippable one
    # A block, or the end of an empty stream.
    "bzip2": rb"BZh[1-9](1AY&SY|\x17\x72\x45\x38\x50\x90)",
    "xz": rb"\xfd7zXZ",
}
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_LONGEST_WINDOW = 31  #: as a power of 2, from `zstd --long=31`


class DamageError(Exception):
    """An archive is truncated, or breaks its format."""


def packing_of(head: bytes) -> str | None:
    """The compression of a file that starts so."""
    return next((name for name, magic in _MAGICS.items() if re.match(magic, head)), None)


def unpack(stored: IO[bytes], packing: str | None, step: int) -> Iterator[bytes]:
    """The unpacked bytes, up to `step` at a time."""
    faults: tuple[type[Exception], ...] = (EOFError, OSError, deflate.zlib.error, lzma.LZMAError)
    if packing is None:
        blocks = iter(partial(stored.read, step), b"")
    elif packing == "gzip":
        blocks = _gzip(stored, step)
    elif packing == "zstd":
        if sys.version_info >= (3, 14):
            from compression import zstd
        else:
            from backports import zstd
        options: dict[int, int] = {zstd.DecompressionParameter.window_log_max: _LONGEST_WINDOW}
        faults += (zstd.ZstdError,)
        blocks = _streams(stored, step, partial(zstd.ZstdDecompressor, options=options), padding=0)
    elif packing == "xz":
        blocks = _streams(stored, step, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ), padding=4)
    else:
        blocks = _streams(stored, step, bz2.BZ2Decompressor, padding=0)
    try:
        yield from blocks
    except faults as error:
        raise DamageError(error) from error


def _streams(stored: IO[bytes], step: int, new: Callable[[], Any], padding: int) -> Iterator[bytes]:
    """One stream after another. Between them there may be zeros, in multiples of `padding`."""
    data = stored.read(step)
    while data:
        stream = new()
        while not stream.eof:
            if stream.needs_input and not (data := data or stored.read(step)):
                raise EOFError("the last stream has no end")
            if block := stream.decompress(data, step):
                yield block
            data = b""
        data, zeros = stream.unused_data or stored.read(step), 0
        while padding and data[:1] == b"\0":
            zeros += len(data) - len(rest := data.lstrip(b"\0"))
            data = rest or stored.read(step)
        if padding and zeros % padding:
            raise EOFError("its padding is cut")


def _gzip(stored: IO[bytes], step: int) -> Iterator[bytes]:
    """A bgzip file that is cut between blocks is valid gzip, but lacks its last, empty block."""
    yield from iter(partial(deflate.gzip.GzipFile(fileobj=stored).read1, step), b"")
    place, last = 0, _BGZF_END
    while stored.seek(place) == place and (head := stored.read(len(_BGZF_END)))[12:16] == b"BC\2\0":
        place, last = place + int.from_bytes(head[16:18], "little") + 1, head
    if last[16:] != _BGZF_END[16:]:
        raise EOFError("no end-of-file block, as bgzip writes")
