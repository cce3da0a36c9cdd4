"""`block_bh`: most of BH's calls, with independent blocks and any dependence inside them.

This is not in the paper. docs/beyond-the-paper.md has the definition and the proof. At level a:

    C_6 = B_6,  C_j = max(B_j, 1 + N_{j+1}(C_{j+1} * a / n)),
    L_k = max(B_0, 1 + the rows outside block k with q <= C_1 * a / n),

where B_j is Procedure 8's B without the j smallest block minima, and N_j(t) counts the q <= t
outside the j blocks that hold most of them. A row of block k is called if q <= L_k * a / n.
"""

from dataclasses import replace

import numpy as np

from signwise.common.arrays import Floats, Ints
from signwise.procedures.batches import in_batches
from signwise.procedures.formulas import Minima, lowered, most_blocks, procedure6
from signwise.procedures.intervals import blocks_with_calls, calls_in_block, calls_in_family
from signwise.procedures.ranking import Ranked, rank
from signwise.procedures.segments import Levels, Segments, Tests
from signwise.procedures.sorting import grouped

DEPTH = 6


class BlockBH:
    """The method's formula, and its critical values."""

    def __call__(self, tests: Tests) -> Levels:
        """The smallest level at which q <= L_k * a / n."""
        return in_batches(_levels, tests)

    def limits(self, tests: Tests, _: object = None) -> Floats:
        """L_k for every row, at the level `tests.cap`."""
        ranked, _, minima, c1 = _rounds(tests)
        passed, called = np.zeros((2, tests.q.size), bool)
        passed[ranked.rows], called[ranked.rows] = c1 <= tests.cap, minima.levels(0) <= tests.cap
        outside = calls_in_family(tests, passed) - calls_in_block(tests, passed)
        return np.maximum(blocks_with_calls(tests, called), 1 + outside)

    def along(self, tests: Tests, ranked: Ranked) -> Floats:
        """The critical value that each ranked row meets at the level `tests.cap`."""
        critical = self.limits(tests) * tests.cap / tests.segments.spread(tests.segments.n)
        return np.broadcast_to(critical, tests.q.shape)[ranked.rows]


def _levels(tests: Tests) -> Levels:
    ranked, by_block, minima, c1 = _rounds(tests)
    return Levels(ranked.rows, np.minimum(minima.levels(0), _outside(ranked, by_block, c1)))


def _rounds(tests: Tests) -> tuple[Ranked, Ranked, Minima, Floats]:
    """The rows within reach, by family and by block, and the level at which q <= C_1 * a / n."""
    assert tests.blocks is not None
    families, most = tests.segments, most_blocks(tests)
    bound = most.j
    for _ in range(DEPTH):  # no C_j is larger than it would be if no block were left out
        passing = families.count(
            tests.under(procedure6.critical(most._replace(j=bound), tests.cap))
        )
        bound = np.maximum(most.j, 1 + passing)
    ranked = rank(tests, tests.under(procedure6.critical(most._replace(j=bound), tests.cap)))

    # N_j counts the rows whose place among those of the same rank in their blocks is past j.
    by_block = _regrouped(ranked, tests.blocks.take(ranked.rows))
    same_rank = ranked.bounds[ranked.segment()] + _places(by_block) - 1
    ranks = Segments.families(same_rank, np.ones(max(same_rank.size, 1)))
    arrival = _places(_regrouped(ranked, ranks)).clip(max=DEPTH + 1).astype(np.int8)

    minima = Minima(tests, ranked)
    levels = minima.levels(DEPTH)
    for j in range(DEPTH - 1, 0, -1):
        counted = replace(ranked, q=levels).only(arrival > j + 1)
        levels = np.minimum(minima.levels(j), _crossing(ranked, counted))
    return ranked, by_block, minima, levels


def _regrouped(ranked: Ranked, groups: Segments) -> Ranked:
    """The same order inside other groups. Its `rows` are positions in `ranked`."""
    size = ranked.q.size
    order = grouped(groups.of_rows(size))
    return Ranked(order, ranked.q[order], groups, np.append(0, groups.at_hand(size).cumsum()))


def _places(regrouped: Ranked) -> Ints:
    """Each position's place in its group, from 1."""
    places = np.empty(regrouped.rows.size, np.int64)
    places[regrouped.rows] = regrouped.steps(regrouped.segment()).j
    return places


def _crossing(ranked: Ranked, counted: Ranked) -> Floats:
    """The least of max(n * q / (1 + r), g_r) over r, where `counted` holds the rising g_r."""
    rising = counted.each(
        lambda part, family: counted.q[part] * (1 + counted.steps(family, part).j)
    )

    def least(part: slice, family: Ints) -> Floats:
        need = ranked.segments.n[family] * ranked.q[part]
        at = counted.search(rising, need, family)
        start, end = counted.bounds[family], counted.bounds[family + 1]
        return lowered(need / (1.0 + at - start), counted.q, at, end)

    return ranked.each(least)


def _outside(ranked: Ranked, by_block: Ranked, g: Floats) -> Floats:
    """`_crossing`, where each row counts only the rows outside its own block."""
    family = ranked.segment()
    need, j = ranked.segments.n[family] * ranked.q, ranked.steps(family).j
    # First the rows of its own block that come before the crossing, and then the crossing.
    order, block = by_block.rows, by_block.segment()
    rising = g[order] * (1 + j[order] - by_block.steps(block).j)
    own = np.empty_like(order)
    own[order] = by_block.search(rising, need[order], block) - by_block.bounds[block]
    earliest = ranked.search(g * (1 + j), need, family)

    def least(part: slice, family: Ints) -> Floats:
        start, end = ranked.bounds[family], ranked.bounds[family + 1]
        low, before = earliest[part], start + own[part]
        high = np.minimum(low + own[part], end)
        while (unsettled := low < high).any():
            middle = (low + high) >> 1
            r = (middle + 1.0 - before).clip(0)
            is_early = g.take(middle, mode="clip") * (1 + r) <= need[part]
            low = np.where(is_early & unsettled, middle + 1, low)
            high = np.where(is_early, high, middle)
        return lowered(need[part] / (1.0 + low - before), g, low, end)

    return ranked.each(least)
