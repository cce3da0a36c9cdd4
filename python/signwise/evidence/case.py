"""What a check is shown, and what it answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Literal, TypeAlias

import numpy as np
import polars as pl

from signwise.common.arrays import Bools, Floats, Ints, Signs
from signwise.common.messages import arg
from signwise.evidence import tails
from signwise.evidence.evidence import log10_p, statistic_of
from signwise.evidence.explain import Explanation, Probe, explain, t_of_unknown_dof, z_or_t
from signwise.evidence.layouts import Role
from signwise.evidence.printed import Printed
from signwise.evidence.reading import TWO_SIDED, Reading
from signwise.evidence.sample import LEAST, Sample
from signwise.tables.table import Column

Verdict: TypeAlias = Literal["ok", "corrected", "warning", "refused"]
Pick: TypeAlias = Callable[[Callable[[str], Floats], Signs], Bools]
_SMALLEST, _SPREAD = 16, 32  #: the rows that a hypothesis is tried on


@dataclass(frozen=True)
class Finding:
    """A check's answer."""

    verdict: Verdict
    columns: Sequence[str]  #: what it looked at
    text: str = ""
    remedy: str = ""
    #: Picks the tests that it concerns, given their columns by name and their signs. It is then
    #: only told if one of them is called. "corrected" reverses their signs. None means all tests.
    rows: Pick | None = None
    is_cut: bool = False  #: tests seem to be left out according to their results


@dataclass(frozen=True)
class Case:
    """A reading, a sample of its rows, and the other columns that speak of the same test."""

    reading: Reading
    names: Mapping[str, str]  #: of the evidence columns, by argument
    roles: Mapping[str, Role]
    sample: Sample
    family: Ints  #: of each sampled row
    n: Floats  #: the number of tests in that family
    by: Sequence[Column] = ()
    is_counted: bool = False  #: the user has said how large the families are
    is_familywise: bool = False  #: a single wrong call counts
    advance: Mapping[str, str] = field(default_factory=dict)  #: the weights and the covariate
    notes: Mapping[str, str] = field(default_factory=dict)  #: what the table says of its columns
    _floats: dict[str, Floats] = field(default_factory=dict, init=False)

    def unused(self, *kinds: str) -> list[str]:
        """The witnesses of these kinds that have any values."""
        return [
            name
            for name, role in self.roles.items()
            if role.kind in kinds and name not in self.names.values()
            if self.words(name) or np.isfinite(self[name]).any()
        ]

    def __getitem__(self, name: str) -> Floats:
        """The sampled values of an evidence column or a witness."""
        if name not in self._floats:
            column = self._column(name)
            is_float = column.dtype.is_float()
            self._floats[name] = column.to_numpy() if is_float else np.full(len(column), np.nan)
        return self._floats[name]

    def words(self, name: str) -> list[str]:
        """The distinct values of a witness that holds text."""
        column = self._column(name)
        return sorted(column.drop_nulls().unique()) if column.dtype == pl.String else []

    def _column(self, name: str) -> pl.Series:
        argument = next((key for key, column in self.names.items() if column == name), None)
        return self.sample.rows[argument or "=" + name]

    @cached_property
    def q(self) -> Floats:
        """The sampled tests' smaller one-sided p-values, in order."""
        return self.sample.rows["q"].to_numpy()

    @cached_property
    def signed(self) -> tuple[str, str]:
        """The argument and the column that give the sign."""
        return next(iter(self.names.items()))

    @cached_property
    def given_p(self) -> str | None:
        """The reading's own p-value column."""
        return next((self.names[key] for key in (*TWO_SIDED, "p_upper") if key in self.names), None)

    @cached_property
    def p_name(self) -> str | None:
        """The p-value to be explained: the reading's, or else the first that it passes over."""
        return self.given_p or next(iter(self.other_p), None)

    @cached_property
    def other_p(self) -> list[str]:
        """The unused columns that are named like p-values and hold such numbers."""
        values = {name: self.p(name) for name in self.unused("p")}
        return [name for name, p in values.items() if not ((p < 0) | (p > 1)).any()]

    def p(self, name: str, values: Floats | None = None) -> Floats:
        """A column of p-values, or other values on its scale, as probabilities."""
        values = self[name] if values is None else values
        log10 = log10_p({self.argument(name): values})
        return values if log10 is None else 10**log10

    def argument(self, name: str) -> str:
        """The argument that takes a column, or would."""
        mine = (key for key, column in self.names.items() if column == name)
        return next(mine, "") or self.roles[name].argument

    def strength(self, name: str) -> Floats:
        """The size of the z statistic that has each p-value. One of 0 may be mere rounding."""
        p = self.p(name)
        return tails.quantile(np.where(p > LEAST, p / 2, np.nan), None)

    @cached_property
    def effect(self) -> str | None:
        """The column with the estimate or the ratio."""
        mine = [self.names[key] for key in ("estimate", "ratio") if key in self.names]
        others = [n for n in self.unused("sign", "effect") if self.argument(n) != "statistic"]
        if mine and np.isin(self[mine[0]], (-1, 0, 1)).all():
            return None  # it holds signs alone
        return next(iter(mine + others), None)

    @cached_property
    def std_error(self) -> str | None:
        """The column with the standard error."""
        return self.names.get("std_error") or next(iter(self.unused("std_error")), None)

    @cached_property
    def statistics(self) -> list[str]:
        """The columns with a statistic, the reading's own first."""
        others = self.unused("sign", "finer sign", "statistic")
        mine = [self.names["statistic"]] if "statistic" in self.names else []
        return mine + [n for n in others if self.argument(n) not in ("estimate", "ratio")]

    def has_sign(self, statistic: str) -> bool:
        """Whether it is ever negative. A likelihood ratio can dip under 0, where p is then 1."""
        p = self.p(self.p_name) if self.p_name else self.q
        return bool(((self[statistic] < 0) & (p < 1)).any())

    @cached_property
    def quotient(self) -> Floats | None:
        """The estimate, or the ratio's logarithm, over its standard error."""
        if self.effect is None or self.std_error is None:
            return None
        argument = self.argument(self.effect)
        return statistic_of({argument: self[self.effect], "std_error": self[self.std_error]})

    @cached_property
    def dof(self) -> str | None:
        """The column with degrees of freedom."""
        return self.names.get("dof") or next(iter(self.unused("dof")), None)

    def probes(self, p_name: str) -> list[Probe]:
        """Every statistic that the table offers, beside a column of p-values."""
        choices: list[tuple[str, ...]] = [(name,) for name in self.statistics]
        if self.effect and self.std_error:
            choices.append((self.effect, self.std_error))
        return [probe for names in choices if (probe := self._probe(names, p_name))]

    def _probe(self, names: tuple[str, ...], p_name: str) -> Probe | None:
        p = self.p(p_name)
        usable = np.isfinite([self[name] for name in names]).all(axis=0) & (p > LEAST)
        rows = np.flatnonzero(usable & (self[names[-1]] > 0) if len(names) > 1 else usable)
        if rows.size > _SMALLEST + _SPREAD:  # many tools have a floor, which one row can stand for
            rows = rows[np.unique(p[rows], return_index=True)[1]]
        if rows.size > _SMALLEST + _SPREAD:
            spread = np.linspace(_SMALLEST, rows.size - 1, _SPREAD).astype(int)
            rows = rows[np.append(np.arange(_SMALLEST), spread)]
        if not rows.size:
            return None
        x, *scale = (Printed.of(self[name][rows]) for name in names)
        printed_p = Printed.of(self[p_name][rows]).through(partial(self.p, p_name))
        dof = self[self.dof][rows] if self.dof else None
        dof = dof if dof is not None and (dof > 0).all() else None
        if scale:
            x = x.through(np.log) if self.argument(names[0]) == "ratio" else x
            return Probe(names, x.joined(np.divide, scale[0]), printed_p, dof, True, (x, scale[0]))
        values = self[names[0]]
        alone = self.quotient is None or is_close(values, self.quotient) >= 0.5
        return Probe(names, x, printed_p, dof, self.has_sign(names[0]), None, alone)

    @cached_property
    def why(self) -> Explanation | None:
        """The test that explains the p-values."""
        return explain(self.probes(self.p_name)) if self.p_name else None

    @cached_property
    def is_wald(self) -> bool:
        """Whether the estimate over its standard error gives the p-values, as z or t."""
        probes = [probe for probe in self.probes(self.p_name) if probe.parts] if self.p_name else []
        return any(z_or_t(probe) or t_of_unknown_dof(probe) for probe in probes)

    def instead(self) -> str:
        """The arguments that need no p-value column, if the table has the columns for them."""
        dof = f" and {arg('dof', self.dof)}" if self.dof else ""
        signed = [name for name in self.statistics if self.has_sign(name)]
        if self.why and self.why.kind in ("adjusted", "upper", "lower", "halved"):
            signed += [] if self.why.probe.parts else self.why.probe.names
        if signed:
            advice = f", with {arg('dof')} if it is a t statistic"
            return f"Give {arg('statistic', signed[0])}{dof or advice}."
        if self.effect and self.std_error:
            effect = arg(self.argument(self.effect), self.effect)
            return f"Give {effect} with {arg('std_error', self.std_error)}{dof}."
        return (
            f"Give {arg('estimate')} with {arg('std_error')}, or the two-sided p-value of this one "
            "effect with its signed statistic."
        )


def is_close(one: Floats, other: Floats) -> float:
    """The share of rows in which two z statistics tell the same story."""
    both = np.isfinite(one) & np.isfinite(other)
    near = np.abs(one - other) <= 0.2 + 0.1 * np.abs(other)
    return float(near[both].mean()) if both.any() else 1.0
