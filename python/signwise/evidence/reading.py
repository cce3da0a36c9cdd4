"""A reading of a table: which column plays which part in the test."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import polars as pl

from signwise.common.messages import arguments
from signwise.evidence.names.layouts import Derived, Layout
from signwise.tables.numbers import Named
from signwise.tables.table import Column, Table

#: Arguments of `adjust`, with their values.
Options: TypeAlias = dict[str, Any]

SIGNED = ("statistic", "estimate", "ratio")
TWO_SIDED = ("p_value", "neg_log10_p", "log10_p")  #: only recognition can give the last
EVIDENCE = (*SIGNED, "p_value", "neg_log10_p", "p_upper", "std_error", "dof")


@dataclass(frozen=True)
class Reading:
    """The evidence by the arguments of `adjust`, with the signed column first and `null` last."""

    columns: Mapping[str, Column | float]
    is_computed: bool = False  #: by an expression, which may have mended what the table shows
    labels: tuple[str, ...] = ()  #: the user's words for down and for up
    has_words: bool = False  #: the signed column is known to hold words, such as + and -
    origin: str = ""  #: what the table was recognised as, if the user named nothing
    layout: Layout | None = None
    derived: Derived | None = None  #: a column that the tool gives in a form of its own
    up: str = ""  #: what an up call means
    effect: str | None = None  #: the column with the estimate, also beside a signed statistic
    #: The `estimate` or `ratio`, `std_error` and `dof` of the z or t test behind a p-value, where
    #: the table shows one. Without a standard error, it has the `statistic`.
    shown: Mapping[str, Any] = field(default_factory=dict)
    #: The columns are a fit's own test, which has been verified, and `shown` is all that it has.
    is_verified: bool = False
    #: The standard error in `shown` is an estimate over a statistic, and no known tool vouches
    #: that those two belong together.
    has_unconfirmed_error: bool = False
    status: str | None = None  #: a column that says OK in the rows that are tests
    tested_if: str | None = None  #: a column that has a value in those rows
    own_sign: str | None = None  #: the column that corrected the signs of some rows
    min_effect: float | None = None  #: the tests are against this size, not against 0

    @property
    def meaning(self) -> str:
        """What up means, as a sentence that follows another."""
        return f" Up means: {self.up}." if self.up else ""

    @property
    def shows_test(self) -> bool:
        """Whether the table has an estimate whose z or t test gives the p-values."""
        return "std_error" in self.columns or not {"estimate", "ratio"}.isdisjoint(self.shown)

    @property
    def has_options(self) -> bool:
        """Whether the arguments of `adjust` can say all of this."""
        return not any([self.derived, self.status, self.is_computed, "log10_p" in self.columns])

    def fetch(self, table: Table, argument: str) -> Named:
        """The column for one argument."""
        source = self.columns[argument]
        assert isinstance(source, str | pl.Expr)
        column = table.column(source, argument)
        if self.derived and argument == self.derived.argument:
            return column._replace(values=self.derived.compute(column.values))
        return column

    def __str__(self) -> str:
        options, remarks = dict(self.columns), []
        if "log10_p" in options:
            remarks.append(f'log10(p) from "{options.pop("log10_p")}"')
        if self.derived:
            column = options[self.derived.argument]
            remarks.append(f'{self.derived.description} in place of "{column}"')
        return ", with ".join([arguments(options), *remarks])
