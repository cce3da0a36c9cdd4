"""Every column speaks for one signed statistic."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Floats, Ints
from signwise.evidence.printed import Printed

Z_95 = 1.959963984540054  #: an interval is taken to have the usual level


class Statistic(NamedTuple):
    """The columns that give a statistic: itself, or an effect and its error or its limits."""

    column: str
    argument: str = "statistic"  #: or "estimate", or "ratio"
    errors: tuple[str, ...] = ()  #: the standard error, or the two limits of an interval
    null: str | float | None = None
    is_delta: bool = False  #: the standard error is of the ratio itself, not of its logarithm

    @property
    def names(self) -> tuple[str, ...]:
        """Its columns."""
        return self.column, *self.errors, *([self.null] if isinstance(self.null, str) else [])

    @property
    def options(self) -> dict[str, str | float] | None:
        """The arguments that make it a test, if there are any."""
        if len(self.errors) > 1 or self.is_delta:
            return None
        more = {"std_error": next(iter(self.errors), None), "null": self.null}
        return {self.argument: self.column} | {k: v for k, v in more.items() if v is not None}

    def parts(self, column: Callable[[str], Printed]) -> tuple[Printed, Printed]:
        """The effect less its null value, and its error, on the log scale for a ratio."""

        def scaled(values: Printed) -> Printed:
            return values.through(np.log) if self.argument == "ratio" else values

        effect = scaled(raw := column(self.column))
        if self.null is not None:
            null = column(self.null) if isinstance(self.null, str) else exact(np.array([self.null]))
            effect = effect.joined(np.subtract, scaled(exact(null.middle)))
        if len(self.errors) > 1:
            low, high = (scaled(column(name)) for name in self.errors)
            error = high.joined(np.subtract, low).through(lambda width: width / 2 / Z_95)
        else:
            error = column(self.errors[0]) if self.errors else exact(np.ones_like(raw.low))
        error = error.joined(np.divide, raw) if self.is_delta else error
        return effect, error.through(lambda values: np.maximum(values, 0))

    def values(self, column: Callable[[str], Floats]) -> Floats:
        """The statistic, with the numbers taken as they stand."""
        if not self.errors:
            return column(self.column)
        effect, error = self.parts(lambda name: exact(column(name)))
        return np.where(error.low > 0, effect.low / error.low, np.nan)

    def __str__(self) -> str:
        text = f'"{self.column}"'
        text = f"the logarithm of {text}" if self.argument == "ratio" else text
        if len(self.errors) > 1:
            return f"{text} with its interval"
        return f'{text} over "{self.errors[0]}"' if self.errors else text


def exact(values: Floats) -> Printed:
    """Numbers that were not rounded."""
    return Printed(values, values)


def is_near(one: Floats, other: Floats) -> Floats:
    """1 where two statistics tell the same story, 0 where they do not, and else NaN."""
    return np.where(
        np.isfinite(one + other), np.abs(one - other) <= 0.2 + 0.1 * np.abs(other), np.nan
    )


def holds_signs(values: Floats) -> bool:
    """Whether a column has nothing but -1, 0 and 1."""
    size = np.abs(values)
    return not ((size > 0) & (size != 1)).any()


def is_centred_on_one(x: Floats, p: Floats) -> bool:
    """Whether tests that show no effect lie near 1, and strong ones under it too, as ratios do."""
    return abs(median(np.log(x[p > 0.5]))) < 0.15 and bool((x[p < 0.05] < 0.9).any())


def in_order(first: Floats, second: Floats) -> Ints:
    """The order by one column, with its ties settled by another."""
    order = first.argsort()
    has_ties = (first[order[1:]] == first[order[:-1]]).any()
    return np.lexsort([second, first]) if has_ties else order


def median(values: Floats) -> float:
    """The median of the values that are not missing, if there are any."""
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else np.nan


def share(flags: Floats) -> float:
    """The mean of the values that are not missing, or 1."""
    known = flags[~np.isnan(flags)]
    return float(known.mean()) if known.size else 1.0


def agreement(one: Floats, other: Floats) -> float:
    """Spearman's correlation where both have values, or 1 where a column is constant."""
    rows = ~np.isnan(one) & ~np.isnan(other)
    first, second = (_ranks(values[rows]) for values in (one, other))
    is_varied = rows.any() and np.ptp(first) and np.ptp(second)
    return float(np.corrcoef(first, second)[0, 1]) if is_varied else 1.0


def _ranks(values: Floats) -> Floats:
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((counts.cumsum() - counts / 2)[places])
