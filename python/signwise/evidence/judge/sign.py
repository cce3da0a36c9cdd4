"""Is the sign that test's own?"""

import re

import numpy as np

from signwise.common.messages import arg, quoted
from signwise.evidence.candidate import Candidate, Finding
from signwise.evidence.statistics import Statistic, holds_signs, is_centred_on_one, is_near, share
from signwise.evidence.vocabulary import EFFECTS, P_VALUES, SIGNS, fold, meanings, words_of

#: R's names for the tests whose statistic has no sign, by whether their estimate has one.
_NO_SIGN = re.compile(
    r"binomial test|proportion|poisson (test|rates)|variances|fisher's exact|chi-squared|kruskal",
    re.I,
)
_SIGNED_ESTIMATE = re.compile(r"spearman|kendall|wilcoxon", re.I)
_QUOTIENT = re.compile(r"(?!ln\(|log\().+ / .+")
_COIN_TOSSES = 12  #: so many tests that show no effect all fall on one side once in 2,000 tables
NEEDS_ERROR = (
    "A test against another value needs the standard error of the estimate, or of a ratio's "
    "logarithm."
)
_ALL_UP = "is never negative, so every call would be up"


def _needs_sign() -> str:
    return (
        f"Give the p-value with an {arg('estimate')} that is negative for a decrease, with its "
        f"{arg('null')} value if that is not 0, or with a {arg('ratio')}."
    )


def _alarm(case: Candidate, text: str) -> Finding:
    return Finding(case.verdict, (case.signed[1],), text, _needs_sign())


def tests_zero(case: Candidate) -> bool:
    """Whether a p-value is the usual test, although the reading has another null value."""
    (argument, name), columns, why = case.signed, case.columns, case.why
    usual = np.log(columns[name]) if argument == "ratio" else columns[name]
    if np.array_equal(usual, case.centred, equal_nan=True):
        return False
    if why and why.is_sound and why.statistic.errors:
        return why.statistic.null is None
    quotients = [s for s in columns.statistics if s.column == name and s.errors]
    if why and why.is_sound and why.pair.has_sign:
        x = columns.values(why.statistic)
        fits = {s.null is None for s in quotients if share(is_near(columns.values(s), x)) >= 0.9}
        if len(fits) == 1 or (x * case.centred < 0).any():
            return fits != {False}
    gain = columns.follows(usual, str(case.own_p)) - columns.follows(case.centred, str(case.own_p))
    return gain >= 0 if case.reading.origin else gain > 0.2 and np.isfinite(usual).sum() >= 10


def stated_null(case: Candidate) -> Finding | None:
    """A table may state a null value, or name a test or a contrast that has one."""
    (argument, signed), columns, why = case.signed, case.columns, case.why
    if case.has_null and case.own_p and columns.null is not None and tests_zero(case):
        text = f'Column "{case.own_p}" does not test "{signed}" against its {arg("null")} value.'
        return Finding("refused", (case.own_p, signed), text, NEEDS_ERROR)
    if case.has_null or argument == "p_upper":
        return None
    for name in columns.named("null")[:1] if argument != "statistic" else ():
        is_unused = why and why.statistic.column == signed and why.statistic.null is None
        if np.nan_to_num(columns[name] - (argument == "ratio")).any() and not is_unused:
            text = f'Column "{name}" gives another null value for "{signed}".'
            return Finding("refused", (name, signed), text, _needs_sign())
    name, words = case.words("contrast")
    if words and all(map(_QUOTIENT.fullmatch, words)) and not (case.centred < 0).any():
        for one in (
            s for s in columns.statistics if s.argument == "estimate" and len(s.errors) == 1
        ):
            if (
                not columns.has_sign(one.column)
                and why
                and share(is_near(columns.values(why.statistic), columns.values(one))) > 0.9
            ):
                text = (
                    f'Column "{name}" says that "{one.column}" holds ratios, yet they were tested '
                    "against 0."
                )
                return Finding("refused", (name, signed), text, _needs_sign(), changes={"null": 1})
    name, words = case.words("method")
    tests = list(filter(_NO_SIGN.search, words))
    is_own = fold(signed) in ("estimate", "statistic") and argument != "ratio"
    if tests and is_own and not (columns.has_sign(signed) and len(words) == 1):
        text = f'Column "{name}" says "{tests[0]}". In that test "{signed}" {_ALL_UP}.'
        return Finding("refused", (name, signed), text, _needs_sign())
    return Finding("ok", (name,)) if words else None


def one_contrast(case: Candidate) -> Finding | None:
    """The sign and the size of a test must come from the same contrast."""
    signed, other, columns = case.signed[1], case.own_p or case.name("std_error"), case.columns
    first, second = (columns.header.home(name) for name in (signed, other))
    if other is None or first is None or second is None:
        return None
    has_test = first.own(*(P_VALUES if case.own_p else ["std_error"]))
    for rival in second.own(*SIGNS)[:1] if has_test and first != second else ():
        if not case.own_p or case.contradicts(columns[rival.name] - (rival.role == "ratio")):
            text = (
                f'Columns "{signed}" and "{other}" are of different contrasts: "{other}" goes '
                f'with "{rival.name}".'
            )
            return Finding("refused", (signed, other, rival.name), text, "Name the columns of one.")
    return Finding("ok", (signed, other))


def scale_of_estimate(case: Candidate) -> Finding | None:
    """A ratio given as an estimate, or the reverse, shows in its standard error or its interval."""
    (argument, name), columns, p = case.signed, case.columns, case.p_name
    if argument not in ("estimate", "ratio") or not any(
        s.column == name for s in columns.statistics
    ):
        return None
    x, shown, errors = columns[name], columns.shown_scale(name, p), columns.named("std_error")[:1]
    if shown not in (None, argument) and not (x < 0).any() and not case.has_null:
        text = (
            f'Column "{name}" holds ratios: their logarithms, not the values, fit the rest of the '
            "table."
        )
        if shown == "estimate":
            text = (
                f'Column "{name}" is no ratio: its value, not its logarithm, fits the rest of the '
                "table."
            )
        return Finding("refused", (name, *errors), text, _needs_sign())
    if argument == "estimate" and errors and not case.has_null:
        plain, logs = (
            columns.values(Statistic(name, scale, tuple(errors))) for scale in ("estimate", "ratio")
        )
        if p and not case.why:
            is_plain, is_log = (is_near(np.abs(z), columns.strength(p)) == 1 for z in (plain, logs))
            if (is_log & ~is_plain).sum() >= max(5, (x > 0).sum() / 4):
                text = f'Column "{name}" holds ratios in some rows, and estimates in others.'
                return Finding("refused", (name, *errors), text, "Part the two kinds of row first.")
        is_centred = (np.abs(logs) < 2).mean() >= 0.5 > 2 * (plain < 2).mean()
        if not (p or shown) and x.size >= 20 and is_centred and 0.2 < (x < 1).mean() < 0.8:
            text = f'Column "{name}" {_ALL_UP}, and it scatters around 1 as a ratio does.'
            return Finding("warning", (name, *errors), text, _needs_sign())
    return Finding("ok", (name, *errors))


def _by_its_name(case: Candidate) -> Finding:
    """For a column that is never negative, where the numbers say no more."""
    argument, name = case.signed
    words, role = {word for word, *_ in words_of(name)}, next((m.role for m in meanings(name)), "")
    like = "a ratio" if role == "ratio" or "exp" in words else "a value without a sign"
    if (
        role in ("ratio", "unsigned", "adjusted", *P_VALUES)
        or words & {"abs", "exp", "wald", "deviance"}
        or fold(name) == "r2"
    ):
        text = f'Column "{name}", given as {arg(argument)}, {_ALL_UP}. It is named like {like}.'
        return Finding("warning", (name,), text, _needs_sign())
    return Finding("ok", (name,))


def statistic_has_sign(case: Candidate) -> Finding | None:
    """A chi-square, an F or a rank sum is as large for down as for up."""
    (argument, name), columns = case.signed, case.columns
    if argument != "statistic":
        return None
    if columns.has_sign(name):
        return Finding("ok", (name,))
    x, why, effect = columns[name], case.why, case.effect
    own = why if why and why.statistic.column == name else None
    if own and own.kind.name in ("square", "omnibus"):
        return Finding(
            "refused",
            (name,),
            f'Column "{name}" is a chi-square or an F, which {_ALL_UP}.',
            _needs_sign(),
        )
    is_clear = effect and not columns.meanings[effect].is_vague and not columns.named("null")
    if (
        effect
        and is_clear
        and case.contradicts(columns[effect] - (columns.meanings[effect].role == "ratio"))
    ):
        return _alarm(case, f'Column "{name}" {_ALL_UP}, even where "{effect}" falls.')
    is_count = (2 * x % 1 == 0).all() or (effect and np.allclose(x, columns[effect]))
    is_quotient = (
        why and why.statistic.errors and share(is_near(x, columns.values(why.statistic))) > 0.9
    )
    if is_quotient or (own and (own.is_shown or (own.is_firm and not own.is_sound))):
        return Finding("ok", (name,))
    is_open = columns.meanings[name].role not in ("z", "t") and not holds_signs(x)
    if is_open and case.p_name and (own is None or is_count):
        return _alarm(
            case, f'Column "{name}" {_ALL_UP}, and "{case.p_name}" is no z or t test of it.'
        )
    return _by_its_name(case)


def both_signs_occur(case: Candidate) -> Finding | None:
    """Tests that show no effect fall on both sides of their null value."""
    (argument, name), x = case.signed, case.centred
    if argument == "p_upper" or holds_signs(case.columns[name]):
        return None
    idle = x[case.columns.idle(case.p_name) if case.own_p else case.p > 0.5]
    up, down = int((idle > 0).any()), int((idle < 0).any())
    if up == down or np.unique(idle).size < _COIN_TOSSES * (1 + bool((x * (up - down) < 0).any())):
        return Finding("ok", (name,))
    return _alarm(
        case,
        f'Column "{name}" points {"up" if up else "down"} in every row where the p-value is above '
        "0.5. It seems to have lost its sign, or to have another null value.",
    )


def estimate_has_sign(case: Candidate) -> Finding | None:
    """A proportion, a rate, a range or a ratio is positive on either side of its null value."""
    (argument, name), columns, why = case.signed, case.columns, case.why
    if argument != "estimate":
        return None
    is_shown = why and why.is_sound and why.kind.name != "like t" and why.pair.has_sign
    if columns.has_sign(name) or is_shown or case.has_null:
        return Finding("ok", (name,))
    if case.effect is None or case.p_name is None:
        return _by_its_name(case)
    x, p = columns[name], columns.p(case.p_name)
    limits = columns.limits(name) or [
        low for low in columns.named("low") if (columns[low] <= x).all()
    ]
    if limits and (columns[limits[0]][p > 0.3] > 0).any():
        text = (
            f'Column "{name}" {_ALL_UP}. It is not tested against 0, since "{limits[0]}" is above '
            "0 where the p-value is large."
        )
        return Finding("refused", (name, limits[0]), text, _needs_sign())
    meaning, (_, tests) = columns.meanings[name], case.words("method")
    is_open = (meaning.is_vague or meaning.role == "effect") and not (
        tests and all(map(_SIGNED_ESTIMATE.search, tests))
    )
    is_beside_count = columns.named("statistic", "unsigned") and not (why and why.is_shown)
    is_guessed = case.reading.origin and x.size > 1 and not columns.named("std_error")
    if is_centred_on_one(x, p) or (is_open and (is_beside_count or is_guessed)):
        text = (
            f'Column "{name}" {_ALL_UP}. It may be a ratio or a range, or have another null value.'
        )
        is_sure = meaning.is_vague and columns.idle(case.p_name).any()
        return _alarm(case, text) if is_sure else Finding("warning", (name,), text, _needs_sign())
    return _by_its_name(case)


def estimate_follows_test(case: Candidate) -> Finding | None:
    """A shrunken estimate, or one with another null value, can point against its own test."""
    (argument, name), columns, why = case.signed, case.columns, case.why
    if why is None or (case.has_null and not case.own_p):
        return None
    if argument in ("statistic", "p_upper"):  # against a margin, their sign is not the effect's
        effect = case.effect if not why.is_sound and why.kind.name != "offset" else None
        if effect and columns.has_sign(effect) and case.contradicts(columns[effect]):
            text = f'Column "{name}" points against "{effect}", as in a test against a margin.'
            return Finding("warning", (name, effect), text, _needs_sign())
        return Finding("ok", (name,))
    test = why.statistic
    if why.kind.name not in ("two-sided", "like t") or not why.pair.has_sign or test.column == name:
        return None
    against = columns.values(test) * case.centred < 0
    # A user may have turned some effects to another allele, or all to another contrast, on purpose.
    is_turned = against.all() and (case.centred < 0).any() and (case.centred > 0).any()
    for one in [s for s in columns.statistics if s.column == name][:1] if against.any() else ():
        is_turned |= np.allclose(columns.values(test)[against], -columns.values(one)[against], 0.01)
    if test.errors and (
        holds_signs(columns[name])
        or np.allclose(abs(columns[name]), abs(columns[test.column]), equal_nan=True)
    ):
        return Finding("ok", (name,))
    is_right = case.own_p and why.kind.name == "two-sided" and not (is_turned or test.errors)
    return Finding(
        "corrected" if is_right else "warning",
        (name, test.column),
        f'Column "{name}" points against its test, {test}.',
        f"The sign of {test} was used." if is_right else _needs_sign(),
        lambda column, signs, _: test.values(column) * signs < 0,
    )


def detection_rates(case: Candidate) -> Finding | None:
    """A rank test follows how often a value is seen, where a few large ones can lead the mean."""
    columns, p, signed = case.columns, case.p_name, case.signed[1]
    names, margin = columns.named("rate_up")[:1] + columns.named("rate_down")[:1], 0.099
    if (
        p
        and not case.why
        and (
            areas := [n for n in columns.named("auc") if columns.follows(columns[n] - 0.5, p) > 0.5]
        )
    ):
        names, margin = areas[:1], 0
    elif len(names) < 2:
        return None
    if columns.meanings[signed].role not in EFFECTS:
        return None
    return Finding(
        "warning",
        (signed, *names),
        f'The values of {quoted(names)} point against "{signed}".',
        "A rank test may have found the opposite sign there. Take the sign from its statistic.",
        lambda column, signs, _: (
            (column(names[0]) - (column(names[1]) if margin else 0.5)) * signs < -margin
        ),
    )
