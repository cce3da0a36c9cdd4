"""Which columns hold the evidence, when the user has not said. It stops rather than guess."""

import itertools

import numpy as np

from signwise.common.arrays import Floats
from signwise.common.messages import arg, for_vectors, quoted
from signwise.errors import ColumnError
from signwise.evidence.evidence import statistic_of
from signwise.evidence.layouts import (
    ANY_STATISTIC,
    P_UPPER,
    PLAIN,
    VAGUE_ESTIMATE,
    Layout,
    Z,
)
from signwise.evidence.reading import Reading
from signwise.evidence.view import View, fitting
from signwise.tables.table import Table


def recognise(table: Table) -> Reading:
    """The reading that the table's layout calls for."""
    if table.origin is not None:
        name, columns = table.origin
        return Reading(columns, Layout(name, {}, "a positive estimate or statistic"), is_sure=True)
    fits, plain = fitting(table), View(table, PLAIN)
    if not fits:
        return Reading(_plain(plain), PLAIN)

    view = fits[0]
    p, sign = _best(view, "p"), _sign(view)
    others = [other for other in fits if not set(other.names("sign")) <= view.roles.keys()]
    rivals = [_best(other, "p") for other in fits]
    rivals += [name for name in plain.names("p") if plain.roles[name] != P_UPPER]
    if rivals := [name for name in dict.fromkeys(rivals) if name not in view.roles]:
        raise _ambiguous("p-value", [p, *rivals])
    for other in others:
        if _conflict(view.signed(sign), other.signed(rival := _sign(other))):
            raise _ambiguous("sign", [sign, rival])
    family, status = tuple(view.names("family")[:1]), next(iter(view.names("status")), None)
    return Reading(view.reading(sign, p), view.layout, view.is_sure, family, status)


def _best(view: View, kind: str) -> str:
    """The first column of a kind that has any values."""
    found = view.names(kind)
    name = next((name for name in found if not np.isnan(view.values(name)).all()), found[0])
    if len(view.twins[name]) > 1:
        raise _ambiguous("column to use", view.twins[name])
    return name


def _conflict(one: Floats, other: Floats) -> bool:
    return bool((np.sign(one) * np.sign(other) < 0).any())


def _sign(view: View) -> str:
    sign = _best(view, "sign")
    if view.roles[sign] in (ANY_STATISTIC, VAGUE_ESTIMATE):
        return _vetted(view, _best(view, "p"))
    for finer in view.names("finer sign")[:1]:
        same_rows = np.isnan(view.values(finer)) == np.isnan(view.values(sign))
        if same_rows.all() and not _conflict(view.signed(finer), view.signed(sign)):
            return finer
    return sign


def _vetted(view: View, p: str) -> str:
    """The sign among columns whose names may hide a ratio or an unsigned statistic."""
    names = view.names("sign")
    statistics = [name for name in names if view.roles[name].argument == "statistic"]
    # A signed statistic is right whether or not the estimate beside it was exponentiated.
    if any(map(view.has_negative, statistics)):
        names = [n for n in names if view.roles[n] != VAGUE_ESTIMATE or view.has_negative(n)]
    if any(_conflict(*map(view.signed, pair)) for pair in itertools.combinations(names, 2)):
        raise _ambiguous("sign", names)
    gives = {name: np.abs(view.signed(name)) > 0 for name in names}
    # The first that has a sign wherever the most others have one.
    sign = max(
        names, key=lambda name: sum((gives[name] >= other).all() for other in gives.values())
    )
    if not view.roles[sign].vague or view.has_negative(sign):
        return sign
    if sign in statistics and View(view.table, PLAIN).names("anova"):
        raise _no_sign(view, p)
    if not statistics and p == "p.value" and (view.values(sign) < 1).any():
        raise ColumnError(
            f'Column "{sign}" is never negative, so it may be a ratio, as broom gives with '
            f"exponentiate = TRUE. Give {arg('p_value', p)}, with {arg('ratio', sign)} if it is "
            f"one and {arg('estimate', sign)} if not."
        )
    return sign


def _plain(view: View) -> dict[str, str]:
    p, signs = view.names("p"), view.names("sign")
    if len(p) > 1:
        raise _ambiguous("p-value", p)
    if p and view.roles[p[0]] == P_UPPER:
        return view.reading(*p)
    if p and not signs:
        raise _no_sign(view, p[0])
    if p:
        return view.reading(_vetted(view, p[0]), *p)

    for kind in ("std_error", "dof"):
        if len(view.names(kind)) > 1:
            raise _ambiguous(kind, view.names(kind))
    std_error, dof = view.names("std_error"), view.names("dof")
    z = [name for name in signs if view.roles[name] == Z]
    t = [name for name in signs if view.roles[name].needs_dof]
    if t and not dof and not z:
        raise ColumnError(
            f'Column "{t[0]}" has no degrees of freedom or p-value beside it. Give '
            f"{arg('statistic', t[0])}, with {arg('dof')} if it is a t statistic."
        )
    readings = [view.reading(name) for name in z] + [view.reading(n, *dof) for n in t if dof]
    readings += [view.reading(n, *std_error, *dof) for n in signs if std_error and n not in z + t]
    if not readings:
        names = quoted(view.table.names) or "no columns"
        raise ColumnError(
            f"No evidence was named, and none was recognised among {names}. "
            f"Give {arg('statistic')}; or {arg('estimate')} and {arg('std_error')}; or "
            f"{arg('p_value')} and a signed column."
        )
    if not all(_same_test(view, readings[0], other) for other in readings[1:]):
        options = (" with ".join(arg(*pair) for pair in reading.items()) for reading in readings)
        raise ColumnError(f"The table can be read in several ways. Give {'; or '.join(options)}.")
    return readings[0]


def _same_test(view: View, one: dict[str, str], other: dict[str, str]) -> bool:
    """Whether two readings give the same statistic, apart from rounding in the file."""

    def statistic(reading: dict[str, str]) -> Floats:
        return statistic_of({kind: view.values(name) for kind, name in reading.items()})

    close = np.allclose(statistic(one), statistic(other), rtol=1e-3, atol=1e-3, equal_nan=True)
    return close and one.get("dof") == other.get("dof")


def full_count(table: Table, layout: Layout) -> int | None:
    """The number of tests behind a filtered table, if its Bonferroni column shows it."""
    view = View(table, layout)
    for name in view.names("bonferroni"):
        p, adjusted = view.values(_best(view, "p")), view.values(name)
        usable = (p > 1e-300) & (adjusted < 1)
        ratios = adjusted[usable] / p[usable]
        if ratios.size and np.allclose(ratios, n := round(float(np.median(ratios))), rtol=1e-4):
            return n or None
    return None


def _ambiguous(what: str, names: list[str]) -> ColumnError:
    return ColumnError(
        f"The {what} could be any of {quoted(names)}, and they differ. Name the evidence "
        f"yourself, for example with {arg('p_value')} and {arg('estimate')}."
    )


def _no_sign(view: View, p: str) -> ColumnError:
    others = quoted(name for name in view.table.names if name != p) or "none"
    return ColumnError(
        f'The table has the p-value "{p}", but no known column gives its sign. Give '
        f"{arg(view.roles[p].argument, p)} with {arg('statistic')}, {arg('estimate')} or "
        f"{arg('ratio')}. The other columns: {others}.{for_vectors()}"
    )
