"""A record for each method. Validation, help, plots, streaming and the docs all follow from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from signwise.common.arrays import Bools, Floats, Ints
from signwise.procedures import adaptive
from signwise.procedures import formulas as f
from signwise.procedures import intervals as ci
from signwise.procedures.block_bh import BlockBH
from signwise.procedures.correlated.methods import Correlated
from signwise.procedures.scopes import BLOCK, FAMILY, MINIMA, TAIL, TRANSPOSED, Ranking
from signwise.procedures.segments import Levels, Tests
from signwise.procedures.stepwise import Stepwise
from signwise.procedures.two_stage import TwoStage

Control: TypeAlias = Literal["fwer", "fdr"]
Errors: TypeAlias = Literal["mixed", "sign"]
Dependence: TypeAlias = Literal[
    "independent", "between_blocks", "within_blocks", "positive", "arbitrary", "known"
]

#: For editors. Letter case and punctuation do not matter, and `ALIASES` has more.
MethodName: TypeAlias = Literal[
    "procedure1", "procedure1_prime", "procedure2", "procedure3", "procedure4",
    "procedure4_transposed", "procedure5", "procedure6", "procedure7", "procedure8", "procedure9",
    "bauer", "holm_2n", "bonferroni", "holm", "hochberg", "bh", "by", "block_bh", "adaptive_bh",
    "max_t", "max_t_2n", "dby",
    "BH", "fdr", "fdr_bh", "BY", "fdr_by", "Holm", "Hochberg", "Bonferroni",
]  # fmt: skip

ASSUMPTIONS: dict[Dependence, str] = {
    "independent": "the tests are independent",
    "between_blocks": "the rows inside each block are independent",
    "within_blocks": "the blocks are independent of each other",
    "positive": "the signed statistics are positively dependent",
    "arbitrary": "the p-values are valid, whatever their dependence",
    "known": "the statistics are jointly normal or t, with the given correlation",
}
_A2 = "each statistic meets Guo and Romano's condition A.2, as z and t statistics do"
_MONOTONE = "each statistic has a monotone likelihood ratio, as z and t statistics do"
_SHAFFER = "their distribution meets Shaffer's conditions, as the normal does"


#: The shares of alpha at which a formula runs on the upper and on the lower tail, given `split`.
Spending: TypeAlias = Callable[[Errors, float], tuple[float, float]]


def _as_printed(errors: Errors, split: float) -> tuple[float, float]:
    """A mixed error is an F1 error of the data or of their mirror image (Remark 4)."""
    return (0.5, 0.5) if errors == "mixed" else (1, 1)


@dataclass(frozen=True)
class Method:
    """A formula with its guarantee."""

    name: str
    source: str
    control: Control
    #: The paper's family that the theorem covers. F1 overlooks "down" on a zero effect.
    family: Literal["F", "F1"]
    dependence: Dependence
    formula: Callable[[Tests], Levels | list[Levels]]  #: a list has one for each tail
    steps: Stepwise | TwoStage | BlockBH | Correlated  #: the critical values that its ranking meets
    ranks: Ranking = FAMILY
    title: str = field(kw_only=True)  #: the name that a reader knows it by
    spends: Spending = _as_printed
    condition: str = ""  #: what the theorem asks of the marginal distributions
    needs: tuple[str, ...] = ()  #: the options that it cannot do without
    takes: tuple[str, ...] = ("n_tests",)  #: those that it can use too
    arrange: Callable[[Tests], Tests] = lambda tests: tests  #: a first step that needs every row
    ceiling: Stepwise = f.procedure6  #: a step-up that calls, at the same level, all that it does
    interval: Callable[[Tests, Bools], Floats] | None = None  #: the R of its intervals
    #: Its own weight for the rows of a family, from the counts of large and of other p-values.
    boost: Callable[[Ints, Ints, Ints], Floats] | None = None
    simultaneous: bool = False  #: every row gets an interval, and all hold together
    counts_blocks: bool = False  #: the share of called blocks with a wrong call is bounded too
    advice: str = ""  #: a method that makes all of its calls and more, under the same assumption
    own_proof: bool = False  #: that it bounds errors of sign is this project's result
    own_intervals: bool = False  #: so is the coverage of its intervals
    sized: bool = False  #: its steps depend on the true size of each block
    liberal: bool = False  #: bounded by alpha / (1 - alpha / n) only

    @property
    def assumption(self) -> str:
        """What must hold for the guarantee, as a clause."""
        return " and ".join(filter(None, [ASSUMPTIONS[self.dependence], self.condition]))

    @property
    def has_intervals(self) -> bool:
        """Whether it gives intervals that allow for the many tests."""
        return self.simultaneous or self.interval is not None

    @property
    def covers_every_row(self) -> bool:
        """Whether its intervals hold together for all rows, and not just for the called ones."""
        return self.has_intervals and self.control == "fwer"

    def uses(self, option: str) -> bool:
        """Whether it has a use for this option."""
        return option not in PARTICULAR or option in self.needs + self.takes

    def objection(self, option: str) -> str:
        """Why it cannot take one of the binding options."""
        if self.dependence == "known" and option in _NOT_WITH_A_MATRIX:
            return _NOT_WITH_A_MATRIX[option]
        if option != "n_tests":
            return "its proof does not cover that"
        return (
            "it needs the true size of every block" if self.sized else "it reads the large p-values"
        )


#: The options that only some methods have a use for.
PARTICULAR = (
    "block", "id", "split", "covariate", "covariance", "draws", "n_tests", "weights", "min_effect"
)  # fmt: skip
_NOT_WITH_A_MATRIX = {
    "n_tests": "it needs the statistic of every test in the family",
    "block": "the matrix already says what depends on what",
    "draws": "it moves each statistic along the correlation, which resamples do not allow",
}
#: The last three change the tests themselves, so no method may ignore them.
BINDING = PARTICULAR[-3:]
#: What a method takes if each row adds its own share of alpha to the error rate.
_ADDITIVE = ("n_tests", "weights", "min_effect")
_BLOCK_BH = BlockBH()


def _two_sided(
    name: str, source: str, control: Control, dependence: Dependence, steps: Stepwise, **more: Any
) -> Method:
    """A classical method, which is defined on the two-sided p-value 2q."""
    return Method(
        name, source, control, "F", dependence, steps, steps, spends=lambda *_: (0.5, 0.5), **more
    )


def _known(
    name: str, source: str, control: Control, way: Correlated, *takes: str, **more: Any
) -> Method:
    """A method that uses the correlation, and gives adjusted p-values as they stand."""
    return Method(
        name,
        source,
        control,
        "F",
        "known",
        way,
        way,
        spends=lambda *_: (1, 1),
        takes=("covariance", "id", *takes),
        **more,
    )


# fmt: off
METHODS = {method.name: method for method in (
    Method("procedure1", "Procedure 1", "fwer", "F1", "independent", f.procedure1, f.procedure1,
           condition=_A2, liberal=True, title="Guo-Romano Procedure 1"),
    Method("procedure1_prime", "Procedure 1'", "fwer", "F1", "independent", f.procedure1_prime,
           f.procedure1_prime, condition=_A2, title="Guo-Romano Procedure 1'"),
    Method("procedure2", "Procedure 2", "fwer", "F1", "independent", f.procedure2, f.procedure2,
           condition=_A2, liberal=True, title="Guo-Romano Procedure 2"),  # see its formula
    Method("procedure3", "Procedure 3", "fwer", "F1", "independent", f.procedure3, f.procedure3,
           condition=_A2, title="Guo-Romano step-down"),
    Method("procedure4", "Procedure 4", "fwer", "F1", "between_blocks", f.procedure4, f.procedure3,
           BLOCK, condition=_A2, needs=("block",), takes=(), sized=True,
           title="Guo-Romano step-down in blocks"),
    Method("procedure4_transposed", "Remark 6", "fwer", "F1", "within_blocks", f.procedure4,
           f.procedure3, TRANSPOSED, condition=_A2, needs=("block", "id"), takes=(), sized=True,
           arrange=Tests.transposed, title="Guo-Romano step-down across blocks"),
    Method("procedure5", "Procedure 5", "fwer", "F", "positive", f.procedure5, f.hochberg, TAIL,
           spends=lambda _, split: (split, 1 - split), takes=("n_tests", "split"),
           title="Hochberg on each tail"),
    Method("procedure6", "Procedure 6", "fdr", "F1", "independent", f.procedure6, f.procedure6,
           takes=_ADDITIVE, interval=ci.calls_in_family, title="Directional Benjamini-Hochberg"),
    Method("procedure7", "Procedure 7", "fdr", "F1", "between_blocks", f.procedure7, f.procedure6,
           BLOCK, needs=("block",), takes=_ADDITIVE, interval=ci.calls_in_block,
           own_intervals=True, title="Benjamini-Hochberg in each block"),
    Method("procedure8", "Procedure 8", "fdr", "F1", "within_blocks", f.procedure8, f.procedure6,
           MINIMA, needs=("block",), takes=_ADDITIVE, interval=ci.blocks_with_calls,
           counts_blocks=True, advice="block_bh", own_intervals=True,
           title="Guo-Romano two-stage procedure"),
    Method("procedure9", "Procedure 9", "fdr", "F1", "positive", f.procedure9, f.procedure6, TAIL,
           title="Benjamini-Hochberg on each tail"),
    Method("bauer", "Bauer et al. 1986", "fwer", "F1", "arbitrary", f.bonferroni, f.bonferroni,
           takes=("n_tests", "weights"), title="One-sided Bonferroni"),
    Method("holm_2n", "Remark 3", "fwer", "F", "arbitrary", f.holm_2n, f.holm_2n,
           spends=lambda *_: (1, 1), title="Holm on both tails"),
    _two_sided("bonferroni", "Bonferroni", "fwer", "arbitrary", f.bonferroni, takes=_ADDITIVE,
               interval=ci.one, title="Bonferroni"),
    _two_sided("holm", "Shaffer 1980", "fwer", "independent", f.holm, condition=_SHAFFER,
               title="Holm"),
    _two_sided("hochberg", "Liu 1997, Finner 1999", "fwer", "independent", f.hochberg,
               condition=_SHAFFER, title="Hochberg"),
    _two_sided("bh", "Benjamini and Yekutieli 2005", "fdr", "independent", f.benjamini_hochberg,
               takes=_ADDITIVE, interval=ci.calls_in_family, title="Benjamini-Hochberg"),
    _two_sided("by", "Benjamini and Yekutieli 2005", "fdr", "arbitrary", f.benjamini_yekutieli,
               takes=_ADDITIVE, interval=ci.calls_over_harmonic, title="Benjamini-Yekutieli"),
    Method("block_bh", "signwise, after Nguyen and Fithian 2025", "fdr", "F1", "within_blocks",
           _BLOCK_BH, _BLOCK_BH, needs=("block",), takes=_ADDITIVE, interval=_BLOCK_BH.limits,
           own_proof=True, own_intervals=True, title="Block Benjamini-Hochberg"),
    Method("adaptive_bh", "signwise, after Leung and Tran 2024", "fdr", "F1", "independent",
           f.procedure6, f.procedure6, condition=_MONOTONE, takes=("covariate",),
           arrange=adaptive.adapted, boost=adaptive.bin_weights,
           own_proof=True, title="Adaptive Benjamini-Hochberg"),
    _known("max_t", "Hothorn, Bretz and Westfall 2008", "fwer",
           Correlated("single", f.bonferroni, 2), "draws", simultaneous=True,
           title="Single-step max-t"),
    _known("max_t_2n", "signwise, after Romano and Wolf 2005", "fwer",
           Correlated("stepped", f.holm_2n, 1), "draws", own_proof=True, title="Step-down max-t"),
    _known("dby", "Fithian and Lei 2022", "fdr", Correlated("dby", f.benjamini_yekutieli, 2),
           own_proof=True, title="Dependence-adjusted Benjamini-Yekutieli"),
)}
# fmt: on

#: What other packages call these methods.
ALIASES = {
    **dict.fromkeys(("fdr", "fdr_bh", "fdr_i", "benjamini_hochberg"), "bh"),
    **dict.fromkeys(("fdr_by", "fdr_n", "benjamini_yekutieli"), "by"),
    **dict.fromkeys(("holm_bonferroni", "bonferroni_holm"), "holm"),
    "simes_hochberg": "hochberg",
    "bonf": "bonferroni",
}
#: Well-known methods that are not offered: why not, and what comes nearest.
ABSENT = {
    **dict.fromkeys(
        ("qvalue", "storey", "ihw", "fdr_tsbh", "fdr_tsbky"),
        ("It promises nothing about signs", "adaptive_bh"),
    ),
    "hommel": ("We know of no proof that it bounds errors of sign", "hochberg"),
    **dict.fromkeys(
        ("sidak", "holm_sidak"),
        ("It needs independence, and then gains almost nothing on Bonferroni or Holm", "holm"),
    ),
}

#: Methods that are here under another name, once the correlation is given.
RENAMED = {
    **dict.fromkeys(("dunnett", "tukey", "tukey_hsd", "mvt", "single_step"), "max_t"),
    **dict.fromkeys(("romano_wolf", "rwolf", "westfall_young", "westfall", "free"), "max_t_2n"),
    "dbh": "dby",
}

_RECOMMENDED: dict[Dependence, dict[Control, str]] = {
    "independent": {"fwer": "procedure3", "fdr": "procedure6"},
    "between_blocks": {"fwer": "procedure4", "fdr": "procedure7"},
    "within_blocks": {"fwer": "procedure4_transposed", "fdr": "procedure8"},
    "positive": {"fwer": "procedure5", "fdr": "procedure9"},
    "arbitrary": {"fwer": "holm_2n", "fdr": "by"},
    "known": {"fwer": "max_t_2n", "fdr": "dby"},
}


def choose(
    control: Control, dependence: Dependence, errors: Errors, *, needs_intervals: bool = False
) -> Method:
    """The recommended method for a guarantee."""
    if (control, dependence) == ("fwer", "known") and needs_intervals:
        return METHODS["max_t"]
    if (control, dependence, errors) == ("fwer", "arbitrary", "sign"):
        return METHODS["bauer"]
    return METHODS[_RECOMMENDED[dependence][control]]


def nearest_with_intervals(method: Method) -> Method:
    """A method with intervals that bounds the same error rate, and assumes no more."""
    other = choose(method.control, method.dependence, "mixed", needs_intervals=True)
    if other.has_intervals:
        return other
    return METHODS["bonferroni" if method.control == "fwer" else "by"]
