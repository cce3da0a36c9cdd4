"""`write`: any table to a file."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import polars as pl

from signwise.analysis.result import Analysis, settled
from signwise.engine.choice import MATRICES
from signwise.engine.held import holds_calls
from signwise.engine.options import HELP
from signwise.engine.validation import make_plan
from signwise.errors import SignwiseError
from signwise.io.carried import Carried
from signwise.io.source import PathLike
from signwise.io.writing import file_ending, is_text, write_frame
from signwise.process.forks import fork_safe
from signwise.tables.adapters import as_frame
from signwise.tables.matrices import as_matrix
from signwise.tables.series import is_a


@fork_safe
def write(frame: object, path: PathLike, *, settings: Mapping[str, Any] | None = None) -> None:
    """Save a table as CSV, TSV, xlsx, Parquet or Arrow IPC, by the ending of `path`.

    An older file stays whole unless the new one is complete. Parquet and Arrow files use types
    that R reads, and can carry `settings`, the arguments of the run, for `read_metadata`. A
    workbook of calls counts them on a second sheet: by family and with their guarantee, if
    `settings` gives those. Of an `Analysis`, it saves the table with its own settings and summary.
    """
    file_ending(path)
    if isinstance(frame, Analysis):
        return _write_analysis(settled(frame, {"settings": settings}), path)
    table = as_frame(frame)
    carried = _carried(frame)
    for name in MATRICES:  # the settings note that a matrix was given, and do not hold it
        if settings and not isinstance(given := settings.get(name), str | None):
            settings = {**settings, name: str(as_matrix(given, name))}
    return write_frame(table, path, settings, lambda: tally(table, settings), carried)


def _write_analysis(analysis: Analysis, path: PathLike) -> None:
    settings = None if is_text(path) else analysis._outputs.settings(analysis._calls.study.plan)
    table = analysis.table
    write_frame(as_frame(table), path, settings, lambda: analysis.summary, _carried(table))


def _carried(frame: object) -> Carried | None:
    return Carried.of_table(frame) if is_a("pyarrow", "Table", "RecordBatch")(frame) else None


def tally(
    calls: pl.DataFrame, settings: Mapping[str, Any] | None, *, is_whole: bool = True
) -> pl.DataFrame | None:
    """The counts of the calls that a table holds, if it holds any. It may be the calls alone."""
    settings = settings or {}
    name = next((name for name in calls.columns[::-1] if holds_calls(name, calls.columns)), None)
    if name is None:
        return None
    by = settings.get("by") or []
    keys = [key for key in (by if isinstance(by, list | tuple) else [by]) if isinstance(key, str)]
    direction = pl.selectors.by_name(name).as_expr().cast(pl.Int64, strict=False)
    counts = (
        {"n_tested": direction.count(), "n_missing": direction.null_count()} if is_whole else {}
    )
    counts |= {"n_up": (direction == 1).sum(), "n_down": (direction == -1).sum()}
    groups = pl.selectors.by_name(keys, require_all=False)
    is_grouped = bool(set(keys) & set(calls.columns))
    table = (
        calls.group_by(groups, maintain_order=True).agg(**counts)
        if is_grouped
        else calls.select(**counts)
    )
    with suppress(SignwiseError):  # settings are free-form
        options = {
            key: value for key, value in settings.items() if key in HELP and key not in MATRICES
        }
        if "method" not in options and any(settings.get(name) for name in MATRICES):
            options["dependence"] = "known"
        plan = make_plan(options)
        if options and plan.min_effect is None:
            rule = plan.rule
            return table.with_columns(
                method=pl.lit(rule.method.name), alpha=rule.alpha, guarantee=pl.lit(rule.guarantee)
            )
    return table
