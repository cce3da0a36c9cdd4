"""A reading of a table: which column plays which part in the test."""

from collections.abc import Mapping
from dataclasses import dataclass

from signwise.common.messages import arg
from signwise.evidence.layouts import PLAIN, Layout
from signwise.tables.table import Column

SIGNED = ("statistic", "estimate", "ratio")
TWO_SIDED = ("p_value", "neg_log10_p", "log10_p")  #: only a layout can give the last
EVIDENCE = (*SIGNED, "p_value", "neg_log10_p", "p_upper", "std_error", "dof")


@dataclass(frozen=True)
class Reading:
    """The evidence by the arguments of `adjust`, with the signed column first."""

    columns: Mapping[str, Column | float]
    layout: Layout | None = None  #: what the table was recognised as, if the user named nothing
    is_sure: bool = False  #: that the layout's own tool wrote the table
    family: tuple[str, ...] = ()  #: the layout's families
    status: str | None = None  #: a column that says OK in the rows that are tests
    tested_if: str | None = None  #: a column that has a value in those rows
    min_effect: float | None = None  #: the tests are against this size, not against 0

    @property
    def origin(self) -> str:
        """What the table was recognised as."""
        return f"{self.layout.tool} results" if self.layout and self.is_sure else PLAIN.tool

    @property
    def meaning(self) -> str:
        """What up means for the tool, as a sentence that follows another."""
        return f" Up means: {self.layout.up}." if self.layout and self.is_sure else ""

    def __str__(self) -> str:
        return ", ".join(
            f'log10(p) from "{value}"' if name == "log10_p" else arg(name, value)
            for name, value in self.columns.items()
        )
