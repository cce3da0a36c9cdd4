"""Is the p-value a raw, two-sided test of this one effect?"""

from collections.abc import Callable

import numpy as np

from signwise.common.arrays import Bools, Floats, Signs
from signwise.common.messages import arg, quoted
from signwise.evidence import tails
from signwise.evidence.case import Case, Finding, is_close
from signwise.evidence.explain import SOUND, agreement, explain
from signwise.evidence.layouts import ADJUSTED, fold
from signwise.evidence.sample import LEAST
from signwise.evidence.witnesses import guess

_MAST = {"C", "D", "H", "S", "logFC"}
_TESTS = {
    "z": "a two-sided z test",
    "t": "a two-sided t test",
    "like t": "two-sided t tests with various degrees of freedom",
    "square": "a chi-square or F test with one degree of freedom",
    "threshold": "a test that the effect is larger than a threshold",
}


def one_kind_of_row(case: Case) -> Finding | None:
    """A long table may give each effect several rows, of which only some are tests."""
    for name in case.unused("component"):
        kinds = _MAST.intersection(case.words(name))
        if len(kinds) < 2 or any(isinstance(key, str) and key == name for key in case.by):
            return Finding("ok", [name])
        return Finding(
            "refused",
            [name],
            f'Column "{name}" mixes rows of several kinds ({quoted(sorted(kinds))}), as in the '
            "long table of MAST. They are not separate tests of one effect each.",
            'Keep the rows of one component, such as "logFC" with its z, and of one contrast '
            "other than the intercept.",
        )
    return None


def has_values(case: Case) -> Finding | None:
    """Estimates with no standard error at all give no tests."""
    empty = case.sample.empty
    for argument in ("std_error", "dof"):
        if argument in empty and argument in case.names and case.signed[0] not in empty:
            name = case.names[argument]
            text = f'Column "{name}" is empty, so no row can be tested.'
            return Finding("warning", [name], text, f"Name another {arg(argument)}, or a p-value.")
    return Finding("ok", list(case.names.values()))


def stated_alternative(case: Case) -> Finding | None:
    """broom says which tail was tested."""
    for name in case.unused("alternative") if case.given_p else ():
        stated = {fold(word) for word in case.words(name)} & {"twosided", "greater", "less"}
        if stated <= {"greater" if "p_upper" in case.names else "twosided"}:
            return Finding("ok", [name])
        remedy = case.instead()
        if stated == {"greater"}:
            remedy = f"Give {arg('p_upper', case.given_p)} alone."
        elif "p_upper" not in case.names:
            remedy += f" Or pass the p-value of the upper tail as {arg('p_upper')}."
        wanted = "the upper tail" if "p_upper" in case.names else "two-sided"
        text = (
            f'Column "{name}" says {quoted(case.words(name))}, so "{case.given_p}" is not {wanted}.'
        )
        return Finding("refused", [name], text, remedy)
    return None


def best_of_many(case: Case) -> Finding | None:
    """A gene's best variant has a small nominal p-value even where there is no effect."""
    mine = case.given_p or ""
    if mine in case.roles and case.roles[mine].best_of_many:
        return Finding("ok", [mine], f'"{mine}" allows for the choice of the best of many tests.')
    for name in (name for name in case.other_p if case.roles[name].best_of_many):
        if (case.p(name) > 2 * case.q).mean() < 0.8:
            return Finding("ok", [name])
        argument, signed = case.signed
        return Finding(
            "refused",
            [name],
            f'Each row is the best of many tests, and only "{name}" allows for that choice.',
            f"Give {arg('p_value', name)} with {arg(argument, signed)}.",
        )
    return None


def source_of_p(case: Case) -> Finding | None:
    """Which test gives these p-values from the statistic beside them?"""
    why, p = case.why, case.given_p
    if why is None or p is None or (p in case.roles and case.roles[p].best_of_many):
        return None
    columns, source = [p, *why.probe.names], " over ".join(f'"{n}"' for n in why.probe.names)
    if "p_upper" in case.names:
        if why.kind not in ("z", "t", "square", "lower", "omnibus", "halved") or why.number:
            return Finding("ok", columns) if why.kind == "upper" else None
        text = f'Column "{p}" is not the upper tail of {source}, but {_WRONG_TAIL[why.kind]}.'
        return Finding("refused", columns, text, case.instead())
    if why.kind in SOUND:
        return Finding("ok", columns, f'"{p}" is {_TESTS[why.kind]}, of {source}.')
    text, remedy = {
        "upper": (f"is one-sided: the upper tail of {source}", f"Give {arg('p_upper', p)} alone."),
        "lower": (
            f"is one-sided: the lower tail of {source}",
            f"{case.instead()} Or pass the upper tail as {arg('p_upper')}.",
        ),
        "halved": (f"is half of the two-sided p-value of {source}", case.instead()),
        "omnibus": (
            f"tests {why.number} coefficients at once: {source} is a chi-square or F with as many "
            "degrees of freedom. It says nothing of the sign of one of them",
            case.instead(),
        ),
        "equivalence": (
            f"tests that the effect is smaller than {why.number}, so a small p-value means a small "
            "effect",
            case.instead(),
        ),
        "offset": (
            f'tests "{why.probe.names[0]}" against {why.number}, not against 0',
            f"Subtract {why.number} from that column, or give a signed {arg('statistic')}.",
        ),
        "adjusted": (
            f"is larger than the p-value of {source}, so it seems to be adjusted already. "
            "Adjusting it again loses calls",
            case.instead(),
        ),
    }[why.kind]
    if why.kind == "offset" and case.signed[0] == "statistic":
        return Finding("ok", columns)
    is_proof = why.kind != "adjusted" and (why.kind != "halved" or case.quotient is not None)
    return Finding("refused" if is_proof else "warning", columns, f'Column "{p}" {text}.', remedy)


_WRONG_TAIL = {
    **dict.fromkeys(("z", "t", "square", "omnibus"), "its two-sided p-value"),
    "lower": "the lower one",
    "halved": "the smaller one",
}


def rows_in_step(case: Case) -> Finding | None:
    """Strong evidence should stand beside a large statistic, whatever the test."""
    (argument, signed), p, why = case.signed, case.given_p, case.why
    if p is None or argument == "p_upper" or (why and why.kind not in SOUND):
        return None
    if p in case.roles and case.roles[p].best_of_many:
        return None
    z = case[signed] if argument == "statistic" else case.quotient
    if z is None or (
        argument == "statistic" and not (signed in case.roles and case.has_sign(signed))
    ):
        return None
    columns = [p, signed]
    if why and why.kind != "like t" and (why.probe.signed or argument == "statistic"):
        return Finding("ok", columns)
    strength = case.strength(p)
    rows = np.isfinite(z + strength)
    size, strength = np.abs(z[rows]), strength[rows]
    if size.size < 2 or is_close(size, strength) >= 0.9:
        return Finding("ok", columns)

    hollow, silent = (strength > 3.5) & (size < strength / 3), (size > 3.5) & (strength < size / 3)
    share = hollow.sum() / max((strength > 3.5).sum(), 1)
    is_lrt = "LRT" in case.notes.get(p, "")
    is_plain = hollow.sum() >= 5 or silent.any() or (strength[hollow] > 6).any()
    unrelated = size.size >= 25 and agreement(size, strength) < 0.3
    if not (unrelated or (share >= (0.1 if is_lrt else 0.3) and (is_plain or is_lrt))):
        return Finding("ok", columns)
    is_whole = size.size == case.sample.tests and why is None
    if is_whole and np.allclose(np.sort(size), np.sort(strength), 0.02, 0.02):
        text = f'Column "{p}" holds the right p-values for "{signed}", but in other rows.'
        return Finding("refused", columns, text, f"Join them again by name. {case.instead()}")
    cause = "is a likelihood-ratio test of" if is_lrt else "may be out of step, or test"
    text = f'Column "{p}" does not follow "{signed}". It {cause} another hypothesis.'
    return Finding("warning", columns, text, case.instead())


def stray_rows(case: Case) -> Finding | None:
    """Where a statistic gives nearly all of the p-values, it should give the smallest too."""
    why, p = case.why, case.given_p
    if p is None or why is None or why.kind not in ("z", "t") or why.probe.parts or why.number:
        return None
    name = why.probe.names[0]

    def strays(column: Callable[[str], Floats], *_: Signs) -> Bools:
        return (case.p(p, column(p)) < 1e-4) & (np.abs(column(name)) < 1.5)

    if not strays(case.__getitem__).any():
        return Finding("ok", [p, name])
    text = f'Column "{p}" is far smaller in some rows than "{name}" allows.'
    return Finding("warning", [p, name], text, f"Check those rows. {case.instead()}", strays)


def not_adjusted(case: Case) -> Finding | None:
    """The p-value should not be an adjusted column of the table."""
    p = case.names.get("p_value")
    if p is None or (case.why and case.why.kind in ("z", "t", "square", "adjusted")):
        return None
    named = guess(p)
    is_named_so = p == "p_adjusted" or (named is not None and named.role == ADJUSTED)
    raw = [name for name in case.other_p if _is_adjustment(case.p(p), case.p(name))]
    if not is_named_so and (not raw or (p in case.roles and case.roles[p].best_of_many)):
        return Finding("ok", [p])
    return Finding(
        "warning",
        [p, *raw[:1]],
        f'Column "{p}" seems to be adjusted already. Adjusting it again loses calls.',
        f"Give {arg('p_value', raw[0])}." if raw else "Give the raw p-value.",
    )


def _is_adjustment(adjusted: Floats, raw: Floats) -> bool:
    rows = np.isfinite(adjusted) & np.isfinite(raw)
    order = np.lexsort([adjusted[rows], raw[rows]])
    adjusted, raw = adjusted[rows][order], raw[rows][order]
    in_order = raw.size > 2 and (np.diff(adjusted) >= 0).all() and (adjusted >= raw * 0.99).all()
    return bool(in_order and (adjusted > 1.4 * raw).any())


def other_p_values(case: Case) -> Finding | None:
    """A column named like a p-value, which the reading leaves unused, should agree with it."""
    layout = case.reading.layout
    if "p_upper" in case.names or (case.given_p and layout is None):
        return None  # the user chose among the p-values
    known = {fold(name) for name in layout.columns} if layout and case.given_p else set()
    names = [n for n in case.other_p if fold(n) not in known and not case.roles[n].best_of_many]
    if not names:
        return None
    mine = tails.quantile(case.q.clip(LEAST), None)
    differing = []
    for name in names:
        theirs = case.strength(name)
        notable = np.maximum(mine, theirs) > 1.96
        why = explain(case.probes(name))
        is_unfit = why.kind not in SOUND if why else _is_adjustment(case.p(name), 2 * case.q)
        is_same = is_close(mine[notable], theirs[notable]) >= 0.8
        if not (is_same or is_unfit):
            differing.append((name, why))
    if not differing or (layout is None and len(differing) < len(names)):
        return Finding("ok", names)
    name, why = differing[0]
    remedy = (
        f"If it is the test of this effect, give {arg('p_value', name)} with its signed column."
    )
    if why and why.kind == "t" and why.number and not case.given_p:
        remedy = f"It is a t test with about {why.number:.0f} degrees of freedom. {remedy}"
    text = f'Column "{name}" looks like a p-value, and disagrees with {case.reading}.'
    return Finding("warning", [name], text, remedy)


def rounded_to_zero(case: Case) -> Finding | None:
    """A p-value printed as 0.000 is not 0, and among many tests that matters."""
    name = case.names.get("p_value")
    if name is None or not (case[name] == 0).any():
        return None
    p = case[name]
    places = next((k for k in range(2, 7) if np.allclose(p, p.round(k), 0, 1e-12)), None)
    allowed = 0.05 / case.n.max() * (1 if case.is_familywise else (p == 0).sum())
    if places is None or not p[p > 0].size or 0.5 * 10.0**-places < allowed:
        return Finding("ok", [name])
    text = (
        f'Column "{name}" is rounded to {places} decimals, so its zeros may be too large to call.'
    )
    return Finding("warning", [name], text, case.instead(), lambda column, _: column(name) == 0)
