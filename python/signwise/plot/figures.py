"""The public figures. Those of a table take the options of `adjust`, and run the method."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from signwise.engine.counts import recount
from signwise.engine.options import Options, spelled_out
from signwise.engine.validation import make_plan
from signwise.plot import bars, scatter, stepwise
from signwise.plot.style import axes
from signwise.process.forks import fork_safe
from signwise.tables.adapters import as_table
from signwise.tables.table import Column

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@spelled_out(Options)
@fork_safe
def steps(data: object, *, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """Ranked p-values against the method's critical values: where it stopped, and why."""
    return stepwise.draw(recount(data, make_plan(options)), axes(ax))


@spelled_out(Options)
@fork_safe
def volcano(data: object, *, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """Each row's signed value against -log10 of its p-value, coloured by its call."""
    return scatter.volcano(recount(data, make_plan(options)), axes(ax))


@spelled_out(Options)
@fork_safe
def manhattan(
    data: object,
    *,
    along: Column | None = None,
    position: Column | None = None,
    ax: Axes | None = None,
    **options: Unpack[Options],
) -> Axes:
    """Signed -log10 p along the blocks, or along the groups of the column `along`.

    Inside a group, rows stand at their `position`, or else in the table's order.
    """
    return scatter.manhattan(recount(data, make_plan(options)), axes(ax), along, position)


@spelled_out(Options)
@fork_safe
def families(data: object, *, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """The up and down calls in each family. Of many families, those with the most are shown."""
    return bars.families(recount(data, make_plan(options)), axes(ax))


def simulation(result: object, *, ax: Axes | None = None) -> Axes:
    """The error rate and the power of each method, from the result of `simulate`."""
    return bars.simulation(as_table(result), axes(ax))
