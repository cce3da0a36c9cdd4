"""Does another column of the same test point the other way?"""

from collections.abc import Callable

import numpy as np

from signwise.common.arrays import Bools, Floats, Signs
from signwise.common.messages import quoted
from signwise.evidence.checks.check import Finding, Verdict, check, ok
from signwise.evidence.checks.screens import NEEDS_MORE_THAN_EVIDENCE
from signwise.evidence.checks.sign import about_sign, needs_sign
from signwise.evidence.facts.agreement import rank_correlation
from signwise.evidence.facts.contrast import AREA_OF_NO_EFFECT
from signwise.evidence.facts.fitting import Match
from signwise.evidence.facts.kinds import Kind
from signwise.evidence.facts.sides import points_one_way
from signwise.evidence.names.layouts import among
from signwise.evidence.names.vocabulary import EFFECTS, Role
from signwise.evidence.proposal import Proposal

_TURNED_EXACTLY = 0.01  #: the relative rounding within which one statistic is minus another
_RISES_WITH_THE_TEST = 0.7  #: a rank correlation. Estimates of two related effects seldom reach it.
#: Rates that differ by less than a tenth say little of a rank test. The limit is just under that,
#: so that a printed difference of 0.100 counts.
_TELLING_RATES = 0.099
_SHARE_BEYOND_ROUNDING = 0.25  #: of a statistic. Its estimate and error have two digits at least.


@check(NEEDS_MORE_THAN_EVIDENCE)
def estimate_follows_test(proposal: Proposal) -> Finding | None:
    """Correct or warn of an estimate that points against the statistic behind its p-value.

    A shrunken estimate can do that, and so can one with another null value.
    """
    name, match = proposal.signed, proposal.facts.match
    if match is None or (proposal.has_null and not proposal.own_p):
        return None
    if proposal.argument in ("statistic", "p_upper"):
        return _against_a_margin(proposal, match)
    test = match.statistic
    is_signed_test = match.kind in (Kind.TWO_SIDED, Kind.VARYING_DOF) and match.rows.has_sign
    if not is_signed_test or test.column == name:
        return None
    if test.is_quotient and _gives_signs_to(proposal, test.column):
        return ok(name)
    x = proposal.facts.values(test)
    if points_one_way(x) and _is_a_size(proposal, x):
        return ok(name)

    def points_against(column: Callable[[str], Floats], signs: Floats | Signs, p: Floats) -> Bools:
        return test.values(column) * signs < 0

    text = f'Column "{name}" points against its test, {test}.'
    if proposal.own_p and not proposal.is_ours and _is_turned_throughout(proposal, x):
        text = f'Column "{name}" has the opposite sign of {test} in every row. Its own was used.'
        return Finding(Verdict.NOTICE, (name, test.column), text)
    if _can_be_corrected(proposal, match, x):
        verdict, advice = Verdict.CORRECTED, f"The sign of {test} was used."
    else:
        verdict, advice = Verdict.WARNING, needs_sign()
    return Finding(verdict, (name, test.column), text, advice, points_against)


def _is_a_size(proposal: Proposal, x: Floats) -> bool:
    """Whether a statistic of one sign grows with the estimate on both sides of its null value."""
    with_size = rank_correlation(np.abs(x), np.abs(proposal.centred))
    return with_size.value > abs(rank_correlation(x, proposal.centred).value)


def _against_a_margin(proposal: Proposal, match: Match) -> Finding:
    """The sign of a statistic that was measured from a margin is not the effect's."""
    facts, name, effect = proposal.facts, proposal.signed, proposal.effect
    if match.is_sound or match.kind is Kind.OTHER_NULL or facts.stated_null:
        return ok(name)
    if not (effect and facts.has_sign(effect) and proposal.is_contradicted_by(facts[effect])):
        return ok(name)
    text = f'Column "{name}" points against "{effect}", as in a test against a margin.'
    return about_sign(Verdict.WARNING, text, name, effect)


def _gives_signs_to(proposal: Proposal, effect: str) -> bool:
    """Whether the reading's column is that effect with other signs, or is mere signs."""
    facts, name = proposal.facts, proposal.signed
    has_same_sizes = np.allclose(np.abs(facts[name]), np.abs(facts[effect]), equal_nan=True)
    return has_same_sizes or facts.column(name).holds_signs


def _is_turned_throughout(proposal: Proposal, x: Floats) -> bool:
    """Whether the estimate is B less A where the statistic is A less B. Either is a direction."""
    centred = proposal.centred
    return not points_one_way(centred) and not (x * centred > 0).any()


def _can_be_corrected(proposal: Proposal, match: Match, x: Floats) -> bool:
    """Whether the test's own statistic is surely right where the estimate points against it.

    It is not if the user turned the effects on purpose: some to another allele, or all to another
    contrast.
    """
    facts, test = proposal.facts, match.statistic
    is_named_statistic = (
        not test.is_quotient and facts.meaning(test.column).role is not Role.UNKNOWN
    )
    if not (proposal.own_p and match.kind is Kind.TWO_SIDED and is_named_statistic):
        return False
    if points_one_way(x) or _is_turned_throughout(proposal, x):
        return False
    is_against = x * proposal.centred < 0
    for quotient in facts.quotients_of(proposal.signed)[:1]:
        turned = -facts.values(quotient)[is_against]
        if turned.size and np.allclose(x[is_against], turned, _TURNED_EXACTLY):
            return False
    return True


@check(NEEDS_MORE_THAN_EVIDENCE)
def statistic_follows_estimate(proposal: Proposal) -> Finding | None:
    """Refuse a statistic of emmeans that does not test the estimate shown against its null value.

    That happens in a test of equivalence, and where the link falls as the mean rises.
    """
    facts, name, layout = proposal.facts, proposal.signed, proposal.facts.header.layout
    if not (layout and layout.shows_null) or proposal.argument != "statistic":
        return None
    back_transformed = among(layout.effect, facts.header.names)
    effect = next(iter(back_transformed), proposal.effect)
    null, std_error = facts.first(Role.NULL), facts.first(Role.STD_ERROR)
    if effect is None or (back_transformed and null is None):
        return None
    centred = facts[effect] - (facts[null] if null else facts.meaning(effect).no_effect)
    is_at_odds = centred * facts[name] < 0
    if std_error and null is None and not facts.meaning(effect).no_effect:  # so no link is undone
        excess = np.abs(facts[name]) - np.abs(centred / facts[std_error])
        is_at_odds |= excess > _SHARE_BEYOND_ROUNDING * np.abs(facts[name])
    if not (is_at_odds & proposal.could_be_called).any():
        return ok(name, effect)
    text = f'Column "{name}" is not the test of "{effect}" against its null value.'
    advice = (
        "If it is a test of equivalence, which gives no sign, test again without `delta`. If the "
        "link falls as the mean rises, give the grid itself in R, or test on the scale of the link."
    )
    return Finding(Verdict.REFUSED, (name, effect), text, advice)


@check(NEEDS_MORE_THAN_EVIDENCE)
def other_signs(proposal: Proposal) -> Finding | None:
    """Say so if signwise took the sign from one column, and a plainly named effect disagrees."""
    facts, name = proposal.facts, proposal.signed
    if not (proposal.is_ours and proposal.own_p) or facts.stated_null or proposal.has_null:
        return None
    others = [one for one in facts.named(*EFFECTS) if one != name and facts.meaning(one).is_plain]
    layout = facts.header.layout
    if not others or (layout and among(layout.sign, [name])):  # then the tool says which is right
        return None
    for other in others:
        centred = facts[other] - facts.meaning(other).no_effect
        # An effect that is never negative may be a size, and says nothing of the sign.
        if not ((centred < 0).any() and proposal.is_contradicted_by(centred)):
            continue
        if not facts.is_of_another_test(centred):
            return _about_other_sign(proposal, other)
    return ok(name, *others)


def _about_other_sign(proposal: Proposal, other: str) -> Finding:
    """Only a notice if the estimate rises with the test: it is shrunken, or has another null."""
    name, no_effect = proposal.signed, proposal.facts.meaning(other).no_effect
    rises = rank_correlation(proposal.facts[other], proposal.centred)
    is_harmless = rises.value > _RISES_WITH_THE_TEST
    return Finding(
        Verdict.NOTICE if is_harmless else Verdict.WARNING,
        (name, other),
        f'The signs are those of "{name}", but "{other}" points the other way in some called rows.',
        "" if is_harmless else "See which of them has the direction that you mean, and name it.",
        rows=lambda column, signs, p: (column(other) - no_effect) * signs < 0,
        is_question=True,
    )


@check(NEEDS_MORE_THAN_EVIDENCE)
def detection_rates(proposal: Proposal) -> Finding | None:
    """Warn where the detection rates or the AUC of a rank test point against its effect.

    A few large values can pull a mean the other way.
    """
    facts, signed = proposal.facts, proposal.signed
    if facts.meaning(signed).role not in EFFECTS:
        return None
    area, up, down = facts.area, facts.first(Role.RATE_UP), facts.first(Role.RATE_DOWN)

    def points_against(column: Callable[[str], Floats], signs: Floats | Signs, p: Floats) -> Bools:
        if area:
            return (column(area) - AREA_OF_NO_EFFECT) * signs < 0
        return (column(str(up)) - column(str(down))) * signs < -_TELLING_RATES

    if area:
        names = [area]
    elif up and down:
        names = [up, down]
    else:
        return None
    return Finding(
        Verdict.WARNING,
        (signed, *names),
        f'The values of {quoted(names)} point against "{signed}".',
        "A rank test may have found the opposite sign there. Take the sign from its statistic.",
        points_against,
    )
