"""The way from a table to its calls. Every verb goes through `run`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from signwise.common.arrays import Floats, Signs
from signwise.common.messages import count, row, warn
from signwise.engine import bounds
from signwise.engine.dependence import with_joint
from signwise.engine.inquiry import settle
from signwise.engine.plan import Plan
from signwise.engine.review import Review
from signwise.engine.study import Study, cut
from signwise.errors import SignwiseNotice
from signwise.evidence.values import read_evidence
from signwise.procedures.rule import Rule
from signwise.tables.adapters import as_table
from signwise.tables.table import Table


@dataclass(frozen=True)
class Calls:
    """What a rule decides about a study."""

    study: Study
    rule: Rule
    adjusted: Floats
    direction: Signs
    review: Review
    #: Each test's adjusted interval, as a row of lower and one of upper limits, once it is known.
    limits: Floats | None = None
    #: The column that the calls were taken from, where no method that was named gives them.
    held_in: str = ""


def run(data: object, plan: Plan) -> Calls:
    """The stages, in order."""
    table = as_table(data, plan.terms)
    review = settle(table, plan)
    review.refuse()
    return conclude(study_of(table, review.plan), review)


def study_of(table: Table, plan: Plan, exact_to: float = 0.5, *, scale: bool = True) -> Study:
    """The tests of a table or of a piece, once the reading is settled."""
    evidence = read_evidence(table, plan.reading, plan.on_invalid == "skip", exact_to)
    return cut(table, plan, evidence, scale=scale)


def conclude(
    study: Study, review: Review, n: Floats | None = None, untested: int | None = None
) -> Calls:
    """The last stages.

    A large table runs them on its shortlist, and gives its families' `n` and its `untested` rows.
    """
    n = study.n if n is None else n
    untested = study.table.height - study.tests.q.size if untested is None else untested
    bounds.refuse_if_exact_tests_are_needed(study)
    study.plan.announce(n[n > 0], untested)
    review, study = review.applied(study, n)
    study = with_joint(study)
    for warning in study.evidence.warnings:
        warning.warn()
    calls = decide(study, study.plan.rule, review)
    review.warn(calls.direction)
    bounds.tell(study, calls.direction)
    return calls


def run_each(data: object, plan: Plan) -> Iterator[Calls]:
    """The calls of each of a plan's rules, on evidence that is read once."""
    yield (first := run(data, plan))
    yield from by_other_rules(first, first.study.plan.rules[1:])


def by_other_rules(first: Calls, rules: Iterable[Rule]) -> Iterator[Calls]:
    """The calls that these rules make on the same study."""
    for rule in rules:
        is_counted = first.study.plan.n_tests is not None and not rule.method.uses("n_tests")
        if is_counted or first.review.objection(rule):
            warn(
                f"{rule.method.name} is left out: it needs the rows that this table lacks.",
                SignwiseNotice,
            )
        else:
            yield decide(first.study, rule, first.review)


def decide(study: Study, rule: Rule, review: Review) -> Calls:
    """Each test's adjusted p-value and call."""
    adjusted, direction = rule.run(study.tests)
    if not study.tests.sign.all() and (lost := rule.lost(study.tests, adjusted)).size:
        name = next(iter(study.evidence.columns.values())).name
        warn(
            f'Column "{name}" gives no sign in {count(lost.size, "row")} that would otherwise be '
            f"called; the first is {row(study.source_rows(lost)[0])}. If it was rounded, use a "
            "column with more digits, such as the statistic."
        )
    return Calls(study, rule, adjusted, direction, review)
