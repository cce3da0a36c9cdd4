"""What goes on the report's page."""

import math
import os
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import polars as pl

from signwise.common.messages import Told
from signwise.display.scan import scan_of
from signwise.display.text import widest
from signwise.engine.counts import count_calls
from signwise.engine.stages import Calls
from signwise.errors import ArgumentError, FileError
from signwise.evidence.reading import SIGNED
from signwise.io.source import PathLike
from signwise.io.target import is_stream, replacing
from signwise.reporting import charts, tables
from signwise.reporting.meaning import up_means
from signwise.scenes import best_kind, scene_of

_LETTERS = 80  #: of a cell, at most
_ROLES = {
    **{name: name for name in SIGNED},
    "p_value": "two-sided p-value",
    "neg_log10_p": "\N{MINUS SIGN}log10 p-value",
    "log10_p": "log10 p-value",
    "p_upper": "one-sided p-value",
    "std_error": "standard error",
    "null": "null value",
    "dof": "number of degrees of freedom",
}


def check_name(path: PathLike) -> None:
    """Refuse a path that is not meant for a page."""
    if not isinstance(path, str | os.PathLike):
        raise ArgumentError(f"Give the path of the page to write, not a {type(path).__name__}.")
    if Path(path).suffix.lower() not in (".html", ".htm") and not is_stream(path):
        raise FileError(f'The report is a web page, so end its name in .html, not "{path}".')


def save(
    calls: Calls,
    path: PathLike,
    checks: pl.DataFrame,
    told: Sequence[Told],
    methods: Sequence[str],
    title: str,
    file_name: str,
) -> None:
    """Write the page for some calls. `methods` is the paragraph, and then its references."""
    import jinja2

    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"cell": _cell, "widest": widest}
    template = environment.from_string(
        resources.files(__package__).joinpath("page.html").read_text("utf-8")
    )
    study, plan, (keys, counts) = calls.study, calls.study.plan, count_calls(calls)
    totals = counts.select("n_tests", "n_missing", "n_up", "n_down").sum().row(0, named=True)
    found = checks.rows(named=True)[1:]  # the first row is the reading, which has its own section
    scan, kind = scan_of(study), best_kind(study)
    is_small = kind == "forest"
    kinds = [kind, "qq"] if kind == "manhattan" else [kind]
    scenes = {kind: scene_of(calls, kind, charts.CANVAS) for kind in kinds}
    if kinds == ["volcano"]:
        scenes["histogram"] = charts.histogram(calls)
    if counts.height > 1:
        scenes["families"] = scene_of(calls, "families", charts.CANVAS)
    listed = tables.every_row(calls) if is_small else tables.top_calls(calls, scan)
    roles = {_ROLES[key]: column.name for key, column in study.evidence.columns.items()}
    drawn = {kind: charts.chart(scene, calls) for kind, scene in scenes.items()}
    largest_p_called = 2 * study.tests.q[calls.direction != 0].max(initial=0)
    page = template.render(
        title=title,
        name=file_name,
        words=plan.words,
        rule=calls.rule,
        plan=plan,
        totals={key: value or 0 for key, value in totals.items()},
        meaning=up_means(study),
        columns=roles,
        checks=found,
        other_messages=_not_from_checks(told, found),
        charts=drawn,
        scan=scan,
        n_families=counts.height,
        families=tables.families(calls, keys, counts),
        rows=listed,
        is_small=is_small,
        largest=largest_p_called,
        tied=_tied(calls),
        paragraph=methods[0],
        references=methods[1:],
    )
    with replacing(path) as stream:
        stream.write(page.encode(errors="replace"))


def _not_from_checks(told: Sequence[Told], checks: list[dict[str, Any]]) -> list[Told]:
    """The warnings and notices that the page would not otherwise show."""
    shown = ("Recognised ", *(check["finding"] for check in checks if check["finding"]))
    return [message for message in dict.fromkeys(told) if not message.text.startswith(shown)]


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "\N{EN DASH}"
    if isinstance(value, float):
        return f"{value:.3g}"
    text = f"{value:,}" if type(value) is int else str(value)
    return text if len(text) <= _LETTERS else text[: _LETTERS - 1] + "\N{HORIZONTAL ELLIPSIS}"


def _tied(calls: Calls) -> int:
    """How many tests share an adjusted p-value under 1 with another."""
    return int(pl.Series(calls.adjusted[calls.adjusted < 1]).is_duplicated().sum())
