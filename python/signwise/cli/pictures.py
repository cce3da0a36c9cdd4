"""`--plot FILE`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from signwise.common.messages import arg, require
from signwise.errors import ArgumentError
from signwise.io.target import replacing

KINDS = ("steps", "volcano", "manhattan", "families")  #: of `adjust`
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

    def save(self, kind: str, subject: object) -> None:
        """Draw on new axes and save, with no window."""
        if self.path is None:
            return
        from matplotlib.figure import Figure

        from signwise.plot import bars, scatter, stepwise, style

        draw: dict[str, Callable[..., object]] = {
            "steps": stepwise.draw,
            "volcano": scatter.volcano,
            "manhattan": scatter.manhattan,
            "families": bars.families,
            "simulation": bars.simulation,
        }
        figure = Figure(**style.FIGURE)
        draw[kind](subject, figure.subplots())
        with replacing(self.path) as stream:
            figure.savefig(stream, format=self._format, dpi=150)
