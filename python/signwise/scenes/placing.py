"""Names beside their points, where they cover neither each other nor a named point."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Floats, Ints
from signwise.display.text import one_line, short, width
from signwise.scenes.scene import ENDS, STARTS, Marks, Name
from signwise.scenes.ticks import Limits

# All distances here are in letters across and in lines up.

_MOST_COVERED = 2  #: other points under a name
_LONGEST = 20  #: a name that the user has not asked for is cut off here
_GAP = 0.5  #: between two names, or between a name and the line at zero
_HALF_A_LINE = 0.5
#: The places to try, from the point.
_ACROSS, _UP = (
    grid.ravel()
    for grid in np.meshgrid([1.2, -1.2, 4, -4, 8, -8], [0, 1, -1, 2, -2, 3, -3, 4, -4, 5, 6, 7, 8])
)
_NEAR = 4  #: only a name that was asked for may be more lines away from its point
_IN_ONE_CLUSTER = 1.5  #: a line from a point cannot avoid the points that are this close to it
_ALONG_A_LEAD = np.linspace(0.1, 0.9, 9)  #: where the line to a name is looked at for crossings


class Room(NamedTuple):
    """The part of a panel that names may take."""

    x_limits: Limits
    y_limits: Limits
    letters: float  #: that fit across it
    lines: float  #: that fit from its top to its bottom
    is_x_signed: bool  #: or else y is. On that axis, a name stays on its point's side of zero.


class _Boxes(NamedTuple):
    """Places that one line of text takes, or could take."""

    left: Floats
    right: Floats
    y: Floats

    def hold(self, points: Floats) -> Bools:
        """For each point, as a row, which boxes it lies in."""
        x, y = points[:, :1], points[:, 1:]
        inside: Bools = (self.left < x) & (x < self.right) & (abs(y - self.y) < _HALF_A_LINE + 0.1)
        return inside

    def touch(self, other: "_Boxes") -> Bools:
        """Which of these boxes touch any of the others."""
        left, right, y = (part[:, None] for part in self)
        is_beside = (left > other.right + _GAP) | (right < other.left - _GAP)
        return np.asarray((~is_beside & (abs(y - other.y) < 0.999)).any(axis=1))

    def with_one_of(self, other: "_Boxes", index: int) -> "_Boxes":
        """These boxes and one more."""
        return _Boxes(*(np.append(own, more[index]) for own, more in zip(self, other, strict=True)))


def place(
    texts: Sequence[str], points: Floats, others: Floats, room: Room, *, are_wanted: bool = False
) -> tuple[list[Name], Marks]:
    """The names, of which the first choose first, and a line from each to its point.

    Points are rows of x and y. A name that finds no room is left out, unless all `are_wanted`.
    """
    limits = np.array([room.x_limits, room.y_limits])
    corner, unit = limits[:, 0], (limits[:, 1] - limits[:, 0]) / (room.letters, room.lines)
    points, others, zero = (points - corner) / unit, (others - corner) / unit, -corner / unit
    named_points = _Boxes(points[:, 0] - 0.6, points[:, 0] + 0.6, points[:, 1])
    placed, on_leads = _Boxes(*np.empty((3, 0))), np.empty((0, 2))
    names, leads = [], []
    for whole, point in zip(texts, points, strict=True):
        text = one_line(whole) if are_wanted else short(whole, _LONGEST)
        boxes = _candidates(width(text), point, zero, room)
        ends = _lead_ends(boxes, point)
        paths = point + _ALONG_A_LEAD[:, None, None] * (ends - point)  # by step, box and axis
        is_crossed = boxes.hold(on_leads).any(axis=0) | _crosses(paths, placed)
        is_apart = np.hypot(*(points - point).T) > _IN_ONE_CLUSTER
        is_crossed |= _crosses(paths, _Boxes(*(part[is_apart] for part in named_points)))
        is_inside = _is_inside(boxes, point, zero, room)
        is_clear = ~boxes.touch(placed) & ~boxes.touch(named_points)
        covered: Ints = boxes.hold(others).sum(axis=0)

        is_neat = ~is_crossed & (covered <= _MOST_COVERED) & (abs(_UP) <= _NEAR)
        cost = np.hypot((ends[:, 0] - point[0]) / 2, _UP) + 2 * np.sqrt(covered)
        best = int(np.lexsort([cost, ~is_neat, ~is_clear, ~is_inside])[0])
        if not (are_wanted or (is_inside & is_clear & is_neat)[best]):
            continue
        placed, on_leads = placed.with_one_of(boxes, best), np.vstack([on_leads, paths[:, best]])
        starts = boxes.left[best] + boxes.right[best] >= 2 * point[0]
        x, y = corner + unit * ((boxes.left if starts else boxes.right)[best], boxes.y[best])
        names.append(Name(x, y, text, STARTS if starts else ENDS))
        leads.append((*(corner + unit * point), *(corner + unit * ends[best])))
    x1, y1, x2, y2 = np.reshape(leads, (-1, 4)).T
    return names, Marks("lines", "none", x1, y1, x2, y2)


def _candidates(size: int, point: Floats, zero: Floats, room: Room) -> _Boxes:
    """The places to try, slid sideways into the panel and onto their own side of x = 0."""
    left = np.where(_ACROSS > 0, point[0] + _ACROSS, point[0] + _ACROSS - size)
    left = np.minimum(np.maximum(left, _GAP), room.letters - size)
    if room.is_x_signed and point[0] >= zero[0]:
        left = np.maximum(left, zero[0] + _GAP)
    elif room.is_x_signed:
        left = np.minimum(left, zero[0] - _GAP - size)
    return _Boxes(left, left + size, point[1] + _UP)


def _lead_ends(boxes: _Boxes, point: Floats) -> Floats:
    """Where a line from the point meets each box: at its side, or else at its top or bottom."""
    x = point[0].clip(boxes.left, boxes.right)
    return np.column_stack([x, boxes.y - _HALF_A_LINE * np.sign(_UP) * (x == point[0])])


def _crosses(paths: Floats, placed: _Boxes) -> Bools:
    steps, n_boxes, _ = paths.shape
    return np.asarray(
        placed.hold(paths.reshape(-1, 2)).any(axis=1).reshape(steps, n_boxes).any(axis=0)
    )


def _is_inside(boxes: _Boxes, point: Floats, zero: Floats, room: Room) -> Bools:
    is_inside: Bools = (boxes.left >= 0) & (boxes.right <= room.letters + 1e-9)
    is_inside &= (boxes.y >= _HALF_A_LINE) & (boxes.y <= room.lines - _HALF_A_LINE)
    if not room.is_x_signed:
        is_inside &= (boxes.y - zero[1]) * np.sign(point[1] - zero[1]) >= _HALF_A_LINE
    return is_inside
