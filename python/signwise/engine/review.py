"""What follows from the checks: a refusal, corrected signs, and warnings that count the calls."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from signwise.common.arrays import Bools, Floats, Signs
from signwise.common.messages import advising, arg, arguments, count, voice, warn
from signwise.engine.lone_tests import lone_terms, lone_tests
from signwise.engine.plan import Plan
from signwise.engine.study import Study
from signwise.errors import DataError, SignwiseNotice
from signwise.evidence.checks.check import Finding, Verdict
from signwise.evidence.facts.p_value import WEAK
from signwise.evidence.proposal import Proposal
from signwise.procedures.rule import Rule
from signwise.tables.table import Table

#: Among so many tests, a whole table all but surely has a p-value above 0.5.
_ENOUGH_FOR_A_LARGE_P = 20


@dataclass(frozen=True)
class Review:
    """A plan whose reading is settled, what the checks found, and which tests that concerns."""

    plan: Plan
    findings: Mapping[str, Finding | None] = field(default_factory=dict)  #: by the check's name
    proposal: Proposal | None = None  #: None if the table was not looked at
    table: Table | None = None  #: with a column for each expression
    rows: Mapping[str, Bools] = field(default_factory=dict)  #: for findings about some tests only

    def objection(self, rule: Rule) -> Finding | None:
        """Why a method that learns from the large p-values cannot run here, if it cannot."""
        if not (rule.reads_large and self.plan.check and self.proposal):
            return None
        reasons = [one.text for one in self.findings.values() if one and one.is_cut]
        tests = self.proposal.facts.sample.tests
        with np.errstate(all="ignore"):
            has_large_p = (self.proposal.p > WEAK).any()
        if tests >= _ENOUGH_FOR_A_LARGE_P and not has_large_p:
            reasons.append(f"None of the {tests:,} p-values is above {WEAK}.")
        if not reasons:
            return None
        advice = (
            f"{rule.method.name} reads the large p-values, and would make too many calls on a "
            "table that is filtered to its top hits. Give the whole table, or use "
            f"{arg('method', 'bh')} with {arg('n_tests')}."
        )
        return Finding(Verdict.REFUSED, (self.proposal.signed,), reasons[0], advice)

    def refuse(self) -> None:
        """Stop, if the numbers prove the reading wrong, or it lacks the intervals asked for."""
        for finding in (*self._to_tell().values(), self.objection(self.plan.rule)):
            if finding and finding.verdict is Verdict.REFUSED:
                way_out = f"To skip these checks, pass {no_check()}."
                message = f"{finding.text}\n{self.advice(finding)} {way_out}"
                raise advising(DataError(message), finding.remedy)
        self.plan.check_intervals()

    def advice(self, finding: Finding) -> str:
        """The remedy as options to paste, or else what is missing."""
        remedy = finding.remedy
        if remedy is None or self.proposal is None or finding.is_question:
            return finding.advice
        keeps_evidence = self.proposal.reading.columns.items() <= remedy.items()
        added = {key: remedy[key] for key in finding.changes if key in remedy}
        if not (keeps_evidence and added):
            return f"Give {arguments(remedy)}."
        if finding.is_alarm:
            return f"Add {arguments(added)}."
        return f"For the tool's own families, add {arguments(added)}."

    def applied(self, study: Study, n: Floats) -> tuple["Review", Study]:
        """Find the tests that each finding concerns, and correct their signs where it says so."""

        def column(name: str) -> Floats:
            return study.of_tests((self.table or study.table).numbers(name))

        rows, findings = {}, dict(self.findings)
        for name, finding in self.findings.items():
            if finding is None or finding.rows is None:
                continue
            sign = study.tests.sign
            with np.errstate(all="ignore"):
                rows[name] = finding.rows(column, sign, 2 * study.tests.q)
            if finding.verdict is Verdict.CORRECTED and rows[name].any():
                turned = np.where(rows[name], -sign, sign)
                reading = replace(study.plan.reading, own_sign=finding.columns[1])
                study = replace(
                    study,
                    plan=replace(study.plan, reading=reading),
                    tests=replace(study.tests, sign=turned),
                )
        if self.plan.is_by_term and self.plan.n_tests is None:
            lone, rows["family_sizes"] = lone_terms(study, n)
        else:
            lone = lone_tests(self.plan, study, n)
        if lone and self.plan.check:
            findings["family_sizes"] = lone
        return replace(self, findings=findings, rows=rows), study

    def affected(self, name: str, direction: Signs) -> int:
        """How many calls a finding concerns."""
        concerned = direction[self.rows[name]] if name in self.rows else direction
        return int(np.count_nonzero(concerned))

    def doubts(self, direction: Signs) -> dict[str, Finding]:
        """The findings that deserve a word. One about some tests needs a call among them."""
        return {
            name: finding
            for name, finding in self._to_tell().items()
            if finding.rows is None or self.affected(name, direction)
        }

    def warn(self, direction: Signs) -> None:
        """Issue the warnings, and then the notices. Of several about one fault, one is enough."""
        doubts, told = self.doubts(direction), set()
        for name in sorted(doubts, key=lambda name: doubts[name].verdict is Verdict.NOTICE):
            finding = doubts[name]
            fault = None if finding.is_cut else finding.columns[0]  # all signs of a cut are one
            if fault not in told:
                told.add(fault)
                self._tell(finding, self.affected(name, direction))

    def _tell(self, finding: Finding, calls: int) -> None:
        is_notice = finding.verdict is Verdict.NOTICE
        sentences = [finding.text, self.advice(finding)]
        if calls and not is_notice:
            sentences.insert(1, f"This affects {count(calls, 'call')}.")
        message = " ".join(filter(None, sentences))
        if is_notice:
            warn(message, SignwiseNotice, finding.remedy)
        else:
            warn(message, remedy=finding.remedy)

    def _to_tell(self) -> dict[str, Finding]:
        """What is not ok. A vector or a group may well hold only small p-values."""
        found = {name: one for name, one in self.findings.items() if one}
        found = {name: one for name, one in found.items() if one.verdict is not Verdict.OK}
        if self.plan.is_group:
            return {name: one for name, one in found.items() if not one.is_cut}
        return found


def no_check() -> str:
    """The argument that skips the checks."""
    return arg("no_check", True) if voice().language == "shell" else arg("check", False)
