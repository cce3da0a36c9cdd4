"""The columns that `adjust` adds."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from signwise.errors import ArgumentError, ColumnError
from signwise.frames.evidence import estimate
from signwise.frames.plan import Plan
from signwise.frames.study import Study
from signwise.frames.tails import TINY, quantile
from signwise.messages import arg, count, quoted, row, warn
from signwise.procedures.arrays import Floats, Signs
from signwise.procedures.logscale import LogFloats
from signwise.procedures.table import METHODS


@dataclass(frozen=True)
class Outputs:
    """Which columns to add, and under what names."""

    prefix: str = ""
    log10: bool = False
    intervals: bool = False

    def __post_init__(self) -> None:
        for name, kind in (("prefix", str), ("log10", bool), ("intervals", bool)):
            if not isinstance(value := getattr(self, name), kind):
                raise ArgumentError(f"{arg(name)} must be a {kind.__name__}, not {value!r}.")

    def schema(self, taken: list[str]) -> dict[str, pl.DataType]:
        """The new columns' names and types. None may be taken."""
        types: dict[str, pl.DataType] = {"p_adjusted": pl.Float64(), "direction": pl.Int8()}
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
        """Refuse intervals where the plan has none."""
        if not self.intervals:
            return
        if plan.method.interval is None:
            have = quoted(name for name, method in METHODS.items() if method.interval)
            raise ArgumentError(f"{plan.method.name} has no intervals. These methods do: {have}.")
        if plan.errors == "sign":
            raise ArgumentError(
                f"Under {arg('errors', 'sign')} a called row's interval could contain zero. "
                f"For {arg('intervals', True)}, use {arg('errors', 'mixed')}."
            )
        if plan.evidence and "std_error" not in plan.evidence:
            raise ArgumentError(
                "Intervals must come from the same test as the calls. "
                f"For {arg('intervals', True)}, give {arg('estimate')} and {arg('std_error')}."
            )

    def columns(self, study: Study, adjusted: Floats, direction: Signs) -> pl.DataFrame:
        """The new columns, given what the method decided."""
        names = self.schema(study.table.names)
        values: list[Floats | Signs] = [adjusted, direction]
        if self.log10:
            values.append(_neg_log10(study, adjusted))
        if self.intervals:
            self.check(study.plan)  # a recognised layout may have brought other evidence
            values.extend(_intervals(study, direction))
        new = [study.column(*pair) for pair in zip(names, values, strict=True)]
        if self.intervals:
            new[-2:] = [limits.alias("").fill_nan(None).alias(limits.name) for limits in new[-2:]]
        return pl.DataFrame(new)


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


def _intervals(study: Study, direction: Signs) -> Floats:
    """The called rows' limits at level 1 - R * alpha / n, on the scale of the given column."""
    tests, plan, called = study.tests, study.plan, direction != 0
    assert plan.method.interval is not None
    outside = (
        plan.method.interval(tests, called) * plan.alpha / tests.segments.spread(tests.segments.n)
    )
    area = np.broadcast_to(outside / 2, called.shape)[called]
    at = {name: study.of_tests(values)[called] for name, values in study.evidence.values.items()}
    with np.errstate(divide="ignore", over="ignore"):
        ends = estimate(at) + np.outer([-1, 1], quantile(area, at.get("dof")) * at["std_error"])
        ends[ends * direction[called] < 0] = 0  # by rounding, for a row called exactly at alpha
        limits = np.full((2, called.size), np.nan)
        limits[:, called] = np.exp(ends) if "ratio" in at else ends
    return limits
