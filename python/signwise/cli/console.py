"""What the commands print: tables on standard output, everything else on standard error."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any

import click
import polars as pl

from signwise.common.messages import arg, count, speaking
from signwise.engine.counts import count_calls
from signwise.engine.plan import Plan
from signwise.engine.stages import Calls
from signwise.errors import FileError, SignwiseError, SignwiseNotice, SignwiseWarning
from signwise.io import limits, writing
from signwise.io.carried import Carried
from signwise.io.dialect import Notes
from signwise.io.lines import Extended
from signwise.io.target import is_closed_pipe
from signwise.process import supervisor

_FAMILIES_SHOWN = 30


@contextmanager
def reporting(verb: str) -> Iterator[None]:
    """Show warnings as plain lines, and bad input as one message with exit status 2."""

    def show(message: Warning | str, category: type[Warning], *_: object) -> None:
        tell(str(message) if issubclass(category, SignwiseNotice) else f"Warning: {message}")

    with warnings.catch_warnings(), speaking(language="shell", verb=verb):
        warnings.showwarning = show  # type: ignore[assignment]
        for category in (SignwiseNotice, SignwiseWarning):
            warnings.simplefilter("always", category)
        try:
            yield
        except SignwiseError as error:
            tell(f"Error: {error}")
            sys.exit(2)
        except MemoryError:
            if supervisor.is_watching():  # it knows the cap
                raise
            tell(f"Error: The memory ran out. {limits.use_discoveries()}")
            sys.exit(2)


def tell(message: str) -> None:
    """Print a line on standard error."""
    click.echo(message, err=True)


def emit(
    frame: pl.DataFrame | Extended,
    output: str | None,
    settings: Mapping[str, Any] | None = None,
    summary: Callable[[], pl.DataFrame | None] = lambda: None,
    kept: Carried | Notes | None = None,
) -> None:
    """Save a table, or print it as CSV. A workbook gets the summary too."""
    if not to_stdout(output):
        assert output is not None
        writing.write_frame(frame, output, None if is_text(output) else settings, summary, kept)
        return
    try:
        with closing(writing.as_text(frame)) as blocks:
            sys.stdout.buffer.writelines(blocks)
        sys.stdout.flush()
    except pl.exceptions.PolarsError as error:
        raise FileError(
            f"Cannot print this table: {error}. Save it with -o OUT.parquet."
        ) from error
    except OSError as error:
        if not is_closed_pipe(error):
            raise FileError(f"Cannot write to standard output: {error}.") from error
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # the reader has had enough


def emit_report(
    frame: pl.DataFrame,
    output: str | None,
    settings: Mapping[str, Any] | None = None,
    for_reading: Callable[[pl.DataFrame], str] | None = None,
) -> None:
    """Like `emit`, but aligned for reading where standard output is a terminal."""
    if to_stdout(output) and sys.stdout.isatty():
        click.echo((for_reading or aligned)(frame))
    else:
        emit(frame, output, settings)


def to_stdout(output: str | None) -> bool:
    """Whether the table goes to standard output."""
    return output in (None, "-")


def is_text(output: str | None) -> bool:
    """Whether the table goes out as text. An unknown format is an error, before any work."""
    return to_stdout(output) or writing.is_text(str(output))


def aligned(frame: pl.DataFrame) -> str:
    """A small table as plain columns."""
    columns = []
    for column in frame:
        cells = [
            "" if v is None else f"{v:.4g}" if isinstance(v, float) else str(v) for v in column
        ]
        width = max(map(len, [column.name, *cells]))
        pad = str.rjust if column.dtype.is_numeric() else str.ljust
        columns.append([pad(cell, width) for cell in [column.name, *cells]])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def as_list(verdicts: pl.DataFrame) -> str:
    """The result of `inspect`, with its sentences wrapped."""
    lines = []
    for name, _, verdict, _, calls, finding, remedy in verdicts.rows():
        affects = calls and f"This affects {count(calls, 'call')}."
        words = " ".join(filter(None, [finding, affects, remedy]))
        lines.append(
            click.wrap_text(words, 100, f"{name:<23}{verdict:<13}", " " * 36)
            or f"{name:<23}{verdict}"
        )
    return "\n".join(lines)


def tell_summary(calls: Calls) -> None:
    """Print the calls in each family, their total and the guarantee."""
    keys, counts = count_calls(calls)
    if 1 < counts.height <= _FAMILIES_SHOWN:
        shown = [key.alias(key.name + " " * (i + 1)) for i, key in enumerate(keys)]  # never taken
        tell(aligned(pl.DataFrame([*shown, *counts.select("n_tests", "n_up", "n_down")])))
    missing, up, down = counts.select("n_missing", "n_up", "n_down").sum().row(0)
    tell_calls(up, down, counts["n_tests"], missing, calls.study.plan)


def tell_calls(up: int, down: int, n: pl.Series, missing: int, plan: Plan) -> None:
    """Print the number of calls among families of `n` tests, and the guarantee."""
    families = f" in {len(n):,} families" if len(n) > 1 else ""
    untested = f", and {count(missing, 'row')} without evidence" if missing else ""
    rule, calls = plan.rule, f"{up:,} {plan.words[1]} and {down:,} {plan.words[0]}"
    tell(f"{calls} among {count(int(n.sum()), 'test')}{families}{untested}.")
    tell(f"{rule.method.name}: {rule.guarantee}")
    if better := rule.method.advice:
        tell(
            f"{arg('method', better)} needs no more than that, and makes these calls and often "
            "more."
        )
