"""Compressed output, a block to each thread."""

import struct
from collections.abc import Iterator

from signwise.io.deflate import LEVEL, zlib
from signwise.process.threads import in_order

PACKED_ENDINGS = (".gz", ".zst")
_GZIP_START = bytes.fromhex("1f8b08000000000000ff")  #: with no name and no time
_LAST_BLOCK = b"\x03\x00"


def packed(blocks: Iterator[bytes], ending: str) -> Iterator[bytes]:
    """The bytes, compressed as the ending says."""
    if ending == ".zst":
        return in_order(_zstd_frame, blocks)
    return _gzip(blocks) if ending == ".gz" else blocks


def _zstd_frame(block: bytes) -> bytes:
    import pyarrow as pa

    return bytes(pa.Codec("zstd", 3).compress(block, asbytes=True))


def _gzip(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """One member, because some readers stop in silence after the first."""
    checksum = size = 0
    yield _GZIP_START
    for block, deflated in in_order(lambda block: (block, _deflated(block)), blocks):
        checksum, size = zlib.crc32(block, checksum), size + len(block)
        yield deflated
    yield _LAST_BLOCK + struct.pack("<II", checksum, size % 2**32)


def _deflated(block: bytes) -> bytes:
    packer = zlib.compressobj(LEVEL, zlib.DEFLATED, -15)
    return packer.compress(block) + packer.flush(zlib.Z_SYNC_FLUSH)
