"""R inside this process, through rpy2. Call it from the main thread, never from a Polars query."""

import importlib
import logging
import os
import pickle
import re
import shutil
import subprocess
import sys
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from signwise.errors import DependencyError

ARROW_SCRIPT = Path(__file__).with_name("arrow.R")
#: From this version of R on, the newest rpy2 works. It uses functions that R 4.5 introduced.
_NEW_R = (4, 5)


def call(function: str, *arguments: Any) -> Any:
    """Call a function of our R scripts, on nested lists and dicts of plain values and buffers."""
    return _way()(function, *arguments)


@cache
def version() -> str:
    """The version of the R that runs here."""
    return str(call("r_version"))


@cache
def _way() -> Callable[..., Any]:
    """R in this process, or else in a new one. There R loads its own libraries before NumPy can."""
    executable = _find_r()
    if executable is None:
        raise DependencyError(
            "The cross-check needs R, which is not on PATH or at R_HOME. Install R (on Debian: "
            'apt install r-base-core r-base-dev), and then the extra "r": pip install ".[r]" in '
            "the signwise source folder."
        )
    try:
        _start()
    except Exception as error:
        if not isinstance(error, ModuleNotFoundError):
            with suppress(DependencyError):
                _apart("r_version")
                return _apart
        raise DependencyError(_diagnosis(executable, error)) from None
    return _here


def _here(function: str, *arguments: Any) -> Any:
    r, scripts = _start()
    return _from_r(r, scripts[function](*(_to_r(r, argument) for argument in arguments)))


def _apart(*request: Any) -> Any:
    code = (
        f"import os, pickle, sys; sys.path[:] = {sys.path!r}; out = os.dup(1); os.dup2(2, 1); "
        f"import rpy2.rinterface as r; r.initr(); import {__name__} as session; "
        "pickle.dump(session._here(*pickle.load(sys.stdin.buffer)), file := open(out, 'wb')); "
        "file.close()"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], input=pickle.dumps(request), capture_output=True, check=False
    )
    if done.returncode or not done.stdout:
        raise DependencyError(f"R failed: {done.stderr.decode(errors='replace').strip()[-500:]}")
    return pickle.loads(done.stdout)


@cache
def _start() -> tuple[Any, Any]:
    logger = logging.getLogger("rpy2")
    level, libraries = logger.level, os.environ.get("LD_LIBRARY_PATH", "")
    try:
        logger.setLevel(logging.CRITICAL)  # its start-up chatter would bury our message
        with warnings.catch_warnings(action="ignore"):
            r = importlib.import_module("rpy2.rinterface")
            r.initr()
    finally:
        logger.setLevel(level)
        # rpy2 adds R's folders, with which a Python started later can load the wrong libpython.
        os.environ["LD_LIBRARY_PATH"] = libraries
        if not libraries:
            del os.environ["LD_LIBRARY_PATH"]
    scripts = r.evalr('new.env(parent = asNamespace("stats"))')
    for script in (ARROW_SCRIPT, *map(ARROW_SCRIPT.with_name, ("crosscheck.R", "correlated.R"))):
        r.baseenv["sys.source"](str(script), scripts)
    return r, scripts


def _find_r() -> str | None:
    home = os.environ.get("R_HOME")
    if not home and not shutil.which("R"):  # on Windows it may be in the registry alone
        with suppress(Exception):
            home = importlib.import_module("rpy2.situation").get_r_home()
    return shutil.which("R", path=Path(home, "bin") if home else None)


def _diagnosis(executable: str, error: Exception) -> str:
    banner = subprocess.run([executable, "--version"], capture_output=True, text=True, check=False)
    found = re.search(r"(\d+)\.(\d+)\.\d+", banner.stdout + banner.stderr)
    extra = "r-latest" if found and (int(found[1]), int(found[2])) >= _NEW_R else "r"
    remedy = f'In the signwise source folder, run: pip install ".[{extra}]"'
    if isinstance(error, ModuleNotFoundError) and str(error.name).startswith("rpy2"):
        return f'The cross-check needs rpy2, from the extra "{extra}". {remedy}'
    cause = " ".join(str(error).split())[:400]
    if re.search(r"GLIBC|CXXABI", cause):
        return (
            f"R does not start inside this Python: {cause}. They need different system libraries. "
            "Use the Python that was installed with this R, as in one conda environment."
        )
    installed = next((d.version for d in metadata.distributions(name="rpy2")), "here")
    return (
        f"rpy2 {installed} does not work with R {found[0] if found else 'here'}: each release of "
        f"rpy2 suits only some versions of R. {remedy}"
    ) + f"\nThe cause was: {cause}" * ("symbol" not in cause)


def _to_r(r: Any, value: Any) -> Any:
    if isinstance(value, bytearray):
        return r.ByteSexpVector.from_memoryview(memoryview(value)) if value else r.evalr("raw()")
    if isinstance(value, Mapping):
        result = _to_r(r, list(value.values()))
        if value:
            result.names = r.StrSexpVector(list(value))
        return result
    if isinstance(value, list):
        return r.ListSexpVector([_to_r(r, item) for item in value])
    if isinstance(value, str):
        return r.StrSexpVector([value])
    return (r.BoolSexpVector if isinstance(value, bool) else r.FloatSexpVector)([value])


def _from_r(r: Any, value: Any) -> Any:
    if value.typeof == r.RTYPES.RAWSXP:
        # rpy2 offers a view of an integer vector's memory, but none of a raw vector's.
        words = r.evalr('function(x) readBin(c(x, raw(4)), "integer", length(x) / 4 + 1)')(value)
        return bytearray(words.memoryview().cast("B")[: len(value)])
    if value.typeof != r.RTYPES.VECSXP:
        return value[0]
    items = [_from_r(r, item) for item in value]
    return items if value.names == r.NULL else dict(zip(value.names, items, strict=True))
