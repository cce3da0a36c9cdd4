"""Tables in the shape of each tool's output. Every one has the p-values .01, .04 and .6."""

import re

import polars as pl
import pytest

import signwise as sw
from signwise.evidence.names.vocabulary import SPELLINGS

P = [0.01, 0.04, 0.6]
LP = (-pl.Series(P).log10()).to_list()
B = [-1.5, 2.0, 0.1]
OR = [0.5, 2.0, 1.1]
OTHER = [0.9, 0.8, 0.7]  # a column that must not be taken
FLIPPED = [1.5, -2.0, -0.1]
NONE = [None] * 3
ADD = ["ADD"] * 3

TOOLS = [
    ("DESeq2", {"log2FoldChange": B, "lfcSE": OTHER, "stat": OTHER, "pvalue": P, "padj": OTHER}),
    ("limma", {"logFC": B, "AveExpr": OTHER, "t": B, "P.Value": P, "adj.P.Val": OTHER, "B": OTHER}),
    ("edgeR", {"logFC": B, "F": OTHER, "PValue": P, "FDR": OTHER}),
    (
        "scanpy",
        {"group": [1] * 3, "scores": B, "logfoldchanges": NONE, "pvals": P, "pvals_adj": OTHER},
    ),
    ("PLINK", {"#CHROM": [1] * 3, "A1": ADD, "TEST": ADD, "OR": [1, 1, 1.1], "Z_STAT": B, "P": P}),
    ("PLINK", {"NMISS": OTHER, "CHISQ": OTHER, "OR": OR, "P": P}),
    ("PLINK", {"OBS_CT": OTHER, "BETA": B, "STAT": OTHER, "LOG10_P": LP}),
    ("PLINK", {"OBS_CT": OTHER, "BETA": B, "NEG_LOG10_P": LP}),
    (
        "REGENIE",
        {"GENPOS": OTHER, "TEST": ADD, "BETA": B, "SE": OTHER, "CHISQ": OTHER, "LOG10P": LP},
    ),
    (
        "BOLT-LMM",
        {"P_LINREG": OTHER, "BETA": B, "SE": OTHER, "P_BOLT_LMM_INF": OTHER, "P_BOLT_LMM": P},
    ),
    ("BOLT-LMM", {"P_LINREG": OTHER, "BETA": B, "P_BOLT_LMM_INF": P}),
    ("SAIGE", {"BETA": B, "SE": OTHER, "Tstat": OTHER, "p.value": P, "p.value.NA": OTHER}),
    ("METAL", {"MarkerName": ADD, "Effect": B, "P-value": P, "Direction": ADD, "HetPVal": OTHER}),
    ("METAL", {"MarkerName": ADD, "Zscore": B, "P.value": P}),
    ("GWAS Catalog", {"hm_beta": NONE, "hm_odds_ratio": OR, "beta": FLIPPED, "p_value": P}),
    (
        "GWAS Catalog",
        {"effect_allele": ADD, "beta": B, "p_value": ["#NA"] * 3, "neg_log_10_p_value": LP},
    ),
    ("GTEx", {"pval_nominal": P, "slope": B, "slope_se": OTHER}),
    ("broom", {"term": ADD, "estimate": OR, "std.error": OTHER, "statistic": B, "p.value": P}),
    ("broom", {"term": ADD, "estimate": B, "p.value": P}),
    (
        "rstatix",
        {
            ".y.": ADD,
            "group1": ADD,
            "group2": [*"abc"],
            "n1": [9] * 3,
            "n2": [9] * 3,
            "statistic": B,
            "p": P,
        },
    ),
    ("sleuth", {"target_id": ADD, "pval": P, "b": B}),
    ("DEXSeq", {"featureID": ADD, "pvalue": P, "log2fold_treated_control": B}),
    ("rMATS", {"PValue": P, "IncLevelDifference": B, "FDR": [0.03, 0.06, 0.6]}),
    ("fgsea", {"pval": P, "NES": B, "padj": [0.03, 0.06, 0.6]}),
    ("MAGeCK", {"LFC": B, "score": OTHER, "p.low": OTHER, "p.high": OTHER, "p.twosided": P}),
    ("methylKit", {"pvalue": P, "qvalue": P, "meth.diff": B}),
    ("ALDEx2", {"diff.btw": B, "effect": B, "we.ep": P, "wi.ep": OTHER}),
    (
        "cuffdiff",
        {"status": ["OK"] * 3, "log2(fold_change)": B, "test_stat": FLIPPED, "p_value": P},
    ),
    ("GEMMA", {"allele1": ADD, "beta": B, "p_wald": P, "p_lrt": OTHER, "p_score": OTHER}),
    ("GCTA mlma", {"A1": ADD, "Freq": OTHER, "b": B, "p": P}),
    ("GCTA fastGWA", {"A1": ADD, "AF1": OTHER, "BETA": B, "P": P}),
    ("MTAG", {"Z": FLIPPED, "mtag_beta": B, "mtag_pval": P}),
    ("METAL", {"MarkerName": ADD, "Effect": B, "log(P)": [-x for x in LP]}),
    ("REGENIE --htp", {"Effect": OR, "LCI_Effect": [0.3, 1.03, 0.77], "Pval": P}),
    ("REGENIE --htp", {"Effect": B, "LCI_Effect": [-2.6, 0.1, -0.3], "Pval": P}),
    ("tensorQTL trans", {"phenotype_id": ADD, "pval": P, "b": B}),
    ("emmeans", {"contrast": ADD, "estimate": B, "z.ratio": B, "p.value": P}),
    ("statsmodels", {"coef": B, "std err": OTHER, "P>|t|": P}),
    ("SAS", {"Estimate": B, "StdErr": OTHER, "Probt": P}),
    ("plain", {"A1": ADD, "BETA": B, "P": P}),
    ("plain", {"p_value": P, "logFC": B}),
    ("plain", {"SNP": ADD, "Z": [-2.5758293035489, 2.05374891063182, 0.524400512708041]}),
    (
        "plain",
        {"Estimate": [-2.5758293035489, 4.10749782126364, 0.524400512708041], "SE": [1, 2, 1]},
    ),
    ("plain", {"test": list("abc"), "P": P, "Beta": B}),
    ("plain", {"pval": P, "HR": OR}),
]


@pytest.mark.parametrize(("tool", "table"), TOOLS)
@pytest.mark.parametrize("case", [str, str.upper])
def test_layouts(tool, table, case):
    with pytest.warns(sw.SignwiseNotice, match=f"Recognised {tool}.*3 tests in"):
        result = sw.adjust({case(name): values for name, values in table.items()}, alpha=0.1)
    assert result["p_adjusted"].to_list() == pytest.approx([0.03, 0.06, 0.6])
    assert result["direction"].to_list() == [-1, 1, 0]


def test_spellings_have_no_capitals_or_punctuation_which_could_never_match():
    words = [word.rstrip("?") for words in SPELLINGS.values() for word in words.split()]
    assert [word for word in words if not re.fullmatch(r"[a-zβ\d]+|[\d.]+", word)] == []


def test_a_layout_gives_the_families_unless_the_user_does():
    table = {"OBS_CT": OTHER, "TEST": ["ADD", "ADD", "SEX"], "BETA": B, "P": P}
    with pytest.warns(sw.SignwiseNotice, match='2 families by "TEST"'):
        assert sw.adjust(table)["p_adjusted"].to_list() == [0.02, 0.04, 0.6]
    with pytest.warns(sw.SignwiseNotice, match="one family"):
        assert sw.adjust(table, by=[])["p_adjusted"].to_list() == [0.03, 0.06, 0.6]


def test_only_cuffdiffs_good_rows_are_tests():
    table = {"status": ["OK", "NOTEST", "OK"], "log2(fold_change)": B, "p_value": [0.02, 1, 0.6]}
    with pytest.warns(sw.SignwiseNotice, match="2 tests"):
        assert sw.adjust(table)["p_adjusted"].to_list() == [0.04, None, 0.6]


SEURAT = {
    "p_val": [1e-9, 2e-6, 0.01],
    "avg_log2FC": B,
    "p_val_adj": [2e-5, 0.04, 1],
    "cluster": [0, 1, 1],
}


def test_seurat_counts_the_rows_that_it_filtered():
    with pytest.warns(sw.SignwiseNotice, match="40,000 tests.*n_tests=20000"):
        result = sw.adjust(SEURAT, method="bonferroni")
    assert result["p_adjusted"].to_list() == pytest.approx(SEURAT["p_val_adj"])
    with pytest.warns(sw.SignwiseNotice, match="n_tests=50"):
        assert sw.adjust(SEURAT, method="bonferroni", n_tests=50)["p_adjusted"][2] == 0.5


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({**SEURAT, "p_val_adj": [1, 1, 1]}, "n_tests"),
        ({**SEURAT, "p_val_adj": [2e-5, 0.01, 1]}, "n_tests"),
        ({"gene": ADD, "F": OTHER, "P.Value": P}, 'p-value "P.Value".*sign.*"F" is never negative'),
        ({"term": ADD, "sumsq": OTHER, "statistic": OTHER, "p.value": P}, "sign"),
        ({"term": ADD, "estimate": OR, "p.value": P}, "may be a ratio"),
        (
            {"estimate": B, "statistic": FLIPPED, "p.value": [0.01, 0.001, 0.6]},
            '"estimate", "statistic"',
        ),
        ({"p": P, "pvalue": OTHER, "beta": B}, '"p", "pvalue"'),
        ({"p": P, "P": OTHER, "beta": B}, '"p", "P"'),
        ({"pvalue": P, "log2FoldChange": B, "P.Value": OTHER, "t": B}, '"pvalue", "P.Value"'),
        ({"pvalue": P, "log2FoldChange": B, "pval_nominal": OTHER, "slope": B}, "pval_nominal"),
        ({"p": P, "beta": B, "effect": FLIPPED}, '"beta", "effect"'),
        ({"z": B, "beta": B, "se": OTHER}, 'statistic="z".*or.*estimate="beta"'),
        ({"t": B}, "degrees of freedom"),
        ({"x": B}, 'No test was recognised among "x"'),
    ],
)
def test_it_stops_rather_than_guess(table, message):
    with pytest.raises(sw.ColumnError, match=message):
        sw.adjust(table)


def test_a_table_of_top_hits_draws_a_warning():
    table = {"z": [3.0, -2.5] * 25}
    with pytest.warns(sw.SignwiseWarning, match="cut down.*n_tests"):
        sw.adjust(table, statistic="z")
    assert sw.summary(table, statistic="z", n_tests=5000)["n_up"][0] == 0
