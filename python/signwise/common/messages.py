"""The parts of a message that depend on who reads it: a Python, shell or R user."""

import difflib
import importlib
import inspect
import json
import math
import shlex
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any, Literal, NamedTuple, TypeVar

from signwise.errors import DependencyError, SignwiseError, SignwiseNotice, SignwiseWarning

_Message = TypeVar("_Message", bound=SignwiseError | SignwiseWarning | SignwiseNotice)


@dataclass(frozen=True)
class Voice:
    """How arguments and rows are named."""

    language: Literal["python", "shell", "r"] = "python"
    r_version: str = ""  #: of the R that calls
    verb: str = ""  #: the function that runs, where advice must not name that one
    offset: int = 0  #: rows that came before the piece of table at hand
    rows: Any = None  #: where each row at hand stands in the table, if they were picked out
    place: str = ""  #: what follows a row number, such as " of partition 3"


_PYTHON = Voice()
_voice: ContextVar[Voice] = ContextVar("voice", default=_PYTHON)


def voice() -> Voice:
    """The voice in force."""
    return _voice.get()


@contextmanager
def speaking(**changes: Any) -> Iterator[None]:
    """Change fields of the voice for the length of a block."""
    token = _voice.set(replace(voice(), **changes))
    try:
        yield
    finally:
        _voice.reset(token)


def arg(name: str, value: object = None) -> str:
    """An argument as its reader would type it.

    >>> with speaking(language="shell"):
    ...     arg("on_invalid", "skip")
    '--on-invalid skip'
    """
    if value is not None:
        return arguments({name: value})
    return "--" + name.replace("_", "-") if voice().language == "shell" else f"`{name}`"


def arguments(options: Mapping[str, object]) -> str:
    """Arguments with their values, ready to be pasted. `...` is a column for the user to name.

    >>> with speaking(language="shell"):
    ...     print(arguments({"p_value": "P>|t|", "by": ["a", "b"]}))
    --p-value 'P>|t|' --by a --by b
    """
    language = voice().language
    if language == "shell":
        return " ".join(
            arg(name) if one is True else f"{arg(name)} {_shell_word(one)}"
            for name, value in options.items()
            for one in (value if isinstance(value, list) else [value])
        )
    equals = " = " if language == "r" else "="
    return "`" + ", ".join(name + equals + _literal(value) for name, value in options.items()) + "`"


def _shell_word(value: object) -> str:
    return "COLUMN" if value is ... else shlex.quote(str(value))


def _literal(value: object) -> str:
    if value is ...:
        return "..."
    is_r = voice().language == "r"
    if isinstance(value, list) and is_r and not value:
        return "character()"  # c() is NULL, which leaves the argument out
    if isinstance(value, list):
        return ("c({})" if is_r else "[{}]").format(", ".join(map(_literal, value)))
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return str(value).upper() if is_r and isinstance(value, bool) else str(value)


def advising(message: _Message, remedy: dict[str, Any] | None) -> _Message:
    """An error or a warning with its remedy."""
    message.remedy = remedy
    return message


def command(name: str, *, shell: str = "") -> str:
    """A function of signwise as its reader would call it."""
    forms = {"python": f"`signwise.{name}`", "r": f"`sw_{name}`", "shell": f"`signwise {name}`"}
    return shell if shell and voice().language == "shell" else forms[voice().language]


def for_vectors() -> str:
    """A sentence for someone who has p-values alone."""
    with speaking(language="r" if voice().language == "r" else "python"):
        return f" To adjust p-values without making calls, use {command('p_adjust')}."


def row(index: int) -> str:
    """A row, counted from 0 in Python and from 1 elsewhere."""
    now = voice()
    index = index if now.rows is None else now.rows[index]
    return f"row {int(index) + now.offset + (now.language != 'python')}{now.place}"


def count(number: int, noun: str) -> str:
    """A number with its noun: "1 row", "1,200 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def exp_text(logarithm: float) -> str:
    """The ratio that has this logarithm, to three digits."""
    return f"{math.exp(min(logarithm, 700)):.3g}"  # beyond that, a float overflows


def quoted(names: Iterable[object], most: int = 30) -> str:
    """A list of names in quotes, cut short where it is long."""
    shown = [f'"{name}"' for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")


def nearest(name: object, known: Iterable[str]) -> str | None:
    """The known name that was probably meant."""
    folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.5)
    return folded[close[0]] if close else None


def suggest(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, if there is one."""
    close = nearest(name, known)
    return f' Did you mean "{close}"?' if close else ""


class Told(NamedTuple):
    """A warning or a notice that has been issued."""

    text: str
    is_warning: bool


_kept: ContextVar[list[Told] | None] = ContextVar("kept", default=None)


@contextmanager
def keeping_messages() -> Iterator[list[Told]]:
    """List the warnings and notices of a block. They are issued all the same."""
    kept: list[Told] = []
    token = _kept.set(kept)
    try:
        yield kept
    finally:
        _kept.reset(token)


def warn(
    message: str,
    category: type[SignwiseWarning | SignwiseNotice] = SignwiseWarning,
    remedy: dict[str, Any] | None = None,
) -> None:
    """Warn at the caller's line, every time: each call may concern another table."""
    if (kept := _kept.get()) is not None:
        kept.append(Told(message, category is SignwiseWarning))
    frame = inspect.currentframe()
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith("signwise."):
        frame = frame.f_back
    where = (frame.f_code.co_filename, frame.f_lineno) if frame else ("signwise", 0)
    warnings.warn_explicit(advising(category(message), remedy), category, *where)


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional package, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise DependencyError(
            f'{purpose} needs {module.partition(".")[0]}, from the extra "{extra}". '
            f'In the signwise source folder, run: pip install ".[{extra}]"'
        ) from error
