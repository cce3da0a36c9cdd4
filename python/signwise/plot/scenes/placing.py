"""Names beside their points, where they cover neither each other nor a named point."""

import unicodedata
from collections.abc import Iterable

import numpy as np

from signwise.common.arrays import Floats
from signwise.plot.scenes.scene import Limits, Marks, Name, short

_MOST_COVERED = 2  #: other points under a name
_STEPS = np.array(
    [
        (way * far, up)
        for way in (1, -1)
        for far in (1.2, 4, 8)
        for up in (0, 1, -1, 2, -2, 3, -3, 4)
    ]
)  #: in letters and lines


def place(
    texts: Iterable[str],
    points: Floats,
    others: Floats,
    limits: tuple[Limits, Limits],
    size: tuple[float, float],
) -> tuple[list[Name], Marks]:
    """The names that fit, of which the first choose first, and a line from each to its point.

    Points are rows of x and y. `size` is the panel's, in letters and lines.
    """
    low, unit = np.array(limits)[:, 0], np.diff(limits).ravel() / size
    points, others = (points - low) / unit, (others - low) / unit
    boxes = [(x - 0.6, x + 0.6, y) for x, y in points]
    names, leads = [], []
    for text, point in zip((short(text, 20) for text in texts), points, strict=True):
        width = sum(1.7 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
        x, y = (point + _STEPS).T
        left = np.where(_STEPS[:, 0] > 0, x, x - width)
        is_free = (left >= 0) & (left + width <= size[0]) & (y >= 0.5) & (y <= size[1] - 0.5)
        for start, stop, height in boxes:
            is_free &= (
                (left > stop + 0.5) | (left + width < start - 0.5) | (abs(y - height) >= 0.999)
            )
        across = others[:, :1] - left
        covered = ((across > 0) & (across < width) & (abs(others[:, 1:] - y) < 0.6)).sum(axis=0)
        is_free &= covered <= _MOST_COVERED
        if not is_free.any():
            continue
        cost = np.hypot(_STEPS[:, 0] / 2, _STEPS[:, 1]) + 2 * np.sqrt(covered)
        best = np.where(is_free, cost, np.inf).argmin()
        boxes.append((left[best], left[best] + width, y[best]))
        end = low + unit * (x[best], y[best])
        names.append(Name(end[0], end[1], text, bool(_STEPS[best, 0] > 0)))
        leads.append((*(low + unit * point), *end))
    x1, y1, x2, y2 = np.reshape(leads, (-1, 4)).T
    return names, Marks("lines", "none", x1, y1, x2, y2)
