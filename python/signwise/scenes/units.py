"""Which rows of a forest can share an axis, and the axes of those that cannot."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Floats, Ints
from signwise.display.effects import Estimates

#: An outcome whose intervals reach only this share as far as another's is taken to have its own
#: unit. A single row may just be precise, so it needs a smaller share.
_FLATTENED, _ALL_BUT_HIDDEN = 1 / 4, 1 / 15
_MOST_AXES = 24
_RUNAWAY = np.log(1e6)  #: a ratio's interval that spans a larger factor comes from a failed fit


class Offsets(NamedTuple):
    """Each row's estimate and limits, as distances from its null value along its own axis."""

    values: Floats
    limits: Floats  #: a row of lower and a row of upper ones, with NaN where there are none
    reach: Floats  #: the part of those that an axis should hold, as a row of each end


def offsets_of(found: Estimates, limits: Floats) -> Offsets:
    """The distances, on the log scale for a ratio."""

    def from_null(numbers: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(found.is_ratio, np.log(numbers / found.null), numbers - found.null)

    values, ends = from_null(found.values), from_null(limits)
    reach = np.where(np.isnan(ends), values, ends)
    with np.errstate(invalid="ignore"):
        is_runaway = ~np.isfinite(reach).all(axis=0)
        is_runaway |= found.is_ratio & (reach[1] - reach[0] > _RUNAWAY)
    return Offsets(values, ends, np.where(is_runaway, 0, reach))


def axis_of_each_row(found: Estimates, offsets: Offsets, labels: Sequence[list[str]]) -> Ints:
    """Number the axes, in order of first appearance. Rows share one unless it would flatten some.

    A column of `labels` that repeats, such as the outcome, is tried first as the mark of a unit.
    Ratios have no unit, so they all share one axis.
    """
    by_kind = _numbered(found.is_ratio.tolist())
    if found.plain is None and found.adjusted is None:  # an estimate may be small by chance
        return by_kind
    reach = np.where(found.is_ratio, 0, np.abs(offsets.reach).max(axis=0, initial=0))
    for column in labels:
        units = [
            None if is_ratio else label
            for is_ratio, label in zip(found.is_ratio, column, strict=True)
        ]
        by_label = _numbered(units)
        n_axes = by_label.max(initial=-1) + 1
        repeats = len(set(column)) < len(column)
        least = _FLATTENED if repeats else _ALL_BUT_HIDDEN
        if n_axes <= _MOST_AXES and _is_flattened(reach, by_label, by_kind, least):
            return by_label
    return by_kind


def _is_flattened(reach: Floats, groups: Ints, shared: Ints, least: float) -> bool:
    """Whether some group would take less than this share of its shared axis."""
    own, whole = _largest(reach, groups), _largest(reach, shared)
    is_drawn: Bools = own > 0
    return bool((own[is_drawn] < least * whole[is_drawn]).any())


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
