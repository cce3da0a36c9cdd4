"""A scene as numbers for the template to draw: percentages of the way across and down."""

from typing import Any, NamedTuple

import numpy as np

from signwise.common.arrays import Floats
from signwise.display import rows
from signwise.engine.stages import Calls
from signwise.scenes.scene import Canvas, Marks, Name, Panel, Scene
from signwise.scenes.ticks import spaced, ticks

#: The names must fit on a phone, where the panels stand two abreast.
CANVAS = Canvas(letters=46, lines=20, grid=200, widening=1, name_letters=32, most_columns=2)
_BARS, _HOVERS = 20, 300


class Drawn(NamedTuple):
    """One panel."""

    title: str
    paths: list[tuple[str, str]]  #: with their classes
    hovers: list[tuple[str, str]]  #: the path of a point, and its name
    names: list[Name]
    x_ticks: list[tuple[float, str]]


class Chart(NamedTuple):
    """A scene that is ready for the page."""

    scene: Scene
    panels: list[Drawn]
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
    """A scene, ready for the template."""
    most = 6 if len(scene.panels) == 1 else 4
    y_places, y_labels = scene.y_ticks or ticks(scene.y_limits, most)
    every = (marks for panel in scene.panels for marks in panel.marks if marks.legend)
    return Chart(
        scene,
        [_drawn(scene, panel, calls) for panel in scene.panels],
        list(zip(_down(scene, y_places), y_labels, strict=True)),
        {} if scene.table else {marks.legend: f"{marks.kind} {marks.tone}" for marks in every},
    )


def _down(scene: Scene, y: Floats | float) -> Any:
    low, high = scene.y_limits
    return np.asarray(100 * (high - y) / (high - low)).round(2)


def _drawn(scene: Scene, panel: Panel, calls: Calls) -> Drawn:
    """Points that are called show their names on hover, the strongest first."""
    limits, own_ticks = scene.x_axis(panel)

    def across(x: Floats | float) -> Any:
        scale = np.log if "x" in scene.log else np.asarray
        low, high = scale(limits)
        return np.asarray(100 * (scale(x) - low) / (high - low)).round(2)

    paths: list[tuple[str, str]] = []
    points: dict[int, tuple[float, float]] = {}
    for marks in (marks for marks in panel.marks if marks.x.size):
        x, y = across(marks.x), _down(scene, marks.y)
        x2 = x if marks.x2 is None else across(marks.x2)
        y2 = y if marks.y2 is None else _down(scene, marks.y2)
        paths.append((f"{marks.kind} {marks.tone}", _path(marks.kind, x, y, x2, y2)))
        if marks.tests is not None and marks.tone in ("up", "down"):
            points |= dict(zip(marks.tests, zip(x, y, strict=True), strict=True))
    tests = np.array(list(points), np.int64)
    tests = tests[np.argsort(calls.study.tests.q[tests])[: _HOVERS // len(scene.panels)]]
    labels = rows.names(calls.study, tests, with_family=len(scene.panels) == 1)
    hovers = [("M{} {}h.01".format(*points[at]), s) for at, s in zip(tests, labels, strict=True)]
    names = [name._replace(x=across(name.x), y=_down(scene, name.y)) for name in panel.names]

    places, texts = own_ticks or ticks(limits)
    if scene.is_wide:  # its labels may touch on a phone
        shown = spaced((across(places), texts), (0, 100), CANVAS.letters)
    else:
        shown = across(places), texts
    return Drawn(panel.title, paths, hovers[::-1], names, list(zip(*shown, strict=True)))


def _path(kind: str, x: Floats, y: Floats, x2: Floats, y2: Floats) -> str:
    if kind == "band":
        outline = zip([*x, *x[::-1]], [*y, *y2[::-1]], strict=True)
        return "M" + " ".join(f"{a} {b}" for a, b in outline) + "z"
    form = {"points": "M{0:.1f} {1:.1f}h.01", "bars": "M{0} {1}H{2}V{3}H{0}z"}
    return "".join(map(form.get(kind, "M{} {}L{} {}").format, x, y, x2, y2))
