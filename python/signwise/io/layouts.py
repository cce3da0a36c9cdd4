"""The result tables of known tools, as data.

Names are matched without regard to letter case or punctuation, so they survive R's `make.names`.
Where a tool has a p-value it is used: it may come from a likelihood-ratio, Firth or saddle-point
test, or stand beside a shrunken estimate, and estimate / SE would then be another test.
"""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    """Each field lists column names, apart by spaces, with the best first."""

    tool: str
    p: str
    sign: str
    marks: str = ""  #: one must be present, where the other names alone are too common
    family: str = ""
    finer_sign: str = ""  #: preferred where it agrees with `sign`, which rounding can erase
    bonferroni: str | None = None  #: rows are filtered, and this column reveals the full count
    signs_must_agree: bool = False  #: the names are used for unsigned values too


# fmt: off
LAYOUTS = (
    Layout("DESeq2", "pvalue", "log2FoldChange"),
    Layout("limma", "P.Value", "t", marks="adj.P.Val AveExpr logFC"),
    Layout("edgeR", "PValue", "logFC"),
    Layout("Seurat", "p_val", "avg_log2FC avg_logFC", family="cluster", bonferroni="p_val_adj"),
    Layout("scanpy", "pvals", "scores", family="group"),
    Layout("PLINK", "P LOG10_P NEG_LOG10_P", "BETA OR", marks="OBS_CT NMISS A1", family="TEST",
           finer_sign="Z_STAT T_STAT STAT T"),
    Layout("REGENIE", "LOG10P", "BETA", marks="GENPOS ALLELE0 CHISQ TEST", family="TEST"),
    Layout("BOLT-LMM", "P_BOLT_LMM P_BOLT_LMM_INF", "BETA"),
    Layout("SAIGE", "p.value", "BETA", marks="p.value.NA AC_Allele2 AF_Allele2 MarkerID var"),
    Layout("METAL", "P-value", "Effect Zscore", marks="MarkerName HetPVal"),
    Layout("GWAS Catalog", "p_value neg_log_10_p_value",
           "hm_beta hm_odds_ratio beta odds_ratio hazard_ratio",
           marks="base_pair_location effect_allele hm_code hm_beta hm_odds_ratio"),
    Layout("GTEx or tensorQTL", "pval_nominal", "slope"),
    Layout("broom", "p.value", "statistic estimate", signs_must_agree=True,
           marks="term conf.low contrast alternative"),
)

#: The names that any table may use, by the argument that they stand for. LDSC's `Z` is here.
PLAIN = {
    "p_value": "p pval pvals pvalue p_values Pr(>|z|) Pr(>|t|)",
    "neg_log10_p": "neg_log10_p neg_log_10_p_value mlog10p log10p",
    "p_upper": "p_upper",
    "z": "z z_score z_stat z_value",
    "t": "t t_stat t_value t_statistic statistic stat",
    "estimate": "estimate beta effect effect_size coef coefficient slope logFC log2FC "
                "log2FoldChange log_odds_ratio hm_beta",
    "ratio": "OR odds_ratio HR hazard_ratio hm_odds_ratio",
    "std_error": "se std_error std_err standard_error",
    "dof": "dof df",
}
# fmt: on

#: Beside these, a column named `statistic` is an F or a chi-square.
ANOVA = "sumsq meansq deviance"


def fold(name: str) -> str:
    """A name without its letter case and punctuation.

    >>> fold("P.Value") == fold("p_value")
    True
    """
    return re.sub(r"[\W_]", "", name.lower())


def could_be_used(name: str) -> bool:
    """Whether recognising a layout may look at the values of this column."""
    fields = [*PLAIN.values()]
    for layout in LAYOUTS:
        fields += [layout.p, layout.sign, layout.family, layout.finer_sign, layout.bonferroni or ""]
    return fold(name) in {fold(known) for known in " ".join(fields).split()}
