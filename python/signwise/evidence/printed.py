"""Numbers as a table prints them: each stands for the range that rounds to it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Floats, Ints

_POWERS = 10.0 ** np.arange(7)  #: no more digits are trusted: many tools work in single precision
_SLACK = 1.002  #: tools approximate their tail areas


class Printed(NamedTuple):
    """The least and the greatest that each value can have been."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, values: Floats, least_digits: int = 1) -> "Printed":
        """Judge the precision from the digits that the column shows.

        >>> Printed.of(np.array([0.3, 0.14, 21])).high.round(4).tolist()
        [0.305, 0.145, 21.5]
        """
        shown = np.isfinite(values) & (np.abs(values) > 1e-305)
        size = np.abs(values[shown])
        power = np.floor(np.log10(size) + 1e-9)
        scaled = np.outer(size / 10**power, _POWERS)
        digits = (np.abs(scaled - scaled.round()) <= 5e-7 * scaled).argmax(axis=1)
        digits = np.maximum(digits, least_digits - 1)
        places = digits - power
        error = np.zeros(values.size)
        if size.size:  # trailing zeros go unseen, so a value is as precise as most of its column
            usual_digits, usual_places = (np.sort(v)[size.size * 3 // 4] for v in (digits, places))
            error[:] = 0.5 * 10 ** -places.max()
            usual = np.maximum(places, np.minimum(usual_places, usual_digits - power))
            # A spreadsheet saves its smallest numbers with three digits, and the others with many.
            places = np.where((digits <= 2) & (usual_digits > 4), 2 - power, usual)
            error[shown] = 0.5 * 10**-places + size * 2e-6
        return cls(values - error, values + error)

    @property
    def middle(self) -> Floats:
        """The values themselves."""
        return (self.low + self.high) / 2

    @property
    def size(self) -> "Printed":
        """The absolute values."""
        low = np.maximum(np.maximum(self.low, -self.high), 0)
        return Printed(low, np.maximum(-self.low, self.high))

    def at(self, rows: Ints | slice | int) -> "Printed":
        """Some of the values."""
        return Printed(self.low[rows], self.high[rows])

    def through(self, function: Callable[[Floats], Floats]) -> "Printed":
        """The range of a function that only rises or only falls."""
        one, other = function(self.low), function(self.high)
        return Printed(np.minimum(one, other), np.maximum(one, other))

    def joined(self, how: np.ufunc, other: "Printed") -> "Printed":
        """The range of a sum, a difference, a product or a quotient."""
        corners = np.array([how(mine, theirs) for mine in self for theirs in other])
        return Printed(corners.min(axis=0), corners.max(axis=0))

    def meets(self, other: "Printed") -> Bools:
        """Where two positive numbers can be equal."""
        return (self.low <= other.high * _SLACK) & (other.low <= self.high * _SLACK)


def simplest(low: float, high: float) -> float:
    """The number with the fewest digits in a range.

    >>> simplest(0.493, 0.52), simplest(3139.6, 3142.3)
    (0.5, 3140.0)
    """
    middle = (low + high) / 2
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 9))
    return next((value for value in rounded if low <= value <= high), middle)
