"""From evidence columns to each row's sign and smaller one-sided p-value."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from signwise.common.arrays import Bools, Floats, Ints, Signs
from signwise.common.messages import arg, count, row
from signwise.common.row_warnings import RowWarning
from signwise.errors import DataError
from signwise.evidence.reading import SIGNED, TWO_SIDED, Reading
from signwise.procedures import tails
from signwise.process.chunks import each_chunk
from signwise.tables import numbers
from signwise.tables.numbers import Named, as_floats
from signwise.tables.table import Table


class _Range(NamedTuple):
    low: float
    high: float
    fault: str
    remedy: Callable[[], str]


_ABOVE_ZERO = float(np.nextafter(0, 1))
_RANGES = {
    "p_value": _Range(
        0, 1, "outside [0, 1]", lambda: f"If it holds -log10(p), pass it as {arg('neg_log10_p')}."
    ),
    "p_upper": _Range(0, 1, "outside [0, 1]", lambda: "It must hold one-sided p-values."),
    "neg_log10_p": _Range(
        0,
        np.inf,
        "below zero",
        lambda: "If it holds log10(p), negate it. A natural logarithm must be divided by -ln(10).",
    ),
    "log10_p": _Range(-np.inf, 0, "above zero", lambda: f"Pass -log10(p) as {arg('neg_log10_p')}."),
    "ratio": _Range(
        0, np.inf, "below zero", lambda: f"If it holds logarithms, pass it as {arg('estimate')}."
    ),
    "std_error": _Range(_ABOVE_ZERO, np.inf, "not above zero", lambda: "Check those fits."),
    "null ratio": _Range(_ABOVE_ZERO, np.inf, "not above zero", lambda: "Give it as a ratio."),
    "dof": _Range(_ABOVE_ZERO, np.inf, "not above zero", lambda: "Check those fits."),
}


@dataclass(frozen=True)
class Evidence:
    """Every row's test. Where evidence is missing q is NaN and the sign means nothing."""

    q: Floats
    sign: Signs
    missing: Bools | None  #: None where every row is tested
    values: Mapping[str, Floats]  #: the columns as numbers, by argument
    columns: Mapping[str, Named]  #: the columns as given
    warnings: list[RowWarning]

    def log_q(self, rows: Ints) -> Floats:
        """The natural logarithm of q, without underflow, for rows where q is under `TINY`."""
        at = {name: values[rows] for name, values in self.values.items()}
        if (log10 := log10_p(at)) is not None:
            return np.asarray(log10 * np.log(10) - np.log(2))
        name = next((name for name in ("p_value", "p_upper") if name in at), None)
        if "threshold" in at:
            near, far = (tails.log_tail(side, at.get("dof")) for side in _sides(at))
            return np.asarray(np.logaddexp(near, far) - np.log(2))
        if name is None:
            return tails.log_tail(statistic_of(at), at.get("dof"))
        given = self.columns[name].values
        with np.errstate(divide="ignore"):
            logs = (
                np.log(at[name]) if given.dtype != pl.String else numbers.log_of_text(given[rows])
            )
        return logs - np.log(2) if name == "p_value" else np.where(at[name] == 1, -np.inf, logs)


def read_evidence(table: Table, reading: Reading, skip: bool, exact_to: float = 0.5) -> Evidence:
    """Check the evidence columns and turn them into tests.

    With `skip`, impossible values count as missing. A q above `exact_to` may become 0.5.
    """
    warnings: list[RowWarning] = []
    columns: dict[str, Named] = {}
    values: dict[str, Floats] = {}
    for name, source in reading.columns.items():  # the signed column comes first
        if not isinstance(source, str | pl.Expr):
            values[name] = np.broadcast_to(source, table.height)
            continue
        columns[name] = reading.fetch(table, name)
        values[name] = _checked(columns[name], name, values, skip, warnings)

    if (size := reading.min_effect) is not None:
        values["threshold"] = np.broadcast_to(
            np.log(size) if "ratio" in values else size, table.height
        )
    q, sign, unsigned, has_gaps = _tests(values, table.height, exact_to)
    if reading.status is not None:
        status = table.column(reading.status, "status").values.cast(pl.String)
        q[~status.eq_missing("OK").to_numpy()] = np.nan
    if reading.tested_if is not None:
        q[np.isnan(as_floats(table.column(reading.tested_if, "p_value"), "p_value")[0])] = np.nan
    if "std_error" in values:
        warnings += _broken_fits(values, columns)
    missing = np.isnan(q) if has_gaps or reading.status or reading.tested_if else None
    if missing is None or not (has_gaps or missing.any()):
        return Evidence(q, sign, None, values, columns, warnings)
    unsigned &= ~missing
    if unsigned.any():
        q[unsigned], missing[unsigned] = np.nan, True
        name = next(columns[name].name for name in SIGNED if name in columns)
        after = (
            f" with a p-value; the first is {row(int(unsigned.argmax()))}. Without a sign they "
            "are not tested, and not counted."
        )
        warnings.append(RowWarning(f'Column "{name}" is missing in', int(unsigned.sum()), after))
    return Evidence(q, sign, missing, values, columns, warnings)


def _tests(
    values: Mapping[str, Floats], height: int, exact_to: float
) -> tuple[Floats, Signs, Bools, bool]:
    """Each row's q and sign, where the sign is missing, and whether either is anywhere."""
    q, sign, unsigned = np.empty(height), np.empty(height, np.int8), np.zeros(height, bool)

    def fill(part: slice) -> bool:
        q[part], signed = q_and_sign({name: v[part] for name, v in values.items()}, exact_to)
        np.subtract((signed > 0).view(np.int8), (signed < 0).view(np.int8), out=sign[part])
        if has_gaps := bool(np.isnan(q[part].min()) or np.isnan(signed.min())):
            unsigned[part] = np.isnan(signed)
        return has_gaps

    with np.errstate(all="ignore"):
        return q, sign, unsigned, any(each_chunk(fill, height))


def _broken_fits(values: Mapping[str, Floats], columns: Mapping[str, Named]) -> list[RowWarning]:
    with np.errstate(divide="ignore"):
        rows = np.flatnonzero(np.isinf(estimate(values)) & np.isfinite(values["std_error"]))
    if not rows.size:
        return []
    name = next(iter(columns.values())).name
    before = f'Column "{name}" gives an infinite effect, which is called, in'
    after = f"; the first is {row(rows[0])}. If those fits failed, make the cells missing."
    return [RowWarning(before, rows.size, after)]


def _checked(
    column: Named, name: str, earlier: Mapping[str, Floats], skip: bool, warnings: list[RowWarning]
) -> Floats:
    def refuse(bad: Bools, fault: str, remedy: str) -> Floats:
        first = int(bad.argmax())
        cell = column.values[first]
        shown = f'"{cell}"' if isinstance(cell, str) else cell
        where = f"; the first is {shown}, in {row(first)}."
        if not skip:
            raise DataError(
                f'Column "{column.name}" has {count(int(bad.sum()), "value")} {fault}{where}\n'
                f"{remedy} To treat such values as missing, pass {arg('on_invalid', 'skip')}."
            )
        before = f'Column "{column.name}" has values {fault}, treated as missing, in'
        warnings.append(RowWarning(before, int(bad.sum()), where))
        return np.where(bad, np.nan, values)

    values, words = as_floats(column, name)
    if words is not None:
        values = refuse(words, "of text where a number belongs", _about_text(column, words))
    kind = "null ratio" if name == "null" and "ratio" in earlier else name
    if kind not in _RANGES or values.size == 0:
        return values
    low, high, fault, remedy = _RANGES[kind]

    def is_outside(part: slice) -> bool:
        return bool(np.fmin.reduce(values[part]) < low or np.fmax.reduce(values[part]) > high)

    if any(each_chunk(is_outside, values.size)):
        bad = (values < low) | (values > high)
        if name in ("std_error", "dof"):  # a failed fit may leave anything beside its blanks
            for other in earlier.values():
                bad &= ~np.isnan(other)
        if bad.any():
            values = refuse(bad, fault, remedy())
    if name == "std_error" and np.isinf(values).any():
        with np.errstate(divide="ignore"):
            bad = np.isinf(values) & np.isinf(estimate(earlier))
        if bad.any():
            values = refuse(bad, "as infinite as the estimate", remedy())
    return values


def _about_text(column: Named, words: Bools) -> str:
    cell = str(column.values[int(words.argmax())]).strip()
    if cell.startswith(("<", ">", "\N{LESS-THAN OR EQUAL TO}", "\N{GREATER-THAN OR EQUAL TO}")):
        return "That is a censored value: use the exact numbers, or the statistic behind them."
    if re.fullmatch(r"[-+\d.]*,[\d.,]+([eE][-+]?\d+)?", cell):
        return (
            "A comma may mark decimals or thousands. If these are decimals, read the file with "
            f"{arg('decimal', ',')}."
        )
    return "Correct those cells, or name another column."


def estimate(values: Mapping[str, Floats]) -> Floats:
    """The signed column less its null value, with a ratio on the log scale."""
    if "ratio" in values:
        return np.log(values["ratio"] / values["null"] if "null" in values else values["ratio"])
    signed = values["estimate" if "estimate" in values else "statistic"]
    return signed - values["null"] if "null" in values else signed


def log10_p(values: Mapping[str, Floats]) -> Floats | None:
    """log10(p), where the p-value was given on that scale."""
    return -values["neg_log10_p"] if "neg_log10_p" in values else values.get("log10_p")


def statistic_of(values: Mapping[str, Floats]) -> Floats:
    """The z or t statistic, given or as a quotient."""
    with np.errstate(all="ignore"):
        return estimate(values) / values["std_error"] if "std_error" in values else estimate(values)


def _sides(values: Mapping[str, Floats]) -> list[Floats]:
    """The statistics against the threshold on the estimate's side, and against its negative."""
    with np.errstate(all="ignore"):
        size = np.abs(estimate(values))
        return [(size + way * values["threshold"]) / values["std_error"] for way in (-1, 1)]


def q_and_sign(values: Mapping[str, Floats], exact_to: float = 0.5) -> tuple[Floats, Floats]:
    """Each row's q, and a number that carries its sign."""
    if "p_upper" in values:
        upper = values["p_upper"]
        return np.minimum(upper, 1 - upper), 0.5 - upper
    if any(name in values for name in TWO_SIDED):
        log10 = log10_p(values)
        return (values["p_value"] if log10 is None else 10**log10) / 2, estimate(values)
    statistic = statistic_of(values)
    if "threshold" in values:
        near, far = (tails.upper(side, values.get("dof")) for side in _sides(values))
        return ((near + far) / 2).clip(max=0.5), statistic
    return tails.tail(statistic, values.get("dof"), exact_to), statistic
