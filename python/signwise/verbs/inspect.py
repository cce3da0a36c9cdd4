"""`inspect`: how a table is read, and what each check makes of it."""

from dataclasses import replace
from typing import TypeAlias, Unpack

import polars as pl

from signwise.common.arrays import Signs
from signwise.common.messages import quoted
from signwise.engine.dependence import with_joint
from signwise.engine.inquiry import settle
from signwise.engine.options import Options, spelled_out
from signwise.engine.review import Review
from signwise.engine.stages import study_of
from signwise.engine.study import Study
from signwise.engine.validation import make_plan
from signwise.errors import ColumnError, DataError
from signwise.evidence.checks.check import Verdict
from signwise.process.forks import fork_safe
from signwise.tables.adapters import as_table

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


@spelled_out(Options)
@fork_safe
def inspect(data: object, **options: Unpack[Options]) -> pl.DataFrame:
    """Show how a table would be read, with a row for each check. The options are those of `adjust`.

    The columns are `check`, `looked_at`, `verdict`, the affected `n_rows` and `n_calls`, `finding`
    and `remedy`. A verdict is "ok", "not checked" (the table lacks the columns), "notice",
    "corrected", "warning" or "refused". What `adjust` would refuse is a row here, not an error.

    >>> tests = {"z": [2.0, -1.0], "p": [0.02275, 0.84134]}
    >>> inspect(tests).filter(verdict="refused")["remedy"].item()
    'Give `p_upper="p"`.'
    """
    plan = make_plan({**options, "check": True})
    table = as_table(data, plan.terms)
    try:
        review = settle(table, plan)
        try:
            study = study_of(table, review.plan)
        except DataError:
            review.refuse()  # it may know why the values are impossible
            raise
    except (ColumnError, DataError) as error:
        text, _, remedy = str(error).partition("\n")
        return _frame([("reading", None, "refused", None, None, text, remedy or None)])
    if objection := review.objection(plan.rule):
        review = replace(review, findings={**review.findings, "large_p_values": objection})
    review, study = review.applied(study, study.n)
    try:
        study = with_joint(study)
    except DataError as error:
        return _frame([("reading", None, "refused", None, None, str(error), None)])
    return verdicts(study, review, study.plan.rule.run(study.tests)[1])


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


def _frame(rows: list[_Row]) -> pl.DataFrame:
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row")
