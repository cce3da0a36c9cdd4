"""The `signwise` namespace on Polars frames and expressions. It forwards to typed functions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, Generic, Literal, TypeAlias, TypeVar, Unpack, get_args

import polars as pl

from signwise.analysis.result import Analysis
from signwise.common.arguments import one_of
from signwise.common.messages import arg, speaking
from signwise.engine.bare import Shortcut
from signwise.engine.options import Options, spelled_out
from signwise.engine.plan import Plan
from signwise.engine.stages import run
from signwise.engine.validation import make_plan
from signwise.errors import ArgumentError
from signwise.evidence.reading import SIGNED, TWO_SIDED
from signwise.procedures.segments import Tests
from signwise.tables.numbers import numeric_cells
from signwise.tables.table import Column, Table
from signwise.verbs.adjust import AdjustOptions, adjust
from signwise.verbs.analyze import analyze
from signwise.verbs.summary import Per, summary

OwnRole: TypeAlias = Literal["statistic", "estimate", "ratio", "p_value", "neg_log10_p", "p_upper"]
_Frame = TypeVar("_Frame", pl.DataFrame, pl.LazyFrame)


class FrameNamespace(Generic[_Frame]):
    """`frame.signwise`, on a DataFrame or a LazyFrame."""

    def __init__(self, frame: _Frame) -> None:
        self._frame: _Frame = frame

    @spelled_out(AdjustOptions)
    def adjust(self, **options: Unpack[AdjustOptions]) -> _Frame:
        """Add `p_adjusted` and `direction`. See `signwise.adjust`."""
        return adjust(self._frame, **options)

    @spelled_out(AdjustOptions)
    def analyze(self, **options: Unpack[AdjustOptions]) -> Analysis:
        """One result that prints, plots and goes into a paper. See `signwise.analyze`."""
        return analyze(self._frame, **options)

    @spelled_out(Options)
    def summary(self, *, per: Per = "family", **options: Unpack[Options]) -> pl.DataFrame:
        """Count each family's calls. See `signwise.summary`."""
        return summary(self._frame, per=per, **options)


class ExprNamespace:
    """`expr.signwise`. Under `over` or `group_by`, each group is a family.

    The options are those of `adjust`, and `role` says which of them the expression is. By default
    it is the `statistic`; beside `std_error` it is the `estimate`, and beside a signed column the
    `p_value`.

    >>> frame = pl.DataFrame({"z": [2.2, -2.1, 2.0], "trait": ["a", "a", "b"]})
    >>> calls = pl.col("z").signwise.direction(method="bonferroni").over("trait")
    >>> frame.select(calls)["z"].to_list()
    [0, 0, 1]
    """

    def __init__(self, expr: pl.Expr) -> None:
        self._expr = expr

    @spelled_out(Options)
    def p_adjusted(self, *, role: OwnRole | None = None, **options: Unpack[Options]) -> pl.Expr:
        """The smallest level at which each row is called."""
        return _expression(self._expr, role, options, "adjusted", pl.Float64())

    @spelled_out(Options)
    def direction(self, *, role: OwnRole | None = None, **options: Unpack[Options]) -> pl.Expr:
        """Each row's call: 1, -1 or 0."""
        return _expression(self._expr, role, options, "direction", pl.Int8())


def _expression(
    expr: pl.Expr, role: OwnRole | None, options: Options, output: str, kind: pl.DataType
) -> pl.Expr:
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() & {"labels", "terms", "intervals"}:
        raise ArgumentError(f"An expression has no use for {arg(name)}. Use adjust.")
    if role is None:
        has_sign = any(name in given for name in SIGNED)
        has_p = any(name in given for name in TWO_SIDED)
        role = "p_value" if has_sign and not has_p else "statistic"
        role = "estimate" if "std_error" in given else role
    if one_of("role", role, get_args(OwnRole)) in given:
        raise ArgumentError(f"The expression itself is the {arg(role)}. Leave that argument out.")
    plan = replace(make_plan({**given, role: expr}), is_group=True).checked()
    inputs = [expr]

    def numbered(column: Column) -> str:
        if column is expr:
            return "0"
        inputs.append(pl.selectors.by_name(column) if isinstance(column, str) else column)
        return str(len(inputs) - 1)

    plan = plan.with_columns(numbered)

    @cache
    def named(given: tuple[str, ...]) -> tuple[list[str], Plan, Shortcut | None]:
        """Polars has evaluated the inputs, which may share a name."""
        names = [name + "'" * given[:i].count(name) for i, name in enumerate(given)]
        own = plan.with_columns(lambda number: names[int(str(number))])
        return names, own, Shortcut.of(own)

    def adjusted(columns: Sequence[pl.Series]) -> pl.Series:
        names, plan, shortcut = named(tuple(values.name for values in columns))
        if shortcut and (tests := _bare_tests(shortcut, dict(zip(names, columns, strict=True)))):
            found = plan.rule.adjusted(tests) if output == "adjusted" else plan.rule.run(tests)[1]
            return pl.Series(names[0], found)
        height = next((len(values) for values in columns if len(values) != 1), 1)
        full = [one.new_from_index(0, height) if len(one) == 1 else one for one in columns]
        with speaking(place=" of its group"):
            calls = run(Table(names, height, full.__getitem__, lambda new: new), plan)
            return calls.study.column(names[0], getattr(calls, output))

    return pl.map_batches(inputs, adjusted, return_dtype=kind)


def _bare_tests(shortcut: Shortcut, columns: Mapping[str, pl.Series]) -> Tests | None:
    given = {argument: columns[name] for argument, name in shortcut.names.items()}
    are_numbers = all(column.dtype.is_numeric() for column in given.values())
    if not are_numbers or len(set(map(len, given.values()))) > 1:
        return None
    return shortcut.of_signed({key: numeric_cells(column) for key, column in given.items()})


def register() -> None:
    """Make `.signwise` available."""
    pl.api.register_dataframe_namespace("signwise")(FrameNamespace)
    pl.api.register_lazyframe_namespace("signwise")(FrameNamespace)
    pl.api.register_expr_namespace("signwise")(ExprNamespace)
