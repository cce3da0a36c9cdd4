"""The columns that `adjust` adds."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from signwise.common.arguments import of_type
from signwise.common.arrays import Floats, Signs
from signwise.common.messages import arg, quoted
from signwise.engine.intervals import adjusted_limits, shows_test
from signwise.engine.plan import NO_CALL, Plan
from signwise.engine.stages import Calls
from signwise.errors import ArgumentError, ColumnError
from signwise.procedures.methods import METHODS
from signwise.procedures.tails import TINY


@dataclass(frozen=True)
class Outputs:
    """Which columns to add, and under what names."""

    prefix: str = ""
    log10: bool = False
    intervals: bool = False

    def __post_init__(self) -> None:
        for name, kind in (("prefix", str), ("log10", bool), ("intervals", bool)):
            of_type(name, getattr(self, name), kind)

    def schema(self, taken: list[str], plan: Plan) -> dict[str, pl.DataType]:
        """The new columns' names and types. None may be taken."""
        types: dict[str, pl.DataType] = {"p_adjusted": pl.Float64(), "direction": pl.Int8()}
        if plan.labels:
            types["call"] = pl.String()
        if self.log10:
            types["neg_log10_p_adjusted"] = pl.Float64()
        if self.intervals:
            types |= {"conf_low": pl.Float64(), "conf_high": pl.Float64()}
        schema = {self.prefix + name: kind for name, kind in types.items()}
        for name in schema:
            if name in taken:
                raise ColumnError(
                    f'The table already has a column "{name}". To keep it, name the new columns '
                    f"apart with {arg('prefix', 'sw_' + self.prefix)}."
                )
        return schema

    def check(self, plan: Plan) -> None:
        """Refuse intervals where the method has none, or where the settled reading shows none."""
        if not self.intervals:
            return
        if not (plan.rule.method.interval or plan.rule.method.simultaneous):
            have = quoted(
                name for name, method in METHODS.items() if method.interval or method.simultaneous
            )
            raise ArgumentError(
                f"{plan.rule.method.name} has no intervals. These methods do: {have}."
            )
        if plan.rule.errors == "sign":
            raise ArgumentError(
                f"Under {arg('errors', 'sign')} a called row's interval could contain zero. "
                f"For {arg('intervals', True)}, use {arg('errors', 'mixed')}."
            )
        reading = plan.reading
        if plan.wants_intervals and reading.is_verified and not shows_test(reading):
            raise ArgumentError(
                "Intervals must come from the same test as the calls, and this result's test is "
                "not its estimate over its standard error. For means that were transformed back, "
                "ask the library for the scale of the link. For an exact test, a rank test or a "
                f"correlation, leave out {arg('intervals')}."
            )
        if plan.wants_intervals and not shows_test(reading):
            raise ArgumentError(
                "Intervals must come from the same test as the calls, and the table shows no z "
                f"or t test behind {reading}. That takes an estimate with its standard error or "
                "its statistic, which must give the p-values. A score, exact or likelihood-ratio "
                f"test has no such intervals: leave out {arg('intervals')}."
            )

    def columns(self, calls: Calls) -> pl.DataFrame:
        """The new columns, given what the method decided."""
        study = calls.study
        names = self.schema(study.table.names, study.plan)
        values: list[Floats | Signs] = [calls.adjusted, calls.direction]
        if study.plan.labels:
            values.append(calls.direction + np.int8(1))
        if self.log10:
            values.append(_neg_log10(calls))
        if self.intervals:
            values.extend(adjusted_limits(calls))
        new = [study.column(*pair) for pair in zip(names, values, strict=True)]
        if labels := study.plan.labels:
            new[2] = pl.Series(new[2].name, [labels[0], NO_CALL, labels[1]]).gather(new[2])
        if self.intervals:
            new[-2:] = [limits.alias("").fill_nan(None).alias(limits.name) for limits in new[-2:]]
        return pl.DataFrame(new)


def _neg_log10(calls: Calls) -> Floats:
    """-log10 of the adjusted p-values, with the smallest computed again on the log scale."""
    study, inexact = calls.study, calls.adjusted < TINY / 100
    with np.errstate(divide="ignore"):
        result = 0.0 - np.log10(calls.adjusted)
    if inexact.any():
        rows, logs = calls.rule.log_levels(study.tests, study.log_q, TINY)
        result[rows[inexact[rows]]] = -logs[inexact[rows]] / np.log(10)
    return result
