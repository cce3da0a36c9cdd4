"""`discoveries`: the called rows alone, from a table of any size."""

from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import polars as pl

from signwise.common.messages import arg, speaking, voice
from signwise.engine.inquiry import review_sample
from signwise.engine.options import spelled_out
from signwise.engine.outputs import split_options
from signwise.engine.plan import Plan
from signwise.engine.regions import Locator
from signwise.engine.review import Review
from signwise.engine.sample_design import SampleDesign
from signwise.engine.stages import conclude
from signwise.errors import ArgumentError, SignwiseError
from signwise.io.columnar import query_errors
from signwise.io.load import Cells, Hints, with_types
from signwise.large.cluster import compute
from signwise.large.parts import (
    PIECE_ROWS,
    LazyPart,
    PandasPart,
    Part,
    files_in,
    is_dask,
    local_parts,
)
from signwise.large.passes import Job, Survey
from signwise.large.runners import Here, OnDask
from signwise.large.sampling import Sampler, merge_drawn
from signwise.process.forks import fork_safe
from signwise.tables.adapters import as_table
from signwise.tables.table import Column, Table
from signwise.verbs.adjust import AdjustOptions


@spelled_out(AdjustOptions)
@fork_safe
def discoveries(source: object, **options: Unpack[AdjustOptions]) -> pl.DataFrame:
    """Return the rows that `adjust` would call, without holding the table in memory.

    `source` is a LazyFrame, a Dask DataFrame, or a file, folder, glob or URL, or a list of them.
    It is read more than once, so it must give the same rows each time. The options are those of
    `adjust`, and so are the rows' columns, order and adjusted values. Remark 6 and `covariate` are
    not available.

    >>> table = pl.LazyFrame({"gene": ["a", "b", "c"], "z": [3.5, 0.4, -2.9]})
    >>> discoveries(table, statistic="z").select("gene", "direction").rows()
    [('a', 1), ('c', -1)]
    """
    return find(source, options).calls(as_typed=False)


@dataclass(frozen=True)
class Found:
    """The rows that could be called, with their new columns."""

    tail: Table
    new: pl.DataFrame
    plan: Plan
    settings: dict[str, Any]
    n: pl.Series  #: each family's number of tests
    scratch: list[str]  #: columns that hold the values of expressions

    def calls(self, *, as_typed: bool) -> pl.DataFrame:
        """The called rows."""
        rows = self.tail.attach(self.new) if as_typed else with_types(self.tail, self.new)
        return rows.filter(self.new.to_series(1) != 0).drop(pl.selectors.by_name(self.scratch))


@query_errors()
def find(
    source: object,
    options: Mapping[str, Any],
    hints: Hints = Hints(),
    locator: Locator | None = None,
    *,
    on_cluster: bool = False,
) -> Found:
    """Run both passes, and the method on what they collect."""
    plan, outputs = split_options(options)
    if plan.terms is not None:
        raise ArgumentError(
            f"discoveries reads tables, and {arg('terms')} chooses the rows of a fit. Use adjust."
        )
    if plan.is_joint:
        raise ArgumentError(
            f"{plan.rule.method.name} needs every statistic of a family at once. Use adjust, or "
            f"for a table too large for that, {arg('method', 'block_bh')}."
        )
    if "id" in plan.rule.method.needs:
        raise ArgumentError(
            f"{plan.rule.method.name} ranks every row by its {arg('id')}, which needs the whole "
            f"table in memory. Use adjust, or {arg('method', 'holm_2n')}, which assumes nothing."
        )
    if plan.covariate is not None:
        raise ArgumentError(
            f"The bins of {arg('covariate')} need the whole column in memory. Use adjust on the "
            "columns that it needs, or leave the covariate out."
        )
    runner: Here | OnDask
    parts: list[Part]
    if is_dask(source):
        frame: Any = source
        first = frame.partitions[0].to_delayed()[0].head(PIECE_ROWS)
        parts = [PandasPart(compute([first])[0], "")]
    else:
        parts = local_parts(source, hints, for_cluster=on_cluster)
    plan = plan.checked()
    plan, scratch = _name_expressions(plan, parts)
    runner = OnDask.of_frame(source) if is_dask(source) else (OnDask if on_cluster else Here)(parts)

    head = _head(parts[0])
    if locator is not None:
        locator = locator.for_table(head)
        head = locator.extend(head)[0]
    outputs.schema(head.names, plan)
    with speaking(verb="discoveries"), ExitStack() as stack:
        for file in files_in(source):
            stack.enter_context(file.unchanged())
        job, survey, review = _first_pass(runner, head, Job(plan, None, locator, voice().language))
        plan = review.plan
        plan.check_intervals()
        families = job.families(survey)
        frames, places = zip(*runner.collect(job, survey.heights, families), strict=True)

    rows = pl.concat(frames, how="vertical_relaxed")
    tail = (
        Cells.of(rows, head.dialect, is_piece=True) if isinstance(head, Cells) else as_table(rows)
    )
    starts = np.cumsum([0, *survey.heights[:-1]])
    with speaking(
        rows=np.concatenate([start + at for start, at in zip(starts, places, strict=True)])
    ):
        study = job.study(tail, survey, families)
        untested = sum(survey.heights) - int(survey.sizes["count"].sum())
        new = outputs.columns(conclude(study, review, families["n"].to_numpy(), untested))
    return Found(tail, new, plan, outputs.settings(plan), families["n"], scratch)


def _first_pass(runner: Here | OnDask, head: Table, job: Job) -> tuple[Job, Survey, Review]:
    """Settle the reading, and count the tests.

    The first rows nearly always give the reading of the whole. So one pass counts under that
    reading while it draws the sample, and is repeated only if the sample says otherwise.
    """
    design = SampleDesign.of(head, job.plan)  # an unknown name stops the run before any pass
    if not job.plan.needs_a_look:
        return job, runner.survey(job), Review(job.plan)
    sampler, survey = Sampler.of(design, first := design.sample(head), job.locator), None
    with suppress(SignwiseError):  # what is wrong with the whole table is raised below
        job = replace(job, plan=review_sample(design, first, {}).plan, sampler=sampler)
        survey = runner.survey(job)
    drawn = survey.drawn if survey else runner.fold("Looking   ", sampler.look, merge_drawn)
    assert drawn is not None
    review = review_sample(design, drawn.sample(), {})
    review.refuse()
    plan = review.plan.checked()
    is_same = (plan.reading.columns, plan.n_tests) == (job.plan.reading.columns, job.plan.n_tests)
    job = replace(job, plan=plan, sampler=None)
    return job, survey if survey and is_same else runner.survey(job), replace(review, plan=plan)


def _head(part: Part) -> Table:
    """The first rows, by which a layout is recognised."""
    if isinstance(part, LazyPart):
        return as_table(part.frame.head(PIECE_ROWS).collect(engine="streaming"))
    return next(part.pieces(None))


def _name_expressions(plan: Plan, parts: list[Part]) -> tuple[Plan, list[str]]:
    """Move expressions into the query: on a piece alone, one such as a mean would be wrong."""
    expressions: dict[str, pl.Expr] = {}

    def named(column: Column) -> str:
        if isinstance(column, str):
            return column
        expressions[name := f"expression {len(expressions) + 1}: {column}"] = column
        return name

    plan = plan.with_columns(named)
    if expressions:
        if len(parts) > 1 or not isinstance(parts[0], LazyPart):
            raise ArgumentError(
                "Expressions need a LazyFrame, or Parquet or Arrow files. Add the column to the "
                "table, and give its name."
            )
        parts[0] = replace(parts[0], frame=parts[0].frame.with_columns(**expressions))
    return plan, list(expressions)
