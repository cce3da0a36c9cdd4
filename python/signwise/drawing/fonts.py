"""Fonts for labels in any script."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from signwise.common.messages import warn
from signwise.errors import SignwiseNotice

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def fit_fonts(ax: Axes) -> None:
    """Add installed fonts for the letters that the usual one lacks. Those left become boxes."""
    from matplotlib import font_manager, rcParams
    from matplotlib.text import Text

    texts = [text for text in ax.findobj(Text) if not text.get_text().isascii()]
    lacking = {letter for text in texts for letter in text.get_text() if not letter.isascii()}
    families = list(rcParams["font.family"])
    usual = font_manager.findfont(font_manager.FontProperties())
    installed = sorted((one.name, one.fname) for one in font_manager.fontManager.ttflist)
    for family, file in [(families[0], usual), *installed]:
        if lacking and "last resort" not in family.lower():
            with suppress(OSError, RuntimeError):  # a font that cannot be opened
                font = font_manager.get_font(file)
                if has := {letter for letter in lacking if font.get_char_index(ord(letter))}:
                    lacking, families = lacking - has, list(dict.fromkeys([*families, family]))
    boxes = dict.fromkeys(map(ord, lacking), "\N{WHITE SQUARE}")
    for text in texts:
        text.set(fontfamily=families, text=text.get_text().translate(boxes))
    for axis in (ax.xaxis, ax.yaxis):  # these labels are written anew at each drawing
        if lacking and hasattr(axis.get_major_formatter(), "func"):
            labels = [label.get_text() for label in axis.get_ticklabels()]
            axis.set_ticks(axis.get_ticklocs(), [label.translate(boxes) for label in labels])
    if lacking:
        warn(
            f'No installed font has the letters "{"".join(sorted(lacking)[:5])}", so they '
            "are drawn as boxes. Install a font for that script, such as one of Noto, and "
            "delete matplotlib's font cache.",
            SignwiseNotice,
        )
