"""Step-down and step-up procedures (the paper's Section 2.1), as adjusted p-values."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from signwise.procedures.arrays import Bools, Floats
from signwise.procedures.ranking import Ranked, Step, rank
from signwise.procedures.segments import Levels, Tests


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

    def walk(self, ranked: Ranked) -> Floats:
        """The smallest level at which each ranked row is called."""
        return ranked.scan(self.level, up=self.way == "up")

    def __call__(self, tests: Tests, among: Bools | None = None) -> Levels:
        """Run in every segment, as if rows outside `among` were absent."""
        ranked = rank(tests, self._within_reach(tests, among))
        return Levels(ranked.rows, self.walk(ranked))

    def on_each_tail(self, tests: Tests, *, up: float, down: float) -> Levels:
        """Run on all upper-tail and on all lower-tail p-values, at these shares of the level."""
        rows, values = [], []
        for sign, share in ((1, up), (-1, down)):
            own = tests.sign == sign
            tail = replace(tests, cap=tests.cap * share)
            if tail.cap <= 0.5:  # every other row's one-sided p-value is at least 0.5
                found = self(tail, among=own)
            else:
                other = np.where(tests.sign == 0, 0.5, 1 - tests.q)
                found = self(replace(tail, q=np.where(own, tests.q, other)))
                kept = own[found.rows]
                found = Levels(found.rows[kept], found.values[kept])
            rows.append(found.rows)
            values.append(found.values / share)
        return Levels(np.concatenate(rows), np.concatenate(values).view(type(tests.q)))

    def _within_reach(self, tests: Tests, among: Bools | None) -> Bools:
        """A superset of the rows called at the cap. Only these need sorting."""
        segments = tests.segments

        def under(j: Floats) -> Bools:
            step = Step(j.clip(1, segments.size), segments.size, segments.n)
            return tests.under(self.critical(step, tests.cap), among)

        if self.way == "up":  # no more steps are passed than rows pass the last one
            return under(segments.count(under(segments.size)).astype(float))
        late = np.ceil(segments.size * 7 / 8)  # a step-down has nearly always stopped by here
        chosen = under(late)
        stopped = segments.count(chosen) < late
        return chosen if stopped.all() else under(np.where(stopped, late, segments.size))
