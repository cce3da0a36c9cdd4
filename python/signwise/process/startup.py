"""The first moments of the `signwise` command, whose slow imports come before its `main`."""

import gc
import os
import signal
import sys

from signwise.process import supervisor

_started = False


def _is_command() -> bool:
    words = sys.orig_argv[: len(sys.orig_argv) - len(sys.argv) + 1]  # up to the script or module
    return bool(words) and os.path.basename(words[-1]) in ("signwise", "signwise.exe")  # noqa: PTH119


def _interrupted(*_: object) -> None:
    if _started:
        raise KeyboardInterrupt
    os._exit(128 + signal.SIGINT)  # an exception in the midst of an import can turn into another


def command_started() -> None:
    """Give Ctrl-C its usual meaning again, and collect garbage from here on."""
    global _started
    if _is_command() and not _started:
        gc.freeze()
        gc.enable()
    _started = True


if _is_command():
    supervisor.supervise()
    gc.disable()  # imports leave little garbage, and looking for it takes a sixth of their time
    if signal.getsignal(signal.SIGINT) == signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupted)
