"""Each test's effect and the strength of its evidence, on the scales that a reader expects."""

import re
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from signwise.common.arrays import Bools, Floats, Ints
from signwise.engine.intervals import plain_limits
from signwise.engine.stages import Calls
from signwise.engine.study import Study
from signwise.engine.wald import on_own_scale, wald_columns
from signwise.evidence.names.layouts import among, layout_of
from signwise.evidence.names.meaning import fold, role_of
from signwise.evidence.names.vocabulary import Role
from signwise.evidence.values import estimate
from signwise.fits.form import Ratio
from signwise.procedures import tails

#: What may follow "log" in the name of a column that holds the natural logarithm of a ratio.
_RATIOS = {
    **dict.fromkeys(("or", "oddsratio"), Ratio.ODDS),
    **dict.fromkeys(("hr", "hazard", "hazardratio"), Ratio.HAZARD),
    **dict.fromkeys(("irr", "rateratio"), Ratio.RATE),
    **dict.fromkeys(("rr", "riskratio"), Ratio.RISK),
}
_LOG_OF = re.compile("(?:log|ln)(.+)")
#: A rank test and its estimate may differ in sign now and then. If more of the tests with a small
#: one-sided p-value do, the estimate was tested against a value that the table does not show.
_CLEAR_SIGN, _SHARE_OPPOSED = 0.025, 0.1
_ROWS_TO_COMPARE, _AS_PRINTED = 200, 0.01  #: a ratio may have been saved with three digits


class Effect(NamedTuple):
    """Each test's signed value, on the scale of the table."""

    name: str
    values: Floats  #: as the table has them
    centred: Floats  #: less the null value, and a ratio on the log scale
    is_ratio: bool = False
    null: Floats | float = 0
    is_statistic: bool = False  #: the table has no estimate

    @property
    def centred_name(self) -> str:
        """What `centred` is."""
        if not np.any(self.null != self.is_ratio):
            return f"log({self.name})" if self.is_ratio else self.name
        return f"log({self.name} / null)" if self.is_ratio else f"{self.name} \N{MINUS SIGN} null"


class Estimates(NamedTuple):
    """Some tests' effects as a paper gives them: the logarithm of a ratio becomes that ratio."""

    measures: NDArray[np.str_]  #: what each is, such as "odds ratio", or else its column's name
    values: Floats
    null: Floats
    is_ratio: Bools
    plain: Floats | None  #: a row of lower and a row of upper limits, if there is a z or t test
    adjusted: Floats | None  #: the same, if the method has intervals. NaN where a test has none.

    @property
    def has_own_null(self) -> bool:
        """Whether any is tested against another value than 0, or 1 for a ratio."""
        return bool((self.null != np.where(self.is_ratio, 1, 0)).any())

    @property
    def measure(self) -> str | None:
        """What all of them are, unless they differ."""
        distinct = np.unique(self.measures)
        return None if distinct.size > 1 else str(next(iter(distinct), "estimate"))


def effect(study: Study) -> Effect:
    """The estimate wherever there is one: a statistic against its p-value is a mere curve."""
    reading, evidence = study.plan.reading, study.evidence
    argument, column = next(iter(evidence.columns.items()))
    name = f"transformed {column.name}" if _is_transformed(study) else column.name
    at = {key: study.of_tests(v) for key, v in evidence.values.items()}
    if argument == "p_upper":
        z = study.tests.sign * tails.quantile(study.tests.q, None)
        return Effect("z score", z, z, is_statistic=True)
    if "std_error" not in at and reading.shows_test:
        name = reading.shown.get("estimate", reading.shown.get("ratio"))
        at = dict(wald_columns(study))
    elif (other := effect_column(study)) and other != name:
        beside = _beside_statistic(study, other)
        name, at = (other, beside) if beside else (name, at)
    with np.errstate(all="ignore"):
        centred, is_ratio = estimate(at), "ratio" in at
        values, null = on_own_scale(centred, at), at.get("null", is_ratio)
    return Effect(name, values, centred, is_ratio, null, not is_ratio and "estimate" not in at)


def _is_transformed(study: Study) -> bool:
    """Whether an expression gives the sign. It keeps a column's name, but maybe not its meaning."""
    signed = next(iter(study.plan.reading.columns.values()))
    if not study.plan.reading.is_computed:  # a stored analysis has a tool's derived column as one
        return False
    return isinstance(signed, pl.Expr) and not signed.meta.is_column()


def _beside_statistic(study: Study, name: str) -> dict[str, Floats] | None:
    """The estimates in this column with their null values, unless those cannot be the true ones."""
    table = study.table
    scale = "ratio" if role_of(name) is Role.RATIO else "estimate"
    at = {scale: study.of_tests(table.numbers(name))}
    if nulls := [one for one in table.names if role_of(one) is Role.NULL]:
        usual = 1.0 if scale == "ratio" else 0.0
        at["null"] = np.nan_to_num(study.of_tests(table.numbers(nulls[0])), nan=usual)
    with np.errstate(all="ignore"):
        is_opposed = estimate(at) * study.tests.sign < 0
    is_clear = study.tests.q < _CLEAR_SIGN
    return None if is_opposed[is_clear].sum() > _SHARE_OPPOSED * is_clear.sum() else at


def effect_column(study: Study) -> str | None:
    """The column with the estimate, where another one gives the sign."""
    reading, table = study.plan.reading, study.table
    layout = reading.layout or (table.origin and layout_of(table.names))
    own = among(layout.effect, table.names) if layout else []
    return own[0] if own else reading.effect


def estimates(calls: Calls, tests: Ints) -> Estimates:
    """The effects of these tests, with their intervals."""
    study, own = calls.study, effect(calls.study)
    ratios = ratios_of(study, own, tests)
    is_log = ratios != ""

    def as_ratio(numbers: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.where(is_log, np.exp(numbers), numbers)

    plain = adjusted = None
    if study.plan.reading.shows_test:
        plain = as_ratio(plain_limits(study, tests, calls.rule.alpha))
    if calls.limits is not None and not own.is_statistic:
        adjusted = as_ratio(calls.limits[:, tests])
    return Estimates(
        measures=np.where(is_log, ratios, "coefficient" if is_log.any() else own.name),
        values=as_ratio(own.values[tests]),
        null=as_ratio(np.broadcast_to(own.null, own.values.size)[tests].astype(float)),
        is_ratio=is_log | own.is_ratio,
        plain=plain,
        adjusted=adjusted,
    )


def ratios_of(study: Study, own: Effect, tests: Ints) -> NDArray[np.str_]:
    """For each test, the ratio whose logarithm is its estimate, or ""."""
    origin = study.table.origin
    if own.is_ratio or own.is_statistic or _is_transformed(study):
        return np.full(tests.size, "")
    if origin and origin.ratios:
        return np.array(origin.ratios, str)[study.source_rows(tests)]
    logged = _LOG_OF.fullmatch(fold(own.name))
    by_name = _RATIOS.get(logged[1], "") if logged else ""
    return np.full(tests.size, str(by_name) or _ratio_beside(study, own))


def kinds_of_ratio(study: Study, own: Effect) -> set[str]:
    """The distinct values of `ratios_of`. Only the rows of a list of fits can differ in it."""
    n = study.tests.q.size
    return set(ratios_of(study, own, np.arange(n if study.table.origin else min(n, 1))).tolist())


def _ratio_beside(study: Study, own: Effect) -> str:
    """The column that holds exp(estimate), as the summary of a Cox model has it."""
    tests = np.flatnonzero(np.isfinite(own.values))[:_ROWS_TO_COMPARE]
    for name in study.table.names if tests.size else ():
        if role_of(name) is Role.RATIO:
            with np.errstate(all="ignore"):
                logs = np.log(study.of_tests(study.table.numbers(name))[tests])
            largest = np.abs(own.values[tests]).max()  # any ratio near 1 is near a small effect
            if np.allclose(logs, own.values[tests], 0, _AS_PRINTED * min(largest, 1)):
                return name
    return ""


def strength(study: Study) -> Floats:
    """-log10 of the two-sided p-value, also where it underflows."""
    with np.errstate(divide="ignore"):
        logs = np.log(study.tests.q)
    tiny = np.flatnonzero(study.tests.q < tails.TINY)
    logs[tiny] = study.log_q(tiny)
    return np.asarray(-(logs + np.log(2)) / np.log(10))


def strongest(calls: Calls, among: Ints, most: int) -> Ints:
    """Up to `most` of these tests, by their adjusted p-values and then by their raw ones."""
    if among.size > most:  # sorting millions of rows would take seconds
        adjusted = np.nan_to_num(calls.adjusted[among], nan=np.inf)
        among = among[adjusted <= np.partition(adjusted, most - 1)[most - 1]]
    return among[np.lexsort([-strength(calls.study)[among], calls.adjusted[among]])[:most]]
