"""Step-down and step-up procedures (the paper's Section 2.1), as adjusted p-values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from signwise.common.arrays import Bools, Floats, Ints
from signwise.procedures.ranking import Ranked, Step, rank
from signwise.procedures.segments import Levels, Tests
from signwise.process.chunks import each_chunk

_FEW = 1024  #: rows, which are sorted sooner than they are sifted


@dataclass(frozen=True)
class Stepwise:
    """A procedure whose step j is passed at level a when q(j) <= a / weight.

    With `odds` the critical value is a / (weight + a), which is the same test on q / (1 - q).
    """

    way: Literal["down", "up"]
    weight: Callable[[Step], Floats]
    odds: bool = False

    def critical(self, step: Step, level: float) -> Floats:
        """The largest q that passes each step at this level."""
        return level / (self.weight(step) + (level if self.odds else 0))

    def level(self, step: Step, q: Floats) -> Floats:
        """The smallest level at which q passes each step."""
        return self.weight(step) * (q / (1 - q) if self.odds else q)

    def along(self, tests: Tests, ranked: Ranked) -> Floats:
        """The critical value that each ranked row meets at the level `tests.cap`."""
        level = tests.cap
        return np.broadcast_to(self.critical(ranked.steps(ranked.segment()), level), ranked.q.shape)

    def _walk(self, tests: Tests, ranked: Ranked) -> Floats:
        """The smallest level at which each ranked row is called. It takes the place of their q."""
        out = None if ranked.q is tests.q else ranked.q
        return ranked.scan(self.level, up=self.way == "up", out=out)

    def __call__(self, tests: Tests, among: Bools | None = None) -> Levels:
        """Run in every segment, as if rows outside `among` were absent."""
        ranked = rank(tests, self._within_reach(tests, among))
        return Levels(ranked.rows, self._walk(tests, ranked))

    def on_each_tail(self, tests: Tests) -> list[Levels]:
        """Step up through all upper-tail p-values, and through all lower-tail ones.

        In each tail the rows of that sign come first, with their q. The rest, at 0.5 or more,
        matter only where levels above 0.5 must be exact.
        """
        if tests.cap <= 0.5:
            return [self(tests, among=tests.sign == sign) for sign in (1, -1)]
        up, down = (rank(tests, tests.sign == sign) for sign in (1, -1))
        zeros = tests.segments.count(tests.sign == 0)
        bests = self._past(up, zeros, down), self._past(down, zeros, up)
        found = [Levels(own.rows, self._walk(tests, own)) for own in (up, down)]
        for own, (_, levels), best in zip((up, down), found, bests, strict=True):
            np.minimum(levels, best[own.segment()], out=levels)
        return found

    def _past(self, own: Ranked, zeros: Ints, other: Ranked) -> Floats:
        """Each segment's least level past its own sign: 0.5 for none, then 1 - q."""
        size, n = own.segments.size, own.segments.n
        before = (np.diff(own.bounds) + zeros).astype(float)
        later = np.where(
            zeros > 0, self.level(Step(before.clip(1), size, n), np.array(0.5)), np.inf
        )
        last = before + np.diff(other.bounds)

        def least(part: slice) -> tuple[Ints, Floats]:
            segment = other.segment(part)
            step = other.steps(segment, part)
            levels = self.level(step._replace(j=last[segment] + 1 - step.j), 1 - other.q[part])
            firsts = np.flatnonzero(np.diff(segment, prepend=-1))
            return segment[firsts], np.minimum.reduceat(levels, firsts)

        for segment, lowest in each_chunk(least, other.q.size):
            np.minimum.at(later, segment, lowest)
        return later

    def _within_reach(self, tests: Tests, among: Bools | None) -> Bools | None:
        """A superset of the rows called at the cap, or None for all. Only these need sorting."""
        segments = tests.segments
        if tests.q.size <= _FEW and tests.cap >= 0.5:
            return among

        def under(j: Floats) -> Bools:
            step = Step(j.clip(1, segments.size), segments.size, segments.n)
            return tests.under(self.critical(step, tests.cap), among)

        if self.way == "up":  # no more steps are passed than rows pass the last one
            chosen = under(segments.size) if among is None else among
            is_all = among is None and chosen.all()
            return None if is_all else under(segments.count(chosen).astype(float))
        late = np.ceil(segments.size * 7 / 8)  # a step-down has nearly always stopped by here
        chosen = under(late)
        stopped = segments.count(chosen) < late
        return chosen if stopped.all() else under(np.where(stopped, late, segments.size))
