"""The verbs that take or give something else in R than in Python."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from signwise.engine.counts import recount
from signwise.engine.stacking import stacking
from signwise.engine.validation import make_plan
from signwise.plot import clouds
from signwise.reporting import page
from signwise.tables.table import Table
from signwise.verbs.p_adjust import adjust_columns


def _report(table: Table, **options: Any) -> pl.DataFrame:
    inspect.unwrap(page.report)(table, **options)
    return pl.DataFrame()


def _cloud(
    table: Table, kind: str, along: str | None = None, position: str | None = None, **options: Any
) -> pl.DataFrame:
    """A plot's points, and then its ticks and its words, as rows that say which they are."""
    calls = recount(table, make_plan(options))
    cloud = (
        clouds.volcano_cloud(calls)
        if kind == "volcano"
        else clouds.manhattan_cloud(calls, along, position)
    )
    signs = [np.flatnonzero(calls.direction == sign) for sign in (0, -1, 1)]
    rows = np.concatenate([clouds.thin(cloud.x, cloud.y, among) for among in signs])
    pale = np.broadcast_to(cloud.pale, cloud.x.shape)
    at, labels = cloud.ticks or (np.empty(0), [])
    counts = [
        f"{among.size:,} {word}"
        for among, word in zip(signs, ("not called", *calls.study.plan.words), strict=True)
    ]
    parts = {
        "point": {
            "x": cloud.x[rows],
            "y": cloud.y[rows],
            "direction": calls.direction[rows],
            "pale": pale[rows],
        },
        "tick": {"x": at, "text": pl.Series(labels, dtype=pl.String)},
        "words": {"text": [clouds.title(calls.rule), cloud.x_label, cloud.y_label]},
        "legend": {"text": counts},
    }
    return pl.concat(
        (pl.DataFrame(part).with_columns(part=pl.lit(name)) for name, part in parts.items()),
        how="diagonal",
    )


def _stacking(table: Table) -> pl.DataFrame:
    """Which column goes where. R moves them itself, so that they keep their classes."""
    plan = stacking(table.names)
    rows = [(label, *pair) for label, part in plan.parts.items() for pair in part.items()]
    shared = [(None, name, name) for name in plan.shared]
    return pl.DataFrame(
        shared + rows, dict.fromkeys(["contrast", "new", "old"], pl.String), orient="row"
    )


OWN_VERBS: dict[str, Callable[..., pl.DataFrame]] = {
    "p_adjust": adjust_columns,
    "report": _report,
    "cloud": _cloud,
    "stacking": _stacking,
}
