"""A plan: checked options, and what a recognised table adds to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from signwise.common.arrays import Floats
from signwise.common.messages import arg, count, quoted, warn
from signwise.engine.options import OnInvalid
from signwise.errors import ArgumentError, SignwiseNotice
from signwise.evidence.reading import Reading
from signwise.fits.form import CorrelationSource
from signwise.procedures.rule import Rule
from signwise.tables.matrices import Matrix
from signwise.tables.table import Column

NO_CALL = "no call"  #: the label of a tested row that is not called


@dataclass(frozen=True)
class Plan:
    """Checked options, with the method chosen and the defaults filled in."""

    rules: tuple[Rule, ...]  #: several where methods are compared
    reading: Reading  #: with no columns, until a layout is recognised
    terms: tuple[str, ...] | None = None  #: the rows to take from a fit. None takes its effects.
    by: tuple[Column, ...] | None = None  #: None leaves the families to a recognised layout
    is_by_term: bool = False  #: `by` is the default for several fits, and not the user's
    block: tuple[Column, ...] = ()
    regions_file: str = ""  #: whose regions are the blocks, if that is known
    id: Column | None = None
    n_tests: Column | float | None = None
    weights: Column | None = None
    covariate: Column | None = None
    covariance: Matrix | None = None
    draws: Matrix | None = None
    correlation_from: CorrelationSource | None = None  #: once a method has been given one
    approximation: str = ""  #: a sentence on why that method's bound is not exact, if it is not
    min_effect: float | None = None
    wants_intervals: bool = False
    null: Column | float | None = None  #: as the user gave it. The reading has it too.
    is_group: bool = False  #: the rows are a vector or a group, and no whole table
    on_invalid: OnInvalid = "raise"
    check: bool = True

    @property
    def rule(self) -> Rule:
        """The rule, or the first of several."""
        return self.rules[0]

    @property
    def is_joint(self) -> bool:
        """Whether a method uses the correlation."""
        return any(rule.method.dependence == "known" for rule in self.rules)

    @property
    def needs_a_look(self) -> bool:
        """Whether a sample must be drawn, to settle the reading or to check it."""
        is_open = self.min_effect is not None or self.is_joint or self.wants_intervals
        return is_open or self.check or not self.reading.columns

    @property
    def labels(self) -> tuple[str, ...]:
        """The user's words for down and for up, if there are any."""
        return self.reading.labels

    @property
    def in_advance(self) -> dict[str, str]:
        """The named columns that must have been fixed before the results, by argument."""
        given = {"weights": self.weights, "covariate": self.covariate}
        return {argument: name for argument, name in given.items() if isinstance(name, str)}

    @property
    def words(self) -> tuple[str, ...]:
        """What to call down and up."""
        return self.labels or ("down", "up")

    def checked(self) -> Plan:
        """The plan, if its settled reading leaves the weights and the covariate alone."""
        results = _names(
            c for key, c in self.reading.columns.items() if key not in ("std_error", "dof", "null")
        )
        for argument in ("weights", "covariate"):
            for name in results & _names([getattr(self, argument)]):
                raise ArgumentError(
                    f'Column "{name}" is evidence, so it cannot give {arg(argument)}: that voids '
                    "the proof. Use what was known before, such as a mean count or an allele "
                    "frequency."
                )
        has_null = "null" in self.reading.columns or "null" in self.reading.shown
        if not has_null or self.min_effect is not None:
            return self
        return self._with_null("an effect at its null value")

    def check_intervals(self) -> None:
        """Refuse to give intervals where the settled reading shows no z or t test."""
        if not self.wants_intervals or self.reading.shows_test:
            return
        if self.reading.is_verified:
            raise ArgumentError(
                "Intervals must come from the same test as the calls, and this result's test is "
                "not its estimate over its standard error. For means that were transformed back, "
                "ask the library for the scale of the link. For an exact test, a rank test or a "
                f"correlation, leave out {arg('intervals')}."
            )
        raise ArgumentError(
            "Intervals must come from the same test as the calls, and the table shows no z or t "
            f"test behind {self.reading}. That takes an estimate with its standard error or its "
            "statistic, which must give the p-values. A score, exact or likelihood-ratio test has "
            f"no such intervals: leave out {arg('intervals')}."
        )

    def against(self, columns: Mapping[str, Any], tested_if: str | None) -> Plan:
        """The plan with evidence that is tested against `min_effect`."""
        reading = replace(
            self.reading, columns=columns, tested_if=tested_if, min_effect=self.min_effect
        )
        size = f"{self.min_effect:g}" + "-fold" * ("ratio" in columns)
        size += (
            " from its null value" if "null" in columns else " in size" * ("ratio" not in columns)
        )
        return replace(self, reading=reading)._with_null(f"an effect of at most {size}")

    def _with_null(self, null: str) -> Plan:
        return replace(self, rules=tuple(replace(rule, null=null) for rule in self.rules))

    def announce(self, n: Floats, untested: int) -> None:
        """Say what was taken from a recognised table, whose families have `n` tests."""
        if not self.reading.origin:
            return
        families = "one family"
        if self.by:
            families = f"{n.size:,} {'family' if n.size == 1 else 'families'} by {quoted(self.by)}"
        tests = count(int(n.sum()), "test")
        declared = "" if self.n_tests is None else f" ({arg('n_tests', self.n_tests)})"
        reading = self.reading
        kept = f" Kept and not tested: {count(untested, 'row')}." if untested else ""
        warn(
            f"Recognised {reading.origin}: {reading}. {tests}{declared} in "
            f"{families}.{kept}{reading.meaning}",
            SignwiseNotice,
        )

    def _named(self) -> dict[str, Any]:
        """The options that may name columns."""
        keys = {"by": self.by, "block": self.block, "id": self.id, "n_tests": self.n_tests}
        return {
            "null": self.null,
            **self.reading.columns,
            **keys,
            "weights": self.weights,
            "covariate": self.covariate,
        }

    def settings(self) -> dict[str, Any]:
        """The options that repeat this run."""
        rule = self.rule
        options = (
            self._named()
            | {name: getattr(rule, name) for name in ("method", "errors", "alpha", "split")}
            | {"on_invalid": self.on_invalid}
        )
        options |= {"min_effect": self.min_effect, "labels": self.labels, "terms": self.terms}
        options |= {"covariance": self.covariance and str(self.covariance)}
        options |= {"draws": self.draws and str(self.draws)}
        options |= {"method": rule.method.name, "check": None if self.check else False}
        if "log10_p" in options or self.reading.derived:  # only recognition can repeat that
            options |= dict.fromkeys(self.reading.columns)
        settings = {}
        for name, value in options.items():
            is_several = isinstance(value, tuple)
            is_given = bool(value) if is_several else value is not None
            if is_given and rule.method.uses(name):
                settings[name] = list(value) if is_several else value
        return settings

    def with_columns(self, change: Callable[[Column], Column]) -> Plan:
        """The same plan with each of its columns replaced."""

        def changed(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(change, value))
            return change(value) if isinstance(value, str | pl.Expr) else value

        named = {name: changed(value) for name, value in self._named().items()}
        columns = {name: named.pop(name) for name in self.reading.columns}
        named["null"] = None if self.null is None else columns.get("null", named.get("null"))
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
