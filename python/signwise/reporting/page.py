"""What goes on the page."""

import math
import os
import platform
from collections.abc import Iterable
from importlib import resources
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import polars as pl

from signwise.common.messages import count, row
from signwise.engine.counts import count_calls, families_in_order, recount
from signwise.engine.options import Options, spelled_out
from signwise.engine.stages import Calls
from signwise.engine.validation import make_plan
from signwise.errors import ArgumentError, FileError
from signwise.evidence.reading import SIGNED
from signwise.io.source import PathLike
from signwise.io.target import is_stream, replacing
from signwise.process.forks import fork_safe
from signwise.reporting import charts
from signwise.tables.adapters import with_index
from signwise.tables.numbers import numeric_cells
from signwise.tables.table import Column, is_unique
from signwise.verbs.inspect import verdicts
from signwise.version import __version__

_FAMILIES, _TOP, _NAMES, _LETTERS = 200, 25, 3, 80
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
_PAPER = (
    "Guo, W. and Romano, J. P. (2015). On stepwise control of directional errors under "
    "independence "
    "and some dependence. Journal of Statistical Planning and Inference 163, 21\N{EN DASH}33."
)


@spelled_out(Options)
@fork_safe
def report(data: object, path: PathLike, **options: Unpack[Options]) -> None:
    """Write one HTML page that explains the calls. The options are those of `adjust`.

    It shows how the table was read, the checks, the p-values, the calls in each family, the top
    calls, and a methods paragraph to paste. It needs no server, and asks none for anything.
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
    page = template.render(
        name=name,
        words=plan.words,
        rule=calls.rule,
        plan=plan,
        totals={key: value or 0 for key, value in totals.items()},
        meaning=plan.reading.meaning,
        columns={_ROLES[key]: column.name for key, column in study.evidence.columns.items()},
        checks=found[1:],
        histogram=charts.histogram(calls),
        volcano=charts.volcano(calls),
        n_families=counts.height,
        families=_families(calls, keys, counts),
        top=_top_calls(calls),
        tied=_tied(calls),
        paragraph=_paragraph(calls, counts),
        paper=_PAPER,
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


def _labels(column: pl.Series) -> list[str | None]:
    return [None if value is None else str(value) for value in column]


def _families(calls: Calls, keys: list[pl.Series], counts: pl.DataFrame) -> list[tuple[str, Any]]:
    """Columns with their headings. Of many families, those with the most calls are shown."""
    study, called = calls.study, np.flatnonzero(calls.direction)
    largest = np.full(study.n.size, np.nan)
    np.fmax.at(
        largest,
        study.tests.segments.of_rows(calls.direction.size)[called],
        2 * study.tests.q[called],
    )
    made = (counts["n_up"] + counts["n_down"]).to_numpy()
    shown = np.sort(np.argsort(-made, kind="stable")[:_FAMILIES])
    down, up = study.plan.words
    headings = {"n_tests": "tests", "n_missing": "untested", "n_up": up, "n_down": down}
    return [
        *((key.name, _labels(key[shown])) for key in keys),
        *((heading, counts[name][shown].to_list()) for name, heading in headings.items()),
        ("largest p called", largest[families_in_order(study)[1]][shown].tolist()),
    ]


def _top_calls(calls: Calls) -> list[tuple[str, Any]]:
    """The strongest calls, with the table's first columns of text to name them."""
    study, called = calls.study, np.flatnonzero(calls.direction)
    top = called[np.lexsort([study.tests.q[called], calls.adjusted[called]])[:_TOP]]
    table, rows, used = study.table, study.source_rows(top), list(study.evidence.columns.values())
    others = [n for n in table.names[:12] if is_unique(table.names, n) and n not in dict(used)]
    cells = {name: table.cells(name, rows) for name in others}
    names = [
        n
        for i, (n, c) in enumerate(cells.items())
        if c.count() and (not c.dtype.is_numeric() or (i < 2 and c.dtype.is_integer()))
    ]
    signed = used[0]
    return [
        ("row", [row(at).removeprefix("row ") for at in rows]),
        *((name, _labels(cells[name])) for name in names[:_NAMES]),
        (signed.name, numeric_cells(signed.values[rows]).tolist()),
        ("p", (2 * study.tests.q[top]).tolist()),
        ("adjusted p", calls.adjusted[top].tolist()),
        ("call", [study.plan.words[int(sign > 0)] for sign in calls.direction[top]]),
    ]


def _tied(calls: Calls) -> int:
    """How many tests share an adjusted p-value under 1 with another."""
    return int(pl.Series(calls.adjusted[calls.adjusted < 1]).is_duplicated().sum())


def _paragraph(calls: Calls, counts: pl.DataFrame) -> str:
    plan, rule, method = calls.study.plan, calls.rule, calls.rule.method
    tests, up, down = (int(counts[name].sum()) for name in ("n_tests", "n_up", "n_down"))
    is_papers = method.source.startswith(("Procedure", "Remark"))
    source = f"{method.source} of Guo and Romano, 2015" if is_papers else method.source
    rate = {"fdr": "false discovery rate", "fwer": "familywise error rate"}[method.control]
    families = (
        f", separately in each of {counts.height:,} families defined by {_names(plan.by)}"
        if plan.by
        else ""
    )
    extras = {
        "Blocks were defined by": plan.block,
        "Weights, fixed in advance, were taken from": [plan.weights],
        "The covariate was": [plan.covariate],
    }
    sentences = [
        f"We tested {count(tests, 'effect')} and called their signs with the method {method.name} "
        f"({source}), which controls the {'mixed ' * (rule.errors == 'mixed')}directional {rate} "
        f"at {rule.alpha:g}{families}.",
        *(f"{words} {_names(columns)}." for words, columns in extras.items() if _names(columns)),
        rule.guarantee.replace("n_tests", "n").replace("Down (-1)", "Down"),
        f"There were {count(up + down, 'call')}: {up:,} {plan.words[1]} and {down:,} "
        f"{plan.words[0]}.",
        f"We used signwise {__version__}, which follows Guo and Romano (2015), with Python "
        f"{platform.python_version()}, Polars {pl.__version__} and NumPy {np.__version__}.",
    ]
    return " ".join(sentences)


def _names(columns: Iterable[Column | None]) -> str:
    return " and ".join(str(column) for column in columns if column is not None)
