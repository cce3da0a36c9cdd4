"""Is the family whole?"""

import numpy as np

from signwise.common.arrays import Floats, Ints
from signwise.common.messages import arg
from signwise.evidence.case import Case, Finding
from signwise.evidence.printed import Printed
from signwise.evidence.sample import LEAST, SIZE

CUT_P = 0.5  #: a table with a p-value above this was not cut by its p-values
_TOP_HITS, _TOP_P = 10, 0.1
_CLIFF_ROWS = 30


def _give_the_count() -> str:
    return f"Give the whole table, or its full count as {arg('n_tests')}."


def own_adjustment(case: Case) -> Finding | None:
    """The tool's adjusted column is at most n * p / rank, so it shows how large n was."""
    names, p_name = case.unused("adjusted"), case.p_name
    if not names or case.is_counted or case.unused("weight"):
        return None
    name = names[0]
    p = case.p(p_name) if p_name else 2 * case.q
    rows = np.flatnonzero((p > LEAST) & (case[name] >= p * 0.99) & (case[name] <= 1))
    rows = rows[np.lexsort([case[name][rows], p[rows]])][:SIZE]
    if not rows.size or (p_name is not None and not case.given_p and case.why is None):
        return None
    adjusted, raw = Printed.of(case[name][rows]), Printed.of(p[rows])
    # The tool's family was the whole table, or else each of the user's, or else something smaller.
    ways = [(np.zeros_like(rows), np.full(rows.size, float(case.sample.tests)))]
    ways += [(case.family[rows], case.n[rows])] if case.by else []
    ranks = [_ranks(family, case[name][rows]) for family, _ in ways]
    orderly = [(n, r) for (_, n), r in zip(ways, ranks, strict=True) if r is not None]
    if not orderly and rows.size < _TOP_HITS:
        return None
    counts = []
    for n, rank in orderly or [(ways[0][1], np.ones(rows.size))]:
        least = adjusted.low * rank / raw.high
        if (least <= 1.05 * n).all() or (orderly and _is_stricter(adjusted, raw, rank, n)):
            return Finding("ok", [name], f'"{name}" fits the number of tests here.')
        at = (least / n).argmax()
        counts.append((n[at], (adjusted.middle * rank / raw.middle)[at]))
    here, full = counts[-1]
    is_proof = orderly and full >= 2 * here and 2 * case.sample.largest_q <= CUT_P
    return Finding(
        "refused" if is_proof else "warning",
        [name],
        f'Column "{name}" was adjusted for about {full:,.0f} tests or more, but only {here:,.0f} '
        "are here. If rows were left out by their results, the calls have no guarantee.",
        _give_the_count(),
        is_cut=True,
    )


def _ranks(family: Ints, adjusted: Floats) -> Floats | None:
    """Each row's rank in its family, unless the adjusted values fall somewhere as p rises."""
    order = np.argsort(family, kind="stable")
    same = np.diff(family[order]) == 0
    if (np.diff(adjusted[order])[same] < -1e-9 * adjusted[order][1:][same]).any():
        return None
    ranks = np.empty(order.size)
    ranks[order] = np.arange(1, order.size + 1) - np.searchsorted(family[order], family[order])
    return ranks


def _is_stricter(adjusted: Printed, raw: Printed, rank: Floats, n: Floats) -> bool:
    """Whether the column is Bonferroni's, Holm's, Hochberg's or BY's for just these tests."""
    step_down = np.minimum(0.5 * (n - rank + 1) * raw.low, adjusted.low.max())
    if ((adjusted.low <= 1.05 * n * raw.high) & (adjusted.high >= step_down)).all():
        return True
    by = (np.log(n) + np.euler_gamma + 1 / (2 * n) - 1 / (12 * n**2)) * n / rank
    low, high = adjusted.low / (by * raw.high), adjusted.high / (by * raw.low)
    reached = 0.9995 if (rank == n).any() else 0.98  # the row that sets a value may be unsampled
    return bool(low.max() <= 1.02 and (high.max() >= reached or (adjusted.high >= 1).all()))


def large_p_values(case: Case) -> Finding | None:
    """A whole family has large p-values too."""
    if case.is_counted:
        return None
    name, tests, largest = (
        case.given_p or case.signed[1],
        case.sample.tests,
        2 * case.sample.largest_q,
    )
    is_cliff = largest <= CUT_P and np.unique(case.q[4 * case.q > largest]).size >= _CLIFF_ROWS
    if not (is_cliff or (tests >= _TOP_HITS and largest <= _TOP_P)):
        return Finding("ok", [name])
    text = f"All {tests:,} p-values are at most {largest:.2g}, as if cut down to the top hits."
    return Finding("warning", [name], text, _give_the_count(), is_cut=True)


def small_effects(case: Case) -> Finding | None:
    """A whole family has estimates near zero too."""
    if case.is_counted or case.effect is None:
        return None
    x = case[case.effect]
    x = np.log(x) if case.names.get("ratio") == case.effect else x
    size = np.unique(np.abs(x[np.isfinite(x)]))
    near_edge = size[size < 1.1 * size[0]].size if size.size else 0
    if near_edge < 10 or near_edge < 0.02 * size.size or not (x < 0).any() or not (x > 0).any():
        return Finding("ok", [case.effect])
    text = (
        f'Column "{case.effect}" has many sizes just past {size[0]:.3g} and none under it, '
        "as if the table was filtered by the size of the effect."
    )
    return Finding("warning", [case.effect], text, _give_the_count(), is_cut=True)
