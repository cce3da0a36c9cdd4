"""The results of scanpy and PyDESeq2, which are tables of genes."""

from typing import Any

import numpy as np

from signwise.errors import ArgumentError
from signwise.fits.form import Origin, floats

_ERROR_OF_ADJUSTED = 1e-6  #: relative, between scanpy's adjusted p-values and the same made again


def of_anndata(data: Any) -> tuple[dict[str, Any], Origin]:
    """The result of scanpy's `rank_genes_groups`, which may have kept only the first genes."""
    found = data.uns.get("rank_genes_groups", {})
    if "pvals" not in found:
        raise ArgumentError(
            'This AnnData has no p-values in uns["rank_genes_groups"]. Run '
            "scanpy.tl.rank_genes_groups on it first, with a t test or the Wilcoxon test."
        )
    groups, kept = found["names"].dtype.names, len(found["names"])
    columns = {"group": np.repeat(groups, kept)} | {
        name: np.concatenate([found[name][group] for group in groups])
        for name in ("names", "scores", "logfoldchanges", "pvals", "pvals_adj")
        if name in found
    }
    genes = _genes_tested(data, found)
    up = "higher in the group than in its reference"
    evidence = {"statistic": "scores", "p_value": "pvals"}
    return columns, Origin("scanpy", evidence, up, ("group",), genes if kept < genes else None)


def _genes_tested(data: Any, found: Any) -> int:
    """scanpy does not record a `mask_var`, but its adjusted p-values show the count.

    Where they cannot, all of the data's genes count, which errs on the safe side.
    """
    from scipy import stats

    settings = found.get("params", {})
    all_genes = int((data.raw if settings.get("use_raw") else data).n_vars)
    if "pvals_adj" not in found:
        return all_genes
    groups = found["pvals"].dtype.names
    p, adjusted = (np.array([floats(found[k][g]) for g in groups]) for k in ("pvals", "pvals_adj"))
    if settings.get("corr_method") == "bonferroni":
        is_telling = (p > 0) & (adjusted < 1)
        factors = adjusted[is_telling] / p[is_telling]
        return round(np.median(factors)) if factors.size else all_genes
    among_kept = stats.false_discovery_control(np.nan_to_num(p, nan=1), axis=1)
    is_whole = p.any() and np.allclose(adjusted, among_kept, _ERROR_OF_ADJUSTED, 0)
    return p.shape[1] if is_whole else all_genes


def of_pydeseq2(statistics: Any) -> tuple[Any, Origin | None]:
    """Its table of results, and what it tested against."""
    if not hasattr(statistics, "results_df"):
        raise ArgumentError(
            "These PyDESeq2 statistics have no results yet. Call their summary() first."
        )
    if statistics.alt_hypothesis not in (None, "greaterAbs"):
        raise ArgumentError(
            f'PyDESeq2 has tested "{statistics.alt_hypothesis}", which is not two-sided. Test '
            "again without alt_hypothesis."
        )
    if statistics.alt_hypothesis or not (null := getattr(statistics, "lfc_null", 0)):
        return statistics.results_df, None
    evidence = {"statistic": "stat", "p_value": "pvalue"}
    up = f'"log2FoldChange" is above {null:g}, and down means below {null:g}'
    return statistics.results_df, Origin("PyDESeq2", evidence, up, null=float(null))
