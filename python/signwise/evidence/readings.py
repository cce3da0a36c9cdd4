"""The readings that a contrast's columns allow, the best first."""

from collections.abc import Iterator

import numpy as np

from signwise.evidence.candidate import Options
from signwise.evidence.columns import Columns
from signwise.evidence.explain import Explanation
from signwise.evidence.statistics import (
    Statistic,
    agreement,
    is_centred_on_one,
    is_near,
    median,
    share,
)
from signwise.evidence.vocabulary import EFFECTS, SIGNS

_FOLLOWS = 0.2  #: the least rank correlation between the sizes of an effect and its evidence
_FEW = 10  #: rows, which cannot show that much


def with_p(columns: Columns, p: str, argument: str | None = None) -> list[Options]:
    """A p-value beside each column that can give its sign. Its name is taken at its word."""
    role = columns.meanings[p].role
    if role == "p_upper":
        return [{role: p}]
    test = {argument or (columns.scale_of_p(p) if role == "log_p" else "p_value"): p}
    why, found = columns.why(p), []
    for name in _signed_columns(columns, p):
        if columns.meanings[name].role in EFFECTS:
            found.append({scale_of(columns, name, p): name} | test | _null(columns, name, why))
        else:
            found.append({"statistic": name} | test)
    areas = [
        name
        for name in columns.named("auc")
        if not why and columns.follows(columns[name] - 0.5, p) > 0.5
    ]
    return found + [{"estimate": name} | test | {"null": 0.5} for name in areas]


def _signed_columns(columns: Columns, p: str) -> list[str]:
    """The test's own statistic, then the effects, then other statistics, then what is in doubt."""
    why, tested = columns.why(p), np.isfinite(columns.p(p))

    def place(name: str) -> int:
        meaning, has_sign = columns.meanings[name], columns.has_sign(name)
        is_own = why and why.statistic.column == name and why.kind.name in ("two-sided", "like t")
        if why and is_own and (why.is_firm or (why.pair.has_sign and not meaning.is_vague)):
            return 0
        if meaning.role in EFFECTS:
            return 1 if has_sign or not (meaning.role == "effect" or meaning.is_vague) else 4
        return 2 if has_sign else 3

    places = {
        name: place(name) for name in columns.named(*(SIGNS if columns.null is None else EFFECTS))
    }
    names = [name for name in places if not columns.meanings[name].is_vague or not places[name]]
    if all(places[name] > 2 for name in names):
        names += [
            name
            for name in places
            if name not in names and places[name] != 3 and _is_confirmed(columns, name, p)
        ]

    def gaps_of(name: str) -> int:
        """The tests that it leaves without a sign: by a missing value, or by rounding."""
        is_zero = columns[name] == (columns.meanings[name].role == "ratio")
        return int((tested & (np.isnan(columns[name]) | (is_zero & (columns.p(p) < 0.2)))).sum())

    gaps = {name: gaps_of(name) for name in names}
    return sorted(names, key=lambda name: (gaps[name] > min(gaps.values()), places[name]))


def _is_confirmed(columns: Columns, name: str, p: str) -> bool:
    """Whether a vaguely named column is an effect: its sizes rise with the evidence."""
    x = np.log(columns[name]) if scale_of(columns, name, p) == "ratio" else columns[name]
    idle = int(columns.idle(p).sum())
    if (x < 0).any() and idle >= 3 and agreement(x, -columns.p(p)) > 0.98:
        return False  # it is the evidence in other words, as limma's B is
    can_tell = idle and np.isfinite(columns.p(p)).sum() >= _FEW
    return columns.follows(x, p) > (_FOLLOWS if can_tell else -_FOLLOWS) and bool(
        np.nan_to_num(x).any()
    )


def scale_of(columns: Columns, name: str, p: str | None) -> str:
    """The argument for an effect: what its name says, or else what the numbers show."""
    meaning = columns.meanings[name]
    if meaning.role != "effect" and not meaning.is_vague:
        return meaning.role
    if shown := columns.shown_scale(name, p):
        return shown
    x = columns[name]
    is_ratio = bool(meaning.role == "ratio" and (x < 1).any() and (x > 1).any())
    if p and columns.idle(p).any() and is_ratio:
        is_ratio = abs(median(np.log(x[columns.idle(p)]))) < 0.5
    is_ratio |= bool(p and columns.idle(p).sum() >= 5 and is_centred_on_one(x, columns.p(p)))
    for low in columns.named("low")[:1] if p and columns.idle(p).any() else ():
        is_ratio |= is_centred_on_one(x, columns.p(p)) and bool(
            (columns[low][columns.idle(p)] > 0).all()
        )
    return "ratio" if is_ratio else "estimate"


def _null(columns: Columns, effect: str, why: Explanation | None) -> Options:
    """The user's null value, or the one that the table states, unless its own test ignores that."""
    if columns.null is not None:
        return {"null": columns.null}
    if why and why.statistic.column == effect:
        return {} if why.statistic.null is None else {"null": why.statistic.null}
    stated = [name for name in columns.named("null") if np.nan_to_num(columns[name]).any()]
    return {"null": stated[0]} if stated else {}


def shown_dof(columns: Columns, statistic: Statistic, p: str | None) -> Options | None:
    """The `dof` of a statistic as the table shows or states it, {} for a z, and None if unknown."""
    adjusted = next(iter(columns.named("adjusted")), None)
    why = columns.why(name) if (name := p or adjusted) is not None else None
    if (
        why
        and why.kind.name not in ("like t", "adjusted somehow")
        and (why.is_firm or not why.is_fitted)
    ):
        if why.is_fitted:
            return {"dof": dof if (dof := why.fitted_dof()) % 1 else int(dof)}
        is_stated = why.dof is not None and why.kind.name != "omnibus"
        return {"dof": columns.dof} if is_stated and columns.dof else {}
    if columns.meanings[statistic.column].role == "z":
        return {}
    return {"dof": columns.dof} if columns.dof and not (p and why is None) else None


def without_p(columns: Columns, p: str | None, *, may_assume_z: bool = False) -> Iterator[Options]:
    """The statistics that are tests by themselves. `p` is a p-value that they pass over."""
    why = columns.why(p) if p else None
    for one in columns.statistics:
        is_vague = any(columns.meanings[name].is_vague for name in one.errors or one.names)
        if not one.options or columns.meanings[one.column].role == "unsigned":
            continue
        if (is_vague and not (why and why.statistic == one)) or (
            columns.null is not None and not one.errors
        ):
            continue
        null = _null(columns, one.column, why) if one.errors else {}
        scale = one.errors and (
            (p and columns.shown_scale(one.column, p)) or scale_of(columns, one.column, p)
        )
        if (scale or "statistic", null.get("null") or None) != (one.argument, one.null):
            continue
        if columns.null is not None and why and why.is_sound and why.pair.has_sign:
            sizes = (np.abs(columns.values(s)) for s in (one, one._replace(null=None)))
            if all(share(is_near(x, np.abs(columns.values(why.statistic)))) < 0.9 for x in sizes):
                continue  # the table's own test shows that this is not its standard error
        if (dof := shown_dof(columns, one, p)) is not None or (may_assume_z and one.errors):
            yield (
                {key: value for key, value in one.options.items() if key != "null"}
                | (dof or {})
                | null
            )
