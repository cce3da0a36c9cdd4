"""The columns that `adjust` adds."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from signwise.errors import ArgumentError, ColumnError
from signwise.frames.study import Study
from signwise.frames.tails import TINY
from signwise.messages import arg, count, row, warn
from signwise.procedures.arrays import Floats, Signs
from signwise.procedures.logscale import LogFloats
from signwise.procedures.table import METHODS


@dataclass(frozen=True)
class Outputs:
    """Which columns to add, and under what names."""

    prefix: str = ""
    log10: bool = False

    def __post_init__(self) -> None:
        for name, kind in (("prefix", str), ("log10", bool)):
            if not isinstance(value := getattr(self, name), kind):
                raise ArgumentError(f"{arg(name)} must be a {kind.__name__}, not {value!r}.")

    def schema(self, taken: list[str]) -> dict[str, pl.DataType]:
        """The new columns' names and types. None may be taken."""
        types: dict[str, pl.DataType] = {"p_adjusted": pl.Float64(), "direction": pl.Int8()}
        if self.log10:
            types["neg_log10_p_adjusted"] = pl.Float64()
        schema = {self.prefix + name: kind for name, kind in types.items()}
        for name in schema:
            if name in taken:
                raise ColumnError(
                    f'The table already has a column "{name}". To keep it, name the new columns '
                    f"apart with {arg('prefix', 'sw_' + self.prefix)}."
                )
        return schema

    def columns(self, study: Study, adjusted: Floats, direction: Signs) -> pl.DataFrame:
        """The new columns, given what the method decided."""
        names = self.schema(study.table.names)
        values: list[Floats | Signs] = [adjusted, direction]
        if self.log10:
            values.append(_neg_log10(study, adjusted))
        return pl.DataFrame([study.column(*pair) for pair in zip(names, values, strict=True)])


def decide(study: Study) -> tuple[Floats, Signs]:
    """Each test's adjusted p-value and call."""
    plan, tests = study.plan, study.tests
    adjusted, direction = plan.method.run(tests, plan.errors, plan.alpha)
    if not tests.sign.all():
        _warn_of_zero_signs(study, adjusted)
    return adjusted, direction


def _warn_of_zero_signs(study: Study, adjusted: Floats) -> None:
    plan, tests = study.plan, study.tests
    zero = tests.sign == 0
    if plan.method.by_tail and (tests.q[zero] <= plan.alpha).any():
        for sign in (1, -1):
            signed = replace(tests, sign=np.where(zero, np.int8(sign), tests.sign), cap=plan.alpha)
            adjusted = np.minimum(adjusted, plan.method.run(signed, plan.errors, plan.alpha)[0])
    lost = np.flatnonzero(zero & (adjusted <= plan.alpha))
    if lost.size:
        name = next(iter(study.evidence.columns.values())).name
        warn(
            f'Column "{name}" gives no sign in {count(lost.size, "row")} that would otherwise be '
            f"called; the first is {row(study.source_rows(lost)[0])}. If it was rounded, use a "
            "column with more digits, such as the statistic."
        )


def _neg_log10(study: Study, adjusted: Floats) -> Floats:
    """-log10 of the adjusted p-values, with the smallest computed again on the log scale."""
    with np.errstate(divide="ignore"):
        result = 0.0 - np.log10(adjusted)
    method, tests = study.plan.method, study.tests
    cap = TINY / 100
    if not (adjusted < cap).any():
        return result
    if method.needs_id:  # the new blocks depend on every row
        method, tests = METHODS["procedure4"], tests.transposed()
    tiny = np.flatnonzero(tests.q < TINY)
    logs = study.evidence.log_q(study.source_rows(tiny)).view(LogFloats)
    rows, levels = method.levels(replace(tests.take(tiny), q=logs, cap=TINY), study.plan.errors)
    exact = adjusted[tiny[rows]] < cap
    result[tiny[rows[exact]]] = -np.asarray(levels)[exact] / np.log(10)
    return result
