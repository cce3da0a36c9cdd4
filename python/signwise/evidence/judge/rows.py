"""Does each row's p-value belong beside its own statistic?"""

from collections.abc import Callable

import numpy as np

from signwise.common.arrays import Bools, Floats, Signs
from signwise.evidence.candidate import Candidate, Finding
from signwise.evidence.columns import LEAST
from signwise.evidence.printed import Printed
from signwise.evidence.readings import scale_of
from signwise.evidence.statistics import Statistic, agreement, exact, median
from signwise.procedures import tails

#: A p-value needs a statistic of nearly sqrt(-2 ln p). A row is hollow under this share of that:
#: where a z or t test explains the other rows, and where nothing does, as with Firth's test.
_HOLLOW, _VERY_HOLLOW = 0.55, 0.28
_JOIN = "Join the columns again by the names of the rows."
_STRONG = 1e-3  #: above this p, two valid tests of one effect can differ threefold
#: Over so many rows, a rank correlation this low with the evidence is no accident: for the sizes of
#: a statistic, and for those of a bare estimate, whose precision may vary widely.
_STATISTIC_FOLLOWS, _ESTIMATE_FOLLOWS = (25, 0.3), (100, 0.05)


def rows_in_step(case: Candidate) -> Finding | None:
    """Strong evidence should stand beside a large statistic, whatever the test."""
    name, signed, why, columns = case.two_sided, case.signed[1], case.why, case.columns
    if name is None:
        return None
    if why and why.kind.name == "shuffled":
        text = f'Column "{name}" holds the right p-values for {why.statistic}, but in other rows.'
        return Finding("refused", (name, signed), text, _JOIN)
    own = [columns.values(one) for one in columns.statistics if one.column == signed]
    if (
        why
        and why.kind.name != "like t"
        and (why.pair.has_sign or not own or case.name("statistic"))
    ):
        return Finding("ok", (name, signed))
    rows, least = _STATISTIC_FOLLOWS if own else _ESTIMATE_FOLLOWS
    can_tell = np.unique(case.centred[np.isfinite(case.p)]).size >= rows
    can_tell &= bool(own) or columns.idle(name).mean() > 0.15  # top hits alone need not follow
    is_unrelated = can_tell and all(columns.follows(x, name) < least for x in own or [case.centred])
    for adjusted in (
        columns[one] for one in columns.named("adjusted")[:1] if not columns.meanings[one].is_vague
    ):
        is_unrelated |= (adjusted < case.p / 2).mean() > 0.1 and agreement(adjusted, case.p) < 0.4
    if not is_unrelated:
        return Finding("ok", (name, signed))
    if "LRT" in case.request.notes.get(name, ""):
        text = f'Column "{name}" is a likelihood-ratio test of something other than "{signed}".'
        return Finding("warning", (name, signed), text, "Use the Wald test of that one contrast.")
    text = (
        f'Column "{name}" does not follow "{signed}". It may be out of step, or test something '
        "else."
    )
    return Finding("warning", (name, signed), text, _JOIN)


def stray_rows(case: Candidate) -> Finding | None:
    """A called row's own statistic, standard error or interval must not be far too weak for it."""
    name, why, columns = case.two_sided, case.why, case.columns
    if name is None or (why and not why.is_sound):
        return None
    is_exact = why is not None and why.kind.name == "two-sided"
    sources = (
        [why.statistic] if why and is_exact else [s for s in columns.statistics if _is_of(case, s)]
    )
    if not sources:
        return None
    share, largest = (_HOLLOW, 0.05) if is_exact else (_VERY_HOLLOW, _STRONG)
    is_zero = (case.p == 0) & bool(case.name("p_value"))
    floor = max(Printed.of(columns[name]).high[is_zero].max(), LEAST) if is_zero.any() else LEAST

    def sizes(column: Callable[[str], Printed], p: Floats) -> Floats:
        found = []
        for source in sources:
            effect, error = source.parts(column)
            if source.errors:  # it explodes beside a large estimate where an outcome is separated
                usual = median(source.parts(columns.exact)[1].low)
                is_kept = (p == 0) & (error.low > 0)  # a placeholder may have no error at all
                error = exact(
                    np.where(is_kept, error.low, np.fmin(np.where(p > 0, error.low, np.nan), usual))
                )
            found.append(effect.size.high / error.low)
        return np.asarray(np.fmax.reduce(found))

    def is_hollow(size: Floats, p: Floats) -> Bools:
        needed = np.sqrt(-2 * np.log(np.maximum(p, floor)))
        return np.asarray((size < np.minimum(share * needed, 5)) & (p < largest))

    def strays(column: Callable[[str], Floats], _: Floats | Signs, p: Floats) -> Bools:
        return is_hollow(sizes(lambda name: exact(column(name)), p), p)

    looked_at = (name, *sources[0].names)
    if not strays(columns.__getitem__, case.centred, case.p).any():
        return Finding("ok", looked_at)
    size = sizes(lambda name: Printed.of(columns[name], 2), case.p)
    is_too_weak = 2 * tails.tail(size, None) > case.p[case.notable].max(initial=0)
    hollow, strong = (
        (is_hollow(size, case.p) & case.notable & is_too_weak).sum(),
        (case.p < _STRONG).sum(),
    )
    is_lrt, layout = "LRT" in case.request.notes.get(name, ""), columns.header.layout
    if layout and layout.may_shrink and not (is_lrt or why):
        # Shrinking only makes a statistic smaller, while a test of something else errs both ways.
        hollow *= (
            size > 0.2 + 1.1 * columns.strength(name)
        ).mean() > 0.1 and hollow >= 0.3 * strong
    if not hollow or (
        hollow < 0.01 * strong and not is_exact
    ):  # of many sound fits, a few misbehave
        return Finding("ok", looked_at)
    cause = "is a likelihood-ratio test of" if is_lrt else "may stand for no test there, or test"
    text = (
        f'In some rows "{name}" is far smaller than {sources[0]} allows. It {cause} something else.'
    )
    return Finding(
        "warning", looked_at, text, "Check those rows, and make such cells missing.", strays
    )


def _is_of(case: Candidate, one: Statistic) -> bool:
    """Whether a statistic is surely of the reading's effect, and on the scale of a z."""
    columns, meaning = case.columns, case.columns.meanings[one.column]
    if one.errors:
        is_own = one[:2] == case.signed[::-1] or not (
            meaning.is_vague or one.column == case.signed[1]
        )
        is_own &= one.column == case.signed[1] or one.argument == scale_of(
            columns, one.column, case.own_p
        )
        return is_own and not (len(one.errors) == 1 and columns.meanings[one.errors[0]].is_vague)
    x = columns[one.column]
    if meaning.is_vague or not columns.has_sign(one.column) or (x * case.centred < 0).mean() > 0.1:
        return False
    return meaning.role != "statistic" or bool(np.nanmax(np.abs(x)) > 1)  # else it is a correlation
