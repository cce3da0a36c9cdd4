"""Which columns hold the evidence, when the user has not said. It stops rather than guess."""

from dataclasses import replace
from functools import cache

import numpy as np

from signwise.errors import ColumnError
from signwise.frames.evidence import as_floats, statistic_of
from signwise.frames.plan import Plan
from signwise.frames.tables import Table
from signwise.io.layouts import ANOVA, LAYOUTS, PLAIN, Layout, fold
from signwise.messages import arg, quoted, warn
from signwise.procedures.arrays import Floats

_P_NAMES = f"{PLAIN['p_value']} {PLAIN['neg_log10_p']}"
_VAGUE = ("statistic", "stat", "t", "estimate", "effect", "effectsize")


def recognise(table: Table, plan: Plan) -> Plan:
    """The plan with the evidence, families and test count of the table's layout.

    What the user gave stays.
    """
    if plan.evidence:
        return plan
    columns = _Columns(table)
    fits = [layout for layout in LAYOUTS if columns.fit(layout)]
    if not fits:
        return replace(plan, evidence=_plain(columns), layout="plain column names")

    layout = fits[0]
    p, sign = columns.best(layout.p), _sign(columns, layout)
    known = columns.named(layout.p)
    rivals = [columns.best(other.p) for other in fits] + columns.named(_P_NAMES)
    if rivals := [name for name in dict.fromkeys(rivals) if name not in known]:
        raise _ambiguous("p-value", [p, *rivals])
    columns.agreed([sign, *(_sign(columns, other) for other in fits[1:])])

    family = tuple(columns.named(layout.family)[:1])
    plan = replace(
        plan,
        evidence={_argument(sign): sign, _argument(p): p},
        by=family if plan.by is None else plan.by,
        layout=f"{layout.tool} results",
    )
    if layout.bonferroni and plan.n_tests is None:
        plan = replace(plan, n_tests=_full_count(columns, layout, plan, family))
    return plan


class _Columns:
    """A table's columns, found by their folded names."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._folded: dict[str, list[str]] = {}
        for name in table.names:
            self._folded.setdefault(fold(name), []).append(name)
        self.values = cache(self._values)

    def _values(self, name: str) -> Floats:
        return as_floats(self.table.column(name, "estimate"), _argument(name))[0]

    def named(self, names: str) -> list[str]:
        folded = dict.fromkeys(map(fold, names.split()))
        return [name for wanted in folded for name in self._folded.get(wanted, [])]

    def fit(self, layout: Layout) -> bool:
        return all(self.named(names) for names in (layout.p, layout.sign, layout.marks) if names)

    def best(self, names: str) -> str:
        """The first of these columns that has any values."""
        found = self.named(names)
        name = next((name for name in found if not np.isnan(self.values(name)).all()), found[0])
        if len(twins := self._folded[fold(name)]) > 1:
            raise _ambiguous("column to use", twins)
        return name

    def signed(self, name: str) -> Floats:
        return self.values(name) - (_argument(name) == "ratio")

    def conflict(self, one: str, other: str) -> bool:
        return bool((np.sign(self.signed(one)) * np.sign(self.signed(other)) < 0).any())

    def agreed(self, names: list[str]) -> str:
        """Of columns that give no opposite signs, the one that gives the most signs."""
        if any(self.conflict(one, other) for one in names for other in names if one < other):
            raise _ambiguous("sign", list(dict.fromkeys(names)))
        return max(names, key=lambda name: np.count_nonzero(np.abs(self.signed(name)) > 0))


def _is(name: str, *kinds: str) -> bool:
    return any(fold(name) == fold(known) for kind in kinds for known in PLAIN[kind].split())


def _argument(name: str) -> str:
    """The argument that a recognised column stands for."""
    for kind in ("p_value", "neg_log10_p", "p_upper", "ratio", "std_error", "dof"):
        if _is(name, kind):
            return kind
    if any(fold(name) in map(fold, layout.p.split()) for layout in LAYOUTS):
        return "p_value"
    return "statistic" if _is(name, "z", "t") or fold(name) == "scores" else "estimate"


def _sign(columns: _Columns, layout: Layout) -> str:
    sign = columns.best(layout.sign)
    if layout.signs_must_agree:
        return _vetted(columns, columns.named(layout.sign), columns.best(layout.p))
    for finer in columns.named(layout.finer_sign)[:1]:
        same_rows = np.isnan(columns.values(finer)) == np.isnan(columns.values(sign))
        if same_rows.all() and not columns.conflict(finer, sign):
            return finer
    return sign


def _vetted(columns: _Columns, candidates: list[str], p: str) -> str:
    """The sign among columns whose names may hide a ratio or an unsigned statistic."""
    statistics = [name for name in candidates if _argument(name) == "statistic"]
    # A signed statistic is right whether or not the estimate beside it was exponentiated.
    if any((columns.values(name) < 0).any() for name in statistics):
        candidates = [
            name
            for name in candidates
            if fold(name) != "estimate" or (columns.values(name) < 0).any()
        ]
    sign = columns.agreed(candidates)
    if fold(sign) not in _VAGUE or (columns.values(sign) < 0).any():
        return sign
    if sign in statistics and columns.named(ANOVA):
        raise _no_sign(columns, p)
    if not statistics and p == "p.value" and (columns.values(sign) < 1).any():
        raise ColumnError(
            f'Column "{sign}" is never negative, so it may be a ratio, as broom gives with '
            f"exponentiate = TRUE. Give {arg('p_value', p)}, with {arg('ratio', sign)} if it is "
            f"one and {arg('estimate', sign)} if not."
        )
    if len(candidates) == 1 and len(columns.values(sign)) > 1:
        warn(
            f'Column "{sign}" is never negative, so every call will be up. If it is a ratio, or a '
            "statistic without a sign, name the evidence yourself."
        )
    return sign


def _plain(columns: _Columns) -> dict[str, str]:
    found = {kind: columns.named(names) for kind, names in PLAIN.items()}
    tails = found["p_value"] + found["neg_log10_p"] + found["p_upper"]
    if len(tails) > 1:
        raise _ambiguous("p-value", tails)
    if found["p_upper"]:
        return {"p_upper": tails[0]}
    if tails:
        candidates = found["z"] + found["t"] + found["estimate"] + found["ratio"]
        if not candidates:
            raise _no_sign(columns, tails[0])
        sign = _vetted(columns, candidates, tails[0])
        return {_argument(sign): sign, _argument(tails[0]): tails[0]}

    for kind in ("std_error", "dof"):
        if len(found[kind]) > 1:
            raise _ambiguous(kind, found[kind])
    dof = {"dof": found["dof"][0]} if found["dof"] else {}
    readings = [{"statistic": name} for name in found["z"]]
    readings += [{"statistic": name, **dof} for name in found["t"] if dof]
    readings += [
        {_argument(name): name, "std_error": std_error, **dof}
        for name in found["estimate"] + found["ratio"]
        for std_error in found["std_error"]
    ]
    if found["t"] and not dof and not found["z"]:
        raise ColumnError(
            f'Column "{found["t"][0]}" has no degrees of freedom or p-value beside it. Give '
            f"{arg('statistic', found['t'][0])}, with {arg('dof')} if it is a t statistic."
        )
    if not readings:
        names = quoted(columns.table.names) or "no columns"
        raise ColumnError(
            f"No evidence was named, and none was recognised among {names}. "
            f"Give {arg('statistic')}; or {arg('estimate')} and {arg('std_error')}; or "
            f"{arg('p_value')} and a signed column."
        )
    if not all(_same_test(columns, readings[0], other) for other in readings[1:]):
        options = (" with ".join(arg(*pair) for pair in reading.items()) for reading in readings)
        raise ColumnError(f"The table can be read in several ways. Give {'; or '.join(options)}.")
    return readings[0]


def _same_test(columns: _Columns, one: dict[str, str], other: dict[str, str]) -> bool:
    """Whether two readings give the same statistic, apart from rounding in the file."""

    def statistic(reading: dict[str, str]) -> Floats:
        return statistic_of({kind: columns.values(name) for kind, name in reading.items()})

    close = np.allclose(statistic(one), statistic(other), rtol=1e-3, atol=1e-3, equal_nan=True)
    return close and one.get("dof") == other.get("dof")


def _full_count(columns: _Columns, layout: Layout, plan: Plan, family: tuple[str, ...]) -> int:
    """The number of tests behind a filtered table, from its Bonferroni column."""
    ratios = np.empty(0)
    for name in columns.named(layout.bonferroni or "")[:1]:
        p, adjusted = columns.values(columns.best(layout.p)), columns.values(name)
        usable = (p > 1e-300) & (adjusted < 1)
        ratios = adjusted[usable] / p[usable]
    keeps_families = set(family) <= {key for key in plan.by or () if isinstance(key, str)}
    n = round(float(np.median(ratios))) if ratios.size else 0
    if (
        n
        and np.allclose(ratios, n, rtol=1e-4)
        and keeps_families
        and not plan.method.needs_all_rows
    ):
        return n
    raise ColumnError(
        f"{layout.tool} filters its rows, and the full number of tests in a family cannot be "
        f'taken from "{layout.bonferroni}" here. Give it as {arg("n_tests")}, with a method that '
        "accepts it."
    )


def _ambiguous(what: str, names: list[str]) -> ColumnError:
    return ColumnError(
        f"The {what} could be any of {quoted(names)}, and they differ. Name the evidence "
        f"yourself, for example with {arg('p_value')} and {arg('estimate')}."
    )


def _no_sign(columns: _Columns, p: str) -> ColumnError:
    others = quoted(name for name in columns.table.names if name != p) or "none"
    return ColumnError(
        f'The table has the p-value "{p}", but no known column gives its sign. Give '
        f"{arg(_argument(p), p)} with {arg('statistic')}, {arg('estimate')} or {arg('ratio')}. "
        f"The other columns: {others}."
    )
