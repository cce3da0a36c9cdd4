"""A contrast's columns in a sample: their statistics, and what explains its p-values."""

import itertools
from collections.abc import Iterator
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from signwise.common.arrays import Bools, Floats
from signwise.evidence.contrasts import Contrast, Header
from signwise.evidence.explain import Explanation, Pair, explain
from signwise.evidence.printed import Printed
from signwise.evidence.sample import SIZE, Sample
from signwise.evidence.statistics import (
    Statistic,
    agreement,
    exact,
    holds_signs,
    in_order,
    is_near,
    share,
)
from signwise.evidence.vocabulary import EFFECTS, P_VALUES, SIGNS, STATISTICS, Meaning
from signwise.procedures import tails

LEAST = 1e-300  #: a p-value under this has lost its digits
IDLE = 0.5  #: a test with a p-value above this shows no effect, so its sign is a coin toss
MOST_OF_A_ROLE = 3
_SMALLEST, _SPREAD = 16, 32  #: the rows that a kind of test is tried on
_ENOUGH_TO_SHOW_DIGITS = 10  #: fewer different values, such as 0.1 and 0.2, may well be exact


class Columns:
    """The numbers of one contrast. Everything is worked out when it is first needed."""

    def __init__(
        self, header: Header, contrast: Contrast, sample: Sample, null: str | float | None = None
    ) -> None:
        self.header, self.contrast, self.sample, self.null = header, contrast, sample, null
        self.keeps_empty = False  #: a table with no test at all is read by its names alone
        self.answers: dict[object, Any] = {}  #: what the checks have said of its readings
        self.meanings = {column.name: column for column in contrast.columns}
        self.p, self.why, self.values = cache(self._p), cache(self._why), cache(self._values)
        self.named, self.scale_of_p = cache(self._named), cache(self._scale_of_p)

    def __getitem__(self, name: str) -> Floats:
        return self.sample[name]

    def _named(self, *roles: str) -> list[str]:
        """The first few columns of each of these roles that have any numbers."""
        found = (m.name for m in self.contrast.having(*roles))
        found = (name for name in found if self.keeps_empty or not np.isnan(self[name]).all())
        return list(itertools.islice(found, MOST_OF_A_ROLE * len(roles)))

    def _scale_of_p(self, name: str) -> str:
        """The argument that would take a column of p-values, going by its name and its range."""
        values, role = self[name], self.meanings[name].role
        known = values[np.isfinite(values)]
        if (known < 0).sum() > known.size / 2:
            return "log10_p"
        is_log = role == "log_p" or (known > 1).sum() > known.size / 20
        return "neg_log10_p" if is_log else "p_upper" if role == "p_upper" else "p_value"

    def as_p(self, name: str, values: Floats) -> Floats:
        """Values on the scale of a column of p-values, as probabilities."""
        power = {"neg_log10_p": -1, "log10_p": 1}.get(self.scale_of_p(name))
        return 10 ** (power * values) if power else values

    def _p(self, name: str) -> Floats:
        p = self.as_p(name, self[name])
        return np.where((p >= 0) & (p <= 1), p, np.nan)

    def strength(self, name: str) -> Floats:
        """The size of the z statistic that has each p-value. One of 0 may be mere rounding."""
        return tails.quantile(np.where(self.p(name) > LEAST, self.p(name) / 2, np.nan), None)

    @cached_property
    def p_values(self) -> list[str]:
        """The columns that are named like p-values and may hold some. Flags of 0 and 1 do not."""
        has_own_sign = any(not column.is_vague for column in self.contrast.having(*SIGNS))

        def may_hold(column: Meaning) -> bool:
            if column.is_vague and not (self[column.name] % 1 > 0).any():
                return False
            is_in_range = column.role == "log_p" or "log" not in self.scale_of_p(column.name)
            return is_in_range or (has_own_sign and not column.is_vague) or not column.tag

        return [name for name in self.named(*P_VALUES) if may_hold(self.meanings[name])]

    def is_best_of_many(self, name: str) -> bool:
        """Whether a p-value is the least of many, corrected for that choice."""
        return self.meanings[name].role == "best_p"

    def exact(self, name: str) -> Printed:
        """A column as if it had not been rounded."""
        return exact(self[name])

    @cached_property
    def dof(self) -> str | None:
        """The column that states the degrees of freedom."""
        return next((name for name in self.named("dof") if not (self[name] < 0).any()), None)

    def has_sign(self, name: str) -> bool:
        """Whether a column is ever negative. A chi-square can dip just under zero by rounding."""
        is_effect = self.meanings[name].role not in STATISTICS
        return bool((self[name] < (0 if is_effect else -0.01)).any())

    def limits(self, effect: str) -> tuple[str, str] | None:
        """The limits of the interval around an effect."""
        for low, high in itertools.product(self.named("low"), self.named("high")):
            holds = np.sign(self[effect] - self[low]) + np.sign(self[high] - self[effect])
            if share(np.where(np.isnan(holds), np.nan, holds > 0)) >= 0.9 and (holds > 0).any():
                return low, high
        return None

    @cached_property
    def statistics(self) -> list[Statistic]:
        """Every way to a statistic, with those that the names suggest first."""
        quotients = [one for effect in self.named(*EFFECTS) for one in self._quotients(effect)]
        found = [*map(Statistic, self.named(*STATISTICS)), *quotients]
        return sorted(
            found, key=lambda one: self.meanings[one.column].is_vague and bool(one.errors)
        )

    def _quotients(self, effect: str) -> Iterator[Statistic]:
        scales = (
            ["ratio", "estimate"]
            if self.meanings[effect].role == "ratio"
            else ["estimate", "ratio"]
        )
        errors = [*((name,) for name in self.named("std_error")), self.limits(effect)]
        stated = [name for name in self.named("null") if np.nan_to_num(self[name]).any()]
        nulls = dict.fromkeys([self.null or None, *stated[:1], None])
        for scale in ["estimate"] if self.has_sign(effect) else scales:
            for error, null in itertools.product(filter(None, errors), nulls):
                yield Statistic(effect, scale, error, null)
                if scale == "ratio" and len(error) == 1:
                    yield Statistic(effect, scale, error, null, is_delta=True)

    def _values(self, statistic: Statistic) -> Floats:
        return statistic.values(self.__getitem__)

    def _why(self, name: str) -> Explanation | None:
        """The test that explains a column of p-values, raw or adjusted."""
        has_sizes = any(one.errors or not holds_signs(self[one.column]) for one in self.statistics)
        found = self._explained(name) if has_sizes else None
        if found and self.meanings[name].role == "adjusted":
            return found if found.is_firm and found.kind.name in ("adjusted", "two-sided") else None
        return found

    def _explained(self, name: str) -> Explanation | None:
        pair = cache(partial(self._pair, name))
        may_be_exact = (
            len(set(self[column][:50].tolist())) < _ENOUGH_TO_SHOW_DIGITS
            for statistic in self.statistics
            for column in statistic.names
        )
        if any(may_be_exact) and (found := explain([partial(pair, s, 3) for s in self.statistics])):
            return found
        found = explain([partial(pair, s, 1) for s in self.statistics], is_rough=True)
        if (
            found
            or not self.sample.is_whole
            or self.follows(self.values(self.statistics[0]), name) > 0.9
        ):
            return found
        found = explain([cache(partial(self._pair, name, s, 1, True)) for s in self.statistics[:1]])
        if found and found.is_firm and found.kind.name == "two-sided":
            return found._replace(kind=found.kind._replace(name="shuffled"))
        return None

    def _pair(
        self, name: str, statistic: Statistic, digits: int, resort: bool = False
    ) -> Pair | None:
        p, x = self.p(name), self.values(statistic)
        rows = np.flatnonzero(np.isfinite(x) & (p >= 0))
        rows = own = rows[in_order(p[rows], -np.abs(x[rows]))]
        if resort:  # each p-value goes beside the statistic of its rank
            own = rows[np.argsort(-np.abs(x[rows]))]
        # Many tools have a floor, and an adjustment makes ties. The weakest row stands for each.
        rising = p[rows]
        places = np.flatnonzero((np.append(rising[1:], 2) > rising) & (rising > LEAST))
        if places.size > _SMALLEST + _SPREAD:
            spread = np.linspace(_SMALLEST, places.size - 1, _SPREAD).astype(int)
            places = places[np.append(np.arange(_SMALLEST), spread)]
        if not places.size:
            return None
        n, own = rows.size if self.sample.is_whole else self.sample.tests, own[places]
        dof = self[self.dof][own] if self.dof else None
        quotients = (self.values(s) for s in self.statistics if len(s.errors) == 1)
        closeness = [] if statistic.errors else [share(is_near(x[own], q[own])) for q in quotients]
        return Pair(
            statistic,
            *statistic.parts(lambda column: Printed.of(self[column][own], digits)),
            Printed.of(self[name][rows[places]]).through(partial(self.as_p, name)),
            dof if dof is not None and (dof > 0).all() else None,
            np.where(places < SIZE, places + 1.0, np.nan),
            n,
            bool(statistic.errors) or self.has_sign(statistic.column),
            max(closeness, default=1) >= 0.5,
            self.scale_of_p(name) in ("neg_log10_p", "log10_p"),
            bool(self.header.layout and self.header.layout.is_z),
        )

    def shown_scale(self, effect: str, p: str | None) -> str | None:
        """Whether the numbers show an effect to be an "estimate" or a "ratio"."""
        limits, why = self.limits(effect), self.why(p) if p else None
        if self.has_sign(effect) or (limits and (self[limits[0]] < 0).any()):
            return "estimate"
        if why and why.is_sound and why.is_firm and why.statistic.column == effect:
            return why.statistic.argument
        others = [self[name] for name in self.named("z", "t", "statistic") if self.has_sign(name)]
        votes = {"estimate": np.zeros(self[effect].size, bool)}
        votes["ratio"] = votes["estimate"].copy()
        for size in [np.abs(x) for x in others[:1]] or ([self.strength(p)] if p else []):
            for one in (
                one
                for one in self.statistics
                if one.column == effect
                and one.errors
                and (one.null is None or one.null != self.null)
            ):
                votes[one.argument] |= np.abs(np.abs(self.values(one)) - size) <= 0.2 + 0.2 * size
        if limits and not (p or others):  # an interval is symmetric on its own scale
            x, low, high = self[effect], self[limits[0]], self[limits[1]]
            votes["estimate"] = np.abs(low + high - 2 * x) < 0.03 * (high - low)
            votes["ratio"] = np.abs(np.log(low * high / x**2)) < 0.03 * np.log(high / low)
        rows = np.isfinite(self[effect]).sum()
        for scale, other in itertools.permutations(votes):
            if votes[scale].sum() >= 0.6 * rows and (votes[scale] & ~votes[other]).sum() > rows / 3:
                return scale
        return None

    def idle(self, p: str | None) -> Bools:
        """The rows that show no effect."""
        return self.p(p) > IDLE if p else np.zeros(self.sample.rows.size, bool)

    def follows(self, centred: Floats, p: str) -> float:
        """How closely the sizes of a column rise with the evidence, from -1 to 1."""
        return agreement(np.abs(centred), np.where(self.p(p) < 1, -self.p(p), np.nan))
