"""lifelines, pyfixest, linearmodels, scanpy and PyDESeq2."""

from dataclasses import replace
from typing import Any

import numpy as np

from signwise.errors import ArgumentError
from signwise.fits.form import INTERCEPT, Fit, Origin, floats


def _regression(
    library: str, estimate: Any, std_error: Any, p: Any, covariance: Any, dof: Any = None
) -> Fit:
    """From pandas Series. Where the p-values are of t tests, they show the degrees of freedom."""
    from scipy import special

    terms = [":".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in estimate.index]
    fit = Fit(library, {"term": terms}, floats(estimate), floats(std_error), floats(p))
    with np.errstate(all="ignore"):
        is_z = np.allclose(
            floats(p), 2 * special.ndtr(-np.abs(fit.estimate / fit.std_error)), 1e-6, 1e-14, True
        )
    fit = replace(fit, covariance=lambda: covariance, is_t=not is_z, dof=dof)
    return fit.without(np.array([bool(INTERCEPT.fullmatch(term)) for term in terms], bool))


def of_lifelines(fit: Any) -> Fit:
    """A Cox or a parametric regression."""
    table = fit.summary
    if not hasattr(fit, "params_"):
        raise ArgumentError("This lifelines model has no covariates, and so no effects to call.")
    return _regression(
        "lifelines", table["coef"], table["se(coef)"], table["p"], fit.variance_matrix_
    )


def of_pyfixest(fit: Any) -> Fit:
    """The coefficients, with the covariance that the fit was given."""
    dof = getattr(fit, "_df_t", None) if getattr(fit, "_method", "") == "feols" else None
    return _regression("pyfixest", fit.coef(), fit.se(), fit.pvalue(), fit._vcov, dof)


def of_linearmodels(fit: Any) -> Fit:
    """A panel, instrumental-variable or system model."""
    dof = fit.df_resid if getattr(fit, "_debiased", False) and np.ndim(fit.df_resid) == 0 else None
    return _regression("linearmodels", fit.params, fit.std_errors, fit.pvalues, fit.cov, dof)


def of_anndata(data: Any) -> tuple[dict[str, Any], Origin]:
    """The result of scanpy's `rank_genes_groups`, which may have kept only the first genes."""
    found = data.uns.get("rank_genes_groups", {})
    if "pvals" not in found:
        raise ArgumentError(
            'This AnnData has no p-values in uns["rank_genes_groups"]. Run '
            "scanpy.tl.rank_genes_groups "
            "on it first, with a t test or the Wilcoxon test."
        )
    groups, kept = found["names"].dtype.names, len(found["names"])
    columns = {"group": np.repeat(groups, kept)} | {
        name: np.concatenate([found[name][group] for group in groups])
        for name in ("names", "scores", "logfoldchanges", "pvals", "pvals_adj")
        if name in found
    }
    genes = (data.raw if found.get("params", {}).get("use_raw") else data).n_vars
    up = "higher in the group than in its reference"
    evidence = {"statistic": "scores", "p_value": "pvals"}
    return columns, Origin("scanpy", evidence, up, ("group",), genes if kept < genes else None)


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
