"""The public figures. Each takes an `Analysis`, or a table or a fit with the options of `adjust`.

A table that already holds calls is drawn with those, unless the options ask for a method.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

from signwise.analysis.drawn import calls_to_draw
from signwise.drawing.axes import figure_of, new_axes
from signwise.engine.options import Options, spelled_out
from signwise.plot import simulation_rates
from signwise.process.forks import fork_safe
from signwise.tables.adapters import as_table
from signwise.tables.table import Column

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _figure(kind: str, data: object, ax: Axes | None, options: Options, **own: Any) -> Axes:
    return figure_of(calls_to_draw(data, options), kind, ax, **own)


@spelled_out(Options)
@fork_safe
def steps(data: object, *, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """Ranked p-values against the method's critical values: where it stopped, and why."""
    return _figure("steps", data, ax, options)


@spelled_out(Options)
@fork_safe
def volcano(
    data: object,
    *,
    highlight: str | Sequence[str] | None = None,
    ax: Axes | None = None,
    **options: Unpack[Options],
) -> Axes:
    """Each effect against -log10 of its p-value, with the strongest calls named.

    `highlight` lists the rows to name instead, called or not, by any column of text. Several
    families get a panel each, inside the place of `ax`.
    """
    return _figure("volcano", data, ax, options, highlight=highlight)


@spelled_out(Options)
@fork_safe
def forest(data: object, *, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """Each estimate with its interval, beside its numbers, its adjusted p-value and its call.

    An adjusted interval is thick, and an unadjusted one is thin. Ratios stand on a logarithmic
    axis, and outcomes in different units get an axis each.
    """
    return _figure("forest", data, ax, options)


@spelled_out(Options)
@fork_safe
def qq(data: object, *, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """The ranked p-values against those that chance alone would give, with a 95% band.

    For a GWAS it gives the inflation factor.
    """
    return _figure("qq", data, ax, options)


@spelled_out(Options)
@fork_safe
def manhattan(
    data: object,
    *,
    along: Column | None = None,
    position: Column | None = None,
    highlight: str | Sequence[str] | None = None,
    ax: Axes | None = None,
    **options: Unpack[Options],
) -> Axes:
    """Signed -log10 p along the chromosomes, the blocks or the groups of the column `along`.

    Inside a group, rows stand at their `position`, or else in the table's order. A scan's lead
    variants are named, or else the rows that `highlight` lists.
    """
    return _figure(
        "manhattan", data, ax, options, along=along, position=position, highlight=highlight
    )


@spelled_out(Options)
@fork_safe
def families(data: object, *, ax: Axes | None = None, **options: Unpack[Options]) -> Axes:
    """The up and down calls in each family. Of many families, those with the most are shown."""
    return _figure("families", data, ax, options)


def simulation(result: object, *, ax: Axes | None = None) -> Axes:
    """The error rate and the power of each method, from the result of `simulate`."""
    return simulation_rates.draw(as_table(result), ax or new_axes())
