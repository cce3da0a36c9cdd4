"""How a table is to be read: settled from its names and a sample, before any test is computed."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from signwise.common.messages import arg, exp_text, warn
from signwise.engine import several
from signwise.engine.choice import check_fit
from signwise.engine.plan import Plan
from signwise.engine.review import Review
from signwise.engine.sample_design import SampleDesign
from signwise.engine.validation import checked_null
from signwise.errors import ArgumentError, SignwiseNotice
from signwise.evidence.advice import with_remedies
from signwise.evidence.checks import findings_of
from signwise.evidence.checks.check import Finding
from signwise.evidence.choice.recognise import recognise
from signwise.evidence.choice.tools import described, full_count, with_derived_column
from signwise.evidence.facts.contrast import Facts
from signwise.evidence.facts.sample import Sample
from signwise.evidence.proposal import Proposal, Request, p_value_in
from signwise.evidence.reading import Reading
from signwise.evidence.wald import against_threshold, shown_test
from signwise.fits.form import Origin
from signwise.tables.matrices import Matrix
from signwise.tables.table import Column, Table

#: So many tests of a matrix show how correlated its tests are, and so many of its resamples.
_TESTS_TO_COMPARE, _DRAWS_TO_COMPARE = 500, 2000


def settle(table: Table, plan: Plan) -> Review:
    """The reading of a table that is wholly at hand, with what the checks make of it."""
    if table.origin is not None:
        plan = _with_origin(plan, table)
    if not plan.needs_a_look:
        return Review(plan.checked())
    named, view = _with_expressions_named(table, plan)
    design = SampleDesign.of(view, named)
    review = review_sample(design, design.sample(view), table.notes)
    settled = review.plan if named is plan else _with_expressions_back(plan, review.plan)
    return replace(review, plan=settled.checked(), table=view)


def review_sample(design: SampleDesign, sample: Sample, notes: Mapping[str, str]) -> Review:
    """Recognise the table if the user named no evidence, and check the reading."""
    plan = design.plan
    about_others: dict[str, Finding] = {}
    with np.errstate(all="ignore"):
        if plan.reading.columns:
            proposal = _as_given(design, sample, _request(plan, notes))
        else:
            proposal, about_others = _recognised(design, sample, _request(plan, notes))
        findings = with_remedies(proposal, findings_of(proposal)) if plan.check else {}
        plan = _settled(plan, proposal)
    told = {name: one for name, one in about_others.items() if plan.check or not one.is_alarm}
    return Review(plan, findings | told, proposal)


def with_shown_test(table: Table, plan: Plan, proposal: Proposal | None) -> Reading:
    """A settled reading with the z or t test behind it, which `adjust` alone does not look for.

    A test that would be taken on trust only counts if the user has asked for intervals.
    """
    reading = plan.reading
    if not (reading.shown or reading.shows_test or reading.is_computed):
        if proposal is None:  # the checks were off
            reading = settle(table, replace(plan, wants_intervals=True)).plan.reading
        else:
            with np.errstate(all="ignore"):
                reading = _with_test_of(proposal, reading)
    if plan.wants_intervals or not reading.has_unconfirmed_error:
        return reading
    return replace(reading, shown={key: v for key, v in reading.shown.items() if key == "dof"})


def _with_test_of(proposal: Proposal, reading: Reading) -> Reading:
    shown, layout = reading.shown or shown_test(proposal), proposal.facts.header.layout
    is_unconfirmed = "statistic" in shown and not (layout and layout.is_wald)
    return replace(reading, shown=shown, has_unconfirmed_error=is_unconfirmed)


def _as_given(design: SampleDesign, sample: Sample, request: Request) -> Proposal:
    reading, null = design.plan.reading, design.null
    p_name = p_value_in(reading.columns)
    facts = Facts(design.header, design.contrasts[0], sample, null, p_name=p_name)
    return Proposal(reading, facts, request)


def _recognised(
    design: SampleDesign, sample: Sample, request: Request
) -> tuple[Proposal, dict[str, Finding]]:
    """The reading that the table calls for, and what to say of its other tests."""
    header, sample = with_derived_column(design.header, sample)
    found = recognise(header, sample, request, design.null)
    proposal = described(several.chosen(found))
    if request.n_tests is None and (n_tests := full_count(proposal)):
        proposal = replace(proposal, request=replace(request, n_tests=n_tests))
    return proposal, several.about_the_others(found)


def _settled(plan: Plan, proposal: Proposal) -> Plan:
    """The plan with its reading, and with what the later stages need to know of that."""
    reading = replace(
        proposal.reading,
        effect=proposal.effect if proposal.argument == "statistic" else None,
        has_words=proposal.facts.column(proposal.signed).directions is not None,
    )
    if plan.is_joint or plan.wants_intervals:
        reading = _with_test_of(proposal, reading)
    plan = replace(plan, reading=reading, n_tests=proposal.request.n_tests)
    if plan.min_effect is None:
        return plan
    own_p = proposal.own_p.name if proposal.own_p else None  # the checks have seen the plain test
    return plan.against(against_threshold(proposal, plan.min_effect), tested_if=own_p)


def _request(plan: Plan, notes: Mapping[str, str]) -> Request:
    method = plan.rule.method
    assert not isinstance(plan.n_tests, pl.Expr)
    return Request(
        alpha=plan.rule.alpha,
        is_familywise=method.control == "fwer",
        n_tests=plan.n_tests,
        takes_n_tests=method.uses("n_tests") and plan.weights is None,
        min_effect=plan.min_effect,
        in_advance=plan.in_advance,
        notes=notes,
        redundancy=_redundancy(plan.covariance, plan.draws),
    )


def _redundancy(covariance: Matrix | None, draws: Matrix | None) -> float:
    """How many tests tell as much as one: each test's mean sum of squared correlations."""
    if draws is not None:
        resamples = draws.values[:_DRAWS_TO_COMPARE, :_TESTS_TO_COMPARE].astype(float)
        centred = resamples - resamples.sum(axis=0) / max(len(resamples), 1)
        products = centred.T @ centred
    elif covariance is not None:
        size = min(*covariance.values.shape, _TESTS_TO_COMPARE)
        products = covariance.values[:size, :size].astype(float)
    else:
        return 1.0
    squares = products**2 / np.outer(products.diagonal(), products.diagonal())
    return max(float(squares[np.isfinite(squares)].sum()) / max(len(products), 1), 1.0)


def _with_origin(plan: Plan, table: Table) -> Plan:
    """The plan with what a fitted object says of its table. What the user gave stays."""
    origin = table.origin
    assert origin is not None
    if origin.evidence and not plan.reading.columns:
        plan = replace(plan, reading=_reading_of(origin, plan, table.names))
    if origin.n_tests and plan.n_tests is None:
        check_fit([plan.rule.method], ["n_tests", *plan.rule.method.needs])
        plan = replace(plan, n_tests=origin.n_tests)
    if origin.family and plan.by is None:
        plan = replace(plan, by=origin.family, is_by_term=origin.family == ("term",))
    if ratio := next(filter(None, origin.ratios), None):
        _tell_of_log_scale(plan, ratio)
    if plan.null is None:
        plan = replace(plan, null=origin.null)
    matrix = plan.covariance or plan.draws
    has_labelled_matrix = matrix is not None and matrix.labels
    if has_labelled_matrix and plan.id is None and "term" in table.names:
        plan = replace(plan, id="term")
    return plan


def _tell_of_log_scale(plan: Plan, ratio: str) -> None:
    """The views show such a fit's ratios, so a user may take these options to be ratios too."""
    for name, value in (("null", plan.null), ("min_effect", plan.min_effect)):
        if isinstance(value, float) and value:
            warn(
                f"{arg(name)} is on the scale of the coefficients, which are logarithms, so "
                f"{value:g} stands for the {ratio} {exp_text(value)}.",
                SignwiseNotice,
            )


def _reading_of(origin: Origin, plan: Plan, names: list[str]) -> Reading:
    """A fit's own test, or its estimates and errors against the user's null value."""
    test = origin.verified_test
    own = replace(
        plan.reading,
        origin=f"{origin.library} results",
        shown=test or {},
        is_verified=test is not None,
    )
    if plan.null is None:
        return replace(own, columns=origin.evidence, up=origin.up)
    if test is None and "null" not in names:
        return plan.reading  # the columns are then recognised, as in any table
    if not (test and "std_error" in test):
        raise ArgumentError(
            f"{arg('null')} needs a test that is an estimate over its standard error, and this "
            f"result of {origin.library} has another. Give the null value to its own function."
        )
    effect = test.get("estimate") or test["ratio"]
    scale = "" if origin.ratios else f'{arg("null")} is on the scale of "{effect}". '
    warn(
        f"{scale}The statistics and raw p-values in the table stay those of the fit's own test.",
        SignwiseNotice,
    )
    columns = {**test, "null": checked_null(plan.null, test)}
    value = f"{plan.null:g}" if isinstance(plan.null, float) else "its null value"
    return replace(own, columns=columns, shown={}, up=f'"{effect}" is above {value}')


def _with_expressions_named(table: Table, plan: Plan) -> tuple[Plan, Table]:
    """The plan with a name for each expression, and the table with those columns."""
    if not any(isinstance(column, pl.Expr) for _, column in plan.columns()):
        return plan, table
    arguments = {id(column): argument for argument, column in plan.columns()}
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


def _with_expressions_back(given: Plan, settled: Plan) -> Plan:
    """The user's own plan, with what was settled while its expressions went by names."""
    reading = given.reading if given.reading.columns else settled.reading
    reading = replace(
        reading,
        min_effect=settled.reading.min_effect,
        has_words=settled.reading.has_words,
        shown={} if reading.is_computed else settled.reading.shown,
        has_unconfirmed_error=settled.reading.has_unconfirmed_error and not reading.is_computed,
    )
    return replace(
        given,
        reading=reading,
        rules=settled.rules,
        by=settled.by if given.by is None else given.by,
        n_tests=settled.n_tests if given.n_tests is None else given.n_tests,
    )
