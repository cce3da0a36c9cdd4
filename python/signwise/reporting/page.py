"""What goes on the page."""

import math
import os
from importlib import resources
from pathlib import Path
from typing import Unpack

import polars as pl

from signwise.engine.counts import count_calls, recount
from signwise.engine.options import Options, spelled_out
from signwise.engine.stages import Calls
from signwise.engine.validation import make_plan
from signwise.errors import ArgumentError, FileError
from signwise.evidence.reading import SIGNED
from signwise.io.source import PathLike
from signwise.io.target import is_stream, replacing
from signwise.plot.scenes import SCENES
from signwise.plot.scenes.scan import scan_of
from signwise.plot.scenes.scene import title
from signwise.process.forks import fork_safe
from signwise.reporting import charts, references, tables
from signwise.reporting.paragraph import paragraph
from signwise.tables.adapters import with_index
from signwise.verbs.inspect import verdicts
from signwise.version import __version__

_FEW_TESTS, _FEW_ROWS, _LETTERS = 60, 200, 80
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


@spelled_out(Options)
@fork_safe
def report(data: object, path: PathLike, **options: Unpack[Options]) -> None:
    """Write one HTML page that explains the calls. The options are those of `adjust`.

    It shows how the table was read, the checks, figures that suit the table, the strongest calls,
    and a methods paragraph to paste. It needs no server, and asks none for anything.
    """
    plan = make_plan(options)
    check_name(path)
    save(recount(with_index(data), plan), path)


def check_name(path: PathLike) -> None:
    """Refuse a path that is not meant for a page."""
    if not isinstance(path, str | os.PathLike):
        raise ArgumentError(f"Give the path of the page to write, not a {type(path).__name__}.")
    if Path(path).suffix.lower() not in (".html", ".htm") and not is_stream(path):
        raise FileError(f'The report is a web page, so end its name in .html, not "{path}".')


def save(calls: Calls, path: PathLike, name: str = "") -> None:
    """Write the page for some calls."""
    import jinja2

    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["cell"] = _cell
    template = environment.from_string(
        resources.files(__package__).joinpath("page.html").read_text("utf-8")
    )
    study, plan, (keys, counts) = calls.study, calls.study.plan, count_calls(calls)
    totals = counts.select("n_tests", "n_missing", "n_up", "n_down").sum().row(0, named=True)
    found = verdicts(study, calls.review, calls.direction).rows(named=True)
    scan, text = scan_of(study), paragraph(calls)
    is_small = study.tests.q.size <= _FEW_TESTS and study.table.height <= _FEW_ROWS
    kinds = ["forest"] if is_small else ["manhattan", "qq"] if scan else ["volcano"]
    scenes = {kind: SCENES[kind](calls, charts.CANVAS) for kind in kinds}
    if kinds == ["volcano"]:
        scenes["histogram"] = charts.histogram(calls)
    if counts.height > 1:
        scenes["families"] = SCENES["families"](calls, charts.CANVAS)
    page = template.render(
        name=name,
        words=plan.words,
        rule=calls.rule,
        plan=plan,
        totals={key: value or 0 for key, value in totals.items()},
        meaning=plan.reading.meaning,
        columns={_ROLES[key]: column.name for key, column in study.evidence.columns.items()},
        checks=found[1:],
        method=title(calls.rule),
        charts={kind: charts.chart(scene, calls) for kind, scene in scenes.items()},
        scan=scan,
        n_families=counts.height,
        families=tables.families(calls, keys, counts),
        rows=(tables.every_row if is_small else tables.top_calls)(calls, scan),
        is_small=is_small,
        largest=2 * study.tests.q[calls.direction != 0].max(initial=0),
        tied=_tied(calls),
        paragraph=text,
        references=references.cited(text),
        version=__version__,
    )
    with replacing(path) as stream:
        stream.write(page.encode(errors="replace"))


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
