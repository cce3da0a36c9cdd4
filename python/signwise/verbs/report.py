"""`report`: one HTML page that explains a result."""

from typing import Unpack

from signwise.analysis.result import Analysis, description_of, settled
from signwise.engine.options import Options, spelled_out
from signwise.engine.validation import make_plan
from signwise.io.source import PathLike
from signwise.process.forks import fork_safe
from signwise.reporting.page import check_name
from signwise.tables.adapters import with_index


@spelled_out(Options)
@fork_safe
def report(
    data: object, path: PathLike, *, title: str | None = None, **options: Unpack[Options]
) -> None:
    """Write one HTML page on an `Analysis`, or on a table or a fit with the options of `adjust`.

    It shows how the table was read, the checks, figures that suit the table, the strongest calls,
    and a methods paragraph to paste. `title` is its heading. It needs no server, and asks none for
    anything.
    """
    if isinstance(data, Analysis):
        return settled(data, options).report(path, title=title)
    plan = make_plan(options)
    check_name(path)
    return description_of(with_index(data), plan).report(path, title=title)
