"""The report's two charts, as numbers for its template to draw."""

import math
from typing import Any, NamedTuple

import numpy as np

from signwise.engine.stages import Calls
from signwise.plot import clouds

_BARS, _GRID = 20, 110


class Chart(NamedTuple):
    """Marks and ticks, as percentages of the way across and down."""

    marks: Any
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    x_label: str
    y_label: str


def histogram(calls: Calls) -> Chart:
    """For each bar: its left edge, its height, the height of its calls, and its count."""
    bars = np.minimum(calls.study.tests.q * 2 * _BARS, _BARS - 1).astype(int)
    counts, called = (np.bincount(b, minlength=_BARS) for b in (bars, bars[calls.direction != 0]))
    top = max(int(counts.max()), 4)
    marks = zip(
        np.arange(_BARS) * 100 / _BARS, 100 * counts / top, 100 * called / top, counts, strict=True
    )
    return Chart(
        list(marks), _ticks(0, 1), _ticks(0, top, upward=True), "two-sided p-value", "tests"
    )


def volcano(calls: Calls) -> Chart:
    """For each kind of call, the points that would not be hidden by others."""
    cloud = clouds.volcano_cloud(calls)
    edge, top = 1.03 * (np.abs(cloud.x).max(initial=0) or 1), 1.03 * cloud.y.max(initial=1)
    x, y = 50 + 50 * cloud.x / edge, 100 - 100 * cloud.y / top
    marks = {}
    for name, direction in (("none", 0), ("down", -1), ("up", 1)):
        rows = clouds.thin(x, y, np.flatnonzero(calls.direction == direction), _GRID)
        marks[name] = "".join(f"M{x[i]:.1f} {y[i]:.1f}h.01" for i in rows)
    return Chart(
        marks, _ticks(-edge, edge), _ticks(0, top, upward=True), cloud.x_label, cloud.y_label
    )


def _ticks(low: float, high: float, *, upward: bool = False) -> list[tuple[float, str]]:
    power = 10 ** math.floor(math.log10(high / 6 - low / 6))
    step = next(power * k for k in (1, 2, 5, 10) if power * k >= high / 6 - low / 6)
    values = step * np.arange(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)
    places = 100 * (values - low) / (high - low)
    return [(100 - at if upward else at, f"{v:,.7g}") for at, v in zip(places, values, strict=True)]
