"""A printout laid out for a terminal, and for a notebook."""

from html import escape
from itertools import zip_longest

from signwise.display.cells import Column
from signwise.display.text import one_line, width, wrapped
from signwise.reporting.printout import Printout

_WIDTH, _GAP = 80, "  "
_NARROWEST = 4  #: letters in a column of words
_MOST_NAME_COLUMNS = 4  #: more are joined into one
_MOST_LINES = 4  #: of one cell. The middle of a longer text is left out.


def as_text(printout: Printout) -> str:
    """Lines of at most 80 columns."""
    lines = [*wrapped(printout.headline, _WIDTH), ""]
    if printout.columns[0].cells:
        lines += [*_table(printout.columns), *filter(None, wrapped(printout.caption, _WIDTH)), ""]
    for label, text in printout.footer:
        first, *rest = wrapped(f"{label}: {text}", _WIDTH - len(_GAP))
        lines += [first, *(_GAP + line for line in rest)]
    return "\n".join(lines)


def _table(columns: list[Column]) -> list[str]:
    columns = _with_few_names(columns)
    widths = _widths(columns)
    texts = ([column.heading, *column.cells] for column in columns)
    lines = []
    for number, cells in enumerate(zip(*texts, strict=True)):
        parts = [_on_lines(cell, room) for cell, room in zip(cells, widths, strict=True)]
        if number == 0:  # a heading of one line stands on the last line
            height = max(map(len, parts))
            parts = [[""] * (height - len(part)) + part for part in parts]
        for pieces in zip_longest(*parts, fillvalue=""):
            padded = map(_padded, pieces, widths, columns)
            lines.append(_GAP.join(padded).rstrip())
    return lines


def _with_few_names(columns: list[Column]) -> list[Column]:
    n_names = next(index for index, column in enumerate(columns) if column.is_number)
    if n_names <= _MOST_NAME_COLUMNS:
        return columns
    names = columns[:n_names]
    cells = [", ".join(parts) for parts in zip(*(column.cells for column in names), strict=True)]
    return [Column(", ".join(column.heading for column in names), cells), *columns[n_names:]]


def _widths(columns: list[Column]) -> list[int]:
    """Each column's width. To fit, headings are wrapped first, then words, and numbers last."""
    of_cells = [max(width(one_line(cell)) for cell in column.cells) for column in columns]
    of_headings = [width(one_line(column.heading)) for column in columns]
    of_words = [max(map(width, column.heading.split()), default=0) for column in columns]
    widths = list(map(max, of_cells, of_headings))
    room = _WIDTH - len(_GAP) * (len(columns) - 1)

    with_wrapped_headings = list(map(max, of_cells, of_words))
    with_wrapped_words = [
        max(cells, len("unadjusted")) if column.is_number else 2 * _NARROWEST
        for cells, column in zip(of_cells, columns, strict=True)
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
        side = "right" if column.is_number else "left"
        return f'<{name} style="text-align:{side}">{escape(one_line(text))}</{name}>'

    columns = printout.columns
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
