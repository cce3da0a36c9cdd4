"""Confidence limits, from the z or t test behind the calls."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from signwise.common.arrays import Bools, Floats, Ints, Signs
from signwise.engine.inquiry import with_shown_test
from signwise.engine.stages import Calls
from signwise.engine.study import Study
from signwise.engine.wald import has_another_test, on_own_scale, std_error, wald_columns
from signwise.evidence.values import estimate
from signwise.procedures.correlated.methods import critical_statistics
from signwise.procedures.tails import quantile, tail

_ROUNDING = 0.01  #: the share of its width by which rounded columns may move an interval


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
    study, direction = calls.study, calls.direction
    rows = (direction != 0) | every_row
    at = {name: values[rows] for name, values in wald_columns(study).items()}
    with np.errstate(all="ignore"):
        ends = _ends(at, _critical_values(calls, rows, at.get("dof")))
        ends[:, has_another_test(study, at, study.tests.q[rows])] = np.nan
        if study.plan.min_effect is None:
            _reconcile(ends, direction[rows])
        limits = np.full((2, rows.size), np.nan)
        limits[:, rows] = on_own_scale(ends, at)
    return limits


def _critical_values(calls: Calls, rows: Bools, own_dof: Floats | None) -> Floats:
    """How many standard errors each of these rows' intervals reaches to either side."""
    tests, rule = calls.study.tests, calls.rule
    if not rule.method.simultaneous or tests.joint is None:
        return quantile(rule.miss_rates(tests, rows) / 2, own_dof)
    critical = critical_statistics(tests, rule.alpha)
    if own_dof is None or tests.joint.is_resampled:
        return critical
    were_turned_into_z = np.isinf(tests.segments.spread(tests.joint.dof))
    return np.where(were_turned_into_z, quantile(tail(critical, None), own_dof), critical)


def _reconcile(ends: Floats, direction: Signs) -> None:
    """An interval must lie on its call's side of the null value, or hold that if there is no call.

    One that misses that by rounding is made to end there. One that misses it by more does not
    come from the test behind the call, and is removed.
    """
    nearer = np.abs(ends).argmin(axis=0), np.arange(direction.size)
    side = (ends[0] > 0).astype(np.int8) - (ends[1] < 0)  # 0 if it holds the null value
    disagrees = side != direction
    is_close = np.abs(ends[nearer]) <= _ROUNDING * (ends[1] - ends[0])
    ends[nearer] = np.where(disagrees & is_close, 0, ends[nearer])
    ends[:, disagrees & ~is_close] = np.nan


def plain_limits(study: Study, tests: Ints, alpha: float) -> Floats:
    """Some tests' limits at the level 1 - alpha, with no regard to the other tests."""
    at = {name: values[tests] for name, values in wald_columns(study).items()}
    with np.errstate(all="ignore"):
        critical = quantile(np.full(tests.size, alpha / 2), at.get("dof"))
        critical[has_another_test(study, at, study.tests.q[tests])] = np.nan
        return on_own_scale(_ends(at, critical), at)


def _ends(at: Mapping[str, Floats], critical: Floats) -> Floats:
    return estimate(at) + np.outer([-1, 1], critical * std_error(at))
