"""The judge. A reading is sound if no column of its contrast contradicts a call that it makes.

A check is a function from a `Candidate` to a `Finding`, or to None if its columns are absent.
"""

from collections.abc import Callable, Iterable

from signwise.evidence.candidate import Candidate, Finding
from signwise.evidence.judge import family, p_value, rows, sign

Check = Callable[[Candidate], Finding | None]

#: Of several alarms the first is told, so the more specific causes come first.
OF_THE_READING: tuple[Check, ...] = (
    p_value.one_kind_of_row,
    p_value.has_values,
    p_value.stated_alternative,
    sign.stated_null,
    sign.one_contrast,
    p_value.best_of_many,
    sign.scale_of_estimate,
    p_value.source_of_p,
    sign.statistic_has_sign,
    rows.rows_in_step,
    rows.stray_rows,
    p_value.not_adjusted,
    p_value.other_p_values,
    p_value.rounded_to_zero,
    sign.both_signs_occur,
    sign.estimate_has_sign,
    sign.estimate_follows_test,
    sign.detection_rates,
)
OF_THE_FAMILY: tuple[Check, ...] = (
    family.own_adjustment,
    family.large_p_values,
    family.small_effects,
    family.intercepts,
    family.apart_from_results,
)
CHECKS = OF_THE_READING + OF_THE_FAMILY


def judge(candidate: Candidate) -> dict[str, Finding | None]:
    """Every check's answer, by its name."""
    able = CHECKS if candidate.columns.sample.tests else (p_value.has_values,)
    able = OF_THE_FAMILY if candidate.reading.field else able  # the columns are of a crude effect
    return {
        check.__name__: _answer(check, candidate) if check in able else None for check in CHECKS
    }


def _answer(check: Check, candidate: Candidate) -> Finding | None:
    """Recognition has often asked already, before the reading got its description."""
    reading, answers = candidate.reading, candidate.columns.answers
    if check not in OF_THE_READING or reading.field:
        return check(candidate)
    key = check, tuple(reading.columns.items()), reading.status, bool(reading.origin)
    if key not in answers or answers[key][0] is not candidate.request:
        answers[key] = candidate.request, check(candidate)
    found: Finding | None = answers[key][1]
    return found


def passes(candidate: Candidate, checks: Iterable[Check] = OF_THE_READING) -> bool:
    """Whether no check would raise an alarm, or correct a sign."""
    for finding in filter(None, (_answer(check, candidate) for check in checks)):
        if finding.is_alarm or finding.verdict == "corrected":
            sample = candidate.columns.__getitem__, candidate.centred, candidate.p
            if not finding.rows or (finding.rows(*sample) & candidate.notable).any():
                return False
    return True
