"""A plan: checked options, and what a recognised table adds to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from signwise.common.arrays import Floats
from signwise.common.messages import arg, count, quoted, warn
from signwise.engine.options import OnInvalid
from signwise.errors import ArgumentError, ColumnError, SignwiseNotice
from signwise.evidence.reading import Reading
from signwise.evidence.recognise import full_count, recognise
from signwise.procedures.rule import Rule
from signwise.tables.table import Column, Table

NO_CALL = "no call"  #: the label of a tested row that is not called


@dataclass(frozen=True)
class Plan:
    """Checked options, with the method chosen and the defaults filled in."""

    rules: tuple[Rule, ...]  #: several where methods are compared
    reading: Reading  #: with no columns, until a layout is recognised
    by: tuple[Column, ...] | None = None  #: None leaves the families to a recognised layout
    block: tuple[Column, ...] = ()
    id: Column | None = None
    n_tests: Column | float | None = None
    weights: Column | None = None
    covariate: Column | None = None
    min_effect: float | None = None
    on_invalid: OnInvalid = "raise"
    check: bool = True
    labels: tuple[str, ...] = ()  #: for down and for up, if the user gave any

    @property
    def rule(self) -> Rule:
        """The rule, or the first of several."""
        return self.rules[0]

    @property
    def words(self) -> tuple[str, ...]:
        """What to call down and up."""
        return self.labels or ("down", "up")

    def settled(self, table: Table) -> Plan:
        """The plan with the evidence, families and test count of the table's layout.

        What the user gave stays.
        """
        plan = self if self.reading.columns else self._recognised(table)
        results = _names(
            c for key, c in plan.reading.columns.items() if key not in ("std_error", "dof")
        )
        for argument in ("weights", "covariate"):
            for name in results & _names([getattr(plan, argument)]):
                raise ArgumentError(
                    f'Column "{name}" is evidence, so it cannot give {arg(argument)}: that voids '
                    "the proof. Use what was known before, such as a mean count or an allele "
                    "frequency."
                )
        return plan

    def against(self, reading: Reading) -> Plan:
        """The plan with a reading that has a threshold."""
        size = f"{reading.min_effect:g}" + ("-fold" if "ratio" in reading.columns else " in size")
        rules = tuple(replace(rule, null=f"an effect of at most {size}") for rule in self.rules)
        return replace(self, reading=reading, rules=rules)

    def _recognised(self, table: Table) -> Plan:
        reading = recognise(table)
        plan = replace(self, reading=reading, by=reading.family if self.by is None else self.by)
        assert reading.layout is not None
        if self.n_tests is not None or not (counters := reading.layout.names("bonferroni")):
            return plan
        n = full_count(table, reading.layout)
        keeps_families = set(reading.family) <= {k for k in plan.by or () if isinstance(k, str)}
        can_take = self.rule.method.uses("n_tests") and self.weights is None
        if n is None or not keeps_families or not can_take:
            raise ColumnError(
                f"{reading.layout.tool} filters its rows, and the full number of tests in a family "
                f'cannot be taken from "{counters[0]}" here. Give it as {arg("n_tests")}, with a '
                "method that accepts it."
            )
        return replace(plan, n_tests=n)

    def announce(self, n: Floats) -> None:
        """Say what was taken from a recognised table, whose families have `n` tests."""
        if self.reading.layout is None:
            return
        families = "one family"
        if self.by:
            families = f"{n.size:,} {'family' if n.size == 1 else 'families'} by {quoted(self.by)}"
        tests = count(int(n.sum()), "test")
        declared = "" if self.n_tests is None else f" ({arg('n_tests', self.n_tests)})"
        reading = self.reading
        warn(
            f"Recognised {reading.origin}: {reading}. {tests}{declared} in "
            f"{families}.{reading.meaning}",
            SignwiseNotice,
        )

    def _named(self) -> dict[str, Any]:
        """The options that may name columns."""
        keys = {"by": self.by, "block": self.block, "id": self.id, "n_tests": self.n_tests}
        return {
            **self.reading.columns,
            **keys,
            "weights": self.weights,
            "covariate": self.covariate,
        }

    def settings(self) -> dict[str, Any]:
        """The options that repeat this run."""
        rule = self.rule
        options = self._named() | vars(rule) | {"on_invalid": self.on_invalid, "null": None}
        options |= {"min_effect": self.min_effect, "labels": self.labels}
        options |= {"method": rule.method.name, "check": None if self.check else False}
        if "log10_p" in options:  # no argument takes it, so leave the evidence to recognition
            options |= dict.fromkeys(self.reading.columns)
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in options.items()
            if (value if isinstance(value, tuple) else value is not None) and rule.method.uses(name)
        }

    def with_columns(self, change: Callable[[Column], Column]) -> Plan:
        """The same plan with each of its columns replaced."""

        def changed(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(change, value))
            return change(value) if isinstance(value, str | pl.Expr) else value

        named = {name: changed(value) for name, value in self._named().items()}
        columns = {name: named.pop(name) for name in self.reading.columns}
        return replace(self, reading=replace(self.reading, columns=columns), **named)

    def columns(self) -> list[tuple[str, Column]]:
        """Every column in use, with the argument that names it."""
        return [
            (name, one)
            for name, value in self._named().items()
            for one in (value if isinstance(value, tuple) else [value])
            if isinstance(one, str | pl.Expr)
        ]


def _names(columns: Iterable[object]) -> set[str]:
    """The names of these columns, and of those that expressions are computed from."""
    roots = (c.meta.root_names() if isinstance(c, pl.Expr) else [c] for c in columns)
    return {name for names in roots for name in names if isinstance(name, str)}
