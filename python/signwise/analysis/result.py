"""`Analysis`: the stages run once, and everything else is a view of their result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import polars as pl

from signwise.common.arguments import is_number, of_type
from signwise.common.messages import Told, arg, command, keeping_messages
from signwise.engine.counts import summarise
from signwise.engine.held import warn_of_other_calls
from signwise.engine.intervals import with_limits
from signwise.engine.outputs import Outputs
from signwise.engine.plan import Plan
from signwise.engine.stages import Calls, run
from signwise.engine.verdicts import verdicts
from signwise.errors import ArgumentError
from signwise.tables.adapters import as_table
from signwise.tables.table import Column

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from signwise.io.source import PathLike
    from signwise.reporting.printout import Printout
    from signwise.scenes import Kind

_DECIMALS = range(7)


class Analysis:
    """The result of `analyze`. Print it, or take one of its views.

    No view runs the method again, or repeats a warning. An analysis can be pickled.

    Attributes
    ----------
    table, summary, checks
        What `adjust`, `summary` and `inspect` return for the same data and options.
    methods_text
        A paragraph for a methods section, and its references, as plain text.
    """

    # Each view is made when it is first asked for, and imports what it needs then. So `adjust`,
    # which only asks for the table, pays for no other. The members that start with an underscore
    # are for signwise's own verbs, and are no part of the public interface.

    def __init__(
        self, calls: Calls, outputs: Outputs, new_columns: pl.DataFrame, told: Sequence[Told]
    ) -> None:
        self._calls = calls
        self._new_columns = new_columns
        self._outputs = outputs
        self._told = told

    @cached_property
    def table(self) -> Any:
        """Every row and column of the data, with `p_adjusted` and `direction`."""
        return self._calls.study.table.attach(self._new_columns)

    @cached_property
    def summary(self) -> pl.DataFrame:
        """A row for each family, with its counts and its guarantee."""
        return summarise(self._calls)

    @cached_property
    def checks(self) -> pl.DataFrame:
        """How the table was read, and a row for each check."""
        return verdicts(self._calls.study, self._calls.review, self._calls.direction)

    @property
    def methods_text(self) -> str:
        """A paragraph for a methods section, and its references."""
        paragraph, *references = self._methods
        return "\n\n".join([paragraph, "References", "\n".join(references)])

    def formatted(self, *, decimals: int | None = None) -> pl.DataFrame:
        """The table for a paper: every row as text, as in "1.84 (1.21 to 2.80)" and "<0.001".

        Each heading says whether its numbers are adjusted. The coefficients of logistic, Poisson
        and Cox models are shown as ratios.

        Parameters
        ----------
        decimals
            Of the estimates and their limits. By default they follow the width of the interval.
            A limit gets more where it would otherwise be rounded onto its null value.
        """
        from signwise.reporting.paper import paper_table

        if decimals is not None and not (is_number(decimals) and decimals in _DECIMALS):
            raise ArgumentError(
                f"{arg('decimals')} must be a whole number from 0 to {_DECIMALS[-1]}, not "
                f"{decimals!r}."
            )
        return paper_table(self._shown, None if decimals is None else int(decimals))

    def plot(
        self,
        kind: Kind = "auto",
        *,
        ax: Axes | None = None,
        highlight: str | Sequence[str] | None = None,
        along: Column | None = None,
        position: Column | None = None,
    ) -> Axes:
        """Draw a figure with matplotlib, and return its axes.

        Parameters
        ----------
        kind
            One of the figures in `signwise.plot`. The default is a forest for up to 60 tests, a
            Manhattan plot for a scan along chromosomes, and otherwise a volcano plot.
        ax
            The axes to draw on. The default is a new figure, of the size that it needs.
        highlight
            For a volcano or a Manhattan plot: the rows to name, in place of the strongest calls.
        along, position
            For a Manhattan plot: the columns of the groups and of the places inside them.
        """
        from signwise.drawing.axes import figure_of

        return figure_of(self._shown, kind, ax, highlight=highlight, along=along, position=position)

    def report(self, path: PathLike, *, title: str | None = None) -> None:
        """Write one HTML page with the figures, the calls, the checks and the methods paragraph.

        Parameters
        ----------
        path
            The file, whose name must end in .html.
        title
            The page's heading. The default is the number of calls.
        """
        self._report(path, title)

    def __repr__(self) -> str:
        from signwise.reporting.layout import as_text

        return as_text(self._printout)

    def _repr_html_(self) -> str:
        from signwise.reporting.layout import as_html

        return as_html(self._printout)

    def __reduce__(self) -> tuple[Any, ...]:
        from signwise.analysis import stored

        is_polars = isinstance(self.table, pl.DataFrame)  # whose own pickles do not last
        return stored.restore, (stored.dump(self), None if is_polars else self.table)

    @cached_property
    def _shown(self) -> Calls:
        """The calls with what is shown beside them: the rows' labels, and the intervals."""
        calls = with_limits(self._calls)
        table = calls.study.table
        if table.labelled is None:
            return calls
        labelled = replace(table.labelled(), origin=table.origin)
        return replace(calls, study=replace(calls.study, table=labelled))

    @cached_property
    def _methods(self) -> list[str]:
        """The paragraph, and then each of its references."""
        from signwise.reporting.paragraph import paragraph
        from signwise.reporting.references import cited

        text = paragraph(self._shown)
        return [text, *cited(text)]

    @cached_property
    def _printout(self) -> Printout:
        from signwise.reporting.printout import printout

        return printout(self._shown, self._told)

    def _report(self, path: PathLike, title: str | None, file_name: str = "") -> None:
        from signwise.reporting import page

        page.check_name(path)
        title = "" if title is None else of_type("title", title, str)
        page.save(self._shown, path, self.checks, self._told, self._methods, title, file_name)


def analysis_of(
    data: object, plan: Plan, outputs: Outputs, earlier: Sequence[Told] = ()
) -> Analysis:
    """Run the stages, and keep what they say beside what was said `earlier` about the data."""
    with keeping_messages() as told:
        table = as_table(data, plan.terms)
        outputs.schema(table.names, plan)  # a taken name stops the run before any work
        calls = run(table, plan)
        new_columns = outputs.columns(calls)
    return Analysis(calls, outputs, new_columns, [*earlier, *told])


def description_of(data: object, plan: Plan, earlier: Sequence[Told] = ()) -> Analysis:
    """The analysis for a verb that only describes calls. It adds no columns.

    It warns if the table holds other calls.
    """
    with keeping_messages() as told:
        calls = run(data, plan)
        warn_of_other_calls(calls)
    return Analysis(calls, Outputs(), pl.DataFrame(), [*earlier, *told])


def settled(analysis: Analysis, options: Mapping[str, object]) -> Analysis:
    """The analysis, unless options come with it, which could only be ignored."""
    if name := next((name for name, value in options.items() if value is not None), None):
        raise ArgumentError(
            f"An analysis has been run with its options already, so {arg(name)} would be ignored. "
            f"Leave it out, or give it to {command('analyze')}."
        )
    return analysis
