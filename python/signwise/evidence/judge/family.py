"""Is the family whole, and was it chosen apart from the results?"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Floats, Ints
from signwise.common.messages import arg, quoted
from signwise.evidence.candidate import Candidate, Finding, Verdict
from signwise.evidence.columns import IDLE, LEAST, Columns
from signwise.evidence.printed import Printed
from signwise.evidence.sample import SIZE
from signwise.evidence.statistics import agreement, in_order, median
from signwise.evidence.vocabulary import EFFECTS, P_VALUES, STATISTICS
from signwise.procedures.formulas import harmonic

INTERCEPT = re.compile(r"\W*(b_)?(intercept|intrcpt|const|constant|_cons)\W*\d*", re.I)
_MORE = 1.05  #: a count of tests that is off by less moves hardly any call
_ROUNDING = (
    0.005  #: of three digits, by which equal values can differ where a spreadsheet saved them
)
_RUN = 3  #: adjusted values that imply the same count of tests, which does not happen by chance
_CLIFF = 8  #: p-values within a halving of the largest. In a whole table, more would lie beyond.
_SHORT, _LONG, _SIGNIFICANT = 10, 50, 0.1  #: only a short table can have no test above this p
_FEW_DOF = 30  #: with fewer, a standard error is not independent of its t statistic
_MOST_GROUPS, _MOST_KEYS = 100, 5


def _cut(verdict: Verdict, name: str, text: str, **changes: int) -> Finding:
    advice = f"Give the whole table, or its full count as {arg('n_tests')}."
    return Finding(verdict, (name,), text, advice, changes=changes, is_cut=True)


class _Count(NamedTuple):
    """What an adjusted column shows of the number of tests behind it."""

    n: float
    agreeing: int  #: how many of its different values imply that, from the smallest on
    values: int
    is_sharp: bool = False


def _count(p: Floats, adjusted: Floats) -> _Count | None:
    """BH's values are n * p / rank, and Bonferroni's n * p. None if they are not in p's order."""
    rows = np.flatnonzero((p >= 0) & (adjusted >= 0))
    rows = rows[in_order(p[rows], adjusted[rows])][:SIZE]
    values = adjusted[rows]
    rises, rounding = np.append(values[1:], 2) - values, _ROUNDING * values
    if (rises < -rounding).any():
        return None
    last = np.flatnonzero((rises > rounding) & (p[rows] > LEAST) & (values < 1))[:100]
    times = Printed.of(adjusted[rows[last]]).joined(np.divide, Printed.of(p[rows[last]]))
    counts = []
    for rank in (1, last + 1):
        low, high = (
            np.maximum.accumulate(times.low * rank),
            np.minimum.accumulate(times.high * rank),
        )
        if run := int((low <= high * 1.0001).sum()):
            n, width = (low[run - 1] + high[run - 1]) / 2, high[run - 1] - low[run - 1]
            counts.append(_Count(n, run, last.size, bool(width < 0.02 * n)))
    return max(counts, key=lambda count: count.agreeing, default=_Count(0, 0, 0))


def grouping_columns(columns: Columns) -> list[str]:
    """The columns that could tell a tool's families apart: those of a few different labels."""
    sample, names = columns.sample, columns.header.names
    others = [
        name for name in dict.fromkeys(names[:30] + names[-10:]) if name not in columns.meanings
    ]
    found: list[str] = []
    for name in others if columns.contrast.having("adjusted") else ():
        cells = sample.table.cells(name, sample.rows)
        is_label = not (
            cells.dtype.is_float() or cells.dtype.is_nested() or cells.dtype.is_object()
        )
        found += [name] * (is_label and cells.n_unique() <= min(_MOST_GROUPS, len(cells) / 2))
    return sorted(found, key=lambda name: not sample.text(name).count())[:_MOST_KEYS]


def _count_by(groups: Ints, p: Floats, adjusted: Floats) -> float | None:
    """The number of tests in all, if the column was adjusted inside each of these groups."""
    kinds = np.unique(groups)
    counts = [_count(p[groups == g], adjusted[groups == g]) for g in kinds[:_MOST_GROUPS]]
    known = [count for count in counts if count]
    needed = sum(min(count.values, _RUN) for count in known)
    agreeing = [min(count.agreeing, _RUN) for count in known]
    if (
        len(known) < len(counts)
        or sum(agreeing) < 0.8 * needed
        or sum(n - 1 for n in agreeing if n) < 2
    ):
        return None
    return sum(count.n for count in known if count.agreeing > 1)


def own_adjustment(case: Candidate) -> Finding | None:
    """The tool's own adjusted column shows how many tests there were, and in which families."""
    columns, sample = case.columns, case.columns.sample
    names = columns.named("adjusted")
    if not names or case.request.n_tests or columns.named("weight"):
        return None
    name, n, why = names[0], sample.tests, case.why
    p = columns.p(case.p_name) if case.p_name and (case.own_p or (why and why.is_sound)) else case.p
    is_small = not (case.p > IDLE).any()
    if (count := _count(p, columns[name])) is None:
        keys: list[Sequence[str]] = [sample.by] if sample.by else []
        for by in keys + [[key] for key in grouping_columns(columns)]:
            total = _count_by(sample.groups(by), p, columns[name])
            if total and total > _MORE * n:
                count = _Count(total, _RUN, _RUN)
                break
            if total and not sample.by:
                text = (
                    f'Column "{name}" was adjusted inside each value of {quoted(by)}. Here all '
                    "rows form one family."
                )
                return Finding("notice", (name, *by), text, changes={"by": by[0]})
    if count is None or abs(count.n / (n * harmonic(np.array([n * 1.0]))[0]) - 1) < 0.02:
        return Finding("ok", (name,))
    is_exact = count.agreeing >= min(_RUN, max(count.values, 2))
    # Small p-values alone, beside adjusted ones that are past even Bonferroni's for this table.
    is_past = is_small and case.own_p and (columns[name] > 2 * n * p.clip(LEAST))[p > 0].any()
    if not (is_exact and count.n > _MORE * n) and not is_past:
        return Finding("ok", (name,), f'"{name}" fits the number of tests here.' * is_exact)
    many = f"about {count.n:,.0f}" if is_exact else "many more"
    text = (
        f'Column "{name}" was adjusted for {many} tests, but only {n:,} are here. If rows were '
        "left "
        "out by their results, the calls have no guarantee."
    )
    is_known = (
        is_exact and count.is_sharp and case.request.takes_n_tests and not sample.family.any()
    )
    verdict: Verdict = "refused" if is_small and (is_past or count.n >= 2 * n) else "warning"
    return _cut(verdict, name, text, **({"n_tests": round(count.n)} if is_known else {}))


def large_p_values(case: Candidate) -> Finding | None:
    """A whole family has large p-values too."""
    if case.request.n_tests:
        return None
    name, tests, largest = (
        case.own_p or case.signed[1],
        case.columns.sample.tests,
        np.fmax.reduce(case.p),
    )
    is_cliff = largest <= IDLE and np.unique(case.p[case.p > largest / 2]).size >= _CLIFF
    if not (is_cliff or (tests >= _SHORT and largest <= _SIGNIFICANT)):
        return Finding("ok", (name,))
    text = f"All {tests:,} p-values are at most {largest:.2g}"
    if is_cliff or tests >= _LONG:
        return _cut("warning", name, f"{text}, as if cut down to the top hits.")
    return _cut(
        "notice",
        name,
        f"{text}. If these are the top hits of more tests, the calls have no guarantee.",
    )


def small_effects(case: Candidate) -> Finding | None:
    """A whole family has estimates near zero too."""
    if case.request.n_tests or (name := case.effect) is None:
        return None
    x = case.centred if name == case.signed[1] else case.columns[name]
    size = np.abs(x)
    edge = size < 1.1 * (least := np.fmin.reduce(size))
    is_crowded = edge.sum() >= max(10, 0.02 * size.size) and np.unique(size[edge]).size >= 10
    has_gap = np.unique(size).size >= 2 * _SHORT and least > 0.5 * median(size)
    if has_gap and not is_crowded and not (case.p > IDLE).any() and (x < 0).any() and (x > 0).any():
        text = (
            f'Column "{name}" has no size under {least:.3g}. If the table was filtered by the size '
            "of the effect, the calls have no guarantee."
        )
        return _cut("notice", name, text)
    # A signed fold change starts at 1 by its nature, and its tests show nothing there.
    if not (is_crowded and (x < 0).any() and (x > 0).any()) or np.median(case.p[edge]) > IDLE:
        return Finding("ok", (name,))
    text = (
        f'Column "{name}" has many sizes just past {least:.3g} and none under it, as if the table '
        "was filtered by the size of the effect."
    )
    return _cut("warning", name, text)


def intercepts(case: Candidate) -> Finding | None:
    """Intercepts are nearly always discoveries, and so they lower the bar for the effects."""
    (name, words), sample = case.words("term"), case.columns.sample
    found = [word for word in words if INTERCEPT.fullmatch(word)]
    if not found or name in sample.by or case.request.is_familywise:
        return Finding("ok", (name,)) if found else None
    is_one = sample.text(name).is_in(found).fill_null(False).to_numpy()
    alone = sample.calls(np.where(is_one, np.nan, case.p), case.request.alpha)
    leaning = case.p[(case.calls(case.request.alpha) != 0) & ~alone & ~is_one]
    if not leaning.size:
        return Finding("ok", (name,))
    text = (
        f'Column "{name}" has intercepts among the tests. They count as discoveries, and some '
        "calls lean on that."
    )
    changes = (
        {"by": [*sample.by, name] if sample.by else name}
        if is_one.sum() > len(set(sample.family))
        else {}
    )
    advice = "Leave out the rows of the intercepts."
    return Finding("warning", (name,), text, advice, lambda _, __, p: np.isin(p, leaning), changes)


def apart_from_results(case: Candidate) -> Finding | None:
    """Weights or a covariate that follow the result itself void the proof."""
    columns, why = case.columns, case.why
    results = columns.named(*P_VALUES, *STATISTICS, *EFFECTS, "adjusted", "low", "high")
    for argument, name in case.request.advance.items():
        values = columns[name]
        varies = np.isfinite(values).sum() >= 30 and all(
            np.nanmax(v) > np.nanmin(v) for v in (np.abs(values), case.p)
        )
        follows = max(abs(agreement(v, case.p)) for v in (values, np.abs(values))) if varies else 0
        is_result = name in results and not columns.meanings[name].is_vague
        if follows > 0.97 or (is_result and (why or follows > 0.5)):
            text = f'Column "{name}", given as {arg(argument)}, is a result of the test itself.'
            return Finding(
                "refused", (name,), text, "Use what was known before, such as a mean count."
            )
        stated = case.reading.columns.get("dof", why.dof if why and why.dof is not None else np.inf)
        dof = median(
            columns[stated] if isinstance(stated, str) else np.atleast_1d(np.asarray(stated))
        )
        if name in columns.named("std_error") and dof < _FEW_DOF:
            text = (
                f'Column "{name}" is a standard error with about {dof:.0f} degrees of freedom, so '
                "it is not independent of its t statistic."
            )
            return Finding("warning", (name,), text, f"Choose another {arg(argument)}.")
    return Finding("ok", tuple(case.request.advance.values())) if case.request.advance else None
