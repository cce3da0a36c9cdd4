"""The fits of pyfixest."""

import re
from functools import partial
from typing import Any

import numpy as np

from signwise.fits.form import Fit, Ratio, Scores, floats, names, roles_by_own_name
from signwise.fits.refusals import NoScoresError
from signwise.fits.terms import source_of

#: The estimators whose scores the tests compare with simulated data sets.
_JOINABLE = ("feols", "fepois", "feglm-logit", "feglm-probit", "feglm-gaussian")
_RATIOS = {"fepois": Ratio.RATE, "feglm-logit": Ratio.ODDS}
_LEVEL_OF_I = re.compile(r"::[^:]*")  #: `i(arm)` names its columns as in `arm::low`


def of_fit(fit: Any) -> Fit:
    """The coefficients, with the covariance that the fit was given."""
    estimate = fit.coef()
    terms = names(estimate.index)
    estimator = getattr(fit, "_method", "")
    # Without a baseline, a factor's levels are odds or rates, and no ratios.
    has_baseline = "Intercept" in terms or getattr(fit, "_has_fixef", False)
    return Fit(
        "pyfixest",
        terms,
        floats(estimate),
        floats(fit.se()),
        statistic=floats(fit.tstat()),
        p_value=floats(fit.pvalue()),
        dof=getattr(fit, "_df_t", None) if estimator == "feols" else None,
        roles=roles_by_own_name(terms, "Intercept"),
        sources=[source_of(_LEVEL_OF_I.sub("", term)) for term in terms],
        ratio=_RATIOS.get(estimator) if has_baseline else None,
        covariance=lambda: fit._vcov,
        scores=partial(_scores, fit),
    )


def _scores(fit: Any) -> Scores:
    """The scores are those of the data after the fixed effects were taken out."""
    if (method := getattr(fit, "_method", None)) not in _JOINABLE:
        raise NoScoresError(f"is a fit by {method}, whose scores are not known to be right")
    if not all(hasattr(fit, name) for name in ("_scores", "_bread", "_data")):
        raise NoScoresError("has dropped its data, because of `lean` or `store_data`")
    if fit._vcov_type not in ("iid", "hetero", "CRV"):
        raise NoScoresError(
            f"has {fit._vcov_type} errors, which are not those of subjects or clusters"
        )
    is_split = getattr(fit, "_sample_split_var", None) is not None
    if is_split and len(fit._data[fit._sample_split_var].unique()) == 1:
        raise NoScoresError("is one part of a `split`, whose rows have lost their labels")
    data, clusters = fit._data, None
    if fit._vcov_type == "CRV":
        if len(fit._clustervar) > 1:
            raise NoScoresError("is clustered in two ways at once")
        clusters = fit._cluster_df.iloc[:, 0].to_numpy()
    scores = fit._scores
    if fit._is_iv:  # they belong to the instruments
        scores = scores @ fit._tZZinv @ fit._tZX
    values = scores @ fit._bread
    if fit._has_weights and fit._weights_type == "fweights" and clusters is None:
        values = values / np.sqrt(floats(fit._weights))[:, None]  # a row stands for many subjects
    used = set(re.findall(r"[\w.]+", fit._fml.partition("~")[2]))
    predictors = {name: data[name].to_numpy() for name in data.columns if name in used}
    outcomes = [data[fit._depvar].to_numpy()] if fit._depvar in data else []
    return Scores(data.index.to_numpy(), values, predictors, outcomes, clusters)
