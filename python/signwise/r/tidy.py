"""An analysis under the names that broom gives its columns."""

from collections.abc import Callable
from typing import NoReturn

import numpy as np
import polars as pl

from signwise.analysis.result import Analysis
from signwise.common.arrays import Floats
from signwise.common.messages import arg
from signwise.display import effects, rows
from signwise.engine.choice import check_intervals
from signwise.engine.stages import Calls
from signwise.engine.wald import std_error, wald_columns
from signwise.errors import ArgumentError
from signwise.evidence.values import estimate
from signwise.tables.table import told_apart


def tidy(
    analysis: Analysis, exponentiate: bool = False, needs_limits: bool = False
) -> pl.DataFrame:
    """A row for each row of the table: its labels and its `term`, and then its numbers."""
    calls = analysis._shown
    study = calls.study
    if needs_limits and calls.limits is None:
        _refuse_limits(calls)
    labels = rows.labels(study, np.arange(study.table.height))
    if "term" not in labels:
        labels = {"term": [*map(", ".join, zip(*labels.values(), strict=True))], **labels}
    with np.errstate(all="ignore"):
        numbers = _numbers(calls, exponentiate)
    columns = [pl.Series(texts, dtype=pl.String) for texts in labels.values()]
    columns += [study.column("", values).fill_nan(None) for values in numbers.values()]
    columns.append(study.column("", calls.direction))
    return pl.DataFrame(
        dict(zip(told_apart([*labels, *numbers, "direction"]), columns, strict=True))
    )


def _numbers(calls: Calls, exponentiate: bool) -> dict[str, Floats]:
    study, effect = calls.study, effects.effect(calls.study)
    on_scale = _scale(calls, exponentiate)
    numbers = {}
    if effect.is_statistic:
        numbers["statistic"] = effect.values
    elif not study.plan.reading.has_words:  # a column of + and - has no size
        numbers["estimate"] = on_scale(effect.values)
    if study.plan.reading.shows_test:
        test = wald_columns(study)
        numbers |= {"std.error": std_error(test), "statistic": estimate(test) / std_error(test)}
    if "statistic" in study.evidence.values:  # the table's own, which gave its p-values
        numbers["statistic"] = study.of_tests(study.evidence.values["statistic"])
    numbers |= {"p.value": 2 * study.tests.q, "adj.p.value": calls.adjusted}
    if calls.limits is not None:
        numbers |= {"conf.low": on_scale(calls.limits[0]), "conf.high": on_scale(calls.limits[1])}
    return numbers


def _scale(calls: Calls, exponentiate: bool) -> Callable[[Floats], Floats]:
    if not exponentiate:
        return np.asarray
    effect = effects.effect(calls.study)
    ratios = effects.kinds_of_ratio(calls.study, effect)
    if effect.is_ratio:
        raise ArgumentError(f"The estimates are ratios already. Leave out {arg('exponentiate')}.")
    if "" in ratios and any(ratios):
        raise ArgumentError(
            f"Only some estimates are logarithms of ratios. Leave out {arg('exponentiate')}: "
            "`formatted()` shows each on its own scale."
        )
    return np.exp


def confint(analysis: Analysis, exponentiate: bool = False) -> pl.DataFrame:
    """Each row's name, and its adjusted limits."""
    calls = analysis._shown
    if calls.limits is None:
        _refuse_limits(calls)
    with np.errstate(over="ignore"):
        limits = _scale(calls, exponentiate)(calls.limits)
    low, high = (calls.study.column("", ends).fill_nan(None) for ends in limits)
    labels = rows.labels(calls.study, np.arange(calls.study.table.height))
    names = pl.Series([*map(": ".join, zip(*labels.values(), strict=True))], dtype=pl.String)
    return pl.DataFrame({"name": names, "conf.low": low, "conf.high": high})


def _refuse_limits(calls: Calls) -> NoReturn:
    check_intervals(calls.rule.method, calls.rule.errors)
    raise ArgumentError(
        "This analysis has no intervals, since its table shows no standard errors that give "
        "its p-values."
    )
