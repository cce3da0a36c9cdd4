"""What a column's name says: a run of its words gives its role, and the rest is its tag."""

import itertools
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

Tag: TypeAlias = tuple[str, ...]

#: Each role's spellings, without case or punctuation. One that ends in ? is vague: the numbers must
#: confirm it. Where a name has words of several roles, as `beta_se` does, the earlier role wins.
SPELLINGS = {
    "other": """allele freq frequency af maf count counts n rank id hwe het hetpval heterogeneity
        pleiotropy shapiro levene normality threshold cutoff abs absolute r2 i2 bf10 lfsr svalue
        rsquare rsquared qp qpval qpvalue fpval fpvalue""",
    "adjusted": """adj adjusted adjust padj padjust padjusted adjp adjpval adjpvalue pvaladj pcorr
        corrected fdr fdrp pfdr bh qval qvals qvalue qvalues q? bonf bonferroni holm sidak fwer""",
    "best_p": "pvalbeta pvalperm adjbetapval adjemppval bpval",
    "p_upper": "pupper",
    "p": """p pval pvals pvalue pvalues rawp prt prz prf prchi prchisq probt probz probf probchisq
        weep pv? sig? significance?""",
    "log_p": """mlog10p mlogp nlogp neglogp minuslogp mlogpval neglogpval neglogpvalue logp?
        logpval? logpvalue? lnp? lp?""",
    "std_error": """se ses sem stderr stderror standarderror lfcse sebeta betase bse esterror
        sd? stdev? stddev? error?""",
    "low": "lower low lo lci lcl lb lwr l95 cil ll? cimin 0.025 2.5",
    "high": "upper high hi uci ucl ub upr u95 ciu cir ul? cimax 0.975 97.5",
    "dof": "df dof ddf dendf degreesoffreedom dferror dftotal dfresid dfresidual parameter?",
    "null": "null nullvalue nullhypothesis h0",
    "rate_up": "pct1",
    "rate_down": "pct2",
    "weight": "weight",
    "z": "z zscore zscores zstat zstatistic zval zvalue zratio",
    "t": "t tscore tstat tstats tstatistic tval tvalue tratio",
    "statistic": "stat stats statistic statistics teststat wald waldstat w? score? scores?",
    "unsigned": """f fstat fstatistic fval fvalue lr lrt likelihoodratio chisq chisquare chisquared
        chi2 x2 lod""",
    "estimate": """beta betas betahat slope logfc lfc l2fc logfoldchange logfoldchanges logor loghr
        logrr logratio logodds? lnor lnrr nes smd cohend cohensd hedges hedgesg
        incleveldifference diffbtw correlation rho spearman pearson
        b? d? g? r? rg? cor? corr? pcor? tau? es? diff? difference? meandiff? delta? change?
        rankbiserial? trend? lift? ate? att? log2?""",
    "effect": "estimate estimates est effect effectsize coef coefs coeff coefficient emmean lsmean",
    "ratio": """or oddsratio hr hazardratio rr riskratio relativerisk rateratio irr aor ahr expcoef
        expb expbeta ratio? fc? fold? foldchange?""",
    "auc": "auc? auroc?",
}
P_VALUES = ("p", "best_p", "log_p", "p_upper")
STATISTICS = ("z", "t", "statistic", "unsigned")
EFFECTS = ("estimate", "effect", "ratio")  #: an "effect" may be either of the others
SIGNS = ("z", "t", "statistic", *EFFECTS)

#: Columns of text that say something of the tests, by their whole names.
LABELS = {
    "alternative": "alternative",
    "method": "method",
    "component": "component",
    "term": "term variable predictor covariate parm parameter coefficient coef ",
    "contrast": "contrast comparison",
}

_LOGS = re.compile(r"(m|n|neg|minus)?(log(2|10)?|ln)")
_FILLER = re.compile(
    r"values?|vals?|raw|unadj(usted)?|unc(orrected)?|nom(inal)?|two|sided|twosided|test|avg|mean|"
    r"average|of|ci|cl|conf|confidence|interval|95|limit|bound|asymp|" + _LOGS.pattern
)
_WORD = re.compile(
    r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|(?:0\.025|0\.975|2\.5|97\.5)\b|\d+"
    r"|(?<=[^\W_])[+-](?![^\W_])"  # as in CD4+
)
_MOST_WORDS = 4  #: in a role's spelling
_ROLES = {
    word.rstrip("?"): (role, word.endswith("?"))
    for role, words in SPELLINGS.items()
    for word in words.split()
}
_RANK = {
    role: min(i, list(SPELLINGS).index("z")) if role != "auc" else i
    for i, role in enumerate(SPELLINGS)
}


class Meaning(NamedTuple):
    """What a column is, going by its name."""

    name: str
    role: str
    tag: Tag = ()  #: the words that say which contrast it belongs to
    is_vague: bool = False


@lru_cache(4096)
def fold(name: str) -> str:
    """A name without its letter case and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def words_of(name: str) -> list[tuple[str, int, int]]:
    """A name's words in lower case, each with its start and its end.

    >>> [word for word, *_ in words_of("log2FoldChange.KO_vs_WT")]
    ['log2', 'fold', 'change', 'ko', 'vs', 'wt']
    """
    words: list[tuple[str, int, int]] = []
    for found in _WORD.finditer(name):
        word, start = found[0].lower(), found.start()
        if words and word in ("2", "10", "rank") and words[-1][0].endswith("log"):
            before, start, _ = words.pop()
            word = before + word
        words.append((word, start, found.end()))
    return words


@lru_cache(4096)
def meanings(name: str) -> list[Meaning]:
    """Everything that a name could mean, the likeliest first."""
    words = [word for word, *_ in words_of(name)]
    runs = [
        range(start, stop)
        for start in range(len(words))
        for stop in range(start + 1, min(start + _MOST_WORDS, len(words)) + 1)
        if "".join(words[start:stop]) in _ROLES
    ]

    def order(run: range) -> tuple[bool, int, bool, int]:
        meaning, letters = _meaning(name, words, run), len("".join(words[run.start : run.stop]))
        is_inside = any(set(run) < set(other) for other in runs)
        return is_inside, _RANK[meaning.role], meaning.is_vague, -letters

    return [_meaning(name, words, run) for run in sorted(runs, key=order)]


def _meaning(name: str, words: list[str], run: range) -> Meaning:
    role, is_vague = _ROLES["".join(words[run.start : run.stop])]
    rest = words[: run.start] + words[run.stop :]
    logs = list(filter(_LOGS.fullmatch, rest))
    if logs or role == "log_p":
        rest = [word for word in rest if word not in ("neg", "minus", "negative")]
    if logs and role == "p":  # it is vague while the base of the logarithm is left open
        role, is_vague = (
            "log_p",
            not logs[0].endswith("10") and name[:5].lower() not in ("-log ", "-log("),
        )
    elif logs and role == "ratio":
        role, is_vague = "estimate", False
    return Meaning(
        name, role, tuple(word for word in rest if not _FILLER.fullmatch(word)), is_vague
    )


def classify(names: Sequence[str]) -> list[Meaning]:
    """The meaning of each known name in a header, where its neighbours settle what is left open.

    >>> [(m.role, m.tag) for m in classify(["lfc_T", "p_T", "beta", "beta_se", "gene"])]
    [('estimate', ('t',)), ('p', ('t',)), ('estimate', ()), ('std_error', ())]
    """
    ends = {
        m.tag[0].upper()
        for name in names
        for m in meanings(name)[:1]
        if m.role in P_VALUES and len(m.tag) == 1
    }
    known = [found for name in names if (found := _unglued(name, ends) or meanings(name))]
    complete = _tags(known, SIGNS) & _tags(known, (*P_VALUES, "std_error")) - {()}
    chosen = [next((m for m in found if m.tag in complete), found[0]) for found in known]
    tags = {m.tag for m in chosen if m.role in SIGNS}
    chosen = [m if m.tag in complete else m._replace(tag=_trimmed(m, tags)) for m in chosen]
    # A vague letter inside a longer name, such as the r of cdhR, is an accident unless it is
    # tested.
    tested = {m.tag for m in chosen if m.role in (*P_VALUES, "std_error")} | {()}
    return [m for m in chosen if m.tag in tested or not (m.is_vague and _is_brief(m))]


def _unglued(name: str, ends: set[str]) -> list[Meaning]:
    """The meanings of a name such as SEEUR, if it ends in a tag that is known from another."""
    for end in (end for end in ends if len(end) > 1 and name.endswith(end)):
        if (stem := name.removesuffix(end))[-1:].isupper():
            return [
                m._replace(name=name) for m in meanings(f"{stem}_{end}") if m.tag == (end.lower(),)
            ]
    return []


def _is_brief(meaning: Meaning) -> bool:
    own = (word for word, *_ in words_of(meaning.name) if word not in meaning.tag)
    return meaning.role in SIGNS and all(len(w) == 1 or _FILLER.fullmatch(w) for w in own)


def _tags(known: list[list[Meaning]], roles: Sequence[str]) -> set[Tag]:
    return {meaning.tag for found in known for meaning in found if meaning.role in roles}


def _trimmed(meaning: Meaning, tags: set[Tag]) -> Tag:
    """The tag without words that only say what the column is of, as `beta` does in `beta_se`."""
    tag, is_signed = meaning.tag, meaning.role in SIGNS
    spare = [
        i
        for i, word in enumerate(tag)
        if word in _ROLES and (not is_signed or (_ROLES[word][0] in SIGNS and len(word) > 2))
    ][:_MOST_WORDS]
    for size in range(is_signed, len(spare) + 1):
        for dropped in itertools.combinations(spare, size):
            if (tag := tuple(w for i, w in enumerate(meaning.tag) if i not in dropped)) in tags:
                return tag
    return tag


def labels(names: Sequence[str], role: str) -> list[str]:
    """The columns that are named like one kind of label."""
    return list(_labels(tuple(names), role))


@lru_cache(256)
def _labels(names: tuple[str, ...], role: str) -> list[str]:
    spellings = LABELS[role].split(" ")
    return [
        name
        for name in names
        if fold(name) in spellings or (role == "contrast" and name.startswith("contrast_"))
    ]
