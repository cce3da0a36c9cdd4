"""A paragraph for a paper's methods section."""

import platform
import re
from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from signwise.common.messages import count, voice
from signwise.display.cells import confidence
from signwise.display.text import one_line
from signwise.engine.regions import regions_in
from signwise.engine.stages import Calls
from signwise.engine.study import Study
from signwise.evidence.names.meaning import fold
from signwise.fits.form import CorrelationSource
from signwise.procedures.rule import Rule
from signwise.reporting.meaning import up_means
from signwise.tables.keys import as_key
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
    "procedure (Leung and Tran, 2024)",
    "max_t": "the single-step max-t procedure (Hothorn et al., 2008)",
    "max_t_2n": "the step-down max-t procedure (Romano and Wolf, 2005) on both one-sided tests of "
    "each effect",
    "dby": "the dependence-adjusted Benjamini-Yekutieli procedure (Fithian and Lei, 2022)",
}
_SAYS_NOTHING = re.compile("blocks?(id|number|name)?")  #: as the name of a column of blocks
_MOST_TO_LIST = 6  #: terms
_RATES = {"fdr": "false discovery rate", "fwer": "familywise error rate"}
_ACROSS_MODELS = (
    "The correlation of the tests was estimated from each {}'s contributions to the models' "
    "coefficients (Pipper et al., 2012)."
)
_CORRELATIONS = {
    CorrelationSource.USER: "The correlation of the tests was supplied, and treated as known.",
    CorrelationSource.DESIGN: "The correlation of the tests follows from the model's design.",
    CorrelationSource.MODEL: "The correlation of the tests was estimated by the fitted model.",
    CorrelationSource.UNSTATED: "The correlation of the tests was taken from the fitted model, "
    "and treated as known.",
    CorrelationSource.SUBJECTS: _ACROSS_MODELS.format("subject"),
    CorrelationSource.CLUSTERS: _ACROSS_MODELS.format("cluster"),
}


def paragraph(calls: Calls) -> str:
    """What was tested and how, what is promised, and what was found."""
    study = calls.study
    sentences = [
        *_what_was_tested(study),
        *_procedure(calls),
        *_dependence(study),
        *_guarantee(calls),
        *_intervals(calls),
        *_own_proofs(calls),
        f'A call of "{study.plan.words[1]}" means: {up_means(study)}.',
        _result(calls),
        _software(calls.rule),
    ]
    return one_line(" ".join(sentences))


def _what_was_tested(study: Study) -> Iterator[str]:
    n, at_hand = int(study.n.sum()), study.tests.q.size
    yield f"We tested {count(n, 'effect')}{_source(study)}."
    if n > at_hand:
        yield f"Results were at hand for {at_hand:,} of them, and the others were never called."
    if (bounds := study.evidence.bounds).are_present:
        yield (
            f"For {bounds.below + bounds.above:,} of them only a bound on the p-value was known, "
            "and we took the largest value that it allowed."
        )
    if untested := study.table.height - at_hand:
        yield f"We did not count {count(untested, 'further row')} that had no usable test."


def _source(study: Study) -> str:
    """The words that follow the number of effects, and say which they are."""
    plan, table, origin = study.plan, study.table, study.table.origin
    tool = plan.reading.origin.removesuffix(" results")
    if origin is None:
        return f" from the results of {tool}" if tool != plan.reading.origin else ""
    terms = f" of {_listed(plan.terms)}" if plan.terms and len(plan.terms) <= _MOST_TO_LIST else ""
    if origin.has_terms and table.names[0] == "model":
        models = table.cells("model").n_unique()
        return f"{terms} in {count(models, 'model')}, from the results of {origin.library}"
    return f"{terms} from the results of {origin.library}"


def _procedure(calls: Calls) -> Iterator[str]:
    study, plan, rule = calls.study, calls.study.plan, calls.rule
    how = _DESCRIPTIONS[rule.method.name].format(
        paper=f"{rule.method.source} of Guo and Romano, 2015"
    )
    if study.n.sum() == 1:
        yield f"We called its sign with {how}."
    else:
        yield f"To allow for multiple testing, we called their signs with {how}."
    if (families := study.n_families) > 1:
        keys = _listed(_name(study, key) for key in plan.by or ())
        yield f"It was applied separately to {families:,} families of tests, one for each {keys}."
    if rule.method.uses("split") and rule.split != 0.5:
        yield f"It spent {100 * rule.split:g}% of the level on calls of {plan.words[1]}."
    if plan.weights is not None:
        yield f"The tests were weighted by {_name(study, plan.weights)}."
    if plan.covariate is not None:
        yield f"The weights of the tests were learned in bins of {_name(study, plan.covariate)}."
    if plan.reading.min_effect is not None:
        yield f"Each test was against {rule.null} (McCarthy and Smyth, 2009)."


def _dependence(study: Study) -> Iterator[str]:
    plan, joint = study.plan, study.tests.joint
    if plan.block and plan.rule.method.uses("block"):
        yield _blocks(study)
    if joint and plan.correlation_from is CorrelationSource.RESAMPLES:
        yield f"The joint distribution was estimated from {count(len(joint.matrix), 'resample')}."
    elif plan.correlation_from:
        yield _CORRELATIONS[plan.correlation_from]


def _blocks(study: Study) -> str:
    columns = [study.table.column(key, "block") for key in study.plan.block]
    tested = study.tested_rows
    labels = [as_key(column)[tested] for column in columns]
    blocks = pl.DataFrame({str(place): label for place, label in enumerate(labels)}).unique()
    grouped = f"The tests were grouped into {count(blocks.height, 'block')}"
    regions = regions_in(blocks.to_series()) if blocks.width == 1 else None
    if regions is not None:
        source = f"of {study.plan.regions_file}" if study.plan.regions_file else "of the genome"
        gaps = " and the stretches between them" if regions["start"].has_nulls() else ""
        return f"{grouped}, which were regions {source}{gaps}."
    names = [_name(study, key) for key in study.plan.block]
    if any(_SAYS_NOTHING.fullmatch(fold(name)) for name in names):
        return f"{grouped}."
    return f"{grouped}, one for each {_listed(names)}."


def _guarantee(calls: Calls) -> Iterator[str]:
    rule, method, plan = calls.rule, calls.rule.method, calls.study.plan
    level = f"{100 * rule.alpha:g}%"
    if method.liberal:
        level += f" / (1 \N{MINUS SIGN} {rule.alpha:g}/n) for n tests"
    if calls.study.n_families > 1:
        level += " in each family"
    assumption = method.assumption.replace(
        "Guo and Romano's condition A.2", "condition A.2 (Guo and Romano, 2015)"
    ).replace("the given correlation", "that correlation")
    if plan.correlation_from is CorrelationSource.RESAMPLES:
        assumption = "the resamples have the joint distribution of the statistics' errors"
    kind = "mixed directional" if rule.errors == "mixed" else "directional"
    rate = f"{kind} {_RATES[method.control]}, which is {rule.rate[0].lower()}{rule.rate[1:]}"
    yield f"The procedure keeps the {rate}, at or below {level}, if {assumption}."
    if plan.approximation:
        yield plan.approximation
    if rule.errors == "sign":
        yield f'A call of "{plan.words[0]}" means only that the effect is not positive.'


def _intervals(calls: Calls) -> Iterator[str]:
    rule, level = calls.rule, confidence(calls.rule.alpha)
    if not calls.study.plan.reading.shows_test:
        return
    if calls.limits is not None and rule.method.covers_every_row:
        yield f"The adjusted {level} confidence intervals are simultaneous, by the same procedure."
    elif calls.limits is not None and calls.direction.any():
        yield (
            "The called effects have adjusted confidence intervals, which keep the false coverage "
            f"rate at or below {100 * rule.alpha:g}% (Benjamini and Yekutieli, 2005)."
        )
        if not calls.direction.all():
            yield f"The other {level} intervals are not adjusted."
    else:
        yield f"The {level} confidence intervals are not adjusted for multiple testing."


def _own_proofs(calls: Calls) -> Iterator[str]:
    plan, method = calls.study.plan, calls.rule.method
    extras = {"weights": plan.weights, "a least size of effect": plan.reading.min_effect}
    given = [extra for extra, value in extras.items() if value is not None]
    claims = []
    if method.own_proof:
        claims.append("the bound on errors of sign")
    elif given:
        claims.append(f"the bound on errors of sign with {_listed(given)}")
    if method.own_intervals and calls.limits is not None and calls.direction.any():
        claims.append("the coverage of the adjusted intervals")
    if claims:
        yield (
            f"The proof of {' and of '.join(claims)} is the signwise project's own, and has not "
            "been peer reviewed."
        )


def _result(calls: Calls) -> str:
    up, down = (int((calls.direction == sign).sum()) for sign in (1, -1))
    down_word, up_word = calls.study.plan.words
    if not up + down:
        return "The procedure made no calls."
    return (
        f"The procedure made {count(up + down, 'call')}: {up:,} {up_word} and {down:,} {down_word}."
    )


def _software(rule: Rule) -> str:
    r = f" in R {voice().r_version}" if voice().r_version else ""
    return (
        f"We used signwise {__version__} (method {rule.method.name}){r}, with Python "
        f"{platform.python_version()}, Polars {pl.__version__} and NumPy {np.__version__}."
    )


def _name(study: Study, column: Column) -> str:
    """An expression takes the name of a column that it is computed from, unless it has an alias."""
    name = study.table.column(column, "").name
    if isinstance(column, str) or column.meta.is_column() or name not in column.meta.root_names():
        return name
    return f"transformed {name}"


def _listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last
