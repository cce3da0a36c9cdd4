"""Warnings about single rows, which need no check to be seen. Those of a table's pieces add up."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from signwise.common.messages import count, warn


@dataclass(frozen=True)
class RowWarning:
    """Rows that deserve a warning, with the words that go before and after their count."""

    before: str
    rows: int
    after: str

    def __str__(self) -> str:
        return f"{self.before} {count(self.rows, 'row')}{self.after}"

    def warn(self) -> None:
        """Issue the warning."""
        warn(str(self))


def added(warnings: Iterable[RowWarning]) -> list[RowWarning]:
    """One warning of each kind, with the words of the first and the rows of all."""
    kinds: dict[str, RowWarning] = {}
    for warning in warnings:
        first = kinds.get(warning.before, replace(warning, rows=0))
        kinds[warning.before] = replace(first, rows=first.rows + warning.rows)
    return list(kinds.values())
