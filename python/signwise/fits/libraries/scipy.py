"""SciPy's test results."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from signwise.common.arrays import Bools, Floats
from signwise.errors import ArgumentError
from signwise.fits.form import POSITIVE, CorrelationSource, Fit, Origin, common_meaning, floats, has
from signwise.fits.joint import covariance_of_pairs
from signwise.fits.refusals import unsigned
from signwise.fits.tabulation import columns_of_keys
from signwise.fits.verification import implied_null, is_beyond_t_tests, two_sided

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
_UP = {
    "TtestResult": "the first sample's mean is above the second's, or one sample's above its null",
    "RanksumsResult": "the first sample tends to be higher than the second",
    "BrunnerMunzelResult": "the second sample tends to be higher than the first",
}
_TAILS = {-1: "less", 0: "two-sided", 1: "greater"}
_ERROR_OF_P = 1e-9  #: relative, between a p-value and the same one computed again
_LARGE_P, _TOO_STRONG_FOR_LARGE_P = 0.9, 0.34  #: three subjects can give p = 1 at a tau of 1/3
_VERY_LARGE_P, _TOO_STRONG_FOR_VERY_LARGE_P = 0.99, 0.1


def of_dunnett(result: Any) -> Fit:
    """Each sample against the control."""
    estimate = floats(result._mean_samples) - result._mean_control
    std_error = result._std * np.sqrt(1 / floats(result._n_samples) + 1 / result._n_control)
    return Fit(
        "SciPy",
        [f"sample {i} - control" for i in range(estimate.size)],
        estimate,
        std_error,
        dof=result._df,
        up="the sample has a higher mean than the control",
        covariance=lambda: result._rho * np.outer(std_error, std_error),
        correlation_from=CorrelationSource.DESIGN,
    )


def of_tukey(result: Any) -> Fit:
    """Each pair of samples once."""
    k = len(result.statistic)
    first, second = pairs = np.triu_indices(k, 1)
    std_error = np.sqrt(2) * np.broadcast_to(result._stand_err, (k, k))[pairs]
    dof = getattr(result, "_df", None)
    if dof is None:  # an older SciPy, which stores these two the wrong way round
        dof = abs(result._nobs - result._ntreatments)
    return Fit(
        "SciPy",
        [f"sample {i} - sample {j}" for i, j in zip(first, second, strict=True)],
        result.statistic[pairs],
        std_error,
        dof=np.broadcast_to(dof, (k, k))[pairs],
        up="the first sample of a pair has the higher mean",
        covariance=partial(covariance_of_pairs, first, second, std_error),
        correlation_from=CorrelationSource.DESIGN,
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
    results = results if isinstance(results, list) else [results]
    parts = [_of_result(one) for one in results]
    if any(part.keys() != parts[0].keys() for part in parts):
        raise ArgumentError("The results come from different tests. Put them in a table yourself.")
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if "null" in columns and not columns["null"].any():
        del columns["null"]
    if "alternative" in columns and (columns["alternative"] == "two-sided").all():
        del columns["alternative"]
    if isinstance(data, Mapping):
        columns = columns_of_keys("test", data, [len(part["p_value"]) for part in parts]) | columns
    signed = _signed_column(results[0])
    evidence = {"statistic" if signed in ("z", "t") else "estimate": signed, "p_value": "p_value"}
    up = common_meaning(_UP.get(type(one).__name__, POSITIVE) for one in results)
    test = _plain_t_test(columns)
    return columns, Origin("SciPy", evidence, up, verified_test=test, is_separate=True)


def _signed_column(result: Any) -> str:
    kind = type(result).__name__
    if kind not in _SIGNED and not hasattr(result, "correlation"):
        raise unsigned(f"a {kind}", "a t test, ranksums or a correlation")
    return _SIGNED.get(kind, "correlation")


def _plain_t_test(columns: dict[str, Any]) -> dict[str, str] | None:
    """The columns of two-sided t tests of a mean or a difference, if that is what these are."""
    if not columns.keys() >= {"estimate", "std_error", "dof", "t"}:
        return None
    expected = two_sided(columns["t"], columns["dof"])
    if not np.allclose(columns["p_value"], expected, _ERROR_OF_P, 0, equal_nan=True):
        return None
    return {name: name for name in ("estimate", "std_error", "dof", "null") if name in columns}


def _of_result(result: Any) -> dict[str, Any]:
    """The columns of one result."""
    kind, name = type(result).__name__, _signed_column(result)
    if name == "correlation" and np.ndim(result.pvalue) == 2 and kind != "PearsonRResult":
        raise ArgumentError(
            "A matrix of correlations holds each test twice. Put the pairs in a table."
        )
    p = floats(result.pvalue)
    signed = floats(result.slope if name == "slope" else result.statistic)
    if kind == "BrunnerMunzelResult" and is_beyond_t_tests(signed, p).any():  # it keeps no tail
        raise ArgumentError(
            "This brunnermunzel test is not two-sided. Run it again without `alternative`."
        )
    given = {
        "estimate": getattr(result, "_estimate", None),
        "dof": getattr(result, "df", None),
        "std_error": getattr(result, "stderr", getattr(result, "_standard_error", None)),
    }
    columns = {
        key: np.broadcast_to(np.ravel(values), p.shape)
        for key, values in given.items()
        if values is not None
    }
    if "estimate" in columns:
        columns["null"] = implied_null(columns["estimate"], columns["std_error"], signed)
    tails = np.broadcast_to(_tails(result, p), p.shape)
    return columns | {"alternative": tails, name: signed, "p_value": p}


def _tails(result: Any, p: Floats) -> Any:
    """Each test's alternative. Some correlations keep no record of it, but their p may show it."""
    if hasattr(result, "_alternative"):
        return np.array(
            [_TAILS.get(one, one) for one in np.ravel(result._alternative).tolist()], str
        )
    r = getattr(result, "correlation", getattr(result, "rvalue", None))
    if r is None:
        return "two-sided"
    r = floats(r)
    points_up = (r > 0) == (p < 0.5)
    return np.where(_is_one_sided(r, p), np.where(points_up, "greater", "less"), "two-sided")


def _is_one_sided(r: Floats, p: Floats) -> Bools:
    """Whether a correlation's p-value is shown to have one tail."""
    is_shown = _has_whole_sample(r, 2 * np.minimum(p, 1 - p)) & ~_has_whole_sample(r, p)
    # Kendall's tau has no t test, but a two-sided p-value near 1 needs a correlation near 0.
    is_shown |= (p > _LARGE_P) & (np.abs(r) > _TOO_STRONG_FOR_LARGE_P)
    is_shown |= (p > _VERY_LARGE_P) & (p < 1) & (np.abs(r) > _TOO_STRONG_FOR_VERY_LARGE_P)
    return np.asarray(is_shown)


def _has_whole_sample(r: Floats, p: Floats) -> Bools:
    """Whether the two-sided t test of r gives p for some whole number of subjects."""
    from scipy import special

    with np.errstate(all="ignore"):
        # The p-value is the incomplete beta function of 1 - r², at half the degrees of freedom.
        dof = np.round(2 * special.btdtria(p, 0.5, 1 - r**2))
        again = two_sided(r * np.sqrt(dof / (1 - r**2)), dof)
        return np.asarray((p > 0) & (p < 1) & (np.abs(again - p) < _ERROR_OF_P * p))
