"""The columns that `adjust` adds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from signwise.common.arguments import of_type
from signwise.common.arrays import Floats, Signs
from signwise.common.messages import arg
from signwise.engine.intervals import adjusted_limits
from signwise.engine.plan import NO_CALL, Plan
from signwise.engine.stages import Calls
from signwise.engine.validation import make_plan
from signwise.engine.wald import tell_of_intervals
from signwise.errors import ColumnError
from signwise.procedures.tails import TINY


@dataclass(frozen=True)
class Outputs:
    """Which columns to add, and under what names."""

    prefix: str = ""
    log10: bool = False

    def __post_init__(self) -> None:
        for name, kind in (("prefix", str), ("log10", bool)):
            of_type(name, getattr(self, name), kind)

    def settings(self, plan: Plan) -> dict[str, Any]:
        """The options that repeat a run with these columns."""
        return plan.settings() | vars(self) | {"intervals": plan.wants_intervals}

    def schema(self, taken: list[str], plan: Plan) -> dict[str, pl.DataType]:
        """The new columns' names and types. None may be taken."""
        types: dict[str, pl.DataType] = {"p_adjusted": pl.Float64(), "direction": pl.Int8()}
        if plan.labels:
            types["call"] = pl.String()
        if self.log10:
            types["neg_log10_p_adjusted"] = pl.Float64()
        if plan.wants_intervals:
            types |= {"conf_low": pl.Float64(), "conf_high": pl.Float64()}
        schema = {self.prefix + name: kind for name, kind in types.items()}
        for name in schema:
            if name in taken:
                raise ColumnError(
                    f'The table already has a column "{name}". To keep it, name the new columns '
                    f"apart with {arg('prefix', 'sw_' + self.prefix)}."
                )
        return schema

    def columns(self, calls: Calls) -> pl.DataFrame:
        """The new columns, given what the method decided."""
        study = calls.study
        names = self.schema(study.table.names, study.plan)
        values: list[Floats | Signs] = [calls.adjusted, calls.direction]
        if study.plan.labels:
            values.append(calls.direction + np.int8(1))
        if self.log10:
            values.append(_neg_log10(calls))
        if study.plan.wants_intervals:
            limits = adjusted_limits(calls, every_row=calls.rule.method.simultaneous)
            tell_of_intervals(study, calls.direction, limits)
            values.extend(limits)
        new = [study.column(*pair) for pair in zip(names, values, strict=True)]
        if labels := study.plan.labels:
            new[2] = pl.Series(new[2].name, [labels[0], NO_CALL, labels[1]]).gather(new[2])
        if study.plan.wants_intervals:
            new[-2:] = [ends.alias("").fill_nan(None).alias(ends.name) for ends in new[-2:]]
        return pl.DataFrame(new)


def split_options(options: Mapping[str, Any]) -> tuple[Plan, Outputs]:
    """Check the options of `adjust`."""
    shared = dict(options)
    own = {name: shared.pop(name, None) for name in Outputs.__dataclass_fields__}
    outputs = Outputs(**{name: value for name, value in own.items() if value is not None})
    return make_plan(shared), outputs


def _neg_log10(calls: Calls) -> Floats:
    """-log10 of the adjusted p-values, with the smallest computed again on the log scale."""
    study, inexact = calls.study, calls.adjusted < TINY / 100
    with np.errstate(divide="ignore"):
        result = 0.0 - np.log10(calls.adjusted)
    if inexact.any():
        rows, logs = calls.rule.log_levels(study.tests, study.log_q, TINY)
        result[rows[inexact[rows]]] = -logs[inexact[rows]] / np.log(10)
    return result
