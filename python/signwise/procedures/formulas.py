"""The procedures of Guo and Romano, as printed, and the classical ones that they build on.

Each takes the smaller one-sided p-values q, and returns the smallest level at which it calls
each row. Its record in `methods.py` says at what share of the user's alpha it runs.
"""

from dataclasses import replace

import numpy as np

from signwise.common.arrays import Floats, Ints
from signwise.procedures.ranking import Ranked, Step, rank
from signwise.procedures.segments import Levels, Tests
from signwise.procedures.stepwise import Stepwise
from signwise.procedures.two_stage import TwoStage

bonferroni = Stepwise("down", lambda s: s.n)
holm = Stepwise("down", lambda s: s.n - s.j + 1)
hochberg = replace(holm, way="up")
benjamini_hochberg = Stepwise("up", lambda s: s.n / s.j)
benjamini_yekutieli = Stepwise("up", lambda s: harmonic(s.n) * s.n / s.j)

#: Remark 3: Holm on all 2n one-sided p-values.
holm_2n = Stepwise("down", lambda s: 2 * s.n - s.j + 1)

#: Procedure 3: the step-down with critical values a / (n - j + 1 + a). Inside a block the level
#: is a * size / n, which is the first factor; for a whole family that factor is 1.
procedure3 = Stepwise("down", lambda s: s.n / s.size * (s.size - s.j + 1), odds=True)

#: Procedure 6: the step-up with critical values j * a / n.
procedure6 = benjamini_hochberg


#: Procedure 5: Hochberg on each tail. Procedure 9: Procedure 6 on each tail.
procedure5, procedure9 = hochberg.on_each_tail, procedure6.on_each_tail


#: Procedure 1: call q <= a / n, r rows in all, then q <= a / (n - r).
procedure1 = TwoStage(shrinks_first=False, shrinks_second=False)

#: Procedure 1' (Theorem 1): both stages at level a / (1 + a / n), where the bound becomes a.
procedure1_prime = TwoStage(shrinks_first=True, shrinks_second=True)

#: Procedure 2: only the second stage at that level. Remark 1 says that this controls the FWER at
#: a, but for n = 2 and effects near zero the rate is a + a^2 * (1 / (1 + a / 2) - 3 / 4). Its calls
#: are among Procedure 1's, so that procedure's bound holds.
procedure2 = TwoStage(shrinks_first=False, shrinks_second=True)


def procedure4(tests: Tests) -> Levels:
    """Procedure 4: Procedure 3 inside each block, at level a * n_k / n."""
    return procedure3(tests.by_block())


def procedure7(tests: Tests) -> Levels:
    """Procedure 7: Procedure 6 inside each block, at level a * n_k / n.

    The critical values j * (a * n_k / n) / n_k are j * a / n, with j ranked in the block.
    """
    return procedure6(tests.by_block())


def procedure8(tests: Tests) -> Levels:
    """Procedure 8: B block minima pass Procedure 6's steps, and every q <= B * a / n is called.

    So the level is the least of n * max(m(k), q) / k over the ranked minima m(k).
    """
    ranked = rank(tests, tests.under(procedure6.critical(most_blocks(tests), tests.cap)))
    return Levels(ranked.rows, Minima(tests, ranked).levels(drop=0))


def most_blocks(tests: Tests) -> Step:
    """The step that B would reach if every block passed."""
    assert tests.blocks is not None
    families = tests.segments
    b = np.bincount(tests.blocks.family, minlength=len(families)).clip(1).astype(float)
    return Step(b, families.size, families.n)


class Minima:
    """The smallest q of each block, in order, and where some ranked rows stand among them."""

    def __init__(self, tests: Tests, ranked: Ranked) -> None:
        least = tests.take(ranked.rows).block_minima()
        self.ranked, self.minima = ranked, rank(least, None)
        self.after = self.minima.search(self.minima.q, ranked.q, ranked.segment())

    def levels(self, drop: int) -> Floats:
        """Procedure 8's level for each row, if the `drop` smallest minima are left out.

        Among the minima up to q the last is best, and the later ones are a running minimum.
        """
        minima, families = self.minima, self.minima.segments
        later = minima.scan(
            lambda s, m: procedure6.level(s._replace(j=(s.j - drop).clip(1)), m), up=True
        )

        def least(part: slice, family: Ints) -> Floats:
            first, after = minima.bounds[family] + drop, self.after[part]
            k = (after - first).astype(float)
            step = Step(k.clip(1), families.size[family], families.n[family])
            levels = procedure6.level(step, self.ranked.q[part])
            levels[k < 1] = np.inf
            return lowered(levels, later, np.maximum(after, first), minima.bounds[family + 1])

        return self.ranked.each(least)


def lowered(levels: Floats, others: Floats, at: Ints, end: Ints) -> Floats:
    """The lesser of each level and `others[at]`, wherever `at` is before its `end`."""
    if not others.size:
        return levels
    found = others.take(at, mode="clip")
    found[at >= end] = np.inf
    return np.minimum(levels, found)


_HARMONIC = np.cumsum(1 / np.arange(1, 1001, dtype=np.longdouble)).astype(float)


def harmonic(n: Floats) -> Floats:
    """1 + 1/2 + ... + 1/n. Past the table the expansion is exact to rounding.

    >>> harmonic(np.array([1.0, 2.0, 1e6])).round(6)
    array([ 1.      ,  1.5     , 14.392727])
    """
    far = np.log(n) + np.euler_gamma + 1 / (2 * n) - 1 / (12 * n**2) + 1 / (120 * n**4)
    near = _HARMONIC[np.minimum(n, _HARMONIC.size).astype(int) - 1]
    return np.where(n > _HARMONIC.size, far, near)
