"""A table's columns as a layout sees them."""

from functools import cache, lru_cache

from signwise.common.arrays import Floats
from signwise.evidence.layouts import LAYOUTS, RATIO_IF_POSITIVE, Layout, fold
from signwise.tables.numbers import as_floats
from signwise.tables.table import Table


def fitting(table: Table) -> list["View"]:
    """A view for each tool whose names the table has, in the order of `LAYOUTS`."""
    folded = _by_folded_name(tuple(table.names))
    likely = (layout for layout in LAYOUTS if any(fold(p) in folded for p in layout.names("p")))
    return [view for layout in likely if (view := View(table, layout)).fits]


@lru_cache(16)
def _by_folded_name(names: tuple[str, ...]) -> dict[str, list[str]]:
    folded: dict[str, list[str]] = {}
    for name in names:
        folded.setdefault(fold(name), []).append(name)
    return folded


class View:
    """The columns that a layout knows, with their roles and values."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self.layout = table, layout
        self.values = cache(self._values)
        self._folded = _by_folded_name(tuple(table.names))
        found = {known: self._like(known) for known in layout.columns}
        self.roles = {name: layout.columns[known] for known in found for name in found[known]}
        self.twins = {name: names for names in found.values() for name in names}

    def _like(self, known: str) -> list[str]:
        if known.endswith("*"):
            return [name for name in self.table.names if name.lower().startswith(known[:-1])]
        return self._folded.get(fold(known), [])

    def _values(self, name: str) -> Floats:
        argument = self.roles[name].argument or "p_value"
        return as_floats(self.table.column(name, argument), argument)[0]

    @property
    def fits(self) -> bool:
        """Whether the table has the names that the layout needs."""
        marks = self.layout.marks + self.layout.hints
        is_marked = not marks or any(map(self._like, marks))
        return bool(is_marked and self.names("p") and self.names("sign"))

    @property
    def is_sure(self) -> bool:
        """Whether the names are too like the tool's to be another's."""
        layout = self.layout
        if layout.marks:
            return any(map(self._like, layout.marks)) or len(self.roles) >= 4
        return len(self.roles) >= 3 or all(name in layout.columns for name in self.roles)

    def names(self, kind: str) -> list[str]:
        """The table's columns of one kind, best first."""
        return [name for name, role in self.roles.items() if role.kind == kind]

    def signed(self, name: str) -> Floats:
        """A column's values, around zero."""
        return self.values(name) - (self.argument(name) == "ratio")

    def has_negative(self, name: str) -> bool:
        """Whether any value is under zero."""
        return bool((self.values(name) < 0).any())

    def argument(self, name: str) -> str:
        """The argument of `adjust` that takes a column."""
        role = self.roles[name]
        if role == RATIO_IF_POSITIVE and any(map(self.has_negative, [name, *self.names("low")])):
            return "estimate"
        return role.argument

    def reading(self, *names: str) -> dict[str, str]:
        """These columns, by the arguments that take them."""
        return {self.argument(name): name for name in names}
