"""The three methods, family by family."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from signwise.common.arrays import Floats, Ints
from signwise.common.messages import warn
from signwise.errors import SignwiseNotice
from signwise.procedures.correlated import max_t
from signwise.procedures.correlated.dby import dby
from signwise.procedures.correlated.joint import LEAST_P, Family, Joint
from signwise.procedures.formulas import harmonic
from signwise.procedures.logscale import LogFloats
from signwise.procedures.ranking import Ranked
from signwise.procedures.segments import Levels, Tests
from signwise.procedures.sorting import grouped
from signwise.procedures.stepwise import Stepwise
from signwise.process.progress import progress

_TOLERATED = 0.005  #: with a larger standard error, a value may well be off by more than 1%


@dataclass(frozen=True)
class Correlated:
    """A method that uses the correlation, and the one that assumes nothing and so calls no more."""

    kind: Literal["single", "stepped", "dby"]
    bound: Stepwise
    times: float  #: the factor that turns the bound's level into an adjusted p-value

    def __call__(self, tests: Tests) -> Levels:
        """Every row's adjusted p-value. One that a float cannot hold is the bound's."""
        rows, values = self.bound(replace(tests, cap=tests.cap if tests.joint is None else np.inf))
        if isinstance(tests.q, LogFloats) or tests.joint is None:
            return Levels(rows, values * self.times)
        joint, levels = tests.joint, np.ones(tests.q.size)
        levels[rows] = values * self.times
        with progress("Integrating", None, patient=True, anywhere=True) as advance:
            for family, rows in _families(tests):
                own, q = levels[rows], tests.q[rows]
                if (
                    joint.level is not None
                    and not ((own > joint.level) & (2 * q <= joint.level)).any()
                ):
                    continue  # the bound settles every call
                if self.kind == "dby":
                    if (key := ("dby", family)) not in joint.found:
                        members, ordered = Family.of(joint, family, rows)
                        joint.found[key] = ordered, dby(members, advance)
                    ordered, times_bh = joint.found[key]
                    h = harmonic(np.array([float(rows.size)]))
                    levels[ordered] *= np.minimum(times_bh / h, 1)
                    continue
                ordered, found = _maxima(joint, family, rows, advance)
                values = getattr(found, self.kind)
                is_own = joint.is_resampled or tests.q[ordered] > LEAST_P
                bounded = values if joint.is_resampled else np.minimum(values, levels[ordered])
                levels[ordered] = np.where(is_own, bounded, levels[ordered])
        return Levels(np.arange(levels.size), levels)

    def along(self, tests: Tests, ranked: Ranked) -> Floats:
        """The p-value at which each row would just be called, were its adjustment the same."""
        levels = self(tests).values[ranked.rows]
        fixed = self.bound.along(replace(tests, cap=tests.cap / self.times), ranked)
        with np.errstate(invalid="ignore"):
            return np.where((levels < 0.5) & (ranked.q > 0), ranked.q * tests.cap / levels, fixed)


def critical_statistics(tests: Tests, alpha: float) -> Floats:
    """For each row, the value that its family's largest |W| reaches with chance alpha."""
    assert tests.joint is not None
    found = np.empty(tests.q.size)
    for family, rows in _families(tests):
        found[rows] = _maxima(tests.joint, family, rows, lambda _: None)[1].critical(alpha)
    return found


def _families(tests: Tests) -> Iterator[tuple[int, Ints]]:
    sizes = tests.segments.at_hand(tests.q.size)
    order = grouped(tests.segments.of_rows(tests.q.size))
    return ((k, rows) for k, rows in enumerate(np.split(order, sizes.cumsum()[:-1])) if rows.size)


def _maxima(
    joint: Joint, family: int, rows: Ints, advance: Callable[[int], None]
) -> tuple[Ints, max_t.Maxima]:
    """Both max-t methods come from one simulation, which is kept for the intervals."""
    if (key := ("max_t", family)) not in joint.found:
        if joint.is_resampled:
            ordered = rows[np.lexsort([joint.places[rows], -np.abs(joint.x[rows])])]
            found = max_t.from_draws(joint.x[ordered], joint.matrix, joint.places[ordered])
        else:
            members, ordered = Family.of(joint, family, rows)
            found = max_t.from_correlation(members, joint.alpha, advance)
        if found.error > _TOLERATED and joint.level is None:
            warn(
                f"With {rows.size:,} tests that are this closely correlated, the adjusted p-values "
                f"have a simulation error of up to {found.error:.1%} of their size.",
                SignwiseNotice,
            )
        joint.found[key] = ordered, found
    result: tuple[Ints, max_t.Maxima] = joint.found[key]
    return result
