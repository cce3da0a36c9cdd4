"""Warnings of tests that are alone in their families, and so are not adjusted at all."""

import numpy as np

from signwise.common.arrays import Bools, Floats
from signwise.common.messages import arg, quoted
from signwise.engine.plan import Plan
from signwise.engine.study import Study
from signwise.evidence.checks.check import Finding, Verdict
from signwise.evidence.reading import Options

#: The user's `by` is doubted if at least 3 families, with 90% of the tests, have one test each.
_LONE_TESTS, _SHARE_OF_LONE_TESTS = 3, 0.9
_MOST_TO_PRINT = 30  #: terms in a piece of advice. Its `remedy` has them all.


def lone_tests(plan: Plan, study: Study, n: Floats) -> Finding | None:
    """Warn if `by` gives nearly every test a family of its own. No sample can show that."""
    if not plan.by or plan.is_group or plan.n_tests is not None:
        return None
    lone = int((n == 1).sum())
    if lone < max(_LONE_TESTS, _SHARE_OF_LONE_TESTS * n.sum()):
        return None
    keys = tuple(column.name for column in study.by)
    text = f"{lone:,} families by {quoted(keys)} have one test each, which is not adjusted."
    advice = f"A family is a set of tests that you report together. Leave out {arg('by')}."
    return Finding(Verdict.WARNING, keys, text, advice)


def lone_terms(study: Study, n: Floats) -> tuple[Finding | None, Bools]:
    """Warn if the default for several fits leaves any term alone, and mark those tests."""
    is_lone = n[study.tests.segments.of_rows(study.tests.q.size)] == 1
    terms = study.table.cells("term", study.source_rows(np.flatnonzero(is_lone))).to_list()
    if not terms or n.sum() == 1:
        return None, is_lone
    remedy: Options
    if len(terms) == 1:
        text = f'"{terms[0]}" is tested in only one fit, so it is not adjusted.'
        remedy = {"by": []}
        advice = (
            f"Name the effects of interest as {arg('terms')}, or give {arg('by', [])} to make one "
            "family of all rows."
        )
    else:
        text = f"{quoted(terms, 3)} are each tested in only one fit, so they are not adjusted."
        remedy = {"terms": terms}
        way = (
            arg("terms", terms)
            if len(terms) <= _MOST_TO_PRINT
            else f"naming them as {arg('terms')}"
        )
        advice = (
            f"If they are the effects of interest, {way} makes them one family. Otherwise, name "
            f"those effects as {arg('terms')}."
        )
    finding = Finding(
        Verdict.WARNING,
        ("term",),
        f"Several fits have a family for each term by default. {text}",
        advice,
        is_question=True,
        remedy=remedy,
    )
    return finding, is_lone
