"""Names beside their points, where they cover neither each other nor a named point."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Floats
from signwise.display.text import one_line, short, width
from signwise.scenes.scene import ENDS, STARTS, Marks, Name
from signwise.scenes.ticks import Limits

_MOST_COVERED = 2  #: other points under a name
_LONGEST = 20  #: letters of a name that the user has not asked for
_GAP = 0.5  #: letters between two names, or between a name and the line at zero
#: The places to try, from the point: so many letters to the right, and so many lines up.
_ACROSS, _UP = (
    grid.ravel()
    for grid in np.meshgrid([1.2, -1.2, 4, -4, 8, -8], [0, 1, -1, 2, -2, 3, -3, 4, -4, 5, 6, 7, 8])
)
_NEAR = 4  #: lines. Only a name that was asked for may be further from its point.


class Room(NamedTuple):
    """The part of a panel that names may take."""

    x_limits: Limits
    y_limits: Limits
    letters: float  #: that fit across it
    lines: float  #: that fit from its top to its bottom
    signed_axis: int  #: 0 for x and 1 for y. On it, a name stays on its point's side of zero.


def place(
    texts: Sequence[str], points: Floats, others: Floats, room: Room, *, are_wanted: bool = False
) -> tuple[list[Name], Marks]:
    """The names, of which the first choose first, and a line from each to its point.

    Points are rows of x and y. A name that finds no room is left out, unless all `are_wanted`.
    """
    limits = np.array([room.x_limits, room.y_limits])
    corner, unit = limits[:, 0], (limits[:, 1] - limits[:, 0]) / (room.letters, room.lines)
    points, others, zero = (points - corner) / unit, (others - corner) / unit, -corner / unit
    taken = [(x - 0.6, x + 0.6, y) for x, y in points]
    names, leads = [], []
    for text, point in zip(texts, points, strict=True):
        text = one_line(text) if are_wanted else short(text, _LONGEST)
        size = width(text)
        left = np.where(_ACROSS > 0, point[0] + _ACROSS, point[0] + _ACROSS - size)
        left, y = _moved_inside(left, size, point, zero, room), point[1] + _UP
        is_inside = (
            (y >= 0.5) & (y <= room.lines - 0.5) & _is_on_own_side(left, size, y, point, zero, room)
        )
        is_clear = _is_clear(left, size, y, taken)
        beside = others[:, :1] - left
        covered = ((beside > 0) & (beside < size) & (abs(others[:, 1:] - y) < 0.6)).sum(axis=0)

        is_good = is_inside & is_clear & (covered <= _MOST_COVERED) & (abs(_UP) <= _NEAR)
        if not (is_good.any() or are_wanted):
            continue
        nearest = point[0].clip(left, left + size)
        cost = np.hypot((nearest - point[0]) / 2, _UP) + 2 * np.sqrt(covered)
        best = np.lexsort([cost, ~is_good, ~is_clear, ~is_inside])[0]
        taken.append((left[best], left[best] + size, y[best]))
        starts = left[best] + size / 2 >= point[0]
        anchor = corner + unit * (left[best] if starts else left[best] + size, y[best])
        names.append(Name(anchor[0], anchor[1], text, STARTS if starts else ENDS))
        is_above_or_below = nearest[best] == point[0]
        end = nearest[best], y[best] - 0.45 * np.sign(_UP[best]) * is_above_or_below
        leads.append((*(corner + unit * point), *(corner + unit * end)))
    x1, y1, x2, y2 = np.reshape(leads, (-1, 4)).T
    return names, Marks("lines", "none", x1, y1, x2, y2)


def _moved_inside(left: Floats, size: int, point: Floats, zero: Floats, room: Room) -> Floats:
    """Slide a name sideways until it is in the panel, and on its own side of a line at x = 0."""
    least, most = 0.0, room.letters
    if room.signed_axis == 0 and point[0] >= zero[0]:
        least = zero[0] + _GAP
    elif room.signed_axis == 0:
        most = zero[0] - _GAP
    slid = np.minimum(np.maximum(left, least), most - size)
    return np.maximum(slid, least) if least else slid


def _is_on_own_side(
    left: Floats, size: int, y: Floats, point: Floats, zero: Floats, room: Room
) -> Bools:
    is_in_panel: Bools = (left >= 0) & (left + size <= room.letters + 1e-9)
    if room.signed_axis == 0:
        return is_in_panel
    from_zero: Floats = (y - zero[1]) * np.sign(point[1] - zero[1])
    return is_in_panel & (from_zero >= 0.5)


def _is_clear(left: Floats, size: int, y: Floats, taken: list[tuple[float, float, float]]) -> Bools:
    is_clear = np.ones(left.size, bool)
    for start, stop, height in taken:
        is_beside = (left > stop + _GAP) | (left + size < start - _GAP)
        is_clear &= is_beside | (abs(y - height) >= 0.999)
    return is_clear
