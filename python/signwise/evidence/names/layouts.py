"""Known tools, each with all that is particular to its table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import polars as pl

from signwise.evidence.names.meaning import fold


@dataclass(frozen=True)
class Derived:
    """A part of the test that a tool gives in a form of its own."""

    argument: str  #: of `adjust`, which it stands for
    column: str
    description: str  #: for the notice, after the column's name
    compute: Callable[[pl.Series], pl.Series]
    replaces: str = ""  #: the columns that look like parts of this test, but are of something else


@dataclass(frozen=True)
class Layout:
    """A tool's table.

    A field that lists columns has their names separated by spaces. They are matched without
    letter case or punctuation.
    """

    tool: str
    has: str  #: the columns that it must have, with | between alternatives
    up: str  #: what an up call means
    #: If other tables have those columns too: the tool is only named beside one of these.
    own: str = ""
    p: str = ""  #: if it has several p-values: those that can be its result, the best first
    sign: str = ""  #: if other columns only seem to have the sign: those that do, the best first
    effect: str = ""  #: its estimate, for the figures, where that may not give the sign
    derived: Derived | None = None
    family: str = ""  #: the column that splits its tests into families
    usual_family: str = ""  #: if `up` only holds for one label in that column: this label
    status: str = ""  #: only the rows that say OK in this column are tests
    bonferroni: str = ""  #: the column that shows the number of tests behind a filtered table
    threshold: str = ""  #: the name of its own test against a least size of effect
    is_z: bool = False  #: its tests have no degrees of freedom
    is_wald: bool = False  #: its statistic is its estimate over a standard error that it may omit
    shows_null: bool = False  #: it has a column for any null value but the usual one
    may_shrink: bool = False  #: its estimates may be pulled towards zero
    is_one_fit: bool = False  #: its rows may come from one model. Most tools fit each row apart.
    is_general: bool = False  #: its columns vary with the analysis, so unknown ones count too

    def is_sure(self, names: Iterable[str]) -> bool:
        """Whether a header that fits the layout is surely this tool's."""
        return not self.own or bool(among(self.own, names))


def among(wanted: str, names: Iterable[str]) -> list[str]:
    """Those of a table's names that a layout lists, in the layout's order."""
    if not wanted:
        return []
    first_with = {fold(name): name for name in reversed(list(names))}
    listed = map(fold, wanted.replace("|", " ").split())
    return [first_with[one] for one in listed if one in first_with]


def layout_of(names: Iterable[str]) -> Layout | None:
    """The first layout whose columns a header has."""
    present = set(map(fold, names))
    for layout in LAYOUTS:
        needed = (map(fold, one.split("|")) for one in layout.has.split())
        if not any(present.isdisjoint(alternatives) for alternatives in needed):
            return layout
    return None


_FIRST_IS_HIGHER = '"group1" is higher than "group2"'


def _regenie_beta(info: pl.Series) -> pl.Series:
    return info.cast(pl.String).str.extract(r"(?:^|;)REGENIE_BETA=([^;]*)")


def _square_root(variance: pl.Series) -> pl.Series:
    return variance.cast(pl.Float64, strict=False).sqrt()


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
           "more use of the exon in the first condition that the column names", is_general=True),
    Layout("limma", "P.Value t adj.P.Val|AveExpr", "a positive coefficient or contrast",
           threshold="treat", is_wald=True),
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
    Layout("PLINK", _PLINK + "NMISS R2", "the minor allele raises the trait", family="TEST",
           usual_family="ADD"),
    Layout("PLINK", _PLINK + "OBS_CT|NMISS|F_U|A1", f"{_A1} or the odds",
           own="OBS_CT NMISS F_U Z_STAT T_STAT", p="P LOG10_P NEG_LOG10_P", family="TEST",
           usual_family="ADD", is_wald=True),
    Layout("REGENIE", "LOG10P BETA GENPOS|ALLELE0|CHISQ|TEST",
           "ALLELE1 raises the trait or the odds", own="GENPOS ALLELE0", p="LOG10P", family="TEST",
           usual_family="ADD"),
    Layout("REGENIE --htp", "Pval Effect LCI_Effect", "allele Alt raises the trait or the odds",
           derived=Derived("estimate", "Info", "its REGENIE_BETA", _regenie_beta,
                           replaces="Effect LCI_Effect UCI_Effect")),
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
    Layout("mice", "estimate ubar t df", POSITIVE, is_one_fit=True,
           derived=Derived("std_error", "t", "its square root", _square_root, replaces="b")),
    # rstatix subtracts the second group in its t tests, and the first in Dunn's test.
    Layout("rstatix", ".y. group1 group2 n1 n2 statistic df p", _FIRST_IS_HIGHER, is_general=True),
    Layout("rstatix", "term .y. group1 group2 statistic df p", _FIRST_IS_HIGHER, is_general=True),
    Layout("rstatix", ".y. group1 group2 n1 n2 statistic p conf.low", _FIRST_IS_HIGHER,
           sign="estimate", is_general=True),
    Layout("rstatix", ".y. group1 group2 n1 n2 statistic p",
           'in Dunn\'s test, "group2" ranks higher than "group1"', is_general=True),
    Layout("emmeans", "p.value t.ratio|z.ratio", "the contrast or mean is above its null value",
           effect="response prob rate", shows_null=True, is_one_fit=True),
    Layout("broom", "p.value statistic|estimate term|conf.low|alternative",
           "the estimate is above its null value", is_one_fit=True, is_general=True),
    Layout("statsmodels or Stata", "P>t|P>z coef|Coefficient", POSITIVE, is_one_fit=True),
    Layout("SAS", "ProbChiSq Estimate", f"{POSITIVE}. PROC LOGISTIC models the lower outcome, "
           "unless it was told otherwise"),
    Layout("SAS", "Probt|ProbZ Estimate", POSITIVE, is_one_fit=True),
)
# fmt: on
