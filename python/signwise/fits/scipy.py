"""SciPy's test results."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from signwise.errors import ArgumentError
from signwise.fits.form import Fit, Origin, floats, has, unsigned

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


def of_dunnett(result: Any) -> Fit:
    """Each sample against the control."""
    estimate = floats(result._mean_samples) - result._mean_control
    std_error = result._std * np.sqrt(1 / floats(result._n_samples) + 1 / result._n_control)
    names = {"term": [f"sample {i} - control" for i in range(estimate.size)]}
    covariance = result._rho * np.outer(std_error, std_error)
    return Fit("SciPy", names, estimate, std_error, dof=result._df, covariance=lambda: covariance)


def of_tukey(result: Any) -> Fit:
    """Each pair of samples once."""
    k = len(result.statistic)
    first, second = pairs = np.triu_indices(k, 1)
    variances = 2 * np.broadcast_to(result._stand_err, (k, k))[pairs] ** 2
    dof = getattr(result, "_df", None)
    if dof is None:  # an older SciPy, which stores these two the wrong way round
        dof = abs(result._nobs - result._ntreatments)
    dof = np.broadcast_to(dof, (k, k))[pairs]
    contrasts = np.eye(k)[first] - np.eye(k)[second]
    of_means = np.linalg.lstsq(np.abs(contrasts), variances)[0]  # a pair's is the sum of its two
    names = {"term": [f"sample {i} - sample {j}" for i, j in zip(first, second, strict=True)]}
    covariance = contrasts * of_means @ contrasts.T
    return Fit(
        "SciPy",
        names,
        result.statistic[pairs],
        np.sqrt(variances),
        dof=dof,
        covariance=lambda: covariance,
    )


def are_tests(data: Any) -> bool:
    """Whether this is a SciPy test result, or a list or a dict of them."""
    several = list(data.values()) if isinstance(data, Mapping) else data
    is_one = has("pvalue")
    if isinstance(several, list):
        return bool(several) and all(is_one(one) and "columns" not in dir(one) for one in several)
    return is_one(data)


def of_tests(data: Any) -> tuple[dict[str, Any], Origin]:
    """A row for each test, in the order of NumPy's `ravel`."""
    results = list(data.values()) if isinstance(data, Mapping) else data
    parts = [_of_result(one) for one in (results if isinstance(results, list) else [results])]
    if any(part.keys() != parts[0].keys() for part in parts):
        raise ArgumentError("The results come from different tests. Put them in a table yourself.")
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    *_, signed, p = columns
    if isinstance(data, Mapping):
        sizes = [len(part[p]) for part in parts]
        columns = {"test": np.repeat([*map(str, data)], sizes), **columns}
    if signed == "correlation" and "alternative" not in columns:
        columns = _with_alternative(columns)
    return columns, Origin(
        "SciPy", {"statistic" if signed in ("z", "t") else "estimate": signed, "p_value": p}
    )


def _with_alternative(columns: dict[str, Any]) -> dict[str, Any]:
    """A rank correlation keeps no record of its tail, but a two-sided p near 1 needs r near 0."""
    r, p = columns["correlation"], columns["p_value"]
    is_one_sided = ((np.abs(r) > 0.34) & (p > 0.9)) | ((np.abs(r) > 0.1) & (p > 0.99) & (p < 1))
    if not is_one_sided.any():
        return columns
    return columns | {
        "alternative": np.full(r.size, "greater" if r[is_one_sided][0] < 0 else "less")
    }


def _of_result(result: Any) -> dict[str, Any]:
    kind = type(result).__name__
    name = _SIGNED.get(kind, "correlation" if hasattr(result, "correlation") else None)
    if name is None:
        raise unsigned(f"a {kind}", "a t test, ranksums or a correlation")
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
