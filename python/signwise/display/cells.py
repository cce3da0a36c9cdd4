"""Rows as columns of text, for the print, the paper's table, the forest and the report."""

from collections import defaultdict
from statistics import median_high
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Floats, Ints
from signwise.display import rows as naming
from signwise.display.effects import Estimates, estimates
from signwise.display.numbers import decimals_for, effect_text, p_text, ratio_text
from signwise.engine.plan import NO_CALL
from signwise.engine.stages import Calls
from signwise.tables.numbers import printed_cells

NOT_TESTED = "untested"
_DIGITS_WITHOUT_AN_INTERVAL = 10  #: a tenth of the typical size as the margin gives three digits


class Column(NamedTuple):
    """A heading, and a text for each row."""

    heading: str
    cells: list[str]
    is_number: bool = False


class Cells(NamedTuple):
    """All that a view can show of some rows. A part that the analysis lacks is None."""

    names: list[Column]
    measure: Column | None  #: only where the rows are of different kinds
    estimate: Column | None
    null: Column | None  #: only where it is not 0, or 1 for a ratio
    plain: Column | None  #: the unadjusted interval
    adjusted: Column | None  #: the adjusted interval
    p: Column
    adjusted_p: Column
    call: Column

    def with_intervals(self) -> list[Column]:
        """The estimates as in "1.84 (1.21 to 2.80)", with the interval that every test has."""
        if self.estimate is None:
            return []
        is_full = self.adjusted is not None and all(
            limits or not p for limits, p in zip(self.adjusted.cells, self.p.cells, strict=True)
        )
        if self.adjusted and is_full:
            shown = [joined(self.estimate, self.adjusted)]
        else:
            shown = [joined(self.estimate, self.plain) if self.plain else self.estimate]
            shown += [self.adjusted] if self.adjusted and any(self.adjusted.cells) else []
        return list(filter(None, [self.measure, *shown, self.null]))


def joined(estimate: Column, interval: Column) -> Column:
    """Each estimate with its interval in brackets."""
    pairs = zip(estimate.cells, interval.cells, strict=True)
    cells = [f"{value} ({limits})" if limits else value for value, limits in pairs]
    return Column(f"{estimate.heading} ({interval.heading})", cells, is_number=True)


def cells_of(
    calls: Calls, rows: Ints, *, p_in_full: bool = False, decimals: int | None = None
) -> Cells:
    """These rows of the table, tested or not."""
    study, alpha = calls.study, calls.rule.alpha
    tests, is_tested = study.tests_in(rows)

    def column(heading: str, of_tests: list[str], *, is_number: bool = True) -> Column:
        texts = iter(of_tests)
        return Column(heading, [next(texts) if tested else "" for tested in is_tested], is_number)

    names = [Column(*pair) for pair in naming.labels(study, rows).items()]
    found = estimates(calls, tests)
    if decimals is None:
        outcomes = names[0].cells if len(names) > 1 else [""] * rows.size
        places = _decimals(found, np.array(outcomes, object)[is_tested].tolist())
    else:
        places = [decimals] * tests.size

    level = "" if calls.held_in else f"{confidence(alpha)} "
    measure = estimate = null = plain = adjusted = None
    if not study.plan.reading.has_words:  # a column of + and - has no size
        estimate = column(found.measure or "estimate", _texts(found, found.values, places))
    if found.measure is None:
        measure = column("measure", found.measures.tolist(), is_number=False)
    if found.has_own_null:
        pairs = zip(found.null.tolist(), places, strict=True)
        null = column("null value", [f"{round(value, max(n, 0) + 2):.15g}" for value, n in pairs])
    if found.plain is not None:
        plain = column(f"unadjusted {confidence(alpha)} CI", _ranges(found, found.plain, places))
    if found.adjusted is not None:
        adjusted = column(f"adjusted {level}CI", _ranges(found, found.adjusted, places))

    down, up = study.plan.words
    words = column("call", [(down, NO_CALL, up)[sign + 1] for sign in calls.direction[tests]])
    raw_p, adjusted_p = _p_values(calls, tests, p_in_full)
    return Cells(
        names=names,
        measure=measure,
        estimate=estimate,
        null=null,
        plain=plain,
        adjusted=adjusted,
        p=column("unadjusted p", raw_p),
        adjusted_p=column("adjusted p", adjusted_p),
        call=Column("call", [word or NOT_TESTED for word in words.cells]),
    )


def confidence(alpha: float) -> str:
    """The level of an interval, as in "95%"."""
    return f"{100 * (1 - alpha):.12g}%"


def _p_values(calls: Calls, tests: Ints, in_full: bool) -> tuple[list[str], list[str]]:
    """The raw and the adjusted p-values. One that the table gives as a bound stays a bound."""
    study = calls.study
    raw, adjusted = (
        [p_text(p, calls.rule.alpha, in_full=in_full) for p in values.tolist()]
        for values in (2 * study.tests.q[tests], calls.adjusted[tests])
    )
    if not study.evidence.bounds.are_present:
        return raw, adjusted
    given = study.evidence.columns["p_value"].values[study.source_rows(tests)]
    printed = printed_cells(given)
    for index in np.flatnonzero(printed.is_below | printed.is_above).tolist():
        raw[index] = given[index]
        if printed.is_above[index]:  # such as NS, which no adjustment makes smaller
            adjusted[index] = given[index]
        else:
            adjusted[index] = "<" + adjusted[index].replace(">0.999", "1").lstrip("<")
    return raw, adjusted


def _decimals(found: Estimates, outcomes: list[str]) -> list[int]:
    """Each test's decimals. The rows of one outcome share theirs, unless they are far apart."""
    with np.errstate(invalid="ignore"):
        if found.plain is not None:
            margins = (found.plain[1] - found.plain[0]) / 2
        else:
            sizes = np.abs(found.values - found.null)
            sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
            typical = np.median(sizes) if sizes.size else 1
            margins = np.full(found.values.size, typical / _DIGITS_WITHOUT_AN_INTERVAL)
    own = [
        decimals_for(margin, is_ratio=is_ratio)
        for margin, is_ratio in zip(margins.tolist(), found.is_ratio.tolist(), strict=True)
    ]
    kinds = list(zip(outcomes, found.is_ratio.tolist(), strict=True))
    of_kind = defaultdict(list)
    for kind, places in zip(kinds, own, strict=True):
        of_kind[kind].append(places)
    usual = {kind: median_high(places) for kind, places in of_kind.items()}
    return [
        usual[kind] if abs(places - usual[kind]) <= 1 else places
        for kind, places in zip(kinds, own, strict=True)
    ]


def _texts(
    found: Estimates, values: Floats, decimals: list[int], *, are_limits: bool = False
) -> list[str]:
    nulls = found.null.tolist() if are_limits else [None] * values.size
    parts = zip(values.tolist(), decimals, nulls, found.is_ratio.tolist(), strict=True)
    return [
        (ratio_text if is_ratio else effect_text)(value, places, null)
        for value, places, null, is_ratio in parts
    ]


def _ranges(found: Estimates, limits: Floats, decimals: list[int]) -> list[str]:
    lower, upper = (_texts(found, ends, decimals, are_limits=True) for ends in limits)
    return [
        f"{low} to {high}" if low and high else "" for low, high in zip(lower, upper, strict=True)
    ]
