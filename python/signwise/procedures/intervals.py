"""Intervals for the called rows, after Benjamini and Yekutieli (2005).

Intervals at level 1 - R * alpha / n keep the false coverage rate at alpha. Each function gives
the R of one kind of method, for every row. docs/methods.md has the argument.
"""

import numpy as np

from signwise.common.arrays import Bools, Floats
from signwise.procedures.formulas import harmonic
from signwise.procedures.segments import Tests


def one(tests: Tests, called: Bools) -> Floats:
    """Bonferroni: 1."""
    return np.ones(1)


def calls_in_family(tests: Tests, called: Bools) -> Floats:
    """Procedure 6 and BH: the family's calls."""
    return tests.segments.spread(tests.segments.count(called).astype(float))


def calls_in_block(tests: Tests, called: Bools) -> Floats:
    """Procedure 7: the calls in the row's block."""
    return calls_in_family(tests.by_block(), called)


def blocks_with_calls(tests: Tests, called: Bools) -> Floats:
    """Procedure 8: B, which is the number of the family's blocks that have a call."""
    blocks = tests.by_block().segments
    b = np.bincount(blocks.family, blocks.count(called) > 0, len(tests.segments))
    return tests.segments.spread(b.astype(float))


def calls_over_harmonic(tests: Tests, called: Bools) -> Floats:
    """BY: the family's calls, divided by the n-th harmonic number."""
    return calls_in_family(tests, called) / tests.segments.spread(harmonic(tests.segments.n))
