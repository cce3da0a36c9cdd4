"""How a table is to be read: settled from its names and a sample, before any test is computed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from signwise.common.messages import arg
from signwise.engine.choice import check_fit
from signwise.engine.plan import Plan
from signwise.engine.review import Review
from signwise.errors import ColumnError
from signwise.evidence.candidate import Candidate, Request
from signwise.evidence.columns import MOST_OF_A_ROLE, Columns
from signwise.evidence.contrasts import Contrast, Header, header_of
from signwise.evidence.judge import judge
from signwise.evidence.judge.family import grouping_columns
from signwise.evidence.layouts import among
from signwise.evidence.recognise import contrasts_to_read, full_count, recognise, with_field
from signwise.evidence.remedies import beyond, shown_test, with_remedies
from signwise.evidence.sample import Guide, Sample, guides_of
from signwise.evidence.vocabulary import LABELS, SPELLINGS, labels
from signwise.tables.table import Column, Table, locate


def settle(table: Table, plan: Plan) -> Review:
    """The reading of a table that is wholly at hand, with what the checks make of it."""
    plan = plan if table.origin is None else _of_fit(plan, table)
    if not plan.needs_a_look:
        return Review(plan.checked())
    named, view = _named(table, plan)
    inquiry = Inquiry.of(view.names, named)
    review = inquiry.review(inquiry.sample(view), table.notes)
    if named is not plan:  # the expressions go back in
        reading = plan.reading if plan.reading.columns else review.plan.reading
        reading = replace(
            reading,
            min_effect=review.plan.reading.min_effect,
            shown={} if reading.is_computed else review.plan.reading.shown,
        )
        kept = {name: getattr(review.plan, name) for name in ("by", "n_tests")}
        kept = {name: value for name, value in kept.items() if getattr(plan, name) is None}
        review = replace(
            review, plan=replace(plan, reading=reading, rules=review.plan.rules, **kept)
        )
    return replace(review, plan=review.plan.checked(), table=view)


def _of_fit(plan: Plan, table: Table) -> Plan:
    """The plan with what a fitted object says of its table. What the user gave stays."""
    origin, reading = table.origin, plan.reading
    assert origin is not None
    if origin.evidence and not reading.columns and plan.null is None:
        reading = replace(
            reading, columns=origin.evidence, origin=f"{origin.library} results", up=origin.up
        )
    if origin.n_tests and plan.n_tests is None:
        check_fit([plan.rule.method], ["n_tests", *plan.rule.method.needs])
    is_labelled = any(matrix and matrix.labels for matrix in (plan.covariance, plan.draws))
    return replace(
        plan,
        reading=reading,
        by=(origin.family or None) if plan.by is None else plan.by,
        n_tests=origin.n_tests if plan.n_tests is None else plan.n_tests,
        id="term" if plan.id is None and is_labelled and "term" in table.names else plan.id,
        null=origin.null if plan.null is None else plan.null,
    )


def _named(table: Table, plan: Plan) -> tuple[Plan, Table]:
    """The plan with a name for each expression, and the table with those columns."""
    arguments = {id(column): argument for argument, column in plan.columns()}
    if not any(isinstance(column, pl.Expr) for _, column in plan.columns()):
        return plan, table
    view = table

    def name_of(column: Column) -> str:
        nonlocal view
        if isinstance(column, str):
            return column
        name, values = table.column(column, arguments[id(column)])
        while name in view.names:
            name += "'"
        view = view.with_column(name, values)
        return name

    return plan.with_columns(name_of), view


@dataclass(frozen=True)
class Inquiry:
    """What must be looked at, going by the names. The plan has no expressions."""

    plan: Plan
    header: Header
    contrasts: list[Contrast]
    guides: list[Guide]

    @classmethod
    def of(cls, names: list[str], plan: Plan) -> "Inquiry":
        """Find the contrast of the plan's evidence, or else those that could be the result."""
        for argument, column in plan.columns():
            locate(names, str(column), argument)
        given = {key: name for key, name in plan.reading.columns.items() if isinstance(name, str)}
        header = header_of(tuple(given.values() if plan.reading.is_computed else names))
        contrasts = [header.around(given)] if given else contrasts_to_read(header)
        if plan.by is None and not given and header.layout:
            plan = replace(plan, by=tuple(among(header.layout.family, names)))
        return cls(plan, header, contrasts, guides_of(contrasts, given))

    def sample(self, table: Table, tests: int = 0) -> Sample:
        """Draw from the table, or from the samples of its pieces."""
        return Sample.of(table, self.guides, list(map(str, self.plan.by or ())), tests)

    def columns_to_keep(self, head: Sample) -> dict[str, bool]:
        """The columns that the sample of a piece needs, and whether each holds labels."""
        names, layout = self.header.names, self.header.layout
        numbers = [
            column.name
            for contrast in self.contrasts
            for role in SPELLINGS
            for column in contrast.having(role)[: 2 * MOST_OF_A_ROLE]
        ]
        texts = [name for role in LABELS for name in labels(names, role)]
        texts += (
            among(
                f"{layout.family} {layout.status} {layout.field[0] if layout.field else ''}", names
            )
            if layout
            else []
        )
        texts = [name for name in texts if name not in numbers or np.isnan(head[name]).all()]
        for contrast in self.contrasts[:1]:
            texts += grouping_columns(Columns(self.header, contrast, head))
        numbers += [
            *self._request({}).advance.values(),
            *(name for name in [self.plan.null] if isinstance(name, str)),
        ]
        return dict.fromkeys(map(str, numbers), False) | dict.fromkeys([*texts, *head.by], True)

    def review(self, sample: Sample, notes: Mapping[str, str]) -> Review:
        """Recognise the table if the user named no evidence, and judge the reading."""
        plan, request, note = self.plan, self._request(notes), None
        assert not isinstance(plan.null, pl.Expr)
        with np.errstate(all="ignore"):
            if plan.reading.columns:
                columns = Columns(self.header, self.contrasts[0], sample, plan.null)
                case = Candidate(plan.reading, columns, request)
            else:
                case, note = recognise(self.header, sample, request, plan.null)
                case, plan = self._counted(case)
            reading = replace(
                with_field(case), effect=case.effect if case.name("statistic") else None
            )
            if reading.field:  # the other columns are of another estimate
                case = replace(case, reading=replace(case.reading, field=reading.field))
            findings = with_remedies(case, judge(case)) if plan.check else {}
            if plan.is_joint or plan.wants_intervals:
                reading = replace(reading, shown=reading.shown or shown_test(case))
            plan = replace(plan, reading=reading)
            if plan.min_effect is not None:  # the checks have seen the plain test
                tested_if = case.own_p if "std_error" not in reading.columns else None
                plan = plan.against(beyond(case, plan.min_effect), tested_if)
        findings |= {"one_contrast": note} if note and (plan.check or not note.is_alarm) else {}
        return Review(plan, findings, case)

    def _request(self, notes: Mapping[str, str]) -> Request:
        plan, method = self.plan, self.plan.rule.method
        given = {"weights": plan.weights, "covariate": plan.covariate}
        assert not isinstance(plan.n_tests, pl.Expr)
        return Request(
            plan.rule.alpha,
            method.control == "fwer",
            plan.n_tests,
            method.uses("n_tests") and plan.weights is None,
            plan.min_effect,
            {key: name for key, name in given.items() if isinstance(name, str)},
            notes,
        )

    def _counted(self, case: Candidate) -> tuple[Candidate, Plan]:
        """With the number of tests, for a tool that filters its rows."""
        plan, layout = self.plan, case.reading.layout
        names = among(layout.bonferroni, self.header.names) if layout else []
        if layout is None or plan.n_tests is not None or not names:
            return case, plan
        n = full_count(case, names[0])
        keeps_families = set(among(layout.family, self.header.names)) <= set(plan.by or ())
        if n is None or not keeps_families or not case.request.takes_n_tests:
            raise ColumnError(
                f"{layout.tool} filters its rows, and the full number of tests in a family "
                f'cannot be taken from "{names[0]}" here. Give it as {arg("n_tests")}, with a '
                "method that accepts it."
            )
        return replace(case, request=replace(case.request, n_tests=n)), replace(plan, n_tests=n)
