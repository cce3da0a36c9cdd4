"""Two-stage procedures (the paper's Section 3.1), as adjusted p-values."""

from dataclasses import dataclass

import numpy as np

from signwise.common.arrays import Floats
from signwise.procedures.ranking import Ranked, rank
from signwise.procedures.segments import Levels, Tests


@dataclass(frozen=True)
class TwoStage:
    """Call q <= a / n, r rows in all, then q <= a / (n - r). A stage may shrink its level a."""

    shrinks_first: bool
    shrinks_second: bool

    def __call__(self, tests: Tests) -> Levels:
        """Stage 1 has r calls from level n * q(r) on, and stage 2 then takes q from (n - r) * q on.

        One rises with r and the other falls, so the best r is where they cross.
        """
        families = tests.segments
        most = families.count(tests.under(tests.cap / families.n))
        ranked = rank(tests, tests.under(tests.cap / np.maximum(families.n - most, 1)))
        family, q = ranked.segment(), ranked.q
        r, _, n = ranked.steps(family)

        uneven = self.shrinks_second != self.shrinks_first
        first = n * q
        reach = _shrink(first, n, uneven) / np.maximum(n - r, 1)  # as the r-th row is called
        cross = np.minimum(ranked.search(reach, q, family), ranked.bounds[family + 1] - 1)
        second = _unshrink((n - r[cross] + 1) * q, n, uneven)
        levels = np.minimum(np.minimum(first, first[cross]), second)
        return Levels(ranked.rows, _unshrink(levels, n, self.shrinks_first))

    def along(self, tests: Tests, ranked: Ranked) -> Floats:
        """The critical value that each ranked row meets at the level `tests.cap`."""
        family = np.broadcast_to(ranked.segment(), ranked.q.shape)
        j, _, n = ranked.steps(family)
        first, second = (
            _shrink(np.array(tests.cap), n, shrinks) for shrinks in vars(self).values()
        )
        r = np.bincount(family, ranked.q <= first / n)[family]
        return np.where(j <= r, first / n, second / np.maximum(n - r, 1))


def _shrink(a: Floats, n: Floats, applies: bool) -> Floats:
    return a / (1 + a / n) if applies else a


def _unshrink(a: Floats, n: Floats, applies: bool) -> Floats:
    return a / (1 - a / n) if applies else a
