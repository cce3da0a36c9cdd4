"""A paragraph for a paper's methods section."""

import platform
from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from signwise.common.messages import count
from signwise.engine.stages import Calls
from signwise.procedures.rule import Rule
from signwise.tables.table import Column
from signwise.version import __version__

_BH = "the Benjamini-Hochberg procedure (Benjamini and Hochberg, 1995)"
_SIGNS = "which also bounds errors of sign"
#: `{paper}` stands for the method's place in the paper.
_DESCRIPTIONS = {
    "procedure1": "a single-step procedure for directional errors ({paper})",
    "procedure1_prime": "a single-step procedure for directional errors ({paper})",
    "procedure2": "a two-stage procedure for directional errors ({paper})",
    "procedure3": "a step-down procedure for directional errors ({paper})",
    "procedure4": "a step-down procedure inside each block ({paper})",
    "procedure4_transposed": "a step-down procedure across blocks ({paper})",
    "procedure5": "Hochberg's procedure (Hochberg, 1988) on each tail ({paper})",
    "procedure6": f"{_BH}, with signs ({{paper}})",
    "procedure7": f"{_BH} inside each block, with signs ({{paper}})",
    "procedure8": f"a two-stage form of {_BH}, which first chooses blocks ({{paper}})",
    "procedure9": f"{_BH} on each tail ({{paper}})",
    "bauer": "Bonferroni's correction of one-sided tests (Bauer et al., 1986)",
    "holm_2n": "Holm's procedure (Holm, 1979) on both one-sided tests of each effect ({paper})",
    "bonferroni": "Bonferroni's correction",
    "holm": f"Holm's procedure (Holm, 1979), {_SIGNS} (Shaffer, 1980)",
    "hochberg": f"Hochberg's procedure (Hochberg, 1988), {_SIGNS} (Liu, 1997; Finner, 1999)",
    "bh": f"{_BH}, {_SIGNS} (Benjamini and Yekutieli, 2005)",
    "by": "the Benjamini-Yekutieli procedure (Benjamini and Yekutieli, 2001), "
    f"{_SIGNS} (Benjamini and Yekutieli, 2005)",
    "block_bh": f"a form of {_BH} for independent blocks, after IndBH (Nguyen and Fithian, 2025)",
    "adaptive_bh": f"an adaptive form of {_BH}, after the directional form of Storey's "
    "procedure (Leung and Tran, 2022)",
    "max_t": "the single-step max-t procedure (Hothorn et al., 2008)",
    "max_t_2n": "the step-down max-t procedure (Romano and Wolf, 2005) on both one-sided tests of "
    "each effect",
    "dby": "the dependence-adjusted Benjamini-Yekutieli procedure (Fithian and Lei, 2022)",
}
_OWN_PROOFS = ("block_bh", "adaptive_bh", "max_t", "max_t_2n", "dby")
_RATES = {"fdr": "false discovery rate", "fwer": "familywise error rate"}


def paragraph(calls: Calls) -> str:
    """What was tested and how, what is promised, and what was found."""
    return " ".join(filter(None, _sentences(calls)))


def _sentences(calls: Calls) -> Iterator[str]:
    study, plan, rule = calls.study, calls.study.plan, calls.rule
    reading, origin, families = plan.reading, study.table.origin, int(np.count_nonzero(study.n))
    tool = origin.library if origin else reading.origin.removesuffix(" results")
    tool = tool if origin or tool != reading.origin else ""
    how = _DESCRIPTIONS[rule.method.name].format(
        paper=f"{rule.method.source} of Guo and Romano, 2015"
    )
    yield (
        f"We called the signs of {count(int(study.n.sum()), 'effect')}"
        + f", from the results of {tool}," * bool(tool)
        + f" with {how}."
    )
    if families > 1:
        yield f"It was applied separately to {families:,} families, defined by {_names(plan.by)}."
    for words, columns in (
        ("Blocks were defined by", plan.block),
        ("The tests were weighted by", [plan.weights]),
        ("The covariate was", [plan.covariate]),
    ):
        yield f"{words} {_names(columns)}." * bool(_names(columns))
    if reading.min_effect is not None:
        yield f"Each test was against {rule.null} (McCarthy and Smyth, 2009)."
    yield f'A call of "{plan.words[1]}" means: {_up(calls)}.'
    yield _guarantee(rule, families > 1)
    yield rule.caveat
    extras = {"weights": plan.weights, "a least size of effect": reading.min_effect}
    own = " and ".join(name for name, given in extras.items() if given is not None)
    if own or rule.method.name in _OWN_PROOFS:
        which = f" with {own}" * (rule.method.name not in _OWN_PROOFS)
        yield (
            f"The proof of this bound on errors of sign{which} is the signwise project's own, and "
            "has not been peer reviewed."
        )
    up, down = (int((calls.direction == sign).sum()) for sign in (1, -1))
    yield (
        f"It made {count(up + down, 'call')}: {up:,} {plan.words[1]} and {down:,} {plan.words[0]}."
    )
    yield (
        f"We used signwise {__version__} (method {rule.method.name}), with Python "
        f"{platform.python_version()}, Polars {pl.__version__} and NumPy {np.__version__}."
    )


def _up(calls: Calls) -> str:
    reading = calls.study.plan.reading
    argument, column = next(iter(calls.study.evidence.columns.items()))
    if reading.up:
        return reading.up
    if argument == "p_upper":
        return f"the one-sided p-value {column.name} is small"
    null = "its null value" if "null" in reading.columns else int(argument == "ratio")
    return f"{column.name} is above {null}"


def _guarantee(rule: Rule, in_families: bool) -> str:
    method, level = rule.method, f"{100 * rule.alpha:g}%"
    level = (
        f"{level} / (1 \N{MINUS SIGN} {rule.alpha:g}/n) for n tests" if method.liberal else level
    )
    assumption = method.assumption.replace(
        "Guo and Romano's condition A.2", "condition A.2 (Guo and Romano, 2015)"
    )
    return (
        f"The procedure keeps the {'mixed ' * (rule.errors == 'mixed')}directional "
        f"{_RATES[method.control]}, which is {rule.rate[0].lower()}{rule.rate[1:]}, at or below "
        f"{level}{' in each family' * in_families}, if {assumption}."
    ) + ' A call of down means "not positive".' * (rule.errors == "sign")


def _names(columns: Iterable[Column | None] | None) -> str:
    return " and ".join(str(column) for column in columns or () if column is not None)
