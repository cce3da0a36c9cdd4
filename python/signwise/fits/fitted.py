"""The results of statsmodels and SciPy as tables. They are known by their attributes alone."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np

from signwise.common.messages import for_vectors, quoted, warn
from signwise.errors import ArgumentError, SignwiseNotice

#: SciPy's results whose statistic has the sign of the effect, and the name for that column.
_SIGNED = {
    **dict.fromkeys(
        ("TtestResult", "Ttest_indResult", "Ttest_relResult", "Ttest_1sampResult"), "t"
    ),
    **dict.fromkeys(("RanksumsResult", "SkewtestResult", "KurtosistestResult"), "z"),
    "BrunnerMunzelResult": "t",
    "PearsonRResult": "correlation",
    "LinregressResult": "slope",
}
_TAILS = {-1: "less", 0: "two-sided", 1: "greater"}
_INTERCEPTS = ("Intercept", "const", "(Intercept)")

#: A library, and columns that end with the signed one and the p-value.
Fitted: TypeAlias = tuple[str, dict[str, Any]]


def has(*attributes: str) -> Callable[[Any], bool]:
    """A test for these attributes, which computes none of them."""
    return lambda data: set(attributes) <= set(dir(data))


def of_model(fit: Any) -> Fitted:
    """The coefficients of a statsmodels fit, without its intercept and its variances."""
    model, shape = fit.model, np.shape(fit.params)
    names = getattr(fit.params, "index", None)
    names = np.array([str(name) for name in (model.exog_names if names is None else names)])
    slopes = getattr(model, "k_fe", shape[0] - (getattr(model, "k_extra", 0) or 0))
    is_kept = (np.arange(shape[0]) < slopes) & ~np.isin(names, (*_INTERCEPTS, "sigma2"))
    if (constant := getattr(getattr(model, "data", None), "const_idx", None)) is not None:
        is_kept[constant] = False
    if not is_kept.all():
        warn(
            f"Left out {quoted(names[~is_kept])}: an intercept or a variance is no effect to call.",
            SignwiseNotice,
        )
    equations = math.prod(shape[1:])
    columns: dict[str, Any] = {"term": np.repeat(names[is_kept], equations)}
    if len(shape) > 1:
        columns["equation"] = np.tile(np.arange(equations), is_kept.sum())
    dof = getattr(fit, "df_resid_inference", getattr(fit, "df_resid", None))
    numbers = (np.asarray(v)[is_kept] for v in (fit.params, fit.bse, fit.tvalues, fit.pvalues))
    return _wald(columns, *numbers, dof=dof if getattr(fit, "use_t", False) else None)


def of_contrasts(test: Any) -> Fitted:
    """A statsmodels `t_test`."""
    if test.distribution not in ("t", "norm"):
        raise _unsigned(f"an {test.distribution} test".replace("an chi2", "a chi-square"), "t_test")
    names = [f"c{i}" for i in range(np.size(test.effect))]
    dof = test.df_denom if test.distribution == "t" else None
    return _wald({"term": names}, test.effect, test.sd, test.statistic, test.pvalue, dof=dof)


def of_pairs(pairs: Any) -> Fitted:
    """The contrasts of `t_test_pairwise`, before its own adjustment."""
    frame = pairs.result_frame
    name = "t" if "t" in frame else "z"
    numbers = (frame[column] for column in ("coef", "std err", name, f"P>|{name}|"))
    return _wald({"term": list(pairs.contrast_labels)}, *numbers, dof=None, name=name)


def _wald(columns: dict[str, Any], *numbers: Any, dof: float | None, name: str = "z") -> Fitted:
    estimate, std_error, statistic, p = (np.ravel(values).astype(float) for values in numbers)
    columns |= {"estimate": estimate, "std_error": std_error}
    if dof is not None:
        columns["dof"] = np.full(p.size, float(dof))
    return "statsmodels", columns | {name if dof is None else "t": statistic, "p_value": p}


def are_tests(data: Any) -> bool:
    """Whether this is a SciPy test result, or a list or a dict of them."""
    several = list(data.values()) if isinstance(data, Mapping) else data
    is_one = has("pvalue")
    if isinstance(several, list):
        return bool(several) and all(is_one(one) and "columns" not in dir(one) for one in several)
    return is_one(data)


def of_scipy(data: Any) -> Fitted:
    """A row for each test, in the order of NumPy's `ravel`."""
    results = list(data.values()) if isinstance(data, Mapping) else data
    parts = [_of_result(one) for one in (results if isinstance(results, list) else [results])]
    if any(part.keys() != parts[0].keys() for part in parts):
        raise ArgumentError("The results come from different tests. Put them in a table yourself.")
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if isinstance(data, Mapping):
        return "SciPy", {
            "test": np.repeat([*map(str, data)], [len(p["p_value"]) for p in parts]),
            **columns,
        }
    return "SciPy", columns


def _of_result(result: Any) -> dict[str, Any]:
    kind = type(result).__name__
    name = _SIGNED.get(kind, "correlation" if hasattr(result, "correlation") else None)
    if name is None:
        raise _unsigned(f"a {kind}", "a t test, ranksums or a correlation")
    p = np.ravel(result.pvalue).astype(float)
    if name == "correlation" and np.ndim(result.pvalue) == 2 and kind != "PearsonRResult":
        raise ArgumentError(
            "A matrix of correlations holds each test twice. Put the pairs in a table."
        )
    tails = [
        _TAILS.get(tail, tail) for tail in np.ravel(getattr(result, "_alternative", 0)).tolist()
    ]
    more = {"dof": getattr(result, "df", None), "std_error": getattr(result, "stderr", None)}
    more["alternative"] = np.array(tails, str) if {"less", "greater"} & set(tails) else None
    columns = {
        key: np.broadcast_to(np.ravel(v), p.shape) for key, v in more.items() if v is not None
    }
    signed = np.ravel(result.slope if name == "slope" else result.statistic).astype(float)
    return columns | {name: signed, "p_value": p}


def _unsigned(what: str, better: str) -> ArgumentError:
    return ArgumentError(
        f"This is {what}, whose statistic does not give the sign of one effect. Use {better}, or a "
        f"table with its raw p-values and a signed estimate.{for_vectors()}"
    )
