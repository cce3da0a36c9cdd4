"""The comparisons that a method makes at one level: ranked q against critical values."""

from typing import NamedTuple

import numpy as np

from signwise.procedures import formulas
from signwise.procedures.arrays import Floats
from signwise.procedures.ranking import Ranked, rank
from signwise.procedures.segments import Tests
from signwise.procedures.stepwise import Stepwise
from signwise.procedures.table import Method


class Trace(NamedTuple):
    """Ranked rows, with the step and the critical value of each."""

    ranked: Ranked
    j: Floats
    critical: Floats


def trace(method: Method, tests: Tests, level: float) -> tuple[str, list[Trace]]:
    """What is ranked, in words, and the traces: one for each tail, or else one in all."""
    everything = np.ones(tests.q.size, bool)
    if method.stages is not None:
        ranked = rank(tests, everything)
        family = ranked.segment()
        j, _, n = ranked.steps(family)
        first, second = (stage(np.array(level), n) for stage in method.stages)
        r = np.bincount(
            np.broadcast_to(family, j.shape), ranked.q <= first / n, len(tests.segments)
        )[family]
        return "in the family", [
            Trace(ranked, j, np.where(j <= r, first / n, second / np.maximum(n - r, 1)))
        ]

    steps = method.stepwise or formulas.procedure3
    if method.by_tail:
        shares = (tests.split, 1 - tests.split) if method.takes_split else (1, 1)
        tails = zip((1, -1), shares, strict=True)
        return "in its tail", [
            _along(steps, rank(tests, tests.sign == s), level * share) for s, share in tails
        ]
    if method.needs_id:
        return "in its transposed block", [
            _along(steps, rank(tests.transposed().by_block(), everything), level)
        ]
    if method.dependence == "between_blocks":
        return "in its block", [_along(steps, rank(tests.by_block(), everything), level)]
    if method.dependence == "within_blocks":
        blocks = rank(tests.by_block(), everything)
        least = np.zeros_like(everything)
        least[blocks.rows[blocks.bounds[:-1][np.diff(blocks.bounds) > 0]]] = True
        return "among the blocks' smallest p-values", [_along(steps, rank(tests, least), level)]
    return "in the family", [_along(steps, rank(tests, everything), level)]


def _along(steps: Stepwise, ranked: Ranked, level: float) -> Trace:
    step = ranked.steps(ranked.segment())
    return Trace(ranked, step.j, np.broadcast_to(steps.critical(step, level), step.j.shape))
