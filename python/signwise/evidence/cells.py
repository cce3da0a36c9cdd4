"""An evidence column as numbers. A cell that cannot be used gets an error with its remedy."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Floats
from signwise.common.messages import arg, count, row
from signwise.common.row_warnings import RowWarning
from signwise.errors import DataError
from signwise.evidence.reading import SIGNED, TWO_SIDED, Reading
from signwise.process.chunks import each_chunk
from signwise.tables.numbers import Named, as_floats, is_text, printed_cells
from signwise.tables.printed import PrintedCells, read_directions, without_brackets

#: The numbers that people put where a value is missing.
MISSING_CODES = (-99, -999, -9999)
_CODES_FOR_NO_TEST = (
    -1,
    -9,
    9,
    99,
    999,
    9999,
    *MISSING_CODES,
)  #: in a column that cannot have them
_ABOVE_ZERO = float(np.nextafter(0, 1))
#: Text with any of these says something of a result, so it is not to be skipped.
_HOLDS_A_RESULT = re.compile(r"\d|\*|^\W*(sig\w*|s|yes|no|true|false|up|down|\+)\W*$", re.I)
COMMA_NUMBER = re.compile(r"[-+\d.]*,[\d.,]+([eE][-+]?\d+)?")


class _Range(NamedTuple):
    """The values that an argument can take."""

    low: float
    high: float
    fault: str
    remedy: str  #: with the names of arguments in braces


_RANGES = {
    "p_value": _Range(0, 1, "outside [0, 1]", "If it holds -log10(p), pass it as {neg_log10_p}."),
    "p_upper": _Range(0, 1, "outside [0, 1]", "It must hold one-sided p-values."),
    "neg_log10_p": _Range(
        0,
        np.inf,
        "below zero",
        "If it holds log10(p), negate it. A natural logarithm must be divided by -ln(10).",
    ),
    "log10_p": _Range(-np.inf, 0, "above zero", "Pass -log10(p) as {neg_log10_p}."),
    "ratio": _Range(0, np.inf, "below zero", "If it holds logarithms, pass it as {estimate}."),
    "std_error": _Range(
        _ABOVE_ZERO, np.inf, "not above zero", "Check those fits, or export more digits."
    ),
    "null ratio": _Range(_ABOVE_ZERO, np.inf, "not above zero", "Give it as a ratio."),
    "dof": _Range(_ABOVE_ZERO, np.inf, "not above zero", "Check those fits."),
}


class Bounds(NamedTuple):
    """How many p-values are only given as a bound."""

    below: int = 0  #: such as <0.001, which is taken as 0.001
    above: int = 0  #: such as >0.05 or NS, which is taken as 1
    least_above: float = 1.0  #: the smallest value that any of the latter can have

    @property
    def are_present(self) -> bool:
        """Whether any p-value is a bound."""
        return bool(self.below or self.above)


def added_bounds(parts: Iterable[Bounds]) -> Bounds:
    """The bounds of a table's pieces together."""
    below, above, least = zip(Bounds(), *parts, strict=True)
    return Bounds(sum(below), sum(above), min(least))


@dataclass
class CellReader:
    """Reads the columns of one reading, and gathers what there is to say about their cells."""

    reading: Reading
    skips: bool  #: impossible values count as missing
    values: dict[str, Floats] = field(default_factory=dict)
    warnings: list[RowWarning] = field(default_factory=list)
    is_below: Bools | None = None  #: the p-values that are only known to be under their value
    is_above: Bools | None = None
    bounds_from: Floats | None = None

    def read(self, columns: Mapping[str, Named]) -> None:
        """Turn the columns into `values`, or raise for the first that has a bad cell."""
        text = {name: self._read(name, column) for name, column in columns.items()}
        for name, column in columns.items():
            self._check_text(name, column, text[name])
            self._check_range(name, column)

    def bounds(self, is_tested: Bools | bool) -> Bounds:
        """The count of the bounds among the tested rows."""
        if self.is_below is None or self.is_above is None or self.bounds_from is None:
            return Bounds()
        above = self.bounds_from[self.is_above & is_tested]
        return Bounds(int((self.is_below & is_tested).sum()), above.size, above.min(initial=1))

    @property
    def _has_p(self) -> bool:
        return not self.reading.columns.keys().isdisjoint(TWO_SIDED)

    def _read(self, name: str, column: Named) -> Bools | None:
        """Read a column's numbers. Returns the cells that hold something else."""
        if not is_text(column.values):
            self.values[name] = as_floats(column, name)[0]
            return None
        text = without_brackets(column.values) if name == "std_error" else column.values
        cells = printed_cells(text)
        is_bound = cells.is_below | cells.is_above
        if name == "p_value":
            self.is_below, self.is_above = cells.is_below, cells.is_above
            self.bounds_from, self.values[name] = cells.number, cells.p_values
            return cells.is_text | cells.is_partial
        if name in SIGNED and self._has_p:
            return self._read_signs(name, column, cells)
        self.values[name] = cells.number
        return cells.is_text | cells.is_partial | is_bound

    def _read_signs(self, name: str, column: Named, cells: PrintedCells) -> Bools:
        """Beside a p-value only the sign matters, which words and most bounds give as well."""
        has_no_number = (np.isnan(cells.number) | cells.is_above).all()  # NS is a bound, or a word
        may_be_words = self.reading.has_words or (cells.is_text.any() and has_no_number)
        if name == "estimate" and may_be_words:
            self.values[name] = read_directions(column.values, self.reading.labels)
            return cells.is_text & np.isnan(self.values[name])
        if "null" in self.reading.columns:
            self.values[name] = cells.number
            return cells.is_text | cells.is_below | cells.is_above
        no_effect = 1 if name == "ratio" else 0
        is_open = cells.is_below & (cells.number > no_effect)  # as <0.01 is, for a difference
        is_open |= cells.is_above & (cells.number < no_effect)
        self.values[name] = np.where(is_open, no_effect, cells.number)
        return cells.is_text

    def _has_test(self, name: str) -> Bools | bool:
        """The rows in which a bad cell matters. A heading or "Observations" has no p or error."""
        for argument in (*TWO_SIDED, "std_error"):
            if argument in self.values and argument != name:
                return ~np.isnan(self.values[argument])
        return True

    def _check_text(self, name: str, column: Named, is_text: Bools | None) -> None:
        if is_text is None or not is_text.any():
            return
        bad = is_text & self._has_test(name)
        if bad.any():
            cells = column.values.filter(bad).unique(maintain_order=True).to_list()
            can_skip = not any(_HOLDS_A_RESULT.search(cell) for cell in cells)
            remedy = _about_text(name, cells[0].strip())
            self._refuse(name, column, bad, "of text where a number belongs", remedy, can_skip)
        self.values[name] = np.where(is_text, np.nan, self.values[name])

    def _check_range(self, name: str, column: Named) -> None:
        values = self.values[name]
        kind = "null ratio" if name == "null" and "ratio" in self.values else name
        if kind not in _RANGES or values.size == 0:
            return
        low, high, fault, remedy = _RANGES[kind]

        def is_outside(part: slice) -> bool:
            return bool(np.fmin.reduce(values[part]) < low or np.fmax.reduce(values[part]) > high)

        if any(each_chunk(is_outside, values.size)):
            bad = ((values < low) | (values > high)) & self._has_test(name)
            if name in ("std_error", "dof"):  # a failed fit may leave anything beside its blanks
                bad &= ~np.isnan(self._signed)
            remedy = remedy.format(neg_log10_p=arg("neg_log10_p"), estimate=arg("estimate"))
            self._refuse(name, column, bad, fault, remedy, self._holds_no_result(name, bad))
        if name == "std_error" and np.isinf(values).any():
            is_zero_ratio = (self._signed == 0) & ("ratio" in self.values)
            bad = np.isinf(values) & (np.isinf(self._signed) | is_zero_ratio)
            self._refuse(name, column, bad, "as infinite as the estimate", remedy, can_skip=True)

    @property
    def _signed(self) -> Floats:
        return self.values[next(iter(self.reading.columns))]

    def _holds_no_result(self, name: str, bad: Bools) -> bool:
        """Whether these impossible numbers only mark failed fits, so that they can be skipped."""
        values = self.values[name][bad]
        if name == "dof":
            return True
        if name == "std_error":  # beside an effect, a 0 may be a small error that was rounded
            return bool(((values < 0) | (self._signed[bad] == 0)).all())
        return bool((np.isin(values, _CODES_FOR_NO_TEST) & (values == values[:1])).all())

    def _refuse(
        self, name: str, column: Named, bad: Bools, fault: str, remedy: str, can_skip: bool
    ) -> None:
        """Raise for any bad cells, or make them missing if the user has asked for that."""
        if not bad.any():
            return
        first, rows = int(bad.argmax()), int(bad.sum())
        cell = column.values[first]
        shown = f'"{cell}"' if isinstance(cell, str) else cell
        where = f"; the first is {shown}, in {row(first)}."
        if self.skips:
            before = f'Column "{column.name}" has values {fault}, treated as missing, in'
            self.warnings.append(RowWarning(before, rows, where))
            self.values[name] = np.where(bad, np.nan, self.values[name])
            return
        if can_skip:
            remedy += f" To treat such values as missing, pass {arg('on_invalid', 'skip')}."
        raise DataError(
            f'Column "{column.name}" has {count(rows, "value")} {fault}{where}\n{remedy}'
        )


def _about_text(name: str, cell: str) -> str:
    """What to do about the first cell of text."""
    if cell.startswith(("<", ">", "\N{LESS-THAN OR EQUAL TO}", "\N{GREATER-THAN OR EQUAL TO}")):
        return f"That is a bound, and {arg(name)} needs exact numbers. Export those from the tool."
    if COMMA_NUMBER.fullmatch(cell):
        return about_commas()
    if name == "estimate" and cell[:1].isalpha():
        return (
            "Correct those cells, or name another column. If this one gives the direction in "
            f"words, give those for down and for up as {arg('labels')}, beside a p-value."
        )
    return "Correct those cells, or name another column."


def about_commas() -> str:
    """What to do about numbers that have a comma."""
    return (
        "A comma may mark decimals or thousands. If these are decimals, read the file with "
        f"{arg('decimal', ',')}."
    )
