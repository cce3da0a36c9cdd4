"""What follows from the checks: a refusal, corrected signs, and warnings that count the calls."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from signwise.common.arrays import Bools, Floats, Signs
from signwise.common.messages import advising, arg, arguments, count, quoted, voice, warn
from signwise.engine.plan import Plan
from signwise.engine.study import Study
from signwise.errors import DataError, SignwiseNotice
from signwise.evidence.candidate import Candidate, Finding
from signwise.evidence.columns import IDLE
from signwise.procedures.rule import Rule
from signwise.tables.table import Table

_ENOUGH_FOR_A_LARGE_P = 20  #: tests. Among so many, a whole table has a p-value above 0.5.


@dataclass(frozen=True)
class Review:
    """A plan whose reading is settled, what the checks found, and which tests that concerns."""

    plan: Plan
    findings: Mapping[str, Finding | None] = field(default_factory=dict)
    case: Candidate | None = None
    table: Table | None = None  #: with a column for each expression
    rows: Mapping[str, Bools] = field(default_factory=dict)  #: for findings about some tests only

    def objection(self, rule: Rule) -> Finding | None:
        """Why a method that learns from the large p-values cannot run here."""
        if not (rule.reads_large and self.plan.check and self.case):
            return None
        tests = self.case.columns.sample.tests
        signs = [finding.text for finding in self.findings.values() if finding and finding.is_cut]
        with np.errstate(all="ignore"):
            if tests >= _ENOUGH_FOR_A_LARGE_P and not (self.case.p > IDLE).any():
                signs.append(f"None of the {tests:,} p-values is above {IDLE}.")
        advice = (
            f"{rule.method.name} reads the large p-values, and would make too many calls on a "
            "table that is filtered to its top hits. Give the whole table, or use "
            f"{arg('method', 'bh')} with {arg('n_tests')}."
        )
        return Finding("refused", (self.case.signed[1],), signs[0], advice) if signs else None

    def refuse(self) -> None:
        """Stop, if the numbers prove the reading wrong."""
        for finding in (*self._relevant().values(), self.objection(self.plan.rule)):
            if finding and finding.verdict == "refused":
                message = (
                    f"{finding.text}\n{self.advice(finding)} To skip these checks, "
                    f"pass {no_check()}."
                )
                raise advising(DataError(message), finding.remedy)

    def advice(self, finding: Finding) -> str:
        """The remedy as options to paste, or else what is missing."""
        if finding.remedy is None or self.case is None:
            return finding.advice
        old, new = self.case.reading.columns, finding.remedy
        if finding.changes and all(new.get(key) == value for key, value in old.items()):
            added = arguments({key: new[key] for key in finding.changes if key in new})
            return (
                f"Add {added}."
                if finding.is_alarm
                else f"For the tool's own families, add {added}."
            )
        return f"Give {arguments(new)}."

    def applied(self, study: Study, n: Floats) -> tuple["Review", Study]:
        """Find the tests that each finding concerns, and correct their signs where it says so."""

        @cache
        def column(name: str) -> Floats:
            return study.of_tests((self.table or study.table).numbers(name))

        rows, sign, findings = {}, study.tests.sign, dict(self.findings)
        for name, finding in self.findings.items():
            if finding and finding.rows:
                with np.errstate(all="ignore"):
                    rows[name] = finding.rows(column, sign, 2 * study.tests.q)
                if finding.verdict == "corrected" and rows[name].any():
                    sign = np.where(rows[name], -sign, sign)
        plan = self.plan
        if (
            plan.check
            and plan.by
            and not plan.is_group
            and plan.n_tests is None
            and (n == 1).sum() >= max(3, 0.9 * n.sum())
        ):
            keys = tuple(column.name for column in study.by)
            text = (
                f"{(n == 1).sum():,} families by {quoted(keys)} have one test each, which is not "
                "adjusted."
            )
            advice = f"A family is a set of tests that you report together. Leave out {arg('by')}."
            findings["family_sizes"] = Finding("warning", keys, text, advice)
        study = (
            study
            if sign is study.tests.sign
            else replace(study, tests=replace(study.tests, sign=sign))
        )
        return replace(self, findings=findings, rows=rows), study

    def affected(self, name: str, direction: Signs) -> int:
        """How many calls a finding concerns."""
        return int(np.count_nonzero(direction[self.rows[name]] if name in self.rows else direction))

    def doubts(self, direction: Signs) -> dict[str, Finding]:
        """The findings that deserve a word. One about some tests needs a call among them."""
        return {
            name: finding
            for name, finding in self._relevant().items()
            if name not in self.rows or self.affected(name, direction)
        }

    def warn(self, direction: Signs) -> None:
        """Issue the warnings and notices. Of several signs of one fault, the first is enough."""
        told = set()
        doubts = sorted(self.doubts(direction).items(), key=lambda one: one[1].verdict == "notice")
        for name, finding in doubts:
            if (fault := "cut" if finding.is_cut else finding.columns[0]) in told:
                continue
            told.add(fault)
            calls, is_notice = self.affected(name, direction), finding.verdict == "notice"
            affects = f"This affects {count(calls, 'call')}." if calls and not is_notice else ""
            message = " ".join(filter(None, [finding.text, affects, self.advice(finding)]))
            if is_notice:
                warn(message, SignwiseNotice, finding.remedy)
            else:
                warn(message, remedy=finding.remedy)

    def _relevant(self) -> dict[str, Finding]:
        """What is not ok. A vector or a group may well hold only small p-values."""
        return {
            name: finding
            for name, finding in self.findings.items()
            if finding and finding.verdict != "ok" and not (finding.is_cut and self.plan.is_group)
        }


def no_check() -> str:
    """The argument that skips the checks."""
    return arg("no_check", True) if voice().language == "shell" else arg("check", False)
