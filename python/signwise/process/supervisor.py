"""The command under a cap on its memory.

Compiled code that cannot get memory aborts the process, with no exception to catch. So under a cap
the command runs in a child, and this process cleans up after it and says what happened. It imports
nothing that is large.
"""

import atexit
import os
import re
import select
import shutil
import signal
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

_channel: int | None = None
_FAILED = 70
_PATIENCE = 3  #: seconds
_LEAST_ROOM = 10e6  #: bytes, about what the stack of a thread takes
_START = 1.5e9  #: bytes of address space that the libraries and their threads can take
#: Pools that reserve far more address space than they use.
_THRIFT = {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}
_ARENA_MAX = -8  #: glibc's M_ARENA_MAX


def tell(kind: str, value: object) -> None:
    """Tell the supervisor, if there is one, of a "scratch" path or of the bytes "needed"."""
    if _channel is not None:
        os.write(_channel, os.fsencode(f"{kind} {value}\0"))


def is_watching() -> bool:
    """Whether this process runs under a supervisor."""
    return _channel is not None


def supervise() -> None:
    """Under a cap, return in a child process only."""
    global _channel
    if sys.platform != "linux":
        return
    import resource

    kinds = {"VmSize": resource.RLIMIT_AS, "VmData": resource.RLIMIT_DATA}
    limits = {key: resource.getrlimit(kind)[0] for key, kind in kinds.items()}
    if not (caps := {key: cap for key, cap in limits.items() if cap != resource.RLIM_INFINITY}):
        return
    source, sink = os.pipe()
    if child := os.fork():
        os.close(sink)
        _wait(child, source, caps)
    os.close(source)
    _channel = sink
    for name, value in _THRIFT.items():
        os.environ.setdefault(name, value)
    with suppress(OSError, AttributeError, ImportError):
        import ctypes

        ctypes.CDLL(None).mallopt(_ARENA_MAX, 1)
    sys.excepthook = _fail
    atexit.register(tell, "done", "")


def _fail(kind: type[BaseException], error: BaseException, _: object) -> NoReturn:
    tell("cause", ": ".join([kind.__name__, *str(error).strip().splitlines()[-1:]]))
    os._exit(_FAILED)


def _listen(child: int, source: int, caps: Mapping[str, int]) -> bytes:
    """All that the child tells. Short of memory it can also hang, and then it is ended."""
    told, before = b"", None
    while True:
        if select.select([source], [], [], _PATIENCE)[0]:
            if not (more := os.read(source, 1 << 16)):
                return told
            told += more
        elif (now := _stuck(Path(f"/proc/{child}"), caps)) and now == before:
            os.kill(child, signal.SIGKILL)
        else:
            before = now


def _stuck(process: Path, caps: Mapping[str, int]) -> str | None:
    """Counters of progress, if a process has no room left or its threads await each other."""
    with suppress(OSError, KeyError):
        sizes = dict(re.findall(r"(Vm\w+):\s+(\d+)", (process / "status").read_text()))
        counters: str = sizes["VmRSS"] + (process / "io").read_text()
        if any(cap - 1024 * int(sizes[key]) < _LEAST_ROOM for key, cap in caps.items()):
            return counters
        waits = ((task / "wchan").read_text() for task in (process / "task").iterdir())
        if all(re.search("futex|epoll|ep_poll", wait) for wait in waits):
            return counters
    return None


def _wait(child: int, source: int, caps: Mapping[str, int]) -> NoReturn:
    ending = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    for number in ending:
        signal.signal(number, lambda number, _: os.kill(child, number))
    told, cap = _listen(child, source, caps), min(caps.values())
    notes = [os.fsdecode(note).partition(" ")[::2] for note in told.split(b"\0")]
    status, last = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), dict(notes)
    for path in (Path(value) for kind, value in notes if kind == "scratch"):
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
    if -status in ending:
        signal.signal(-status, signal.SIG_DFL)
        signal.raise_signal(-status)
    if status >= 0 and ("done" in last or status == 128 + signal.SIGINT):
        os._exit(status)
    needed = max(_START + 2 * float(last.get("needed", 0)), 1.5 * cap)
    cause = f" ({last['cause']})" if "cause" in last else ""
    print(
        f"Error: The command failed under the cap of {cap / 1e9:.2g} GB on its memory{cause}. It "
        f"needs about {needed / 1e9:.2g} GB or more: raise the cap, which ulimit sets.",
        file=sys.stderr,
        flush=True,
    )
    os._exit(2)
