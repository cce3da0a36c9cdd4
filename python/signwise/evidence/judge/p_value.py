"""Is the p-value a raw, two-sided test of this one effect?"""

import numpy as np

from signwise.common.arrays import Floats
from signwise.common.messages import arg, quoted
from signwise.evidence.candidate import Candidate, Finding
from signwise.evidence.columns import IDLE, LEAST
from signwise.evidence.explain import Explanation
from signwise.evidence.statistics import Z_95, is_near, share
from signwise.evidence.vocabulary import fold, meanings, words_of
from signwise.procedures import tails

NEEDS_P = "Add the two-sided p-value of this one effect, or its statistic and degrees of freedom."
MISSING_CODES = (-99, -999, -9999)  #: numbers that may stand for a missing value

_SOURCES = {
    "two-sided": "is a two-sided z or t test of {source}",
    "like t": "fits two-sided t tests of {source}, with various degrees of freedom",
    "square": "is a chi-square or F test of {source}, with one degree of freedom",
    "threshold": "tests whether {source} is beyond a threshold",
    "upper": "is one-sided: the upper tail of {source}",
    "lower": "is one-sided: the lower tail of {source}",
    "halved": "is half of the two-sided p-value of {source}",
    "natural log": "holds the natural logarithm of the p-value of {source}, not log10",
    "log2": "holds log2 of the p-value of {source}, not log10",
    "no log": "holds the p-value of {source} itself, not its logarithm",
    "omnibus": "tests {number:g} coefficients at once: {source} is a chi-square or F with as many "
    "degrees of freedom. It says nothing of the sign of one of them",
    "equivalence": "tests that the effect is smaller than {number:g}, so a small p-value means a "
    "small effect",
    "margin": "is a one-sided test of {source} against the margin {number:g}",
    "offset": "tests {source} against {number:g}, not against its null value",
    "shuffled": "is out of step with {source}",
    **dict.fromkeys(
        ("adjusted", "adjusted somehow"),
        "is larger than the p-value of {source}, so it seems to be adjusted already. Adjusting it "
        "again loses calls",
    ),
}


def _source(name: str, why: Explanation) -> str:
    number = why.number() if why.kind.number and not why.is_sound else 0
    return f'Column "{name}" {_SOURCES[why.kind.name].format(source=why.statistic, number=number)}.'


def one_kind_of_row(case: Candidate) -> Finding | None:
    """A long table may give each effect several rows, of which only some are tests."""
    name, words = case.words("component")
    if (
        len(kinds := sorted({"C", "D", "H", "S", "logFC"} & {*words})) < 2
        or name in case.columns.sample.by
    ):
        return Finding("ok", (name,)) if words else None
    text = (
        f'Column "{name}" mixes rows of several kinds ({quoted(kinds)}), as in the long table of '
        "MAST. They are not separate tests of one effect each."
    )
    advice = 'Keep the rows of one component, such as "logFC", and of one contrast.'
    return Finding("refused", (name,), text, advice)


def has_values(case: Candidate) -> Finding | None:
    """Estimates with no standard error give no tests, and a code such as -999 is no estimate."""
    signed = case.signed[1]
    for argument in ("std_error", "dof"):
        name = case.name(argument)
        if name and np.isnan(case.columns[name]).all() and not np.isnan(case.columns[signed]).all():
            text = f'Column "{name}" is empty, so no row can be tested.'
            return Finding("warning", (name,), text, f"Name another {arg(argument)}, or a p-value.")
    x = case.columns[signed]
    if (least := np.fmin.reduce(x, initial=0)) in MISSING_CODES and not (
        np.abs(x[x > least]) > -least / 3
    ).any():
        text = f'Column "{signed}" has the value {least:g}, which looks like a code for missing.'
        advice = "Make those cells missing."
        return Finding(
            "warning", (signed,), text, advice, lambda column, *_: column(signed) == least
        )
    return Finding("ok", (signed,))


def stated_alternative(case: Candidate) -> Finding | None:
    """Some tables say which tail was tested."""
    name, words = case.words("alternative")
    if not (words and case.own_p):
        return None
    wanted = "greater" if case.name("p_upper") else "twosided"
    if {fold(word) for word in words} & {"twosided", "greater", "less"} <= {wanted}:
        return Finding("ok", (name,))
    kind = "the upper tail" if case.name("p_upper") else "two-sided"
    text = f'Column "{name}" says {quoted(words)}, so "{case.own_p}" is not {kind}.'
    return Finding("refused", (name, case.own_p), text, NEEDS_P)


def best_of_many(case: Candidate) -> Finding | None:
    """A gene's best variant has a small nominal p-value even where there is no effect."""
    for name in case.columns.named("best_p")[:1]:
        is_own = case.own_p and case.columns.is_best_of_many(case.own_p)
        if is_own or (case.columns.p(name) > case.p).mean() < 0.8:
            return Finding("ok", (name,))
        text = f'Each row is the best of many tests, and only "{name}" allows for that choice.'
        return Finding("refused", (name,), text, NEEDS_P)
    return None


def source_of_p(case: Candidate) -> Finding | None:
    """Which test gives these p-values from the statistic beside them?"""
    name, why = case.own_p, case.why
    if why and why.kind.name == "shuffled":
        return None
    if (
        name
        and not why
        and case.name("neg_log10_p")
        and {"ln", "log2"} & {w for w, *_ in words_of(name)}
    ):
        text = f'Column "{name}" is named like a logarithm with another base than 10.'
        return Finding(
            "refused", (name,), text, f"Turn it into p-values, and give those as {arg('p_value')}."
        )
    if name is None or why is None:
        return _one_tail_of_effect(case, name) if name and not case.name("p_upper") else None
    columns, kind, text = (name, *why.statistic.names), why.kind.name, _source(name, why)
    if case.reading.columns.get(scale := case.columns.scale_of_p(name)) != name and "log" in scale:
        text = (
            text
            if "log" in kind
            else f'Column "{name}" holds {"-" * (scale != "log10_p")}log10(p).'
        )
    elif case.name("p_upper"):
        if kind == "upper" or not why.is_firm:
            return Finding("ok", columns)
        text += " It is not the upper tail."
    elif why.is_sound or (kind == "offset" and _is_centred(case, why)):
        return Finding("ok", columns, text if why.is_sound else "")
    is_doubt = "adjusted" in kind or (kind == "halved" and not why.statistic.errors)
    return Finding("warning" if is_doubt else "refused", columns, text, NEEDS_P)


def _is_centred(case: Candidate, why: Explanation) -> bool:
    """Whether the reading takes the sign from the value that its p-value tests against."""
    beyond = why.statistic.parts(case.columns.exact)[0].low - why.number()
    return case.signed[0] == "statistic" or (case.has_null and not case.contradicts(beyond))


def _one_tail_of_effect(case: Candidate, name: str) -> Finding | None:
    """With no statistic, one tail still shows: the sign says on which side of 0.5 each p lies."""
    rows = np.isfinite(case.p) & (case.centred != 0) & (case.p != 0.5)
    x, p = case.centred[rows], case.p[rows]
    sides = np.sign(x) * np.sign(0.5 - p)
    if not ((x < 0).any() and (x > 0).any()) or abs(sides.mean()) < 0.96:
        return None
    # A dozen rows do not line up by chance. Fewer need a large effect whose p is all but 1.
    if x.size < 12 and not (
        np.abs(x[p > 0.95]).max(initial=0) > np.abs(x[p < 0.2]).min(initial=np.inf) / 2
    ):
        return None
    side = "negative" if sides.mean() > 0 else "positive"
    text = f'Column "{name}" is one-sided: it is above 0.5 just where "{case.signed[1]}" is {side}.'
    return Finding("refused" if x.size >= 12 else "warning", (name, case.signed[1]), text, NEEDS_P)


def not_adjusted(case: Candidate) -> Finding | None:
    """The p-value should not be an adjusted column of the table."""
    name, why, columns = case.two_sided, case.why, case.columns
    if name is None or (why and why.kind.name != "like t"):
        return None
    is_named_so = [m.role for m in meanings(name)[:1]] == ["adjusted"] and not columns.meanings[
        name
    ].tag
    raw = [p for p in columns.p_values if p != name and is_adjustment(case.p, columns.p(p))]
    if not (is_named_so or raw):
        return Finding("ok", (name,))
    text = f'Column "{name}" seems to be adjusted already. Adjusting it again loses calls.'
    return Finding("warning", (name, *raw[:1]), text, "Give the raw p-value.")


def is_adjustment(adjusted: Floats, raw: Floats) -> bool:
    """Whether one column of p-values keeps the order of another, and lies above it."""
    rows = np.isfinite(adjusted) & np.isfinite(raw)
    order = np.lexsort([adjusted[rows], raw[rows]])
    adjusted, raw = adjusted[rows][order], raw[rows][order]
    in_order = raw.size > 2 and (np.diff(adjusted) >= 0).all() and (adjusted >= raw * 0.99).all()
    return bool(in_order and (adjusted > 1.4 * raw).any())


def other_p_values(case: Candidate) -> Finding | None:
    """A statistic is not read past a p-value of the same contrast that says otherwise."""
    columns = case.columns
    if case.own_p:
        return None
    raw = [name for name in columns.p_values if not columns.is_best_of_many(name)]
    if raw := [name for name in raw if (columns[name] % 1 > 0).any()]:
        doubts = [_against(case, name) for name in raw]
        return (
            Finding("warning", (raw[0],), doubts[0], NEEDS_P)
            if all(doubts)
            else Finding("ok", (*raw,))
        )
    for name in columns.named("adjusted")[:1]:
        why, n = columns.why(name), case.request.n_tests
        if why and why.is_exact:
            text = _against(case, name)
        else:  # no adjustment goes far past Bonferroni's
            most = 2 * (n if isinstance(n, int) else columns.sample.tests) * case.p
            is_past = ((columns[name] > np.maximum(most, case.request.alpha)) & case.notable).any()
            text = (
                f'Column "{name}" shows that the tool\'s own test is far weaker than '
                f"{case.reading}."
            )
            text *= bool(is_past) and not columns.meanings[name].is_vague
        advice = "The table has no raw p-value. Export it from the tool."
        return Finding(case.verdict if text else "ok", (name,), text, advice)
    return None


def _against(case: Candidate, name: str) -> str:
    """What a p-value has to say against a reading that passes over it."""
    columns, why = case.columns, case.columns.why(name)
    disagrees = f'Column "{name}" disagrees with {case.reading}.'
    if why is None or not (why.is_exact or why.kind.name == "adjusted somehow"):
        if case.has_null or (why is None and is_adjustment(columns.p(name), case.p)):
            return ""
        mine, theirs = tails.quantile(case.p.clip(LEAST) / 2, None), columns.strength(name)
        return disagrees * (share(is_near(mine, theirs)[np.fmax(mine, theirs) > Z_95]) < 0.8)
    if why.dof is not None and "dof" not in case.reading.columns:
        dof = why.fitted_dof() if why.is_fitted else columns.dof
        if case.differs(case.reading_as({**case.reading.columns, "dof": dof})):
            shown = f"about {dof:.3g}" if why.is_fitted else f'the "{dof}"'
            return f"{disagrees} It shows t tests with {shown} degrees of freedom."
    if case.has_null or why.kind.name in ("omnibus", "threshold") or len(why.statistic.errors) > 1:
        return ""
    if why.kind.name == "offset":
        return _source(name, why) * (case.signed[0] != "statistic")
    mine, theirs = (np.abs(columns.values(one)) for one in (case.statistic, why.statistic))
    return f"{disagrees} {_source(name, why)}" * (share(is_near(mine, theirs)) < 0.8)


def rounded_to_zero(case: Candidate) -> Finding | None:
    """A p-value printed as 0.000 is not 0, and among many tests that matters."""
    name = case.name("p_value", "p_upper")
    if name is None or not (is_zero := case.p == 0).any():
        return None
    is_tail = bool(case.name("p_upper"))
    p = case.columns[name][case.columns[name] > IDLE] if is_tail else case.columns[name]
    places = next((k for k in range(2, 7) if np.allclose(p, p.round(k), 0, 1e-12, True)), None)
    zeros = 1 if case.request.is_familywise else (case.p <= 10.0 ** -(places or 9)).sum()
    allowed = (
        case.request.alpha
        * zeros
        / np.bincount(case.columns.sample.family, case.columns.sample.weights(case.p)).max()
    )
    if places is None or is_zero.all() or 0.5 * (1 + is_tail) * 10.0**-places < allowed:
        return Finding("ok", (name,))
    text = (
        f'Column "{name}" is rounded to {places} decimals, so its strongest tests may be too weak '
        "to call."
    )
    return Finding("warning", (name,), text, "Export it with more digits.", lambda _, __, p: p == 0)
