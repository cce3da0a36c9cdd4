"""A method at a level: the one door to the mathematics."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Floats, Ints, Signs
from signwise.procedures.adaptive import LARGE_Q
from signwise.procedures.logscale import LogFloats
from signwise.procedures.methods import Errors, Method
from signwise.procedures.ranking import Ranked, Step
from signwise.procedures.scopes import TAIL
from signwise.procedures.segments import Levels, Tests
from signwise.procedures.stepwise import Stepwise
from signwise.process.chunks import each_chunk, filled


class Trace(NamedTuple):
    """Ranked rows, with the step and the critical value of each."""

    ranked: Ranked
    j: Floats
    critical: Floats


def _in_place(found: list[tuple[Levels, float]], size: int) -> Floats:
    """Levels as adjusted p-values, in the order of the rows. A row that is not listed gets 1."""
    is_full = sum(one.rows.size for one, _ in found) == size
    adjusted = np.empty(size) if is_full else filled(size, lambda _: 1.0, np.float64)

    def put(one: Levels, share: float, part: slice) -> None:
        values = one.values[part] / share
        adjusted[one.rows[part]] = np.minimum(values, 1, out=values)

    for one, share in found:
        each_chunk(partial(put, one, share), one.rows.size)
    return adjusted


@dataclass(frozen=True)
class Rule:
    """A method, the errors that count, and the bound on their rate."""

    method: Method
    errors: Errors = "mixed"
    alpha: float = 0.05
    split: float = 0.5
    null: str = "a zero effect"  #: what is too small to be called
    caveat: str = ""  #: a sentence on why the guarantee is only approximate

    @cached_property
    def shares(self) -> tuple[float, float]:
        """The shares of alpha at which the formula runs on the upper and on the lower tail."""
        return self.method.spends(self.errors, self.split)

    @property
    def reach(self) -> float:
        """No q above this, once it is weighted, is ever called."""
        return self.alpha * max(self.shares)

    def scored(self, tests: Tests) -> Tests:
        """The tests as the formula ranks them: arranged, and with their weights applied."""
        arranged = self.method.arrange(muted := self.muted(tests)).weighted()
        return muted if arranged is muted else self.muted(arranged)

    def muted(self, tests: Tests) -> Tests:
        """A row with no sign is never called, so an FDR method must not count it as a discovery.

        It is ranked as p = 1, unless its own score is already too large for any level.
        """
        if self.method.control == "fwer" or np.count_nonzero(tests.sign) == tests.sign.size:
            return tests
        is_muted = (tests.sign == 0) & (tests.q < 0.5 * max(self.shares))
        return replace(tests, q=np.where(is_muted, 0.5, tests.q))

    def adjusted(self, tests: Tests) -> Floats:
        """Every row's adjusted p-value."""
        return _in_place(self._levels(self.scored(tests)), tests.q.size)

    def run(self, tests: Tests) -> tuple[Floats, Signs]:
        """Every row's adjusted p-value, and its sign where that is at most alpha."""
        size = tests.q.size
        adjusted = _in_place(found := self._levels(self.scored(tests)), size)
        if sum(one.rows.size for one, _ in found) > size / 16:
            calls = filled(size, lambda at: tests.sign[at] * (adjusted[at] <= self.alpha), np.int8)
            return adjusted, calls
        rows, calls = np.concatenate([one.rows for one, _ in found]), np.zeros(size, np.int8)
        calls[rows] = tests.sign[rows] * (adjusted[rows] <= self.alpha)
        return adjusted, calls

    def log_levels(self, tests: Tests, log_q: Callable[[Ints], Floats], cap: float) -> Levels:
        """The logarithms of adjusted p-values far under `cap`, given those of the smallest q."""
        tests = self.method.arrange(self.muted(tests))
        rows = np.flatnonzero(tests.weighted().q < cap)
        few = replace(tests.take(rows), q=log_q(rows).view(LogFloats), cap=cap)
        found = self._levels(few.weighted())
        parts = [(rows[one.rows], np.asarray(one.values / share)) for one, share in found]
        return Levels(*map(np.concatenate, zip(*parts, strict=True)))

    def _levels(self, tests: Tests) -> list[tuple[Levels, float]]:
        """The formula's levels, and the share of alpha that they stand for."""
        found = self.method.formula(replace(tests, cap=tests.cap * max(self.shares)))
        return list(zip(found if isinstance(found, list) else [found], self.shares, strict=False))

    def lost(self, tests: Tests, adjusted: Floats) -> Ints:
        """The rows that only their lack of a sign keeps from being called."""
        zero = tests.sign == 0
        may_be_called = tests.weights is not None or (tests.q[zero] < 0.25).any()
        if (
            may_be_called
            and tests.joint is None
            and (self.needs_signs or self.method.control == "fdr")
        ):
            for sign in (1, -1) if self.needs_signs else (1,):
                signs = np.where(zero, np.int8(sign), tests.sign)
                again = self.run(replace(tests, sign=signs, cap=self.alpha))[0]
                adjusted = np.minimum(adjusted, again)
        if tests.joint is not None:  # it took them as 0, so go by Bonferroni
            adjusted = 2 * tests.q * tests.segments.spread(tests.segments.n)
        return np.flatnonzero(zero & (adjusted <= self.alpha))

    def miss_rates(self, tests: Tests, called: Bools) -> Floats:
        """R * alpha / n: the chance with which each called row's interval may miss."""
        assert self.method.interval is not None
        r = self.method.interval(replace(self.scored(tests), cap=self.reach), called)
        weights = 1 if tests.weights is None else tests.weights
        rates = r * self.alpha / tests.segments.spread(tests.segments.n) * weights
        return np.broadcast_to(rates, called.shape)[called].clip(max=1)

    @property
    def needs_signs(self) -> bool:
        """Whether the adjusted p-values depend on the signs."""
        return self.method.ranks is TAIL or self.method.dependence == "known"

    @property
    def reads_large(self) -> bool:
        """Whether it learns from the large p-values, so that a cut table would mislead it."""
        return self.method.boost is not None

    def cutoff(self, most: Floats, n: Floats, large: Ints) -> Floats:
        """No q / weight above this is called, in a family of n of which at most `most` are."""
        critical = self.method.ceiling.critical(Step(most, n, n), self.reach)
        if self.method.boost is None:
            return critical
        boost = self.method.boost(large, n.astype(np.int64) - large, np.arange(n.size))
        return np.minimum(critical * boost, LARGE_Q)

    def constants(self, n: int) -> Floats | None:
        """The critical values for q in a family of n, unless they depend on the data."""
        if self.method.sized or self.reads_large or not isinstance(self.method.steps, Stepwise):
            return None
        size = np.full(n, float(n))
        return self.method.steps.critical(Step(np.arange(1.0, n + 1), size, size), self.reach)

    def traces(self, tests: Tests) -> list[Trace]:
        """The comparisons that it makes."""
        method, tests = self.method, self.scored(tests)
        levels = (replace(tests, cap=self.alpha * share) for share in self.shares)
        return [
            Trace(one, one.steps(one.segment()).j, method.steps.along(at_level, one))
            for one, at_level in zip(method.ranks.of(tests), levels, strict=False)
        ]

    def bound(self, n: int) -> float:
        """The bound on the error rate in a family of n tests."""
        return self.alpha / (1 - self.alpha / n) if self.method.liberal else self.alpha

    @property
    def title(self) -> str:
        """The method by its known name, and its level."""
        errors = ", wrong signs only" if self.errors == "sign" else ""
        return f"{self.method.title}, {self.method.control.upper()} {100 * self.alpha:g}%{errors}"

    @property
    def rate(self) -> str:
        """The error rate that it bounds, in words that start a sentence."""
        is_fwer = self.method.control == "fwer"
        rate = "The chance of any call" if is_fwer else "The expected share of calls"
        return f"{rate} with the wrong sign" + f" or on {self.null}" * (self.errors == "mixed")

    @property
    def guarantee(self) -> str:
        """What it promises for each family, in a plain sentence."""
        method, alpha = self.method, f"{self.alpha:g}"
        bound = f"{alpha} / (1 - {alpha} / n_tests)" if method.liberal else alpha
        meaning = ' Down (-1) means "not positive".' if self.errors == "sign" else ""
        return (
            f"{self.rate} is at most {bound}, if {method.assumption}.{meaning} {self.caveat}"
        ).strip()

    @property
    def block_guarantee(self) -> str:
        """The same, with what follows for a list of the blocks that have calls."""
        if self.method.control == "fwer":
            return f"{self.guarantee} The same bound holds for any block having a wrong call."
        if self.method.counts_blocks:
            return f"{self.guarantee} So is the expected share of called blocks with a wrong call."
        return f"{self.guarantee} That counts rows: the share of called blocks is not bounded."
