"""What the names of a tool's columns cannot tell."""

from collections.abc import Iterable
from dataclasses import dataclass

from signwise.evidence.vocabulary import fold


@dataclass(frozen=True)
class Layout:
    """A tool's table. Names are separated by spaces, and matched without case or punctuation."""

    tool: str
    has: str  #: the columns that it must have, with | between alternatives
    up: str  #: what an up call means
    own: str = ""  #: unless `has` shows it already, the tool is named only beside one of these
    p: str = ""  #: which of several p-values is its result, the best first
    sign: str = ""  #: where only these columns may give the sign
    effect: str = ""  #: its estimate, where that may not give the sign
    family: str = ""
    status: str = ""  #: only the rows that say OK here are tests
    bonferroni: str = ""  #: this column shows the number of tests behind a filtered table
    field: tuple[str, str] | None = None  #: a column of text, and the key there of the estimate
    is_z: bool = False  #: its tests have no degrees of freedom
    may_shrink: bool = False  #: its estimates may be pulled towards zero
    is_one_fit: bool = False  #: its rows may come from one model. Most tools fit each row apart.
    threshold: str = ""  #: its own way to test against a least size of effect


def among(wanted: str, names: Iterable[str]) -> list[str]:
    """The names that a layout lists, in its order."""
    folded = {fold(name): name for name in reversed(list(names))} if wanted else {}
    return [folded[fold(one)] for one in wanted.replace("|", " ").split() if fold(one) in folded]


def layout_of(names: Iterable[str]) -> Layout | None:
    """The first layout whose columns a header has."""
    folded = set(map(fold, names))
    return next((layout for layout, has in _NEEDS if all(one & folded for one in has)), None)


POSITIVE = "a positive coefficient"
_A1 = "allele A1 raises the trait"
_PLINK = "P|LOG10_P|NEG_LOG10_P BETA|OR "

# fmt: off
LAYOUTS = (
    Layout("cuffdiff", "p_value log2(fold_change) test_stat|value_1|status",
           "higher in sample_2 than in sample_1", sign="log2(fold_change)", status="status"),
    Layout("DESeq2", "pvalue log2FoldChange|lfcSE",
           "higher in the contrast's first level than in its reference",
           own="baseMean lfcSE padj", is_z=True, may_shrink=True, threshold="lfcThreshold"),
    Layout("DEXSeq", "pvalue featureID|exonBaseMean",
           "more use of the exon in the first condition that the column names"),
    Layout("limma", "P.Value t adj.P.Val|AveExpr", "a positive coefficient or contrast",
           threshold="treat"),
    Layout("edgeR", "PValue logFC",
           "a positive contrast, or in an exact test higher in the pair's second group",
           own="logCPM LR F", threshold="glmTreat"),
    Layout("sleuth", "pval b se_b|target_id", POSITIVE),
    Layout("rMATS", "PValue IncLevelDifference", "more inclusion in sample 1 than in sample 2"),
    Layout("fgsea", "pval NES", "enriched at the top of the ranking", own="padj leadingEdge"),
    Layout("MAGeCK", "p.twosided LFC", "more abundant in treatment than in control",
           p="p.twosided"),
    Layout("methylKit", "pvalue meth.diff", "more methylated in treatment than in control"),
    Layout("ALDEx2", "we.ep diff.btw", "more abundant in the second condition than in the first",
           p="we.ep", sign="diff.btw"),
    Layout("Seurat", "p_val avg_log2FC|avg_logFC",
           "higher in the first group, or the cluster, than in the other cells",
           own="p_val_adj pct.1", family="cluster", bonferroni="p_val_adj"),
    Layout("scanpy", "pvals scores", "higher in the group than in its reference", sign="scores",
           effect="logfoldchanges", family="group"),
    Layout("GCTA-COJO", "b pJ|pC|bC_pval bJ|bC", "the effect allele raises the trait, given the "
           "variants or traits that were conditioned on", p="pJ pC bC_pval"),
    Layout("SMR", "b_SMR p_SMR", "more of the exposure raises the trait", p="p_SMR"),
    Layout("GCTA fastGWA", "P BETA A1 AF1", _A1, p="P"),
    Layout("GCTA mlma", "p b A1 Freq", _A1),
    Layout("PLINK", _PLINK + "NMISS R2", "the minor allele raises the trait", family="TEST"),
    Layout("PLINK", _PLINK + "OBS_CT|NMISS|F_U|A1", f"{_A1} or the odds",
           own="OBS_CT NMISS F_U Z_STAT T_STAT", p="P LOG10_P NEG_LOG10_P", family="TEST"),
    Layout("REGENIE", "LOG10P BETA GENPOS|ALLELE0|CHISQ|TEST",
           "ALLELE1 raises the trait or the odds", own="GENPOS ALLELE0", p="LOG10P", family="TEST"),
    Layout("REGENIE --htp", "Pval Effect LCI_Effect", "allele Alt raises the trait or the odds",
           field=("Info", "REGENIE_BETA")),
    Layout("BOLT-LMM", "P_BOLT_LMM|P_BOLT_LMM_INF BETA", "ALLELE1 raises the trait",
           p="P_BOLT_LMM P_BOLT_LMM_INF"),
    Layout("SAIGE", "p.value BETA p.value.NA|AC_Allele2|AF_Allele2|var",
           "Allele2 raises the trait or the odds", own="p.value.NA Allele2 AC_Allele2 AF_Allele2",
           p="p.value", sign="BETA"),
    Layout("EPACTS", "PVALUE BETA SEBETA MARKER_ID", POSITIVE),
    Layout("GEMMA", "p_wald|p_lrt|p_score beta", "allele1 raises the trait", own="allele1",
           p="p_wald p_lrt p_score"),
    Layout("MTAG", "mtag_pval mtag_beta", _A1, p="mtag_pval"),
    Layout("METAL", "P-value|log(P) Effect|Zscore MarkerName|HetPVal", "Allele1 raises the trait",
           p="P-value log(P)", sign="Effect Zscore"),
    Layout("GWAS Catalog", "p_value|neg_log_10_p_value "
           "base_pair_location|hm_code|hm_beta|hm_odds_ratio|neg_log_10_p_value",
           "the effect allele (hm_effect_allele, beside hm_ columns) raises the trait",
           own="effect_allele hm_beta hm_odds_ratio", p="p_value neg_log_10_p_value",
           sign="hm_beta hm_odds_ratio"),
    # A row is a pair here, and pval_beta is its gene's.
    Layout("GTEx significant pairs", "pval_nominal slope min_pval_nominal",
           "the alternative allele raises expression", p="pval_nominal"),
    Layout("GTEx or tensorQTL", "pval_beta|pval_perm|pval_nominal slope",
           "the alternative allele raises the phenotype", p="pval_beta pval_perm pval_nominal"),
    Layout("tensorQTL trans", "pval b phenotype_id", "the alternative allele raises the phenotype"),
    Layout("emmeans", "p.value t.ratio|z.ratio", "the contrast or mean is above its null value",
           is_one_fit=True),
    Layout("broom", "p.value statistic|estimate term|conf.low|alternative",
           "the estimate is above its null value", is_one_fit=True),
    Layout("statsmodels or Stata", "P>t|P>z coef|Coefficient", POSITIVE, is_one_fit=True),
    Layout("SAS", "ProbChiSq Estimate", f"{POSITIVE}. PROC LOGISTIC models the lower outcome, "
           "unless it was told otherwise"),
    Layout("SAS", "Probt|ProbZ Estimate", POSITIVE, is_one_fit=True),
)
# fmt: on
_NEEDS = [(one, [set(map(fold, has.split("|"))) for has in one.has.split()]) for one in LAYOUTS]
