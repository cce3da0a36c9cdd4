"""What follows from the checks: a refusal, corrected signs, and warnings that count the calls."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
import polars as pl

from signwise.common.arrays import Bools, Floats, Ints, Signs
from signwise.common.messages import arg, count, voice, warn
from signwise.engine.plan import Plan
from signwise.engine.study import Study
from signwise.errors import DataError
from signwise.evidence.case import Case, Finding, Pick
from signwise.evidence.checks import check
from signwise.evidence.checks.family import CUT_P
from signwise.evidence.concerns import Concern
from signwise.evidence.layouts import Role
from signwise.evidence.sample import Sample, numeric_cells
from signwise.evidence.threshold import beyond
from signwise.evidence.witnesses import witnesses
from signwise.procedures.rule import Rule
from signwise.process.chunks import filled
from signwise.tables.numbers import as_floats


@dataclass(frozen=True)
class Review:
    """What the checks found, and which tests each finding concerns."""

    findings: Mapping[str, Finding | None]
    concerns: list[Concern]
    case: Case | None = None
    rows: Mapping[str, Bools] = field(default_factory=dict)  #: for findings about some tests only

    @classmethod
    def of(cls, study: Study) -> "Review":
        """Check a table that is wholly at hand."""
        table, plan, evidence = study.table, study.plan, study.evidence
        if not plan.check and plan.min_effect is None:
            return cls({}, evidence.concerns)
        roles, codes = witnesses(table, plan.reading), study.families.codes

        given = {"weights": plan.weights, "covariate": plan.covariate}
        advance = {key: table.column(c, key) for key, c in given.items() if c is not None}

        def keys(rows: Ints) -> pl.DataFrame:
            family = np.zeros_like(rows) if codes is None else codes[rows]
            # The order of the rows decides the codes, but not the sizes, so those settle ties.
            more = {key: numeric_cells(column.values[rows]) for key, column in advance.items()}
            return pl.DataFrame({"n": study.n[family], "family": family, **more})

        names = {
            argument: column.name for argument, column in {**evidence.columns, **advance}.items()
        }
        sample = Sample.of(table, evidence, roles, keys)
        return cls.of_sample(sample, plan, names, roles, evidence.concerns, table.notes)

    @classmethod
    def of_sample(
        cls,
        sample: Sample,
        plan: Plan,
        names: Mapping[str, str],
        roles: Mapping[str, Role],
        concerns: list[Concern],
        notes: Mapping[str, str],
    ) -> "Review":
        """Check a sample that has each row's `family` and its `n`."""
        family, n = (sample.rows[name].to_numpy() for name in ("family", "n"))
        asked = plan.by or (), plan.n_tests is not None, plan.rule.method.control == "fwer"
        evidence = {key: name for key, name in names.items() if key in plan.reading.columns}
        advance = {key: name for key, name in names.items() if key not in evidence}
        case = Case(plan.reading, evidence, roles, sample, family, n, *asked, advance, notes)
        return cls(check(case) if plan.check else {}, concerns, case)

    def final(self, plan: Plan) -> Plan:
        """The plan with its threshold, if it has one. The checks look at the plain test."""
        if plan.min_effect is None or self.case is None:
            return plan
        return plan.against(beyond(self.case, plan.min_effect))

    def objection(self, rule: Rule) -> Finding | None:
        """Why a method that learns from the large p-values cannot run here."""
        if not (rule.reads_large and self.findings and self.case):
            return None
        sample = self.case.sample
        signs = [finding.text for finding in self.findings.values() if finding and finding.is_cut]
        if sample.tests >= 20 and 2 * sample.largest_q <= CUT_P:
            signs.append(f"None of the {sample.tests:,} p-values is above {CUT_P}.")
        remedy = (
            f"{rule.method.name} reads the large p-values, and would call too much in a cut table. "
            f"Give the whole table, or use {arg('method', 'bh')} with {arg('n_tests')}."
        )
        return Finding("refused", [self.case.signed[1]], signs[0], remedy) if signs else None

    def refuse(self, rule: Rule) -> None:
        """Stop, if the numbers prove the reading wrong."""
        for finding in (*self.findings.values(), self.objection(rule)):
            if finding and finding.verdict == "refused":
                raise DataError(
                    f"{finding.text}\n{finding.remedy} To take the columns at their word, pass "
                    f"{no_check()}."
                )

    def applied(self, study: Study) -> tuple["Review", Study]:
        """Find the tests that each finding concerns, and correct their signs where it says so."""

        @cache
        def column(name: str) -> Floats:
            return study.of_tests(as_floats(study.table.column(name, "check"), name)[0])

        def picked(pick: Pick, sign: Signs) -> Bools:
            pick(lambda name: column(name)[:0], sign[:0])  # fetch the columns in this thread
            return filled(sign.size, lambda at: pick(lambda n: column(n)[at], sign[at]), np.bool_)

        rows, sign = {}, study.tests.sign
        for name, finding in self.findings.items():
            if finding and finding.rows:
                rows[name] = picked(finding.rows, sign)
                if finding.verdict == "corrected" and rows[name].any():
                    sign = np.where(rows[name], -sign, sign)
        return replace(self, rows=rows), replace(study, tests=replace(study.tests, sign=sign))

    def affected(self, name: str, direction: Signs) -> int:
        """How many calls a finding concerns."""
        return int(np.count_nonzero(direction[self.rows[name]] if name in self.rows else direction))

    def doubts(self, direction: Signs) -> dict[str, Finding]:
        """The findings that deserve a warning. One about some tests needs a call among them."""
        return {
            name: finding
            for name, finding in self.findings.items()
            if finding and finding.verdict != "ok"
            if name not in self.rows or self.affected(name, direction)
        }

    def warn(self, direction: Signs) -> None:
        """Issue the warnings. Of several signs of one fault, the first is enough."""
        told = set()
        for name, finding in self.doubts(direction).items():
            if (fault := "cut" if finding.is_cut else finding.columns[0]) not in told:
                told.add(fault)
                calls = count(self.affected(name, direction), "call")
                warn(f"{finding.text} This affects {calls}. {finding.remedy}")


def no_check() -> str:
    """The argument that skips the checks."""
    return arg("no_check", True) if voice().language == "shell" else arg("check", False)
