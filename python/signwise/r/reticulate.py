"""What the R package calls. Vectors arrive and leave through the Arrow layer, options included.

No exception or warning crosses as such: each comes back as a value, for R to signal.
"""

import inspect
import pickle
import re
import subprocess
import sys
import warnings
from dataclasses import replace
from typing import Any

import polars as pl

import signwise
from signwise.analysis.result import Analysis
from signwise.analysis.stored import restore
from signwise.common.arrays import Ints
from signwise.common.messages import Told, arg, speaking
from signwise.engine.choice import MATRICES, method_named
from signwise.errors import ArgumentError, SignwiseError, SignwiseNotice, SignwiseWarning
from signwise.evidence.names.header import Header, header_of
from signwise.io import arrow
from signwise.process.forks import ForkError, fork_safe
from signwise.r.fits import origin_of
from signwise.r.session import ARROW_SCRIPT
from signwise.r.verbs import OWN_VERBS, Parts
from signwise.tables.matrices import labelled
from signwise.tables.table import Table, told_apart

#: The options that may hold several values.
_VECTORS = ("by", "block", "methods", "effects", "labels", "terms", "highlight")


def arrow_script() -> str:
    """The path of the Arrow layer's R end, so that both ends are of one version."""
    return str(ARROW_SCRIPT)


def layout_columns(names: arrow.Wire) -> arrow.Wire:
    """Which of these columns R must send for recognition and the checks."""
    header = _header(names)
    known = header.known_names()
    used = [name in known or name.endswith("direction") for name in header.names]
    return arrow.series_to_r(pl.Series(used, dtype=pl.Boolean))


def needs_every_number(names: arrow.Wire) -> bool:
    """Whether R must send its other columns of numbers too. A known tool's table does without."""
    return _header(names).needs_every_number


def needs_correlation(methods: arrow.Wire) -> bool:
    """Whether any of these methods uses the correlation. A wrong name is refused later."""
    try:
        return any(
            method_named(name).dependence == "known" for name in arrow.from_r(methods).to_pylist()
        )
    except ArgumentError:
        return False


def _header(names: arrow.Wire) -> Header:
    return header_of(tuple(name or "" for name in arrow.from_r(names).to_pylist()))


def call(
    verb: str, options: list[dict[str, Any]], table: dict[str, Any] | None, r_version: str = ""
) -> dict[str, Any]:
    """Run a function of signwise, and return its columns and conditions."""
    request = (verb, options, table, r_version)
    try:
        return fork_safe(_call)(*request)
    except ForkError:  # under mclapply, a new process has the threads that this one lost
        start = f"import sys; sys.path[:] = {sys.path!r}; import {__name__} as r; r.serve()"
        done = subprocess.run(
            [sys.executable, "-c", start],
            input=pickle.dumps(request),
            stdout=subprocess.PIPE,
            check=True,
        )
        return dict(pickle.loads(done.stdout))


def serve() -> None:
    """Answer one call from a parent process."""
    pickle.dump(_call(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)


def _call(
    verb: str, options: list[dict[str, Any]], table: dict[str, Any] | None, r_version: str
) -> dict[str, Any]:
    function = OWN_VERBS.get(verb) or inspect.unwrap(getattr(signwise, verb))
    answer: pl.DataFrame | Parts = pl.DataFrame()
    error = None
    with (
        warnings.catch_warnings(record=True, action="always") as caught,
        speaking(language="r", r_version=r_version),
    ):
        try:
            answer = function(*_data(table), **dict(map(_option, options)), **_told(table))
        except (SignwiseError, TypeError) as raised:
            error = _condition(raised)
    ours = [w.message for w in caught or () if w.category in (SignwiseNotice, SignwiseWarning)]
    conditions = [_condition(message) for message in ours] + ([error] if error else [])
    if isinstance(answer, Parts):
        parts = {name: _frame_to_r(frame) for name, frame in answer.frames.items()}
        return {"conditions": conditions, "parts": parts, "content": bytearray(answer.content)}
    return {"conditions": conditions, **_frame_to_r(answer)}


def _frame_to_r(frame: pl.DataFrame) -> dict[str, Any]:
    return {
        "names": arrow.series_to_r(pl.Series(frame.columns, dtype=pl.String)),
        "columns": [arrow.series_to_r(column) for column in frame],
    }


def _data(sent: dict[str, Any] | None) -> list[Table | Analysis]:
    if sent is None:
        return []
    return [restore(bytes(sent["analysis"])) if "analysis" in sent else _table(sent)]


def _told(sent: dict[str, Any] | None) -> dict[str, list[Told]]:
    """What R has already said about a fit, as the argument of the verbs that keep it."""
    if not sent or "told" not in sent:
        return {}
    texts, are_warnings = (arrow.from_r(wire).to_pylist() for wire in sent["told"])
    return {"told": list(map(Told, texts, are_warnings))}


def _table(sent: dict[str, Any]) -> Table:
    """A table with all of R's names, and values for the columns in use."""
    names = [name or "" for name in arrow.from_r(sent["names"]).to_pylist()]
    columns = {
        column["index"]: pl.Series(arrow.from_r(column["values"])) for column in sent["columns"]
    }
    notes = (
        dict(zip(names, arrow.from_r(sent["notes"]).to_pylist(), strict=True))
        if "notes" in sent
        else {}
    )

    def fetch(index: int) -> pl.Series:
        if index not in columns:
            raise ArgumentError(f'Name the column "{names[index]}" in plain text, not as a factor.')
        return columns[index]

    return _Sent(
        names,
        sent["height"],
        fetch,
        lambda new: new,
        notes=notes,
        origin=origin_of(sent["origin"]) if sent.get("origin") else None,
    )


class _Sent(Table):
    """A column that R has not sent has no values to check."""

    def cells(self, name: str, rows: Ints | None = None) -> pl.Series:
        try:
            return super().cells(name, rows)
        except ArgumentError:
            return pl.Series([None], dtype=pl.Float64).new_from_index(
                0, self.height if rows is None else rows.size
            )

    def to_polars(self) -> pl.DataFrame:
        named = replace(self, names=told_apart(self.names))
        return pl.DataFrame({name: named.cells(name) for name in named.names})


def _option(sent: dict[str, Any]) -> tuple[str, Any]:
    name, array = sent["name"], arrow.from_r(sent["values"])
    if width := sent["width"]:  # a matrix, by column
        matrix = array.cast("float64").to_numpy(zero_copy_only=False).reshape(int(width), -1).T
        if name not in MATRICES:
            return name, matrix
        rows, labels = (arrow.from_r(one).to_pylist() or None for one in sent["dimnames"])
        return name, labelled(matrix, labels, rows, name)
    values = array.to_pylist()
    if array.null_count:
        raise ArgumentError(f"{arg(name)} cannot be NA.")
    return name, values[0] if len(values) == 1 and name not in _VECTORS else values


def _condition(raised: object) -> dict[str, Any]:
    kind = type(raised).__name__ if isinstance(raised, SignwiseError | Warning) else "ArgumentError"
    words = re.findall("[A-Z][a-z]+", kind.removeprefix("Signwise"))
    return {
        "class": "_".join(["signwise", *words]).lower(),
        "message": str(raised),
        "remedy": getattr(raised, "remedy", None),
    }
