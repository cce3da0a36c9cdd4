"""What a figure is made of, in the units of its data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from signwise.common.arrays import Floats, Ints, Signs
from signwise.common.messages import count
from signwise.procedures.rule import Rule

Tone: TypeAlias = Literal["none", "pale", "down", "up", "ink"]
Limits: TypeAlias = tuple[float, float]
Ticks: TypeAlias = tuple[Floats, list[str]]

#: Vermilion and blue are from Okabe and Ito's palette, for colour-blind readers.
COLOURS: dict[Tone, str] = {
    "none": "#8C8C8C", "pale": "#C4C4C4", "down": "#0072B2", "up": "#D55E00", "ink": "#222222"
}  # fmt: skip
MINUS_LOG_P = "\N{MINUS SIGN}log10 p"
_LONGEST_NAME = 40


class Marks(NamedTuple):
    """Marks of one kind. A band goes from y to y2; bars and lines from (x, y) to (x2, y2)."""

    kind: Literal["points", "curve", "band", "bars", "lines", "thick", "dashed", "dotted"]
    tone: Tone
    x: Floats
    y: Floats
    x2: Floats | None = None
    y2: Floats | None = None
    legend: str = ""
    tests: Ints | None = None  #: which test each point stands for


class Name(NamedTuple):
    """Text that starts at a place, or that ends there."""

    x: float
    y: float
    text: str
    starts: bool


class Panel(NamedTuple):
    """One pair of axes."""

    marks: list[Marks]
    names: Sequence[Name] = ()
    title: str = ""


class Canvas(NamedTuple):
    """What a drawer can show."""

    letters: float = 72  #: across the figure's axes, in the small type of the names
    lines: float = 24  #: from top to bottom
    grid: int = 500  #: points in one cell of so fine a grid would hide each other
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
    x_ticks: Ticks | None = None
    y_ticks: Ticks | None = None  #: with these, each stands for a row of the figure
    log: str = ""  #: the logarithmic axes, of "xy"
    note: str = ""  #: what a reader must be told, in whole sentences
    columns: int = 1


def title(rule: Rule) -> str:
    """The method by its known name, and its level."""
    errors = ", wrong signs only" * (rule.errors == "sign")
    return f"{rule.method.title}, {rule.method.control.upper()} {100 * rule.alpha:g}%{errors}"


def short(text: str, letters: int = _LONGEST_NAME) -> str:
    """A name on one line that fits beside an axis."""
    text = " ".join(text.split())
    return text if len(text) <= letters else text[: letters - 1] + "\N{HORIZONTAL ELLIPSIS}"


def span(*values: Floats | float, margin: float = 0.04) -> Limits:
    """Limits that hold the finite values."""
    every = np.concatenate([np.ravel(some) for some in values])
    every = every[np.isfinite(every)]
    low, high = (every.min(), every.max()) if every.size else (0, 0)
    room = margin * (high - low) or 1
    return float(low - room), float(high + room)


def finite(values: Floats) -> Floats:
    """Infinite values drawn just past the largest finite one."""
    edge = 1.05 * np.abs(values[np.isfinite(values)]).max(initial=1)
    return np.asarray(values.clip(-edge, edge))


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
        self, words: Sequence[str], grid: int, among: Any = True, noun: str = ""
    ) -> Iterator[Marks]:
        """The points by their call. The legend counts all of them, in whatever panel."""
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
            legend = word and f"{count(int(n), noun) if noun else f'{n:,}'} {word}"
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


def round_numbers(limits: Limits, most: int = 6) -> Floats:
    """Evenly spaced places for ticks."""
    low, high = limits
    least = high / most - low / most
    power = 10 ** np.floor(np.log10(least))
    step = next(power * k for k in (1, 2, 5, 10) if power * k >= least)
    return np.asarray(step * np.arange(np.ceil(low / step), np.floor(high / step + 1e-9) + 1) + 0.0)
