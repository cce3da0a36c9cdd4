"""Users' text on one line or on several, measured as a terminal or a figure shows it."""

import textwrap
import unicodedata
from collections.abc import Iterable

_HALF = "\0"  #: stands for the second half of a wide letter, while lines are being broken


def one_line(text: str) -> str:
    """The text with single spaces, and with any control code spelled out.

    >>> print(one_line("two\\n lines \\x1b[31m"))
    two lines \\x1b[31m
    """
    text = " ".join(text.split())
    if text.isprintable():
        return text
    return "".join(ascii(letter)[1:-1] if _is_control(letter) else letter for letter in text)


def _is_control(letter: str) -> bool:
    overrides_direction = unicodedata.bidirectional(letter) in ("LRO", "RLO", "LRE", "RLE")
    return unicodedata.category(letter) in ("Cc", "Cs") or overrides_direction


def width(text: str) -> int:
    """How many columns a line takes. An East Asian letter takes two, and an accent none."""
    return len(text) if text.isascii() else sum(map(_width_of, text))


def widest(texts: Iterable[str]) -> int:
    """The width of the longest line in any of these texts."""
    return max((width(line) for text in texts for line in text.split("\n")), default=0)


def _width_of(letter: str) -> int:
    if unicodedata.combining(letter):
        return 0
    return 2 if unicodedata.east_asian_width(letter) in "WF" else 1


def wrapped(text: str, columns: int) -> list[str]:
    """The whole text, on lines of at most so many columns. There is at least one line."""
    text = one_line(text)
    if width(text) <= columns:
        return [text]
    doubled = "".join(letter + _HALF * (_width_of(letter) - 1) for letter in text)
    room = columns - (_HALF in doubled)  # a line may break between the halves
    lines = textwrap.wrap(doubled, max(room, 1), break_on_hyphens=False)
    return [line for line in (line.replace(_HALF, "") for line in lines) if line]


def short(text: str, letters: int) -> str:
    """The text on one line, cut off after so many letters."""
    text = one_line(text)
    return text if len(text) <= letters else text[: letters - 1] + "\N{HORIZONTAL ELLIPSIS}"
