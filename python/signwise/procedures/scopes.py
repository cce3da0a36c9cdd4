"""What a method ranks, and where."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from signwise.procedures.ranking import Ranked, rank
from signwise.procedures.segments import Tests


class Ranking(NamedTuple):
    """A way to put tests in order."""

    words: str  #: what follows "rank"
    of: Callable[[Tests], list[Ranked]]  #: one ranking for each tail, or else one in all
    unit: Literal["row", "block"] = "row"


def _whole(tests: Tests) -> list[Ranked]:
    return [rank(tests, None)]


def _minima(tests: Tests) -> list[Ranked]:
    (blocks,) = _whole(tests.by_block())
    least = np.zeros(tests.q.size, bool)
    least[blocks.rows[blocks.bounds[:-1][np.diff(blocks.bounds) > 0]]] = True
    return [rank(tests, least)]


FAMILY = Ranking("in the family", _whole)
TAIL = Ranking("in its tail", lambda t: [rank(t, t.sign == s) for s in (1, -1)])
BLOCK = Ranking("in its block", lambda t: _whole(t.by_block()))
TRANSPOSED = BLOCK._replace(words="in its transposed block")
MINIMA = Ranking("among the blocks' smallest p-values", _minima, "block")
