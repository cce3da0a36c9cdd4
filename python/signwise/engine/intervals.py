"""Confidence limits, from the z or t test behind the calls."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from signwise.common.arrays import Floats, Ints
from signwise.engine.inquiry import with_shown_test
from signwise.engine.stages import Calls
from signwise.engine.study import Study
from signwise.engine.wald import has_another_test, on_own_scale, std_error, wald_columns
from signwise.evidence.values import estimate
from signwise.procedures.correlated.methods import critical_statistics
from signwise.procedures.tails import quantile, tail


def with_limits(calls: Calls) -> Calls:
    """The calls as the views need them: with the test behind them, and any adjusted intervals."""
    study, rule = calls.study, calls.rule
    if study.evidence.bounds.are_present:  # a p-value such as <0.001 shows no exact test
        return calls
    reading = with_shown_test(study.table, study.plan, calls.review.proposal)
    calls = replace(calls, study=replace(study, plan=replace(study.plan, reading=reading)))
    is_offered = rule.method.has_intervals and rule.errors == "mixed" and not calls.held_in
    if not (is_offered and reading.shows_test):
        return calls
    return replace(calls, limits=adjusted_limits(calls, every_row=rule.method.covers_every_row))


def adjusted_limits(calls: Calls, *, every_row: bool) -> Floats:
    """The limits of the called rows, or of all, on the scale of the given column."""
    study, direction, rule = calls.study, calls.direction, calls.rule
    rows = (direction != 0) | every_row
    at = {name: values[rows] for name, values in wald_columns(study).items()}
    with np.errstate(all="ignore"):
        if joint := rule.method.simultaneous and study.tests.joint:
            critical = critical_statistics(study.tests, rule.alpha)
            dof = study.tests.segments.spread(joint.dof)
            if "dof" in at and not joint.is_resampled:  # each row may have had its own
                critical = np.where(
                    np.isinf(dof), quantile(tail(critical, None), at["dof"]), critical
                )
        else:
            critical = quantile(rule.miss_rates(study.tests, rows) / 2, at.get("dof"))
        ends = _ends(at, critical)
        ends[ends * direction[rows] < 0] = 0  # by rounding, for a row called exactly at alpha
        limits = np.full((2, rows.size), np.nan)
        ends[:, has_another_test(study, np.flatnonzero(rows))] = np.nan
        limits[:, rows] = on_own_scale(ends, at)
    return limits


def plain_limits(study: Study, tests: Ints, alpha: float) -> Floats:
    """Some tests' limits at the level 1 - alpha, with no regard to the other tests."""
    at = {name: values[tests] for name, values in wald_columns(study).items()}
    with np.errstate(all="ignore"):
        critical = quantile(np.full(tests.size, alpha / 2), at.get("dof"))
        critical[has_another_test(study, tests)] = np.nan
        return on_own_scale(_ends(at, critical), at)


def _ends(at: Mapping[str, Floats], critical: Floats) -> Floats:
    return estimate(at) + np.outer([-1, 1], critical * std_error(at))
