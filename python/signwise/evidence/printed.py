"""Numbers as a table prints them: each stands for the range that rounds to it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Floats

_DIGITS = 7  #: trusted at most, since many tools work in single precision


class Printed(NamedTuple):
    """The least and the greatest that each value can have been."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, values: Floats) -> "Printed":
        """Judge the precision from the digits that the column shows.

        >>> Printed.of(np.array([0.3, 0.14, 21])).high.round(4).tolist()
        [0.305, 0.145, 21.5]
        """
        shown = np.isfinite(values) & (np.abs(values) > 1e-305)
        size = np.abs(values[shown])
        power = np.floor(np.log10(size) + 1e-9)
        scaled = np.outer(size / 10**power, 10.0 ** np.arange(_DIGITS))
        digits = (np.abs(scaled - scaled.round()) <= 5e-7 * scaled).argmax(axis=1)
        places = digits - power
        error = np.zeros(values.size)
        if size.size:  # trailing zeros go unseen, so a value is as precise as most of its column
            usual_digits, usual_places = (np.sort(v)[size.size * 3 // 4] for v in (digits, places))
            error[:] = 0.5 * 10**-usual_places
            places = np.maximum(places, np.minimum(usual_places, usual_digits - power))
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

    def through(self, function: Callable[[Floats], Floats]) -> "Printed":
        """The range of a function that only rises or only falls."""
        one, other = function(self.low), function(self.high)
        return Printed(np.minimum(one, other), np.maximum(one, other))

    def joined(self, how: np.ufunc, other: "Printed") -> "Printed":
        """The range of a sum, a difference, a product or a quotient."""
        corners = np.array([how(mine, theirs) for mine in self for theirs in other])
        return Printed(corners.min(axis=0), corners.max(axis=0))

    def meets(self, other: "Printed") -> Bools:
        """Where the two can be equal. Tools approximate tail areas, so there is some slack."""
        return (self.low <= other.high * 1.002) & (other.low <= self.high * 1.002)
