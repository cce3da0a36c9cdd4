"""The checks. A reading passes if no column of the table contradicts a call that it makes."""

from collections.abc import Iterable

from signwise.evidence.checks import (
    contradiction,
    family,
    null,
    one_way,
    p_value,
    pairs,
    passed_over,
    rows,
    sign,
    table,
)
from signwise.evidence.checks.check import Check, Finding, Verdict
from signwise.evidence.proposal import Proposal

#: Of several alarms about one column the first is told, so the more specific causes come first.
OF_THE_READING = (
    table.one_kind_of_row,
    table.has_values,
    p_value.stated_alternative,
    null.stated_null,
    table.one_contrast,
    p_value.best_of_many,
    sign.scale_of_estimate,
    p_value.source_of_p,
    sign.statistic_has_sign,
    rows.rows_in_step,
    rows.stray_rows,
    p_value.not_adjusted,
    passed_over.other_p_values,
    passed_over.unknown_dof,
    p_value.rounded_to_zero,
    one_way.sign_elsewhere,
    one_way.null_in_the_middle,
    sign.both_signs_occur,
    sign.estimate_has_sign,
    contradiction.estimate_follows_test,
    contradiction.statistic_follows_estimate,
    contradiction.other_signs,
    contradiction.detection_rates,
)
OF_THE_FAMILY = (
    family.own_adjustment,
    family.large_p_values,
    family.small_effects,
    family.intercepts,
    pairs.repeated_pairs,
    family.apart_from_results,
)
CHECKS = OF_THE_READING + OF_THE_FAMILY
#: A fit's verified test cannot be misread or filtered, so any other check could only be wrong.
_OF_A_VERIFIED_FIT = (table.has_values, family.apart_from_results)


def findings_of(proposal: Proposal) -> dict[str, Finding | None]:
    """Every check's answer, by its name. A table with no test can only be asked why it has none."""
    able: tuple[Check, ...] = _OF_A_VERIFIED_FIT if proposal.reading.is_verified else CHECKS
    able = able if proposal.facts.sample.tests else (table.has_values,)
    findings: dict[str, Finding | None] = {check.name: None for check in CHECKS}
    return findings | {check.name: check.run(proposal) for check in able}


def passes(proposal: Proposal, checks: Iterable[Check] = CHECKS) -> bool:
    """Whether none of these checks would raise an alarm, or correct a sign."""
    return not any(objects(check.run(proposal), proposal) for check in checks)


def objects(finding: Finding | None, proposal: Proposal) -> bool:
    """Whether a finding stands in the way of a reading. One about some rows needs a call there."""
    if finding is None or finding.verdict in (Verdict.OK, Verdict.NOTICE):
        return False
    if finding.rows is None:
        return True
    picked = finding.rows(proposal.facts.__getitem__, proposal.centred, proposal.p)
    return bool((picked & proposal.could_be_called).any())
