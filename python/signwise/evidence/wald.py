"""The z or t test behind a reading, which intervals, correlations and `min_effect` need."""

import numpy as np

from signwise.common.messages import arg
from signwise.errors import ArgumentError, ColumnError
from signwise.evidence.choice.statistics import without_p
from signwise.evidence.facts.kinds import SMALLEST_P, Kind
from signwise.evidence.names.vocabulary import DIFFERENCES, Role
from signwise.evidence.proposal import Proposal
from signwise.evidence.reading import Options


def wald_test(proposal: Proposal) -> Options | None:
    """The estimate, standard error and degrees of freedom behind the reading, if it has any."""
    if proposal.name("std_error"):
        return dict(proposal.reading.columns)
    if proposal.reading.is_verified:
        return dict(proposal.reading.shown) if "std_error" in proposal.reading.shown else None
    facts, match = proposal.facts, proposal.facts.match
    has_p = proposal.own_p is not None
    if not (proposal.p > SMALLEST_P).any() and facts.first(Role.Z, Role.DOF):
        has_p = False  # every p-value is 0, which says nothing against a stated test
    is_wald = match is not None and match.kind is Kind.TWO_SIDED and match.is_complete
    if has_p and not is_wald:
        return None
    for options in without_p(facts, may_assume_z=not has_p):
        is_quotient = "std_error" in options
        if is_quotient and proposal.is_same_test(proposal.reading_as(options), proposal.p >= 0):
            return options
    return None


def shown_test(proposal: Proposal) -> Options:
    """As much as the table shows of the z or t test behind the reading."""
    if options := wald_test(proposal):
        return options
    if proposal.reading.is_verified:
        return dict(proposal.reading.shown)
    facts, match = proposal.facts, proposal.facts.match
    if proposal.own_p is None:
        return _estimate_beside(proposal, proposal.signed) if proposal.name("statistic") else {}
    if not (match and match.is_z_or_t and match.is_complete):
        return {}
    dof = facts.dof_of(match.statistic) or {}
    if match.statistic.is_quotient:
        return dof
    return _estimate_beside(proposal, match.statistic.column) | dof


def _estimate_beside(proposal: Proposal, statistic: str) -> Options:
    """An estimate over its statistic is its standard error, if it was tested against 0."""
    facts, name = proposal.facts, proposal.effect
    if name is None or facts.null or facts.first(Role.STD_ERROR, Role.NULL):
        return {}
    scale = facts.effect(name).scale
    centred = np.log(facts[name]) if scale == "ratio" else facts[name]
    is_difference = facts.has_sign(name) or facts.meaning(name).role in DIFFERENCES
    has_known_null = scale == "ratio" or is_difference
    if not has_known_null or (centred * facts[statistic] < 0).any():
        return {}
    return {"statistic": statistic, scale: name}


def against_threshold(proposal: Proposal, min_effect: float) -> Options:
    """The evidence for a test against `min_effect`. A table's own p-value must be a z or t test."""
    options = wald_test(proposal)
    if options is None:
        raise _no_wald_test(proposal)
    if "ratio" in options and min_effect <= 1:
        raise ArgumentError(
            f"Beside a ratio, {arg('min_effect')} is a ratio too, so it must be above 1, not "
            f"{min_effect:g}."
        )
    return options


def _no_wald_test(proposal: Proposal) -> ColumnError:
    layout, p = proposal.reading.layout, proposal.own_p
    std_error = proposal.facts.first(Role.STD_ERROR)
    problem = "this table has none"
    if p and std_error and proposal.effect:
        problem = f'"{p.name}" is no z or t test of "{proposal.effect}" over "{std_error}"'
    other_test = "a test against a threshold, such as treat"
    if layout and layout.threshold:
        other_test = f"the tool's own {layout.threshold}"
    return ColumnError(
        f"{arg('min_effect')} needs an estimate and its standard error, and {problem}. Use "
        f"{other_test}, and adjust its p-values. Or give {arg('estimate')} and {arg('std_error')} "
        "yourself."
    )
