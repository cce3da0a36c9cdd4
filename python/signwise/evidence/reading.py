"""A reading of a table: which column plays which part in the test."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from signwise.common.messages import arguments
from signwise.evidence.layouts import Layout
from signwise.tables.numbers import Named
from signwise.tables.table import Column, Table

SIGNED = ("statistic", "estimate", "ratio")
TWO_SIDED = ("p_value", "neg_log10_p", "log10_p")  #: only recognition can give the last
EVIDENCE = (*SIGNED, "p_value", "neg_log10_p", "p_upper", "std_error", "dof")


@dataclass(frozen=True)
class Reading:
    """The evidence by the arguments of `adjust`, with the signed column first and `null` last."""

    columns: Mapping[str, Column | float]
    is_computed: bool = False  #: by an expression, which may have mended what the table shows
    origin: str = ""  #: what the table was recognised as, if the user named nothing
    layout: Layout | None = None
    up: str = ""  #: what an up call means
    effect: str | None = None  #: the column with the estimate, also beside a signed statistic
    #: The `estimate` or `ratio`, `std_error` and `dof` of the z or t test behind a p-value, where
    #: the table shows one. Without a standard error, it has the `statistic`.
    shown: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    field: str | None = None  #: the estimate is in a column of text, under this key
    status: str | None = None  #: a column that says OK in the rows that are tests
    tested_if: str | None = None  #: a column that has a value in those rows
    min_effect: float | None = None  #: the tests are against this size, not against 0

    @property
    def meaning(self) -> str:
        """What up means, as a sentence that follows another."""
        return f" Up means: {self.up}." if self.up else ""

    @property
    def has_options(self) -> bool:
        """Whether the arguments of `adjust` can say all of this."""
        return not (self.field or self.status or self.is_computed or "log10_p" in self.columns)

    def fetch(self, table: Table, argument: str) -> Named:
        """The column for one argument."""
        source = self.columns[argument]
        assert isinstance(source, str | pl.Expr)
        column = table.column(source, argument)
        if argument == "estimate" and self.field:
            return column._replace(values=in_field(column.values, self.field))
        return column

    def __str__(self) -> str:
        options, more = dict(self.columns), ""
        if "log10_p" in options:
            more += f', with log10(p) from "{options.pop("log10_p")}"'
        return arguments(options) + more + (f" (its {self.field})" if self.field else "")


def in_field(text: pl.Series, key: str) -> pl.Series:
    """The value of one key, in cells such as `key=1.5;other=2`."""
    return text.cast(pl.String).str.extract(rf"(?:^|;){key}=([^;]*)")
