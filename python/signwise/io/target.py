"""Where output goes. It behaves as the shell's > does, but replaces a file whole or not at all."""

import errno
import os
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import polars as pl

from signwise.errors import FileError
from signwise.io.source import PathLike
from signwise.process import signals, supervisor


def is_stream(path: PathLike) -> bool:
    """Whether the path is a pipe, a device or an open descriptor, which must be written through."""
    file = Path(path).expanduser().absolute()
    is_descriptor = str(file).startswith(("/dev/fd/", "/dev/std", "/proc/self/fd/"))
    return is_descriptor or (file.exists() and not file.is_file() and not file.is_dir())


def check_writable(path: PathLike) -> None:
    """Refuse, before any work, a path that cannot be written."""
    file = Path(path).expanduser()
    with _writing(path):
        if file.is_dir():
            raise OSError(errno.EISDIR, "It is a folder")
        if file.is_file() and not (file.stat().st_mode & 0o222 and os.access(file, os.W_OK)):
            raise OSError(errno.EACCES, "It is read-only. Choose another name, or make it writable")


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A stream whose bytes take the place of the file's if the block succeeds."""
    check_writable(path)
    with _writing(path):
        if is_stream(path):
            with Path(path).expanduser().open("wb") as stream:
                yield stream
            return
        target = Path(path).expanduser().resolve()
        is_locked_in = target.exists() and not os.access(target.parent, os.W_OK)
        folder = Path(tempfile.gettempdir()) if is_locked_in else target.parent
        scratch = folder / f".signwise-{uuid.uuid4().hex}"
        supervisor.tell("scratch", scratch)
        with signals.tidy_exit():
            try:
                with scratch.open("xb") as stream:
                    keeps_identity = not target.exists() or (
                        not is_locked_in and _imitate(target, scratch)
                    )
                    yield stream
                    stream.flush()
                    os.fsync(stream.fileno())
                if keeps_identity:
                    scratch.replace(target)
                else:
                    _overwrite(target, scratch)
            finally:
                scratch.unlink(missing_ok=True)


def _imitate(target: Path, scratch: Path) -> bool:
    """Give the new file the old one's rights and owner, and say whether it can take its place."""
    old = target.stat()
    shutil.copystat(target, scratch)
    try:
        if hasattr(os, "chown"):
            os.chown(scratch, old.st_uid, old.st_gid)
    except PermissionError:
        return False
    return old.st_nlink == 1


def _overwrite(target: Path, scratch: Path) -> None:
    """Copy into the file itself, so that its other names see the change."""
    with signals.uninterrupted(), scratch.open("rb") as new, target.open("r+b") as old:
        if hasattr(os, "posix_fallocate") and (size := scratch.stat().st_size):
            os.posix_fallocate(old.fileno(), 0, size)  # a full disk shows before a byte is lost
        shutil.copyfileobj(new, old, 1 << 20)
        old.truncate()


@contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if not (is_closed_pipe(error) and is_stream(path)):
            raise FileError(f'Cannot write "{path}": {error.strerror or error}.') from error
    except pl.exceptions.PolarsError as error:
        raise FileError(f'Cannot write "{path}": {error}. Try .parquet.') from error


def is_closed_pipe(error: OSError) -> bool:
    """Whether the reader has had enough. Windows says that with EINVAL."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL
    return on_windows or error.errno == errno.EPIPE or "Broken pipe" in str(error)
