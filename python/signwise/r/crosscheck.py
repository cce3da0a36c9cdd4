"""`crosscheck`: the same adjustment in R, compared row by row."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import polars as pl

from signwise.analysis.result import Analysis, settled
from signwise.common.arrays import Floats
from signwise.engine.choice import allowed_methods, choose_method
from signwise.engine.options import Options, spelled_out
from signwise.engine.stages import Calls, by_other_rules, run_each
from signwise.engine.study import Study
from signwise.engine.validation import make_plan
from signwise.evidence.reading import TWO_SIDED
from signwise.procedures.methods import METHODS
from signwise.procedures.rule import Rule
from signwise.r import session
from signwise.tables import numbers
from signwise.tables.table import Column

BASELINES = ("holm", "hochberg", "bh")
#: Relative tolerances. From a statistic, two libraries' distribution functions are compared too.
FROM_P_VALUES, FROM_STATISTICS = 1e-12, 1e-9
FROM_SIMULATION = 0.04  #: R and signwise each integrate by themselves, with their own errors
#: Near the end of the range of floats, digits run out. Differences are relative to at least this.
_FLOOR = 1e-290


@spelled_out(Options)
def crosscheck(data: object, *, all: bool = False, **options: Unpack[Options]) -> pl.DataFrame:
    """Repeat an adjustment in R, and compare. Give an `Analysis`, or the options of `adjust`.

    R gets the evidence and key columns, and computes p-values, families, blocks and adjusted
    values for itself. The Holm, Hochberg and BH baselines are checked against `p.adjust` wherever
    they apply, and so is the chosen method; with `all`, every method that the columns allow.

    The result has a row for each method: `check`, `rows`, `max_relative_difference`,
    `calls_differing` and `passed`. It needs R, and the extra "r".

    >>> report = crosscheck({"z": [3.5, -2.9, 0.4]}, statistic="z", method="procedure3")
    >>> report.select("check", "passed").rows()
    [('holm', True), ('hochberg', True), ('bh', True), ('procedure3', True)]
    """
    if isinstance(data, Analysis):
        return pl.DataFrame(map(_compare, _with_others(settled(data, options)._calls, all)))
    shared: dict[str, Any] = dict(options)
    choice = {name: shared.pop(name, None) for name in ("method", "control", "dependence")}
    names = allowed_methods(shared) if all else []
    if not all or any(choice.values()):
        names.append(choose_method(options).name)
    plan = make_plan(shared, [*(b for b in BASELINES if b in allowed_methods(shared)), *names])
    session.version()  # a missing R stops the run before any work
    return pl.DataFrame(map(_compare, run_each(data, plan)))


def _with_others(calls: Calls, is_all: bool) -> Iterator[Calls]:
    """The baselines or all methods on an analysis's tests, and last its own calls as they stand."""
    session.version()
    settings, joint = calls.study.plan.settings(), calls.study.tests.joint
    if joint and not joint.is_resampled:
        settings["covariance"] = joint.matrix  # which may be a fit's own
    names = [name for name in allowed_methods(settings) if is_all or name in BASELINES]
    others = (name for name in names if name != calls.rule.method.name)
    yield from by_other_rules(calls, [replace(calls.rule, method=METHODS[name]) for name in others])
    yield calls


def _compare(calls: Calls) -> dict[str, Any]:
    study, rule = calls.study, calls.rule
    adjusted, direction = (
        study.column("", values).cast(pl.Float64).to_numpy()
        for values in (calls.adjusted, calls.direction)
    )
    r_adjusted, r_direction = _in_r(study, rule)
    from_p = any(name in study.plan.reading.columns for name in (*TWO_SIDED, "p_upper"))
    tolerance = FROM_P_VALUES if from_p else FROM_STATISTICS
    if rule.method.dependence == "known" and not study.plan.draws:
        tolerance = FROM_SIMULATION

    tested = ~(np.isnan(adjusted) & np.isnan(r_adjusted))
    difference = np.abs(adjusted - r_adjusted) / np.maximum(np.abs(r_adjusted), _FLOOR)
    largest = np.nan_to_num(difference[tested], nan=np.inf, posinf=np.inf).max(initial=0.0)
    borderline = np.abs(r_adjusted - rule.alpha) <= tolerance * rule.alpha
    differing = int((tested & ~borderline & (direction != r_direction)).sum())
    return {
        "check": rule.method.name,
        "rows": int(tested.sum()),
        "max_relative_difference": float(largest),
        "calls_differing": differing,
        "passed": bool(largest <= tolerance and differing == 0),
    }


def _in_r(study: Study, rule: Rule) -> tuple[Floats, Floats]:
    from signwise.io import arrow

    plan, table = study.plan, study.table

    def send(argument: str, source: Column | float) -> arrow.Wire:
        if not isinstance(source, str | pl.Expr):
            return arrow.series_to_r(pl.repeat(float(source), table.height, eager=True))
        if argument in plan.reading.columns:
            values = study.evidence.columns[argument].values
            if numbers.is_text(values):  # R knows fewer ways to print a number
                values = pl.Series(study.evidence.values[argument])
        else:
            values = table.column(source, argument).values
            if argument in ("tested_if", "own_sign") and numbers.is_text(values):
                values = pl.Series(numbers.p_value_cells(values))
        return arrow.series_to_r(values)

    single = {**plan.reading.columns, "id": plan.id, "n_tests": plan.n_tests}
    single |= {"weights": plan.weights, "covariate": plan.covariate, "min_effect": plan.min_effect}
    single |= {"status": plan.reading.status, "tested_if": plan.reading.tested_if}
    single["own_sign"] = plan.reading.own_sign
    given = {name: one for name, one in single.items() if one is not None}
    request: dict[str, Any] = {
        "columns": {name: send(name, one) for name, one in given.items()},
        "by": [send("by", key) for key in plan.by or ()],
        "block": [send("block", key) for key in plan.block],
        "settings": {
            "method": rule.method.name,
            "errors": rule.errors,
            "alpha": rule.alpha,
            "split": rule.split,
        },
    }
    if rule.method.dependence == "known" and (joint := study.tests.joint):
        request["matrix"] = arrow.series_to_r(pl.Series(np.ravel(joint.matrix, "F").astype(float)))
        request["settings"] |= {"width": joint.matrix.shape[1], "resampled": joint.is_resampled}
        request["columns"]["place"] = arrow.series_to_r(
            study.column("", (joint.places + 1).astype(float))
        )
        if "dof" not in plan.reading.columns and (dof := plan.reading.shown.get("dof")):
            request["columns"]["shown_dof"] = send("dof", dof)
    answer = session.call("run", request)
    adjusted, direction = (
        arrow.from_r(wire).to_numpy(zero_copy_only=False) for wire in answer.values()
    )
    return adjusted, direction
