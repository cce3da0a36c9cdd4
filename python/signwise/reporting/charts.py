"""A scene as numbers for the template to draw: percentages of the way across and down."""

import math
from typing import Any, NamedTuple

import numpy as np

from signwise.common.arrays import Floats
from signwise.engine.stages import Calls
from signwise.plot.scenes import rows
from signwise.plot.scenes.scene import Canvas, Marks, Panel, Scene, round_numbers

#: The names must fit on a phone, where the panels stand two abreast.
CANVAS = Canvas(letters=46, lines=20, grid=200, most_columns=2)
_BARS, _HOVERS = 20, 300


class Drawn(NamedTuple):
    """One panel."""

    title: str
    paths: list[tuple[str, str]]  #: with their classes
    hovers: list[tuple[str, str]]  #: the path of a point, and its name
    names: list[tuple[float, float, str, bool]]


class Chart(NamedTuple):
    """A scene that is ready for the page."""

    scene: Scene
    panels: list[Drawn]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    legend: dict[str, str]  #: each entry's classes


def histogram(calls: Calls) -> Scene:
    """The p-values, with those that were called in a darker tone."""
    bars = np.minimum(calls.study.tests.q * 2 * _BARS, _BARS - 1).astype(int)
    every, called = (
        np.bincount(b, None, _BARS).astype(float) for b in (bars, bars[calls.direction != 0])
    )
    left = np.arange(_BARS) / _BARS + 0.002
    marks = [
        Marks("bars", "pale", left, 0 * left, left + 0.046, every, "not called"),
        Marks("bars", "ink", left, 0 * left, left + 0.046, called, "called"),
    ]
    note = (
        "Expect a flat floor from the tests with no effect, and a peak at the left from the rest. "
        "A hump in the middle, or a missing right side, suggests a poor model or a filtered table."
    )
    limits = (0, 1), (0, max(every.max(), 4))
    return Scene("", "two-sided p-value", "tests", *limits, [Panel(marks)], note=note)


def chart(scene: Scene, calls: Calls) -> Chart:
    """Points that are called show their names on hover, the strongest first."""

    def across(x: Floats | float) -> Any:
        scale = np.log if "x" in scene.log else np.asarray
        low, high = scale(scene.x_limits)
        return np.asarray(100 * (scale(x) - low) / (high - low)).round(2)

    def down(y: Floats | float) -> Any:
        low, high = scene.y_limits
        return np.asarray(100 * (high - y) / (high - low)).round(2)

    def drawn(panel: Panel) -> Drawn:
        paths: list[tuple[str, str]] = []
        points: dict[int, tuple[float, float]] = {}
        for marks in (marks for marks in panel.marks if marks.x.size):
            x, y = across(marks.x), down(marks.y)
            x2 = x if marks.x2 is None else across(marks.x2)
            y2 = y if marks.y2 is None else down(marks.y2)
            paths.append((f"{marks.kind} {marks.tone}", _path(marks.kind, x, y, x2, y2)))
            if marks.tests is not None and marks.tone in ("up", "down"):
                points |= dict(zip(marks.tests, zip(x, y, strict=True), strict=True))
        tests = np.array(list(points), np.int64)
        tests = tests[np.argsort(calls.study.tests.q[tests])[: _HOVERS // len(scene.panels)]]
        labels = rows.names(calls.study, tests, with_family=len(scene.panels) == 1)
        hovers = [
            ("M{} {}h.01".format(*points[at]), s) for at, s in zip(tests, labels, strict=True)
        ]
        names = [(across(x), down(y), text, starts) for x, y, text, starts in panel.names]
        return Drawn(panel.title, paths, hovers[::-1], names)

    most = 6 if len(scene.panels) == 1 else 4
    x_ticks = scene.x_ticks or _ticks(scene.x_limits, most, is_log="x" in scene.log)
    y_ticks = scene.y_ticks or _ticks(scene.y_limits, most)
    every = (marks for panel in scene.panels for marks in panel.marks if marks.legend)
    return Chart(
        scene,
        [drawn(panel) for panel in scene.panels],
        _spaced(across(x_ticks[0]), x_ticks[1]),
        list(zip(down(y_ticks[0]), y_ticks[1], strict=True)),
        {marks.legend: f"{marks.kind} {marks.tone}" for marks in every},
    )


def _path(kind: str, x: Floats, y: Floats, x2: Floats, y2: Floats) -> str:
    if kind == "band":
        outline = zip([*x, *x[::-1]], [*y, *y2[::-1]], strict=True)
        return "M" + " ".join(f"{a} {b}" for a, b in outline) + "z"
    form = {"points": "M{0:.1f} {1:.1f}h.01", "bars": "M{0} {1}H{2}V{3}H{0}z"}
    return "".join(map(form.get(kind, "M{} {}L{} {}").format, x, y, x2, y2))


def _ticks(
    limits: tuple[float, float], most: int, is_log: bool = False
) -> tuple[Floats, list[str]]:
    values = round_numbers(limits, most)
    if is_log and limits[1] > 4 * limits[0]:
        powers = range(math.floor(math.log10(limits[0])), math.ceil(math.log10(limits[1])))
        values = np.outer(10.0 ** np.array(powers), [1, 2, 5] if len(powers) < 4 else [1]).ravel()
        values = values[(values >= limits[0]) & (values <= limits[1])]
    return values, [f"{value:,.7g}" for value in values]


def _spaced(places: Floats, labels: list[str]) -> list[tuple[float, str]]:
    """The ticks whose labels do not touch on a phone."""
    kept, edge = [], -math.inf
    for at, text in zip(places, labels, strict=True):
        if at - (half := 50 * (len(text) + 0.5) / CANVAS.letters) >= edge:
            kept.append((at, text))
            edge = at + half
    return kept
