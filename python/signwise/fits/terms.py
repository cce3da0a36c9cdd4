"""Which rows of a fit are tested: its effects, or else the terms that the user names."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from signwise.common.arrays import Ints
from signwise.common.messages import advising, arg, count, quoted, suggest, warn
from signwise.errors import ArgumentError, SignwiseNotice
from signwise.fits.form import Fit, Role

#: Each names the intercept of any library, unless some row is really called that.
_NAMES_OF_INTERCEPTS = ("Intercept", "(Intercept)", "intercept", "const")
_ONE_AND_SEVERAL = {
    Role.INTERCEPT: ("an intercept", "intercepts"),
    Role.THRESHOLD: ("a threshold", "thresholds"),
    Role.SCALE: ("a scale or variance parameter", "scale or variance parameters"),
    Role.SMOOTH: ("a smooth term", "smooth terms"),
    Role.OTHER: ("a parameter of no term", "parameters of no term"),
    Role.ALIASED: ("collinear with other terms", "collinear with other terms"),
}
_TESTED = (Role.EFFECT, Role.DOUBTFUL)
_MEND_THE_DESIGN = "Drop unused levels and redundant terms, and fit again."
_ONE_QUOTED_NAME = re.compile("`[^`]*`")
#: A level as Python's formulas write it, as in `arm[T.low]`. It may itself hold brackets.
_LEVEL = re.compile(r"\[.*?\](?=:|$)", re.S)
_COLON_OUTSIDE_CALLS = re.compile(r"(?<!:):(?!:)(?![^(]*\))")
#: A variable inside calls, as in `C(arm, Sum)`, `Q("study arm")` or `relevel(factor(arm), "b")`.
_WRAPPED = re.compile(
    r"""(?:[\w.:]+\()*(?:(?P<quote>[`'"])(?P<quoted>.+?)(?P=quote)|(?P<plain>[\w.]+))(?:[,)].*)?"""
)


def chosen_rows(fits: Mapping[str, Fit], terms: Sequence[str] | None) -> list[Ints]:
    """The rows to test in each fit."""
    return _effects(list(fits.values())) if terms is None else _named(fits, terms)


def source_of(term: str) -> str:
    """The term of a Python formula that a column comes from.

    >>> source_of("C(arm)[T.(0, 1]]:age")
    'C(arm):age'
    """
    return _LEVEL.sub("", term)


def _variables(source: str) -> frozenset[str]:
    """The variables in a term of a formula.

    >>> sorted(_variables("C(arm, Treatment('a:b')):np.log(age)"))
    ['age', 'arm']
    """

    def unwrapped(part: str) -> str:
        found = _WRAPPED.fullmatch(part)
        return part if found is None else found["quoted"] or found["plain"]

    if _ONE_QUOTED_NAME.fullmatch(source):  # which may hold a colon
        return frozenset([source.strip("`")])
    return frozenset(map(unwrapped, _COLON_OUTSIDE_CALLS.split(source)))


def _roles(fit: Fit) -> Sequence[Role]:
    return [Role.EFFECT] * len(fit.terms) if fit.roles is None else fit.roles


def _effects(fits: list[Fit]) -> list[Ints]:
    """The default. A notice names each row that is left out."""
    rows, by_role = [], dict[Role, dict[str, None]]()
    for fit in fits:
        roles = _roles(fit)
        rows.append(np.flatnonzero([role in _TESTED for role in roles]))
        for term, role in zip(fit.terms, roles, strict=True):
            by_role.setdefault(role, {})[term] = None
    if left_out := {role: terms for role, terms in by_role.items() if role not in _TESTED}:
        _tell_left_out(left_out, is_empty=not any(kept.size for kept in rows))
    if Role.DOUBTFUL in by_role:
        _warn_of_doubtful(by_role[Role.DOUBTFUL], list(by_role.get(Role.EFFECT, ())))
    return rows


def _warn_of_doubtful(doubtful: Collection[str], others: list[str]) -> None:
    way = arg("terms", others or None)
    warn(
        f"This model does not say what its parameters are, so {quoted(doubtful)} is tested as an "
        f"effect. If it is an intercept or a scale, name the others: {way}.",
        remedy={"terms": others} if others else None,
    )


def _tell_left_out(left_out: Mapping[Role, Collection[str]], *, is_empty: bool) -> None:
    listed = "; ".join(
        f"{quoted(terms, len(terms))} ({_ONE_AND_SEVERAL[role][len(terms) > 1]})"
        for role, terms in left_out.items()
    )
    intercepts = list(left_out.get(Role.INTERCEPT, ()))
    if is_empty and Role.ALIASED in left_out:
        warn(f"Left out {listed}, so no test remains. {_MEND_THE_DESIGN}")
    elif is_empty and intercepts:
        advice = f"To test the intercept, give {arg('terms', intercepts[0])}."
        warn(f"Left out {listed}, so no test remains. {advice}", remedy={"terms": intercepts[0]})
    else:
        warn(
            f"Left out {listed}. To choose the rows yourself, give {arg('terms')}.", SignwiseNotice
        )


def _named(fits: Mapping[str, Fit], terms: Sequence[str]) -> list[Ints]:
    """The rows that the user asked for. Each name must be in some fit."""
    matchers = {label: _Matcher(fit) for label, fit in fits.items()}
    for name in terms:
        if not any(matcher.rows_named(name) for matcher in matchers.values()):
            raise _no_such_term(name, list(fits.values()), terms)
    rows, aliased, without_terms = [], dict[str, None](), []
    for label, fit in fits.items():
        roles = _roles(fit)
        named = sorted({row for name in terms for row in matchers[label].rows_named(name)})
        aliased |= {fit.terms[row]: None for row in named if roles[row] is Role.ALIASED}
        rows.append(np.array([row for row in named if roles[row] is not Role.ALIASED], np.int64))
        _refuse_smooth_terms(fit, rows[-1])
        if not named:
            without_terms.append(label)
    if aliased:
        warn(
            f"Left out {quoted(aliased, len(aliased))}, which cannot be estimated for being "
            f"collinear with other terms. {_MEND_THE_DESIGN}"
        )
    if without_terms:
        warn(
            f"Left out {count(len(without_terms), 'fit')} with none of these terms: "
            f"{quoted(without_terms, len(without_terms))}.",
            SignwiseNotice,
        )
    return rows


class _Matcher:
    """Finds a fit's rows by name.

    The closest kind of match wins, so that "dose" takes `dose` alone beside `I(dose**2)`.
    """

    def __init__(self, fit: Fit) -> None:
        self.by_name: dict[str, list[int]] = {}
        self.by_source: dict[str, list[int]] = {}
        self.by_variables: dict[frozenset[str], list[int]] = {}
        roles = _roles(fit)
        self.intercepts = [row for row, role in enumerate(roles) if role is Role.INTERCEPT]
        effects = {term for term, role in zip(fit.terms, roles, strict=True) if role is Role.EFFECT}
        for row, (term, role) in enumerate(zip(fit.terms, roles, strict=True)):
            # A covariate may share its name with a scale, as "alpha" can. It is the one meant.
            if role is Role.EFFECT or term not in effects:
                self.by_name.setdefault(term, []).append(row)
            if role in (Role.EFFECT, Role.SMOOTH, Role.ALIASED):
                source = source_of(term) if fit.sources is None else fit.sources[row]
                self.by_source.setdefault(source, []).append(row)
                self.by_variables.setdefault(_variables(source), []).append(row)

    def rows_named(self, name: str) -> list[int]:
        """The rows that a name in `terms` stands for."""
        matches = (
            self.by_name.get(name),
            self.by_source.get(name),
            self.by_variables.get(frozenset([name])),
            self.by_variables.get(frozenset(name.split(":"))),
            self.intercepts if name in _NAMES_OF_INTERCEPTS else None,
        )
        return next(filter(None, matches), [])


def _refuse_smooth_terms(fit: Fit, rows: Ints) -> None:
    roles = _roles(fit)
    if smooth := [fit.terms[row] for row in rows if roles[row] is Role.SMOOTH]:
        raise ArgumentError(
            f'"{smooth[0]}" belongs to a smooth term, which has no single sign. Leave it out of '
            f"{arg('terms')}, or test its slope at chosen values."
        )


def _no_such_term(name: str, fits: list[Fit], terms: Sequence[str]) -> ArgumentError:
    known = list(dict.fromkeys(term for fit in fits for term in fit.terms))
    holder = "The fit has no term" if len(fits) == 1 else "None of the fits has a term"
    problem = f'{holder} "{name}".'
    # Dummy columns, or a table of coefficients, do not say which rows belong to one factor.
    if alike := [term for term in known if term.startswith(name) and ":" not in term]:
        mended = [one for given in terms for one in (alike if given == name else [given])]
        advice = f"If you mean the rows that begin with it, give {arg('terms', mended)}."
        return advising(ArgumentError(f"{problem} {advice}"), {"terms": mended})
    factors = [source for fit in fits for source in _Matcher(fit).by_source]
    hint = suggest(name, [*factors, *known])
    return ArgumentError(f"{problem}{hint} The terms are {quoted(known)}.")
