"""The one table of methods. Validation, `methods()`, help text and the docs all come from it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from signwise.procedures import formulas as f
from signwise.procedures import intervals as ci
from signwise.procedures.arrays import Bools, Floats, Signs, scatter
from signwise.procedures.segments import Levels, Tests
from signwise.procedures.stepwise import Stepwise

Control: TypeAlias = Literal["fwer", "fdr"]
Errors: TypeAlias = Literal["mixed", "sign"]
Dependence: TypeAlias = Literal[
    "independent", "between_blocks", "within_blocks", "positive", "arbitrary"
]

ASSUMPTIONS: dict[Dependence, str] = {
    "independent": "the tests are independent",
    "between_blocks": "the rows inside each block are independent",
    "within_blocks": "the blocks are independent of each other",
    "positive": "the signed statistics are positively dependent",
    "arbitrary": "the p-values are valid, whatever their dependence",
}
_A2 = "each statistic meets the paper's condition A.2, as z and t statistics do"
_SHAFFER = "their distribution meets Shaffer's conditions, as the normal does"


@dataclass(frozen=True)
class Method:
    """A procedure with its guarantee."""

    name: str
    source: str
    control: Control
    #: The paper's family that the theorem covers. F1 overlooks "down" on a zero effect.
    family: Literal["F", "F1"]
    dependence: Dependence
    procedure: Callable[[Tests], Levels]
    condition: str = ""  #: what the theorem asks of the marginal distributions
    two_sided: bool = False  #: defined on the two-sided p-value 2q
    steps: Stepwise | None = None  #: its steps, where they do not depend on a block's size
    stages: tuple[f.Rescale, f.Rescale] | None = None  #: the levels of a two-stage method
    interval: Callable[[Tests, Bools], Floats] | None = None  #: the R of its intervals
    needs_all_rows: bool = False  #: uses each block's true size
    needs_id: bool = False
    by_tail: bool = False  #: ranks each sign apart
    takes_split: bool = False
    liberal: bool = False  #: bounded by alpha / (1 - alpha / n) only

    @property
    def needs_block(self) -> bool:
        """Whether the assumption speaks of blocks."""
        return self.dependence in ("between_blocks", "within_blocks")

    @property
    def assumption(self) -> str:
        """What must hold for the guarantee, as a clause."""
        return " and ".join(filter(None, [ASSUMPTIONS[self.dependence], self.condition]))

    @property
    def stepwise(self) -> Stepwise | None:
        """The steps that `critical_values` reports."""
        return self.procedure if isinstance(self.procedure, Stepwise) else self.steps

    def share(self, errors: Errors) -> float:
        """The share of alpha at which the procedure runs on q.

        A mixed error is an F1 error of the data or of its mirror image, so half of alpha for F1
        controls F (Remark 4).
        """
        return 0.5 if self.two_sided or (self.family, errors) == ("F1", "mixed") else 1.0

    def bound(self, alpha: float, n: float) -> float:
        """The bound on the error rate in a family of n tests."""
        return alpha / (1 - alpha / max(n, 1)) if self.liberal else alpha

    def levels(self, tests: Tests, errors: Errors) -> Levels:
        """Adjusted p-values, exact up to `tests.cap`."""
        share = self.share(errors)
        rows, values = self.procedure(replace(tests, cap=tests.cap * share))
        return Levels(rows, values / share)

    def run(self, tests: Tests, errors: Errors, alpha: float) -> tuple[Floats, Signs]:
        """Every row's adjusted p-value, and its sign where that is at most alpha."""
        rows, values = self.levels(tests, errors)
        adjusted = np.ones(tests.q.size)
        scatter(adjusted, rows, np.minimum(values, 1, out=values))
        called = rows[values <= alpha]
        direction = np.zeros(tests.q.size, np.int8)
        direction[called] = tests.sign[called]
        return adjusted, direction


# fmt: off
METHODS = {method.name: method for method in (
    Method("procedure1", "Procedure 1", "fwer", "F1", "independent", f.procedure1, _A2,
           stages=(f.keep, f.keep), liberal=True),
    Method("procedure1_prime", "Procedure 1'", "fwer", "F1", "independent", f.procedure1_prime,
           _A2, stages=(f.shrink, f.shrink)),
    Method("procedure2", "Procedure 2", "fwer", "F1", "independent", f.procedure2, _A2,
           stages=(f.keep, f.shrink), liberal=True),  # Remark 1 claims alpha; see procedure2
    Method("procedure3", "Procedure 3", "fwer", "F1", "independent", f.procedure3, _A2),
    Method("procedure4", "Procedure 4", "fwer", "F1", "between_blocks", f.procedure4, _A2,
           needs_all_rows=True),
    Method("procedure4_transposed", "Remark 6", "fwer", "F1", "within_blocks",
           f.procedure4_transposed, _A2, needs_all_rows=True, needs_id=True),
    Method("procedure5", "Procedure 5", "fwer", "F", "positive", f.procedure5,
           steps=f.hochberg, by_tail=True, takes_split=True),
    Method("procedure6", "Procedure 6", "fdr", "F1", "independent", f.procedure6,
           interval=ci.calls_in_family),
    Method("procedure7", "Procedure 7", "fdr", "F1", "between_blocks", f.procedure7,
           steps=f.procedure6, interval=ci.calls_in_block),
    Method("procedure8", "Procedure 8", "fdr", "F1", "within_blocks", f.procedure8,
           steps=f.procedure6, interval=ci.blocks_with_calls),
    Method("procedure9", "Procedure 9", "fdr", "F1", "positive", f.procedure9,
           steps=f.procedure6, by_tail=True),
    Method("bauer", "Bauer et al. 1986", "fwer", "F1", "arbitrary", f.bonferroni),
    Method("holm_2n", "Remark 3", "fwer", "F", "arbitrary", f.holm_2n),
    Method("bonferroni", "Bonferroni", "fwer", "F", "arbitrary", f.bonferroni, two_sided=True,
           interval=ci.one),
    Method("holm", "Shaffer 1980", "fwer", "F", "independent", f.holm, _SHAFFER, two_sided=True),
    Method("hochberg", "Finner 1994, Liu 1997", "fwer", "F", "independent", f.hochberg, _SHAFFER,
           two_sided=True),
    Method("bh", "Benjamini and Yekutieli 2005", "fdr", "F", "independent", f.benjamini_hochberg,
           two_sided=True, interval=ci.calls_in_family),
    Method("by", "Benjamini and Yekutieli 2005", "fdr", "F", "arbitrary", f.benjamini_yekutieli,
           two_sided=True, interval=ci.calls_over_harmonic),
)}
# fmt: on

_RECOMMENDED: dict[Dependence, dict[Control, str]] = {
    "independent": {"fwer": "procedure3", "fdr": "procedure6"},
    "between_blocks": {"fwer": "procedure4", "fdr": "procedure7"},
    "within_blocks": {"fwer": "procedure4_transposed", "fdr": "procedure8"},
    "positive": {"fwer": "procedure5", "fdr": "procedure9"},
    "arbitrary": {"fwer": "holm_2n", "fdr": "by"},
}


def choose(control: Control, dependence: Dependence, errors: Errors) -> Method:
    """The recommended method for a guarantee."""
    if (control, dependence, errors) == ("fwer", "arbitrary", "sign"):
        return METHODS["bauer"]
    return METHODS[_RECOMMENDED[dependence][control]]
