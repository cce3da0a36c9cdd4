"""Which rows of a forest can share an axis, and the axes of those that cannot."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Floats, Ints
from signwise.display.effects import Estimates
from signwise.evidence.names.meaning import fold

#: Rows are taken to have their own unit if their intervals have under this share of the width and
#: of the reach of others. A large study is also narrow beside a small one, so groups that are not
#: named as outcomes need a far smaller share.
_FLATTENED, _ALL_BUT_HIDDEN = 1 / 4, 1 / 25
_OUTCOME = re.compile(
    "model|test|y|.*(outcome|endpoint|response|trait|phenotype|metric|variable)s?"
)
_MOST_AXES = 24
_RUNAWAY = np.log(1e6)  #: a ratio's interval that spans a larger factor comes from a failed fit


class Offsets(NamedTuple):
    """Each row's estimate and limits, as distances from its null value along its own axis."""

    values: Floats
    limits: Floats  #: a row of lower and a row of upper ones, with NaN where there are none
    reach: Floats  #: the part of those that an axis should hold, as a row of each end
    thresholds: Floats  #: the same for the ends of `min_effect`, or else NaN


def offsets_of(found: Estimates, limits: Floats, threshold: float | None) -> Offsets:
    """The distances, on the log scale for a ratio."""

    def from_null(numbers: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(found.is_ratio, np.log(numbers / found.null), numbers - found.null)

    values, ends = from_null(found.values), from_null(limits)
    reach = np.where(np.isnan(ends), values, ends)
    with np.errstate(invalid="ignore"):
        is_runaway = ~np.isfinite(reach).all(axis=0)
        is_runaway |= found.is_ratio & (reach[1] - reach[0] > _RUNAWAY)
    thresholds = np.outer([-1, 1], np.full(values.size, threshold or np.nan))
    return Offsets(values, ends, np.where(is_runaway, 0, reach), thresholds)


def axis_of_each_row(found: Estimates, offsets: Offsets, labels: Mapping[str, list[str]]) -> Ints:
    """Number the axes, in order of first appearance. Rows share one unless they differ in unit.

    Each column of `labels`, such as the outcome, is tried as the mark of a unit. Ratios have no
    unit, so they all share one axis.
    """
    by_kind = _numbered(found.is_ratio.tolist())
    widths = np.where(found.is_ratio, 0, offsets.reach[1] - offsets.reach[0])
    reach = np.where(found.is_ratio, 0, np.abs(offsets.reach).max(axis=0, initial=0))
    for name in sorted(labels, key=lambda name: not _OUTCOME.fullmatch(fold(name))):
        pairs = zip(found.is_ratio, labels[name], strict=True)
        by_label = _numbered([None if is_ratio else label for is_ratio, label in pairs])
        least = _FLATTENED if _OUTCOME.fullmatch(fold(name)) else _ALL_BUT_HIDDEN
        is_flattened = _is_dwarfed(reach, by_label, least) & _is_dwarfed(widths, by_label, least)
        if is_flattened.any() and by_label.max() < _MOST_AXES:
            return by_label
    return by_kind


def _is_dwarfed(sizes: Floats, groups: Ints, least: float) -> Bools:
    """For each row, whether its group's largest size is under this share of the largest of all."""
    own = _largest(sizes, groups)
    return np.asarray((own > 0) & (own < least * sizes.max(initial=0)))


def _largest(values: Floats, groups: Ints) -> Floats:
    """For each row, the largest value in its group."""
    largest = np.zeros(groups.max(initial=0) + 1)
    np.maximum.at(largest, groups, values)
    return largest[groups]


def _numbered(keys: Sequence[Hashable]) -> Ints:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)


def scales_of(offsets: Offsets, axes: Ints) -> Floats:
    """For each row, the distance from the null value that fills its axis."""
    largest = _largest(np.abs(offsets.reach).max(axis=0, initial=0), axes)
    return np.where(largest > 0, largest, 1)
