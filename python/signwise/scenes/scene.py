"""What a figure is made of, in the units of its data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from signwise.common.arrays import Floats, Ints, Signs
from signwise.common.messages import count
from signwise.display.cells import Column
from signwise.engine.stages import Calls
from signwise.scenes.ticks import Limits, Ticks

Tone: TypeAlias = Literal["none", "pale", "down", "up", "ink"]

#: Vermilion and blue are from Okabe and Ito's palette, for colour-blind readers.
COLOURS: dict[Tone, str] = {
    "none": "#8C8C8C", "pale": "#C4C4C4", "down": "#0072B2", "up": "#D55E00", "ink": "#222222"
}  # fmt: skip
MINUS_LOG_P = "\N{MINUS SIGN}log10 p"
STARTS, CENTRE, ENDS = 0.0, 0.5, 1.0  #: the share of a name that lies to the left of its place


class Marks(NamedTuple):
    """Marks of one kind. A band goes from y to y2; bars and lines from (x, y) to (x2, y2)."""

    kind: Literal["points", "curve", "band", "bars", "lines", "thick", "dashed", "dotted", "axis"]
    tone: Tone
    x: Floats
    y: Floats
    x2: Floats | None = None
    y2: Floats | None = None
    legend: str = ""
    tests: Ints | None = None  #: which test each point stands for


class Name(NamedTuple):
    """Text at a place."""

    x: float
    y: float
    text: str
    align: float
    tone: Tone = "ink"


class Panel(NamedTuple):
    """One pair of axes."""

    marks: list[Marks]
    names: Sequence[Name] = ()
    title: str = ""
    x_limits: Limits | None = None  #: these two replace the scene's
    x_ticks: Ticks | None = None


class Canvas(NamedTuple):
    """What a drawer can show."""

    letters: float = 72  #: across the figure's axes, in the small type of the names
    lines: float = 24  #: from top to bottom
    grid: int = 500  #: points in one cell of so fine a grid would hide each other
    widening: float = 1.35  #: how much wider than the others a wide figure is
    name_letters: int = 44  #: on one line of a name in a forest
    most_panels: int = 12
    most_columns: int = 3


@dataclass(frozen=True)
class Scene:
    """Panels that share their axes."""

    title: str
    x_label: str
    y_label: str
    x_limits: Limits
    y_limits: Limits  #: from the bottom to the top
    panels: list[Panel]
    x_ticks: Ticks | None = None  #: if there are none at all, the axis is not drawn
    y_ticks: Ticks | None = None  #: with these, each stands for a row of the figure
    log: str = ""  #: the logarithmic axes, of "xy"
    note: str = ""  #: what a reader must be told, in whole sentences
    columns: int = 1  #: of panels
    table: Sequence[Column] = ()  #: text to the right of the rows. It does the job of a legend.
    is_wide: bool = False

    def x_axis(self, panel: Panel) -> tuple[Limits, Ticks | None]:
        """A panel's limits from left to right, and its ticks unless the drawer may choose them."""
        return panel.x_limits or self.x_limits, panel.x_ticks or self.x_ticks


def title(calls: Calls) -> str:
    """The method by its known name and its level, or else the column that the calls are from."""
    return f'Calls in column "{calls.held_in}"' if calls.held_in else calls.rule.title


def span(*values: Floats | float, margin: float = 0.04) -> Limits:
    """Limits that hold the finite values."""
    every = np.concatenate([np.ravel(some) for some in values])
    every = every[np.isfinite(every)]
    low, high = (every.min(), every.max()) if every.size else (0, 0)
    room = margin * (high - low) or max(1, abs(high) / 1e9)  # 1 is lost beside a huge number
    return float(low - room), float(high + room)


def finite(values: Floats) -> Floats:
    """Infinite values drawn just past the largest finite one."""
    edge = 1.05 * np.abs(values[np.isfinite(values)]).max(initial=1)
    return np.asarray(values.clip(-edge, edge))


def zero_p_notes(strength: Floats) -> Iterator[str]:
    """What a figure must say if `finite` has placed any p-values of 0."""
    if zeros := int(np.isinf(strength).sum()):
        yield f"The table gives p = 0 for {count(zeros, 'test')}, drawn just beyond the others."


def line(kind: Any, tone: Tone, x: Limits, y: Limits, legend: str = "") -> Marks:
    """One straight line."""
    x1, x2, y1, y2 = np.array([*x, *y], float)[:, None]
    return Marks(kind, tone, x1, y1, x2, y2, legend)


def rows_down(n: int) -> Limits:
    """The limits for n rows, of which the first is on top."""
    return max(n, 1) - 0.3, -0.7


class Cloud(NamedTuple):
    """A point for each test."""

    x: Floats
    y: Floats
    direction: Signs
    pale: Any = False  #: which points stand in every other group
    is_log: bool = False

    def marks(
        self,
        words: Sequence[str],
        grid: int,
        among: Any = True,
        noun: str = "",
        *,
        is_counted: bool = True,
    ) -> Iterator[Marks]:
        """The points by their call. The legend may count them, the hidden ones too."""
        across, up = (np.log(self.x), np.log(self.y)) if self.is_log else (self.x, self.y)
        none, shown = self.direction == 0, among & ~np.isnan(across)
        layers: list[tuple[Tone, Any, Any, str]] = [
            ("pale", none, self.pale, ""),
            ("none", none, np.logical_not(self.pale), "not called"),
            ("down", self.direction < 0, True, words[0]),
            ("up", self.direction > 0, True, words[1]),
        ]
        for tone, every, part, word in layers:
            rows, n = _thin(across, up, np.flatnonzero(every & part & shown), grid), every.sum()
            number = count(int(n), noun) if noun else f"{n:,}"
            legend = f"{number} {word}" if word and is_counted else word
            yield Marks("points", tone, self.x[rows], self.y[rows], legend=legend, tests=rows)


def _thin(x: Floats, y: Floats, rows: Ints, grid: int) -> Ints:
    """One of these rows for each cell of the grid. The others would be hidden anyway."""
    if rows.size <= 4 * grid:
        return rows
    ranges = ((v[rows], np.nanmin(v), np.nanmax(v)) for v in (x, y))
    across, up = (((v - a) / (b - a or 1) * (grid - 1)).astype(int) for v, a, b in ranges)
    cells = np.full(grid * grid, -1)
    cells[across * grid + up] = rows
    return cells[cells >= 0]
