"""What a printed analysis says: a headline, its rows and a footer."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from signwise.common.messages import Told, arg, count
from signwise.display import effects
from signwise.display.cells import Cells, Column, cells_of, confidence
from signwise.display.scan import loci, scan_of
from signwise.engine.stages import Calls
from signwise.procedures.methods import nearest_with_intervals
from signwise.reporting.meaning import up_means

_ALL_ROWS, _STRONGEST = 40, 10  #: a table of more rows than the first shows only the second


class Printout(NamedTuple):
    """The parts of a printed analysis, as plain text."""

    headline: str
    names: list[Column]
    results: list[Column]
    caption: str  #: which rows are shown, if not all are
    footer: list[tuple[str, str]]  #: each label with its sentences


def printout(calls: Calls, told: Sequence[Told]) -> Printout:
    """The print of some calls, with the warnings and notices that came with them."""
    cells, caption = _rows(calls)
    interval = cells.adjusted if cells.adjusted and any(cells.adjusted.cells) else cells.plain
    numbers = (cells.measure, cells.estimate, interval, cells.null, cells.adjusted_p, cells.call)
    footer = [
        *_method(calls),
        *_intervals(calls, cells, interval is cells.adjusted),
        *_messages(calls, told),
    ]
    return Printout(headline(calls), cells.names, list(filter(None, numbers)), caption, footer)


def headline(calls: Calls) -> str:
    """The numbers of calls and of tests."""
    study, (down_word, up_word) = calls.study, calls.study.plan.words
    up, down = (int(np.count_nonzero(calls.direction == sign)) for sign in (1, -1))
    made = f"{up:,} {up_word} and {down:,} {down_word}" if up or down else "No calls"
    families = study.n_families
    split = f" in {families:,} families" if families > 1 else ""
    untested = study.table.height - calls.direction.size
    rest = f", with {count(untested, 'row')} untested" if untested else ""
    return f"{made} among {count(int(study.n.sum()), 'test')}{split}{rest}"


def _rows(calls: Calls) -> tuple[Cells, str]:
    study = calls.study
    if study.table.height <= _ALL_ROWS:
        return cells_of(calls, np.arange(study.table.height)), ""
    scan = scan_of(study)
    if scan and np.count_nonzero(calls.direction) > _STRONGEST:  # one locus could fill the list
        leads = loci(calls, scan, effects.strength(study))[0]
        tests = leads[:_STRONGEST]
        caption = f"The strongest call of each locus is shown, for {tests.size} of {leads.size:,}."
    else:
        tests = effects.strongest(calls, np.arange(calls.direction.size), _STRONGEST)
        caption = f"The strongest {tests.size} of {count(study.table.height, 'row')} are shown."
    return cells_of(calls, study.source_rows(tests), p_in_full=True), caption


def _method(calls: Calls) -> Iterator[tuple[str, str]]:
    rule, study = calls.rule, calls.study
    yield "Method", f"{rule.title} ({rule.method.name})."
    each = " That holds in each family by itself." if study.n_families > 1 else ""
    yield "Guarantee", rule.guarantee + each
    word = study.plan.words[1]
    yield "Up means" if word == "up" else f'"{word}" means', f"{up_means(study)}."


def _intervals(calls: Calls, cells: Cells, are_adjusted: bool) -> Iterator[tuple[str, str]]:
    rule, level = calls.rule, confidence(calls.rule.alpha)
    if cells.plain is None or not calls.direction.size:
        return
    lacks_some = any(
        p and not plain for p, plain in zip(cells.p.cells, cells.plain.cells, strict=True)
    )
    if are_adjusted and rule.method.covers_every_row:
        text = f"They are simultaneous: all in a family hold together with {level} confidence."
    elif are_adjusted:
        text = f"Only the calls have one. On average at most {100 * rule.alpha:g}% of those miss."
    else:
        text = f"They are not adjusted, so they do not decide a call. {_way_to_intervals(calls)}"
    if lacks_some:
        text += " A row has none if its p-value is not that of its estimate and standard error."
    yield "Intervals", text.strip()


def _way_to_intervals(calls: Calls) -> str:
    """How to get adjusted intervals under the same assumption, where the method has none."""
    method = calls.rule.method
    if method.has_intervals or calls.rule.errors == "sign":
        return ""
    return f"{arg('method', nearest_with_intervals(method).name)} has adjusted ones."


def _messages(calls: Calls, told: Sequence[Told]) -> Iterator[tuple[str, str]]:
    """The warnings come last, where they are seen first."""
    plan = calls.study.plan
    for message in sorted(dict.fromkeys(told), key=lambda message: message.is_warning):
        text = message.text.removesuffix(plan.reading.meaning)  # the footer has said it already
        yield "Warning" if message.is_warning else "Note", text
    if not plan.check:
        yield "Note", "The checks were turned off, so the columns were taken at their word."
