"""What to tell the user about a table: how it was read, and what looks wrong with it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from signwise.errors import SignwiseNotice
from signwise.frames.plan import Plan
from signwise.messages import arg, count, quoted, warn
from signwise.procedures.arrays import Floats

_RATIO = re.compile(r"(^|_)(or|hr|rr|irr|fc|odds\w*|hazard\w*|\w*ratio|fold_?change|exp)(_|$)")
_UNSIGNED = re.compile(
    r"(^|_)(f|f_?(stat|val)\w*|lrt?|chi_?(sq|2)\w*|x2|wald|lod|r2|deviance|abs|p|p_?val\w*)(_|$)"
)
#: A table is taken to be cut down when it has this many tests, and no p-value above this.
_CUT_ROWS, CUT_P = 10, 0.1


@dataclass(frozen=True)
class Concern:
    """Rows that deserve a warning, with the words that go before and after their count."""

    before: str
    rows: int
    after: str

    def warn(self) -> None:
        """Issue the warning."""
        warn(f"{self.before} {count(self.rows, 'row')}{self.after}")


@dataclass(frozen=True)
class Glance:
    """The facts behind the warnings. Those of a table's pieces add up."""

    rows: int
    largest_q: float
    has_negative: bool
    names: Mapping[str, str]
    concerns: list[Concern]

    def __add__(self, later: "Glance") -> "Glance":
        concerns: dict[str, Concern] = {}
        for concern in self.concerns + later.concerns:
            first = concerns.get(concern.before, replace(concern, rows=0))
            concerns[concern.before] = replace(first, rows=first.rows + concern.rows)
        return Glance(
            self.rows + later.rows,
            max(self.largest_q, later.largest_q),
            self.has_negative or later.has_negative,
            self.names,
            list(concerns.values()),
        )

    def warn(self) -> None:
        """Warn of skipped rows, and of a signed column that seems to have no sign."""
        for concern in self.concerns:
            concern.warn()
        for argument in ("statistic", "estimate"):
            if self.rows and not self.has_negative and argument in self.names:
                _warn_if_named_unsigned(argument, self.names[argument])


def remark(plan: Plan, n: Floats, glance: Glance) -> None:
    """Issue every notice and warning about a table whose families have `n` tests."""
    if plan.layout:
        warn(describe(plan, n), SignwiseNotice)
    glance.warn()
    if plan.n_tests is None and glance.rows >= _CUT_ROWS and 2 * glance.largest_q <= CUT_P:
        warn(
            f"All {glance.rows:,} p-values are at most {2 * glance.largest_q:.2g}. If the table "
            f"was cut down to its top hits, the guarantee needs the full count as {arg('n_tests')}."
        )


def describe(plan: Plan, n: Floats) -> str:
    """The columns, families and test count that were taken."""
    taken = ", ".join(arg(name, value) for name, value in plan.evidence.items())
    families = "one family"
    if plan.by:
        families = f"{n.size:,} {'family' if n.size == 1 else 'families'} by {quoted(plan.by)}"
    declared = "" if plan.n_tests is None else f" ({arg('n_tests', plan.n_tests)})"
    return (
        f"Recognised {plan.layout}: {taken}. {count(int(n.sum()), 'test')}{declared} in {families}."
    )


def _warn_if_named_unsigned(argument: str, name: str) -> None:
    words = re.sub(r"[^a-z0-9]+", "_", name.lower())
    if re.search(r"log|(^|_)ln", words):
        return
    if _RATIO.search(words):
        remedy = f"a ratio. If it is one, pass it as {arg('ratio')}"
    elif _UNSIGNED.search(words):
        remedy = "a value without a sign. If it is one, pass a p-value and a signed estimate"
    else:
        return
    warn(
        f'Column "{name}", given as {arg(argument)}, is never negative, so every call will be up. '
        f"It is named like {remedy}."
    )
