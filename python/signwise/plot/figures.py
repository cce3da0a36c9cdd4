"""The public figures. Those of a table take the options of `adjust`, and run the method."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from signwise.engine.counts import recount
from signwise.engine.options import Options, spelled_out
from signwise.engine.validation import make_plan
from signwise.plot import drawing, simulation_rates
from signwise.plot.scenes import SCENES
from signwise.process.forks import fork_safe
from signwise.tables.adapters import as_table, with_index
from signwise.tables.table import Column

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _figure(kind: str, data: object, ax: Axes | None, options: Options, **own: Any) -> Axes:
    calls = recount(with_index(data), make_plan(options))
    return drawing.draw(SCENES[kind](calls, drawing.canvas_of(ax), **own), ax)


@spelled_out(Options)
@fork_safe
def steps(data: object, *, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """Ranked p-values against the method's critical values: where it stopped, and why."""
    return _figure("steps", data, ax, options)


@spelled_out(Options)
@fork_safe
def volcano(data: object, *, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """Each effect against -log10 of its p-value, with the strongest calls named.

    Several families get a panel each, inside the place of `ax`.
    """
    return _figure("volcano", data, ax, options)


@spelled_out(Options)
@fork_safe
def forest(data: object, *, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """Each estimate with its call, its plain interval and any adjusted one."""
    return _figure("forest", data, ax, options)


@spelled_out(Options)
@fork_safe
def qq(data: object, *, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """The ranked p-values against those that chance alone would give, with a 95% band."""
    return _figure("qq", data, ax, options)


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
    """Signed -log10 p along the blocks, the chromosomes or the groups of the column `along`.

    Inside a group, rows stand at their `position`, or else in the table's order.
    """
    return _figure("manhattan", data, ax, options, along=along, position=position)


@spelled_out(Options)
@fork_safe
def families(data: object, *, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """The up and down calls in each family. Of many families, those with the most are shown."""
    return _figure("families", data, ax, options)


def simulation(result: object, *, ax: Axes | None = None) -> Axes:
    """The error rate and the power of each method, from the result of `simulate`."""
    return simulation_rates.draw(as_table(result), ax or drawing.new_axes())
