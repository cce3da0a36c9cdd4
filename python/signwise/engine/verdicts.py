"""The table of checks: how a table was read, and what each check made of it."""

from typing import TypeAlias

import polars as pl

from signwise.common.arrays import Signs
from signwise.common.messages import quoted
from signwise.engine.review import Review
from signwise.engine.study import Study
from signwise.evidence.checks.check import Verdict

_SCHEMA = {
    "check": pl.String,
    "looked_at": pl.String,
    "verdict": pl.String,
    "n_rows": pl.Int64,
    "n_calls": pl.Int64,
    "finding": pl.String,
    "remedy": pl.String,
}
_Row: TypeAlias = tuple[str, str | None, str, int | None, int | None, str | None, str | None]


def verdicts(study: Study, review: Review, direction: Signs) -> pl.DataFrame:
    """The rows of `inspect`."""
    reading, doubts = study.plan.reading, review.doubts(direction)
    used = quoted(column.name for column in study.evidence.columns.values())
    text = f"Recognised {reading.origin}: {reading}." if reading.origin else f"As given: {reading}."
    if reading.is_verified:
        text += " The fit's own test was verified, so most checks of a table do not apply."
    rows: list[_Row] = [("reading", used, "ok", 0, 0, text, None)]
    rows += [
        ("values", used, "warning", c.rows, None, str(c), None) for c in study.evidence.warnings
    ]
    for name, finding in review.findings.items():
        if finding is None:
            rows.append((name, None, "not checked", None, None, None, None))
        elif name in doubts:
            tests = int(review.rows[name].sum()) if name in review.rows else direction.size
            counts = tests, review.affected(name, direction)
            rows.append(
                (
                    name,
                    quoted(finding.columns),
                    finding.verdict.value,
                    *counts,
                    finding.text,
                    review.advice(finding),
                )
            )
        else:
            seen = finding.text if finding.verdict is Verdict.OK else ""
            rows.append((name, quoted(finding.columns), "ok", 0, 0, seen or None, None))
    return _frame(rows)


def refusal(finding: str, remedy: str | None) -> pl.DataFrame:
    """The one row for a table that cannot be read at all."""
    return _frame([("reading", None, "refused", None, None, finding, remedy)])


def _frame(rows: list[_Row]) -> pl.DataFrame:
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row")
