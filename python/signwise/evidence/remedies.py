"""Advice is a reading, and the judge has passed it before it is given."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from signwise.common.arrays import Bools
from signwise.common.messages import arg
from signwise.errors import ArgumentError, ColumnError
from signwise.evidence.candidate import Candidate, Finding, Options
from signwise.evidence.columns import LEAST, Columns
from signwise.evidence.judge import CHECKS, judge, passes
from signwise.evidence.reading import SIGNED
from signwise.evidence.readings import scale_of, shown_dof, with_p, without_p
from signwise.evidence.statistics import share


def with_remedies(
    case: Candidate, findings: Mapping[str, Finding | None]
) -> dict[str, Finding | None]:
    """The findings with what mends them. One that could change no call becomes a notice."""
    result, told = (
        dict(findings),
        {n: f for n, f in findings.items() if f and (f.is_alarm or f.changes)},
    )
    if not told:
        return result
    alarms = [finding for finding in told.values() if finding.is_alarm]
    found = _mended(case, alarms) if alarms else None
    for name, finding in told.items():
        if not finding.is_alarm:
            result[name] = replace(
                finding, remedy=None if alarms else as_options(case, finding.changes)
            )
            continue
        is_idle = not (case.notable.any() or _could_call(case)) and name != "has_values"
        if found and finding.verdict == "warning" and not finding.rows and name != "has_values":
            is_idle = not case.differs(found[0])
        result[name] = replace(
            finding, remedy=found and found[1], verdict="notice" if is_idle else finding.verdict
        )
    return result


def _could_call(case: Candidate) -> bool:
    """Whether some statistic is large enough for a call, which the reading may be losing."""
    why = case.why
    if why is None or why.is_sound:
        return bool(case.name("p_upper") or (case.p > 0.999).any() or not np.isfinite(case.p).any())
    return bool((np.abs(case.columns.values(why.statistic)) > 1.645).any())


def as_options(case: Candidate, changes: Options) -> Options | None:
    """All that a second call needs. It must state what recognition had added by itself."""
    if not case.reading.has_options:
        return None
    by, n = list(case.columns.sample.by), case.request.n_tests
    implied = (
        {"by": by[0] if len(by) == 1 else by, "n_tests": n}
        if case.reading.origin and case.reading.layout
        else {}
    )
    return {**case.reading.columns, **{k: v for k, v in implied.items() if v}, **changes}


def _mended(case: Candidate, alarms: list[Finding]) -> tuple[Candidate, Options] | None:
    """The first other reading that passes, with any change of the families that it needs."""
    null = next((finding.changes["null"] for finding in alarms if "null" in finding.changes), None)
    if null is not None:
        old = case.columns
        case = replace(case, columns=Columns(old.header, old.contrast, old.sample, null))
    for options in _alternatives(case, is_retested=null is not None):
        other = case.reading_as(options)
        if case.request.min_effect is not None and "std_error" not in options and not passes(case):
            continue
        errors = [case.columns[name] for name in map(other.name, ("std_error", "dof")) if name]
        is_valid = not any(((x <= 0) & ~np.isnan(other.centred)).any() for x in errors)
        if not (is_valid and other.reading.has_options and passes(other)):
            continue
        if (
            case.own_p
            and not other.own_p
            and not all(_keeps_the_rest(case, other, a) for a in alarms)
        ):
            continue
        findings = (finding for finding in judge(other).values() if finding and finding.is_alarm)
        changes = {key: value for finding in findings for key, value in finding.changes.items()}
        other = _with_families(other, changes)
        if passes(other, CHECKS) and (remedy := as_options(other, changes)):
            return other, remedy
    return None


def _keeps_the_rest(case: Candidate, other: Candidate, alarm: Finding) -> bool:
    """A fault in some rows is no reason to replace the p-values of the others."""
    if alarm.rows is None:
        return True
    return _is_same_test(case, other, ~alarm.rows(case.columns.__getitem__, case.centred, case.p))


def _is_same_test(case: Candidate, other: Candidate, rows: Bools) -> bool:
    """Whether two readings give nearly all of these rows one sign and, but for rounding, one p."""
    is_same = np.abs(np.log(other.p / case.p)) <= 0.1 - 0.03 * np.log(case.p)
    is_same &= other.centred * case.centred >= 0
    return share(np.where(rows & (case.p > LEAST), is_same, np.nan)) >= 0.9


def _with_families(case: Candidate, changes: Options) -> Candidate:
    old, by = case.columns, changes.get("by", case.columns.sample.by)
    sample = replace(old.sample, by=[by] if isinstance(by, str) else by)
    columns = Columns(old.header, old.contrast, sample, old.null) if "by" in changes else old
    return Candidate(
        case.reading,
        columns,
        replace(case.request, n_tests=changes.get("n_tests", case.request.n_tests)),
    )


def _alternatives(case: Candidate, *, is_retested: bool) -> Iterator[Options]:
    """The user's p-value where it can stay, then the table's others, and then none."""
    columns, own, why = case.columns, dict(case.reading.columns), case.why
    if is_retested or ("null" in own and not case.own_p):
        yield from without_p(columns, case.p_name)
        return
    yield own
    argument, signed = case.signed
    if (
        argument in SIGNED[1:]
        and (shown := columns.shown_scale(signed, case.p_name))
        and shown != argument
    ):
        yield {shown: signed} | {key: value for key, value in own.items() if key != argument}
    if why and why.kind.name == "offset" and (p := case.p_name):
        number, scale = why.number(), why.statistic.argument
        null = float(f"{np.exp(number):.6g}") if scale == "ratio" else number
        if why.statistic.null is None:
            yield {scale: why.statistic.column, columns.scale_of_p(p): p, "null": null}
    for p in dict.fromkeys(filter(None, [case.own_p, *columns.p_values])):
        scale, explained = columns.scale_of_p(p), columns.why(p)
        if explained.kind.name == "upper" if explained else _is_upper(case, p):
            # Near 1 it may have lost the digits that the down calls need.
            far = columns[p][columns[p] > 0.99]
            is_rounded = (far < 1).any() and np.allclose(far, far.round(6), 0, 1e-12)
            yield from (
                without_p(columns, p) if is_rounded or (far.size and (far == 1).all()) else ()
            )
            yield {"p_upper": p}
        elif scale == "p_value" or explained or p == case.name(scale):
            yield from (one for one in with_p(columns, p, scale) if _is_shown(columns, one, p))
    yield from without_p(columns, case.p_name)


def _is_shown(columns: Columns, options: Options, p: str) -> bool:
    """Whether a reading's sign is more than a guess."""
    argument, name = next(iter(options.items()))
    is_named_so = argument == "ratio" or columns.meanings[name].role in ("z", "t", "estimate")
    return (
        is_named_so
        or "null" in options
        or columns.has_sign(name)
        or bool(columns.shown_scale(name, p))
    )


def _is_upper(case: Candidate, p: str) -> bool:
    if case.words("alternative")[1] == ["greater"] and p == case.own_p:
        return True
    sides = np.sign(case.centred) * np.sign(0.5 - case.columns[p])
    return bool(np.isfinite(sides).sum() >= 12 and np.nanmean(sides) > 0.96)


def wald_test(case: Candidate) -> Options | None:
    """The estimate, standard error and degrees of freedom behind the reading, if it has any."""
    if case.name("std_error"):
        return dict(case.reading.columns)
    p, why = case.own_p, case.why
    if not (case.p > LEAST).any() and case.columns.named("z", "dof"):
        p = None  # every p-value is 0, which says nothing against a stated test
    if p and not (why and why.kind.name == "two-sided" and why.is_complete):
        return None
    found = (one for one in without_p(case.columns, p, may_assume_z=not p) if "std_error" in one)
    return next(
        (one for one in found if _is_same_test(case, case.reading_as(one), case.p >= 0)), None
    )


def shown_test(case: Candidate) -> Options:
    """As much as the table shows of the z or t test behind the reading."""
    if options := wald_test(case):
        return options
    why = case.why
    if case.own_p and not (why and why.is_shown and why.is_complete):
        return {}
    test = why.statistic if why and case.own_p else case.statistic
    dof = shown_dof(case.columns, test, case.own_p) if case.own_p else {}
    # Without a standard error, the estimate over the statistic is one, if its null value is 0.
    effect, columns = case.effect, case.columns
    if not effect or test.errors or columns.named("std_error", "null") or columns.null:
        return dof or {}
    scale = scale_of(columns, effect, case.p_name)
    x = np.log(columns[effect]) if scale == "ratio" else columns[effect]
    is_centred = (
        scale == "ratio" or columns.has_sign(effect) or columns.meanings[effect].role == "estimate"
    )
    is_own = is_centred and not (x * columns[test.column] < 0).any()
    return ({"statistic": test.column, scale: effect} if is_own else {}) | (dof or {})


def beyond(case: Candidate, size: float) -> Options:
    """The evidence for a test against `min_effect`. A table's own p-value must be a z or t test."""
    if (options := wald_test(case)) is None:
        layout, errors = case.reading.layout, case.columns.named("std_error")
        own = (
            f"the tool's own {layout.threshold}"
            if layout and layout.threshold
            else "a test against a threshold, such as treat"
        )
        problem = (
            f'"{case.own_p}" is no z or t test of "{case.effect}" over "{errors[0]}"'
            if errors and case.effect
            else "this table has none"
        )
        raise ColumnError(
            f"{arg('min_effect')} needs an estimate and its standard error, and {problem}. Use "
            f"{own}, and adjust its p-values. Or give {arg('estimate')} and {arg('std_error')} "
            "yourself."
        )
    if "ratio" in options and size <= 1:
        raise ArgumentError(
            f"Beside a ratio, {arg('min_effect')} is a ratio too, so it must be above 1, not "
            f"{size:g}."
        )
    return options
