"""Is the sign that test's own?"""

import re

import numpy as np

from signwise.common.messages import arg, quoted
from signwise.evidence.case import Case, Finding, Verdict
from signwise.evidence.layouts import STATISTIC, fold

_RATIO = re.compile(r"(^|_)(or|hr|rr|irr|fc|odds\w*|hazard\w*|\w*ratio|fold_?change|exp)(_|$)")
_UNSIGNED = re.compile(
    r"(^|_)(f|f_?(stat|val)\w*|lrt?|chi_?(sq|2)\w*|x2|wald|lod|r2|deviance|abs|p|p_?val\w*)(_|$)"
)
#: R's names for the tests whose statistic has no sign, by whether their estimate has one.
_NO_SIGN = re.compile(
    r"binomial test|proportion|poisson (test|rates)|variances|fisher's exact|chi-squared|kruskal",
    re.I,
)
_SIGNED_ESTIMATE = re.compile(r"spearman|kendall|wilcoxon", re.I)
_ALL_UP = "is never negative, so every call would be up"


def _name_a_sign(case: Case) -> str:
    return (
        f"Give {arg('p_value', case.p_name)} with an {arg('estimate')} that is 0 where there is no "
        f"effect, such as the estimate minus its null value, or with a {arg('ratio')}."
    )


def stated_null(case: Case) -> Finding | None:
    """broom names the test, and some tests have neither a signed statistic nor a null of 0."""
    argument, signed = case.signed
    for name in case.unused("test name"):
        tests = list(filter(_NO_SIGN.search, case.words(name)))
        is_own = fold(signed) in ("estimate", "statistic") and argument != "ratio"
        if not tests or not is_own or (case.sample.has_negative and len(case.words(name)) == 1):
            return Finding("ok", [name])
        text = f'Column "{name}" says "{tests[0]}". In that test "{signed}" {_ALL_UP}.'
        return Finding("refused", [name, signed], text, _name_a_sign(case))
    return None


def scale_of_estimate(case: Case) -> Finding | None:
    """A ratio given as an estimate, or the reverse, shows in its standard error or its interval."""
    argument, signed = case.signed
    if argument not in ("estimate", "ratio") or case.effect is None:
        return None
    x, limits = case[signed], case.unused("low")[:1] + case.unused("high")[:1]
    if case.std_error:
        columns, se = [signed, case.std_error], case[case.std_error]
        plain, logs = (
            x / se,
            [np.log(x) / se, np.log(x) * x / se],
        )  # the error of the log, or its own
    elif len(limits) == 2:
        columns, (low, high) = [signed, *limits], (case[name] for name in limits)
        plain, logs = 3.92 * x / (high - low), [3.92 * np.log(x) / np.log(high / low)]
    else:
        return None
    rows = np.isfinite(plain) & (x > 0)
    if not rows.any() or (case.sample.has_negative and argument == "estimate" and case.std_error):
        return Finding("ok", columns)
    as_ratio = f"Give {arg('ratio', signed)} in place of {arg('estimate')}."
    if case.p_name is None or "p_upper" in case.names:
        centred = (np.abs(logs[0][rows]) < 2).mean() >= 0.5 > 2 * (plain[rows] < 2).mean()
        if argument == "estimate" and rows.sum() >= 20 and centred and 0.2 < (x < 1).mean() < 0.8:
            text = f'Column "{signed}" {_ALL_UP}, and it scatters around 1 as a ratio does.'
            return Finding("warning", columns, text, as_ratio)
        return Finding("ok", columns)
    if case.is_wald:
        return Finding("ok", columns)

    strength = case.strength(case.p_name)
    rows &= np.isfinite(strength)
    strength = strength[rows]
    is_plain, *fits = (
        np.abs(np.abs(z[rows]) - strength) <= 0.2 + 0.2 * strength for z in (plain, *logs)
    )
    is_log = max(fits, key=np.sum)
    right, wrong = (is_log, is_plain) if argument == "estimate" else (is_plain, is_log)
    is_mixed = argument == "estimate" and case.sample.has_negative
    least = max(5, 0.25 * rows.sum()) if is_mixed else max(1, 0.5 * rows.sum())
    if (right & ~wrong).sum() < least or (right.sum() < 0.75 * rows.sum() and not is_mixed):
        return Finding("ok", columns)
    if argument == "ratio":
        text = f'Column "{signed}" is no ratio: its value, not its logarithm, gives the p-value.'
        return Finding("refused", columns, text, f"Give {arg('estimate', signed)} in its place.")
    text = (
        f'Column "{signed}" holds ratios: their logarithms, not the values, give "{case.p_name}".'
    )
    return Finding("refused", columns, text, as_ratio + " Part the rows first." * is_mixed)


def _named_without_sign(case: Case) -> Finding | None:
    argument, name = case.signed
    words = re.sub(r"[^a-z0-9]+", "_", name.lower())
    if re.search(r"log|(^|_)ln|^[tz]_ratio", words):
        return None
    if _RATIO.search(words):
        like, remedy = "a ratio", f"If it is one, pass it as {arg('ratio')}."
    elif _UNSIGNED.search(words):
        like, remedy = (
            "a value without a sign",
            "If it is one, pass a p-value and a signed estimate.",
        )
    else:
        return None
    text = f'Column "{name}", given as {arg(argument)}, {_ALL_UP}. It is named like {like}.'
    return Finding("warning", [name], text, remedy)


def _is_vague(case: Case, name: str) -> bool:
    """Whether the name leaves it open that the column has no sign."""
    return name not in case.roles or case.roles[name].vague or case.roles[name] == STATISTIC


def statistic_has_sign(case: Case) -> Finding | None:
    """A chi-square, an F or a rank sum is as large for down as for up."""
    (argument, name), why = case.signed, case.why
    if argument != "statistic":
        return None
    x = case[name]
    estimates = case[case.effect] if case.effect else x
    is_all_up = case.quotient is not None and not (case.quotient < 0).any()
    if case.sample.has_negative or (is_all_up and case.is_wald):
        return Finding("ok", [name])
    own = why if why and why.probe.names == (name,) else None
    if own and own.kind in ("square", "omnibus"):
        text = f'Column "{name}" is a chi-square or an F, which {_ALL_UP}.'
        return Finding("refused", [name], text, _name_a_sign(case))
    is_shown = own and own.kind != "like t" and (own.number is None or own.probe.rows > 2)
    if is_shown:
        return Finding("ok", [name])
    if not _is_vague(case, name) or np.isin(x, (0, 1)).all():
        return _named_without_sign(case) or Finding("ok", [name])
    is_count = (2 * x % 1 == 0).all() or (case.effect and np.allclose(x, estimates))
    is_odd = case.p_name is not None and (own is None or is_count)
    tests = [word for column in case.unused("test name") for word in case.words(column)]
    if case.effect and tests and all(map(_SIGNED_ESTIMATE.search, tests)) and (estimates > 0).all():
        return Finding("ok", [name, case.effect])
    if is_odd:
        text = f'Column "{name}" {_ALL_UP}, and "{case.p_name}" is no z or t test of it.'
        verdict: Verdict = "refused" if case.reading.layout else "warning"
        return Finding(verdict, [name], text, _name_a_sign(case))
    return _named_without_sign(case) or Finding("ok", [name])


def estimate_has_sign(case: Case) -> Finding | None:
    """A proportion, a rate or a ratio is positive on either side of its null value."""
    argument, name = case.signed
    if argument != "estimate":
        return None
    if case.sample.has_negative or case.is_wald:
        return Finding("ok", [name])
    if case.effect is None or case.p_name is None:
        return _named_without_sign(case) or Finding("ok", [name])
    x, p = case[name], case.p(case.p_name)
    is_test = case.why is not None and case.why.kind == "threshold"
    has_signed = any(map(case.has_sign, case.statistics))
    for low in case.unused("low")[:1] if not (is_test or has_signed) else ():
        if (case[low][p > 0.3] > 0).any():
            text = (
                f'Column "{name}" {_ALL_UP}. It is not tested against 0, since "{low}" is above 0 '
                "where the p-value is large."
            )
            return Finding("refused", [name, low], text, _name_a_sign(case))
    idle = x[p > 0.5]
    is_centred = idle.size and (np.abs(np.log(idle)) < 0.2).all() and (x[p < 0.01] < 0.8).any()
    is_unknown = _is_vague(case, name) and not has_signed
    is_guessed = is_unknown and case.reading.layout and x.size > 1 and not case.std_error
    is_beside_count = (
        is_unknown and case.statistics and not (case.why and case.why.kind in ("z", "t"))
    )
    if is_centred or is_guessed or is_beside_count:
        text = f'Column "{name}" {_ALL_UP}. It may be a ratio, or have a null value other than 0.'
        return Finding("warning", [name], text, _name_a_sign(case))
    return _named_without_sign(case) or Finding("ok", [name])


def both_signs_occur(case: Case) -> Finding | None:
    """Tests that show no effect fall on both sides of zero."""
    argument, name = case.signed
    if argument == "p_upper" or np.isin(case[name], (-1, 0, 1)).all():
        return None
    idle = int(((case.q > 0.25) & (case.sample.rows["sign"].to_numpy() > 0)).sum())
    if case.sample.has_negative or idle < 20:
        return Finding("ok", [name])
    text = (
        f'Column "{name}" points up in every row, even where the p-value is above 0.5. It seems to '
        "have lost its sign, or to have another null value."
    )
    remedy = "Give a column that is negative for a decrease."
    return Finding("warning", [name], text, remedy, lambda _, signs: signs > 0)


def estimate_follows_test(case: Case) -> Finding | None:
    """A shrunken estimate, or one with another null value, can point against its own test."""
    (argument, name), why = case.signed, case.why
    if argument not in ("estimate", "ratio") or case.given_p is None or why is None:
        return None
    if why.kind not in ("z", "t", "like t") or why.probe.parts or not why.probe.signed:
        return None
    statistic = why.probe.names[0]
    x, sign = case[statistic], case.sample.rows["sign"].to_numpy()
    against = x * sign < 0
    # A user may have turned some effects to another allele, or all to another contrast, on purpose.
    is_turned = against.all() and np.ptp(sign) == 2
    if case.quotient is not None and against.any():
        is_turned |= np.allclose(x[against], -case.quotient[against], rtol=0.01)
    is_right = case.reading.is_sure or (why.kind != "like t" and not is_turned)
    return Finding(
        "corrected" if is_right else "warning",
        [name, statistic],
        f'Column "{name}" points against its test, "{statistic}".',
        f'The sign of "{statistic}" was used.'
        if is_right
        else f"For the test's own sign, give {arg('statistic', statistic)}.",
        lambda column, signs: column(statistic) * signs < 0,
    )


def detection_rates(case: Case) -> Finding | None:
    """A rank test follows how often a gene is seen, where a few large counts can lead its mean."""
    names = case.unused("rate up")[:1] + case.unused("rate down")[:1]
    if len(names) < 2 or case.signed[0] == "statistic":
        return None
    return Finding(
        "warning",
        [case.signed[1], *names],
        f'The detection rates {quoted(names)} point against "{case.signed[1]}".',
        "The rank test may have found the opposite sign there. Take the sign from its statistic.",
        lambda column, signs: (column(names[0]) - column(names[1])) * signs < -0.099,
    )
