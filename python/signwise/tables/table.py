"""One view of every kind of table.

Columns are fetched by exact name, never through `pl.col`, which reads `*` and `^p$` as patterns.
Only the columns in use are converted, so the others come back untouched.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import polars as pl

from signwise.common.arrays import Floats, Ints
from signwise.common.messages import arg, count, quoted, suggest
from signwise.errors import ColumnError
from signwise.fits.form import Origin
from signwise.tables.numbers import Named, numeric_cells

Column: TypeAlias = str | pl.Expr


_REPEATED = "_repeated_"


@dataclass(frozen=True)
class Table:
    """A table's columns, and the way to give it back with more."""

    names: list[str]
    height: int
    fetch: Callable[[int], pl.Series]  #: a column, by position
    attach: Callable[[pl.DataFrame], Any]
    notes: Mapping[str, str] = field(default_factory=dict, kw_only=True)  #: on what a column holds
    origin: Origin | None = field(default=None, kw_only=True)  #: of a fitted object
    #: The same table with its rows' labels as columns, if it keeps those apart, as pandas does.
    labelled: "Callable[[], Table] | None" = field(default=None, kw_only=True)

    _computed: dict[int, tuple[pl.Expr, Named]] = field(default_factory=dict, init=False)

    def with_column(self, name: str, values: pl.Series) -> "Table":
        """The table with one more column to read."""
        width, fetch = len(self.names), self.fetch
        return replace(
            self, names=[*self.names, name], fetch=lambda i: values if i == width else fetch(i)
        )

    def to_polars(self) -> pl.DataFrame:
        """Every column, as a frame."""
        return pl.DataFrame({name: self.fetch(i) for i, name in enumerate(told_apart(self.names))})

    def cells(self, name: str, rows: Ints | None = None) -> pl.Series:
        """Some or all of a column's values."""
        values = self.fetch(self.names.index(name))
        return values if rows is None else values.alias("")[rows]

    def for_sampling(self, rows: Ints) -> tuple["Table", Ints]:
        """A table, and rows of it, that give the cells of these rows as fast as can be."""
        return self, rows

    def numbers(self, name: str) -> Floats:
        """A column as floats, with NaN for anything else."""
        return numeric_cells(self.cells(name))

    def floats_at_hand(self, name: str) -> Floats | None:
        """A column that is an array of floats already, so that rows can be picked at no cost."""
        values = self.cells(name)
        is_array = values.dtype == pl.Float64 and values.n_chunks() == 1 and not values.has_nulls()
        return values.to_numpy() if is_array else None

    def column(self, column: Column, argument: str) -> Named:
        """The values that an argument names or computes."""
        if isinstance(column, str):
            return Named(column, self.fetch(locate(self.names, column, argument)).alias(""))
        if id(column) not in self._computed:
            self._computed[id(column)] = column, self._compute(column, argument)
        return self._computed[id(column)][1]

    def _compute(self, column: pl.Expr, argument: str) -> Named:
        try:
            result = self.to_polars().select(column)
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
            raise ColumnError(f"The expression for {arg(argument)} failed: {error}") from error
        if result.width != 1 or result.height not in (1, self.height):
            raise ColumnError(
                f"The expression for {arg(argument)} gives {count(result.width, 'column')} of "
                f"{count(result.height, 'row')}. It must give one value for each row."
            )
        values = result.to_series().alias("")
        if result.height != self.height:
            values = values.new_from_index(0, self.height)
        return Named(result.columns[0], values)


def told_apart(names: Sequence[str]) -> list[str]:
    """Names for a frame, which cannot have two alike.

    >>> told_apart(["ID", "p", "ID"]), as_they_came(["ID", "p", "ID_repeated_2"])
    (['ID', 'p', 'ID_repeated_2'], ['ID', 'p', 'ID'])
    """
    seen, apart = Counter[str](), []
    for name in names:
        seen[name] += 1
        apart.append(name if seen[name] == 1 else f"{name}{_REPEATED}{seen[name]}")
    return apart


def as_they_came(names: Sequence[str]) -> list[str]:
    """The reverse of `told_apart`."""
    present, firsts = set(names), (re.sub(rf"{_REPEATED}\d+$", "", name) for name in names)
    return [first if first in present else name for name, first in zip(names, firsts, strict=True)]


def twin_of(names: Sequence[str], name: str) -> str | None:
    """The name that a file's second column of this name was given."""
    return twin if (twin := f"{name}{_REPEATED}2") in names else None


def is_unique(names: list[str], name: str) -> bool:
    """Whether just one column goes by this name."""
    return names.count(name) == 1 and twin_of(names, name) is None


def locate(names: list[str], name: str, argument: str) -> int:
    """The position of the one column with this name."""
    if name not in names:
        raise ColumnError(
            f'There is no column "{name}" for {arg(argument)}.{suggest(name, names)} '
            f"The columns are {quoted(names)}."
        )
    if names.count(name) > 1:
        raise ColumnError(f'The table has several columns named "{name}". Rename all but one.')
    return names.index(name)
