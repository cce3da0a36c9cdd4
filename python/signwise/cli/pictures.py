"""`--plot FILE`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from signwise.common.messages import arg, require
from signwise.errors import ArgumentError
from signwise.io.target import replacing

KINDS = ("auto", "steps", "volcano", "manhattan", "qq", "forest", "families")  #: of `adjust`
_FORMATS = ("png", "svg", "pdf")


@dataclass(frozen=True)
class Picture:
    """A figure that may have been asked for. Making one checks that it can be drawn."""

    path: str | None

    def __post_init__(self) -> None:
        if self.path is not None:
            require("matplotlib", "plot", arg("plot"))
            if self._format not in _FORMATS:
                raise ArgumentError(f"{arg('plot')} needs a name that ends in .png, .svg or .pdf.")

    @property
    def _format(self) -> str:
        return Path(str(self.path)).suffix.lower().removeprefix(".")

    def save(self, kind: str, subject: Any) -> None:
        """Draw an analysis, or the table of a simulation, and save, with no window."""
        if self.path is None:
            return
        from matplotlib.figure import Figure

        from signwise.drawing.axes import figure_of, new_axes
        from signwise.plot import simulation_rates

        if kind == "simulation":
            ax = simulation_rates.draw(subject, new_axes(make=Figure))
        else:
            ax = figure_of(subject._shown, kind, None, Figure)
        figure: Any = ax.figure
        with replacing(self.path) as stream:
            figure.savefig(stream, format=self._format, dpi=150)
