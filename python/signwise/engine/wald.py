"""The z or t test behind each call: an estimate over its standard error."""

from collections.abc import Mapping

import numpy as np

from signwise.common.arrays import Bools, Floats, Signs
from signwise.common.messages import count, row, warn
from signwise.engine.study import Study
from signwise.errors import SignwiseNotice
from signwise.evidence.values import estimate
from signwise.procedures.tails import quantile

#: A statistic and the one that its p-value stands for may differ by this share, and by so much
#: more, before they count as different tests. Rounded columns need that much.
_SHARE_APART, _APART = 0.15, 0.15
_MAY_BE_A_FLOOR = 0.001  #: a table may print any smaller p-value as this one, or as 0


def wald_columns(study: Study) -> Mapping[str, Floats]:
    """Each test's effect, standard error or statistic, and any degrees of freedom and null."""
    table, values = study.table, study.evidence.values
    if "std_error" in values:
        return {name: study.of_tests(column) for name, column in values.items()}
    columns = {name: values[name] for name in ("dof", "null") if name in values}
    for name, given in study.plan.reading.shown.items():
        is_column = isinstance(given, str)  # or else one number for all rows
        columns[name] = table.numbers(given) if is_column else np.full(table.height, given)
    return {name: study.of_tests(column) for name, column in columns.items()}


def std_error(at: Mapping[str, Floats]) -> Floats:
    """The standard error, as it is given or as the estimate over its statistic."""
    return at["std_error"] if "std_error" in at else np.abs(estimate(at) / at["statistic"])


def on_own_scale(effect: Floats, at: Mapping[str, Floats]) -> Floats:
    """Undo `estimate`."""
    return np.exp(effect) * at.get("null", 1) if "ratio" in at else effect + at.get("null", 0)


def has_another_test(study: Study, at: Mapping[str, Floats], q: Floats) -> Bools:
    """Which tests have a one-sided p-value `q` that is not that of their Wald columns `at`.

    SAIGE, for one, gives most rows that test and its strongest rows a saddlepoint approximation.
    """
    if "std_error" in study.evidence.values or study.plan.reading.is_verified:
        return np.zeros(q.size, bool)
    with np.errstate(all="ignore"):
        own, of_p = np.abs(estimate(at)) / std_error(at), quantile(q, at.get("dof"))
        is_apart = np.abs(own - of_p) > _SHARE_APART * np.minimum(own, of_p) + _APART
    may_be_floor = (q == 0) | ((2 * q <= _MAY_BE_A_FLOOR) & (own > of_p))
    return np.asarray(is_apart & ~may_be_floor)


def tell_of_intervals(study: Study, direction: Signs, limits: Floats) -> None:
    """Where intervals were asked for, say what they take on trust, and which calls get none."""
    reading = study.plan.reading
    if reading.has_unconfirmed_error:
        effect = reading.shown.get("estimate") or reading.shown["ratio"]
        warn(
            f'The intervals take "{reading.shown["statistic"]}" to be the z or t statistic of '
            f'"{effect}". They are wrong if it comes from another model, a rank test or a test of '
            "a correlation.",
            SignwiseNotice,
        )
    if (lacking := np.flatnonzero((direction != 0) & np.isnan(limits[0]))).size:
        first = row(study.source_rows(lacking)[0])
        warn(
            f"There is no interval for {count(lacking.size, 'call')} whose p-value is not that of "
            f"the estimate over its standard error; the first is {first}.",
            SignwiseNotice,
        )
