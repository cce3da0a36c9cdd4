"""A printout laid out for a terminal, and for a notebook."""

from collections.abc import Sequence
from html import escape
from itertools import compress, zip_longest

from signwise.display.cells import Column
from signwise.display.text import one_line, width, wrapped
from signwise.reporting.printout import Printout

_WIDTH, _GAP = 80, "  "
_WORD, _NARROWEST = 10, 4  #: the widths of a column that is squeezed, and that is squeezed hard
_MOST_LINES = 4  #: of one cell. The middle of a longer text is left out.


def as_text(printout: Printout) -> str:
    """Lines of at most 80 columns."""
    lines = [*wrapped(printout.headline, _WIDTH), ""]
    if printout.results[0].cells:
        lines += [*_table(printout), *filter(None, wrapped(printout.caption, _WIDTH)), ""]
    for label, text in printout.footer:
        first, *rest = wrapped(f"{label}: {text}", _WIDTH - len(_GAP))
        lines += [first, *(_GAP + line for line in rest)]
    return "\n".join(lines)


def _table(printout: Printout) -> list[str]:
    """Where the names are too wide, the rows are grouped under the widest, as under titles."""
    names, above = list(printout.names), []
    while len(names) > 1 and _least_width([*names, *printout.results]) > _WIDTH:
        widest = max(names, key=_cells_width)
        names.remove(widest)
        above.append(widest)
    columns = [*names, *printout.results]
    widths = _widths(columns)
    lines = _row([column.heading for column in columns], columns, widths, is_heading=True)
    rows = list(zip(*(column.cells for column in columns), strict=True))
    titles = [
        ", ".join(f"{column.heading} = {column.cells[row]}" for column in above)
        for row in range(len(rows))
    ]
    for title in dict.fromkeys(titles):
        lines += _on_lines(f"{title}:", _WIDTH) if title else []
        for cells in compress(rows, (own == title for own in titles)):
            lines += _row(cells, columns, widths)
    return lines


def _row(
    cells: Sequence[str], columns: list[Column], widths: list[int], *, is_heading: bool = False
) -> list[str]:
    parts = list(map(_on_lines, cells, widths))
    if is_heading:  # a heading of one line stands on the last line
        height = max(map(len, parts))
        parts = [[""] * (height - len(part)) + part for part in parts]
    return [
        _GAP.join(map(_padded, pieces, widths, columns)).rstrip()
        for pieces in zip_longest(*parts, fillvalue="")
    ]


def _cells_width(column: Column) -> int:
    return max(width(one_line(cell)) for cell in column.cells)


def _narrow_width(column: Column) -> int:
    """The width of a column whose heading is wrapped, even inside a long word."""
    longest_word = max(map(width, column.heading.split()), default=0)
    return max(_cells_width(column), min(longest_word, _WORD))


def _least_width(columns: list[Column]) -> int:
    return sum(map(_narrow_width, columns)) + len(_GAP) * (len(columns) - 1)


def _widths(columns: list[Column]) -> list[int]:
    """Each column's width. To fit, headings are wrapped first, then words, and numbers last."""
    widths = [max(_cells_width(column), width(one_line(column.heading))) for column in columns]
    room = _WIDTH - len(_GAP) * (len(columns) - 1)
    with_wrapped_headings = list(map(_narrow_width, columns))
    with_wrapped_words = [
        max(_cells_width(column), _WORD) if column.is_number else _WORD for column in columns
    ]
    for least in (with_wrapped_headings, with_wrapped_words, [_NARROWEST] * len(columns)):
        while sum(widths) > room:
            can_shrink = [index for index, now in enumerate(widths) if now > least[index]]
            if not can_shrink:
                break
            widths[max(can_shrink, key=widths.__getitem__)] -= 1
    return widths


def _on_lines(text: str, room: int) -> list[str]:
    lines = wrapped(text, room)
    return lines if len(lines) <= _MOST_LINES else [lines[0], "...", *lines[2 - _MOST_LINES :]]


def _padded(text: str, room: int, column: Column) -> str:
    spaces = " " * (room - width(text))
    return spaces + text if column.is_number else text + spaces


def as_html(printout: Printout) -> str:
    """A table with the same parts. Its classes keep a notebook from reading $ as mathematics."""

    def tag(name: str, text: str, column: Column) -> str:
        style = f"padding:.2em .6em;text-align:{'right' if column.is_number else 'left'}"
        return f'<{name} style="{style}">{escape(one_line(text))}</{name}>'

    columns = [*printout.names, *printout.results]
    head = "".join(tag("th", column.heading, column) for column in columns)
    rows = zip(
        *([tag("td", cell, column) for cell in column.cells] for column in columns), strict=True
    )
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)
    footer = [escape(printout.caption)] if printout.caption else []
    footer += [
        f"<b>{escape(label)}:</b> {escape(one_line(text))}" for label, text in printout.footer
    ]
    return (
        '<div class="signwise tex2jax_ignore mathjax_ignore">'
        f"<p><b>{escape(printout.headline)}</b></p>"
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        f'<p style="font-size:90%;max-width:50em">{"<br>".join(footer)}</p></div>'
    )
