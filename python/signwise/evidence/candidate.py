"""A reading beside the numbers that can bear it out, and what a check makes of it."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from signwise.common.arrays import Bools, Floats, Signs
from signwise.evidence.columns import Columns
from signwise.evidence.explain import Explanation
from signwise.evidence.reading import SIGNED, TWO_SIDED, Reading
from signwise.evidence.statistics import Statistic, holds_signs
from signwise.evidence.values import estimate, q_and_sign
from signwise.evidence.vocabulary import EFFECTS, labels

Verdict: TypeAlias = Literal["ok", "notice", "corrected", "warning", "refused"]
Options: TypeAlias = dict[str, Any]
#: Picks some tests, given the table's columns by name, and the tests' signs and p-values.
Pick: TypeAlias = Callable[[Callable[[str], Floats], Floats | Signs, Floats], Bools]
#: The levels that people use. The last is 0.1 when only errors of sign count.
USUAL_LEVELS = (0.01, 0.05, 0.1, 0.2)


@dataclass(frozen=True)
class Finding:
    """A check's answer."""

    verdict: Verdict
    columns: tuple[str, ...] = ()  #: what it looked at
    text: str = ""
    advice: str = ""  #: what is missing, for when no other reading passes
    #: Picks the tests that it concerns. It is then only told if one of them is called.
    rows: Pick | None = None
    changes: Options = field(default_factory=dict)  #: the options, besides evidence, that mend it
    remedy: Options | None = None  #: a reading that has passed the judge
    is_cut: bool = False  #: tests seem to be left out according to their results

    @property
    def is_alarm(self) -> bool:
        """Whether it doubts the reading."""
        return self.verdict in ("warning", "refused")


@dataclass(frozen=True)
class Request:
    """What the user has asked for, besides the evidence."""

    alpha: float = 0.05
    is_familywise: bool = False  #: a single wrong call counts
    n_tests: str | float | None = None
    takes_n_tests: bool = True
    min_effect: float | None = None
    advance: Mapping[str, str] = field(default_factory=dict)  #: the weights and the covariate
    notes: Mapping[str, str] = field(default_factory=dict)  #: what the table says of its columns


@dataclass(frozen=True)
class Candidate:
    """A reading of one contrast."""

    reading: Reading
    columns: Columns
    request: Request

    def reading_as(self, options: Options) -> "Candidate":
        """The same contrast with other evidence."""
        return replace(self, reading=replace(self.reading, columns=options))

    def name(self, *arguments: str) -> str | None:
        """The column that the reading takes for one of these."""
        found = (self.reading.columns.get(argument) for argument in arguments)
        return next((name for name in found if isinstance(name, str)), None)

    @cached_property
    def signed(self) -> tuple[str, str]:
        """The argument and the column that give the sign."""
        argument, name = next(iter(self.reading.columns.items()))
        return argument, str(name)

    @cached_property
    def own_p(self) -> str | None:
        """The reading's own column of p-values."""
        return self.name(*TWO_SIDED, "p_upper")

    @cached_property
    def p_name(self) -> str | None:
        """The p-value to be explained: the reading's, or else the first that it passes over."""
        passed = itertools.filterfalse(self.columns.is_best_of_many, self.columns.p_values)
        return self.own_p or next(passed, None)

    @cached_property
    def why(self) -> Explanation | None:
        """The test that explains that p-value."""
        name = self.p_name
        return self.columns.why(name) if name and not self.columns.is_best_of_many(name) else None

    @property
    def two_sided(self) -> str | None:
        """The reading's own p-value, if it is the plain two-sided test of its row."""
        name = self.name(*TWO_SIDED)
        return None if name is None or self.columns.is_best_of_many(name) else name

    @property
    def verdict(self) -> Verdict:
        """For a fault that is not proven: our own choice is refused, and the user's is doubted."""
        return "refused" if self.reading.origin else "warning"

    @property
    def has_null(self) -> bool:
        """Whether the reading says what its effects are tested against."""
        return "null" in self.reading.columns

    @property
    def statistic(self) -> Statistic:
        """The reading's signed column, with its standard error if it takes one."""
        argument, name = self.signed
        errors = tuple(filter(None, [self.name("std_error")]))
        null = self.reading.columns.get("null") or None
        return Statistic(name, argument, errors, null)

    @cached_property
    def effect(self) -> str | None:
        """The column with the estimate or the ratio, unless it holds signs alone."""
        own, why = self.name(*SIGNED[1:]), self.why
        names = [own] if own else self.columns.named(*EFFECTS)
        names = sorted(names, key=lambda name: not (why and why.statistic.column == name))
        return next((name for name in names if not holds_signs(self.columns[name])), None)

    @cached_property
    def _values(self) -> dict[str, Floats]:
        size = self.columns.sample.rows.size
        return {
            argument: self.columns[source] if isinstance(source, str) else np.full(size, source)
            for argument, source in self.reading.columns.items()
        }

    @cached_property
    def centred(self) -> Floats:
        """A number with each row's sign."""
        return (
            0.5 - self._values["p_upper"] if "p_upper" in self._values else estimate(self._values)
        )

    @cached_property
    def p(self) -> Floats:
        """The two-sided p-values by which the reading ranks the rows."""
        p = 2 * q_and_sign(self._values)[0]
        is_tested = (p >= 0) & (p <= 1) & ~np.isnan(self.centred)
        if self.reading.status:
            is_tested &= self.columns.sample.text(self.reading.status).eq_missing("OK").to_numpy()
        return np.where(is_tested, p, np.nan)

    def calls(self, level: float) -> Floats:
        """Roughly the reading's calls."""
        n = self.request.n_tests
        is_called = self.columns.sample.calls(self.p, level, None if isinstance(n, str) else n)
        return np.where(is_called, np.sign(self.centred), 0)

    @cached_property
    def notable(self) -> Bools:
        """The rows that it calls at some usual level."""
        return np.asarray(self.calls(max(*USUAL_LEVELS, self.request.alpha)) != 0)

    def differs(self, other: "Candidate") -> bool:
        """Whether two readings make other calls at a usual level, and by more than rounding."""
        is_apart = ~(np.abs(np.log(self.p / other.p)) < 0.02) | (self.centred * other.centred <= 0)
        is_apart |= (
            self.request != other.request or self.columns.sample.by != other.columns.sample.by
        )
        levels = {*USUAL_LEVELS[:-1], self.request.alpha}
        if self.request.is_familywise:
            levels |= {level / max(self.notable.sum(), 1) for level in levels}
        return any(((self.calls(level) != other.calls(level)) & is_apart).any() for level in levels)

    def contradicts(self, signed: Floats) -> bool:
        """Whether these numbers have the other sign in a row that is called."""
        is_opposite = signed * self.centred < 0
        return bool(is_opposite.any() and (is_opposite & self.notable).any())

    def words(self, role: str) -> tuple[str, list[str]]:
        """The first column of labels in this role, and its different values."""
        for name in labels(self.columns.header.names, role):
            if (text := self.columns.sample.text(name).drop_nulls()).len():
                return name, sorted(set(text))
        return "", []
