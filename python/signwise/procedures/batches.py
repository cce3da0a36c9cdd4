"""Many families a few at a time, so that a long formula works inside the processor's cache."""

import itertools
from collections.abc import Callable

import numpy as np

from signwise.procedures.logscale import LogFloats
from signwise.procedures.segments import Levels, Segments, Tests
from signwise.procedures.sorting import grouped
from signwise.process.chunks import CHUNK
from signwise.process.threads import in_order


def in_batches(formula: Callable[[Tests], Levels], tests: Tests) -> Levels:
    """Run a formula that needs only each row's q, family and block."""
    families, blocks, size = tests.segments, tests.blocks, tests.q.size
    if families.codes is None or blocks is None or size < 2 * CHUNK:
        return formula(tests)
    codes, block_codes = families.codes, blocks.of_rows(size)
    order, starts = grouped(codes), np.append(0, families.at_hand(size).cumsum())
    edges = np.unique(starts.searchsorted(np.arange(0, size, CHUNK // 2), "right") - 1)
    if edges.size == 1 or isinstance(tests.q, LogFloats):
        return formula(tests)

    def batch(span: tuple[int, int]) -> Levels:
        first, stop = span
        rows = order[starts[first] : starts[stop]]
        own = Segments.families(codes[rows] - first, families.n[first:stop])
        used, inner = np.unique(block_codes[rows], return_inverse=True)
        inside = own.blocks(inner, blocks.size[used], blocks.family[used] - first)
        found = formula(Tests(tests.q[rows], tests.sign[rows], own, inside, cap=tests.cap))
        return Levels(rows[found.rows], found.values)

    parts = in_order(batch, itertools.pairwise([*edges, len(families)]))
    return Levels(*map(np.concatenate, zip(*parts, strict=True)))
