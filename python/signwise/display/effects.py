"""Each test's effect and the strength of its evidence, on the scales that a reader expects."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from signwise.common.arrays import Bools, Floats, Ints
from signwise.engine.intervals import on_own_scale, plain_limits, wald_columns
from signwise.engine.stages import Calls
from signwise.engine.study import Study
from signwise.evidence.names.layouts import among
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
    def measure(self) -> str | None:
        """What all of them are, unless they differ."""
        distinct = np.unique(self.measures)
        return None if distinct.size > 1 else str(next(iter(distinct), "estimate"))


def effect(study: Study) -> Effect:
    """The estimate wherever there is one: a statistic against its p-value is a mere curve."""
    reading, evidence = study.plan.reading, study.evidence
    argument, column = next(iter(evidence.columns.items()))
    name, at = column.name, {key: study.of_tests(v) for key, v in evidence.values.items()}
    if argument == "p_upper":
        z = study.tests.sign * tails.quantile(study.tests.q, None)
        return Effect("z score", z, z, is_statistic=True)
    if "std_error" not in at and reading.shows_test:
        name = reading.shown.get("estimate", reading.shown.get("ratio"))
        at = dict(wald_columns(study))
    elif (other := effect_column(study)) and other != name:
        scale = "ratio" if role_of(other) is Role.RATIO else "estimate"
        name, at = other, {scale: study.of_tests(study.table.numbers(other))}
    with np.errstate(all="ignore"):
        centred, is_ratio = estimate(at), "ratio" in at
        values, null = on_own_scale(centred, at), at.get("null", is_ratio)
    return Effect(name, values, centred, is_ratio, null, not is_ratio and "estimate" not in at)


def effect_column(study: Study) -> str | None:
    """The column with the estimate, where another one gives the sign."""
    reading = study.plan.reading
    own = among(reading.layout.effect, study.table.names) if reading.layout else []
    return own[0] if own else reading.effect


def estimates(calls: Calls, tests: Ints) -> Estimates:
    """The effects of these tests, with their intervals."""
    study, own = calls.study, effect(calls.study)
    ratios = _ratios(study, own, tests)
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


def _ratios(study: Study, own: Effect, tests: Ints) -> NDArray[np.str_]:
    """For each test, the ratio whose logarithm is its estimate, or ""."""
    origin = study.table.origin
    if own.is_ratio or own.is_statistic:
        return np.full(tests.size, "")
    if origin and origin.ratios:
        return np.array(origin.ratios, str)[study.source_rows(tests)]
    logged = _LOG_OF.fullmatch(fold(own.name))
    by_name = _RATIOS.get(logged[1], "") if logged else ""
    return np.full(tests.size, str(by_name) or _ratio_beside(study, own))


def _ratio_beside(study: Study, own: Effect) -> str:
    """The column that holds exp(estimate), as the summary of a Cox model has it."""
    tests = np.flatnonzero(np.isfinite(own.values))[:_ROWS_TO_COMPARE]
    for name in study.table.names if tests.size else ():
        if role_of(name) is Role.RATIO:
            with np.errstate(all="ignore"):
                logs = np.log(study.of_tests(study.table.numbers(name))[tests])
            if np.allclose(logs, own.values[tests], 0, _AS_PRINTED):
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
