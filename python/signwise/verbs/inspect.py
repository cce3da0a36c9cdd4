"""`inspect`: how a table is read, and what each check makes of it."""

from dataclasses import replace
from typing import Unpack

import polars as pl

from signwise.analysis.result import Analysis, settled
from signwise.engine.dependence import with_joint
from signwise.engine.inquiry import settle
from signwise.engine.options import Options, spelled_out
from signwise.engine.stages import study_of
from signwise.engine.validation import make_plan
from signwise.engine.verdicts import refusal, verdicts
from signwise.errors import ColumnError, DataError
from signwise.process.forks import fork_safe
from signwise.tables.adapters import as_table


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
    if isinstance(data, Analysis):
        return settled(data, options).checks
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
        return refusal(text, remedy or None)
    if objection := review.objection(plan.rule):
        review = replace(review, findings={**review.findings, "large_p_values": objection})
    review, study = review.applied(study, study.n)
    try:
        study = with_joint(study)
    except DataError as error:
        return refusal(str(error), None)
    return verdicts(study, review, study.plan.rule.run(study.tests)[1])
