"""Each subject's contribution to the estimates, for the models of statsmodels where it is known.

A contribution is the subject's score times the inverse of the information. A model is known by its
exact class, since a subclass may solve other equations.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from signwise.common.arrays import Floats
from signwise.fits.form import Scores, floats
from signwise.fits.refusals import NoScoresError

_OF_INDEPENDENT_ROWS = ("nonrobust", "fixed scale", "fixed_scale", "hc0", "hc1", "hc2", "hc3")


def scores_of_model(fit: Any) -> Scores:
    """The contributions, with what shows whose they are."""
    model, kind = fit.model, type(fit.model)
    contributions = _CONTRIBUTIONS.get(kind.__name__)
    if contributions is None or not kind.__module__.startswith("statsmodels."):
        raise NoScoresError(f"is a {kind.__name__}, whose scores are not known to be right")
    if model.exog is None:
        raise NoScoresError("no longer holds its data")
    clusters = _clusters(fit)
    values = contributions(fit)
    if clusters is None and hasattr(model, "freq_weights"):  # a row stands for so many subjects
        values = values / np.sqrt(np.where(model.freq_weights > 0, model.freq_weights, 1))[:, None]
    return Scores(_labels(model), values, _predictors(model), _outcomes(model), clusters)


def _inverse(information: Floats) -> Floats:
    """It is scaled first, or a column in large units would make the others look like rounding."""
    scale = np.sqrt(np.outer(information.diagonal(), information.diagonal()))
    scale[scale == 0] = 1
    return np.asarray(np.linalg.pinv(information / scale) / scale)


def _of_least_squares(fit: Any) -> Floats:
    if np.ndim(getattr(fit.model, "sigma", 1)) > 1:
        raise NoScoresError("is a GLS whose rows are correlated")
    scores = fit.model.wexog * floats(fit.wresid)[:, None]
    return np.asarray(scores @ np.asarray(fit.normalized_cov_params))


def _of_likelihood(fit: Any) -> Floats:
    """The information comes from the model, since a robust fit may have replaced its own."""
    parameters = floats(fit.params)
    information = -fit.model.hessian(parameters)
    return np.asarray(fit.model.score_obs(parameters) @ _inverse(information))


def _of_generalised_linear(fit: Any) -> Floats:
    """The fit's own matrix also allows for any constraints on the coefficients."""
    if getattr(fit, "normalized_cov_params", None) is None:
        return _of_likelihood(fit)
    scores = fit.model.score_obs(floats(fit.params))
    return np.asarray(scores @ np.asarray(fit.normalized_cov_params))


def _of_quantile(fit: Any) -> Floats:
    """Only the sign of a residual counts. The density is a common factor, which cancels."""
    design = fit.model.exog
    scores = design * (fit.q - (floats(fit.resid) < 0))[:, None]
    scores -= scores.mean(axis=0)  # the rows on the fitted line count as neither above nor below
    return np.asarray(scores @ _inverse(design.T @ design))


def _of_estimating_equations(fit: Any) -> Floats:
    """A GEE weights each cluster's residuals by its working covariance."""
    model = fit.model
    if model.constraint is not None:
        raise NoScoresError("is a GEE with constraints, whose scores are not known to be right")
    model.update_cached_means(floats(fit.params))
    scores, information = np.zeros(model.exog.shape), np.zeros((model.exog.shape[1],) * 2)
    for number, group in enumerate(model.group_labels):
        mean, linear = model.cached_means[number]
        slopes = model.mean_deriv(model.exog_li[number], linear)
        residuals = model.endog_li[number] - mean
        weights = np.ones(mean.size) if model.weights is None else model.weights_li[number]
        spread = np.sqrt(model.family.variance(mean))
        weighted = (slopes * weights[:, None], residuals * weights)
        solved = model.cov_struct.covariance_matrix_solve(mean, number, spread, weighted)
        information += slopes.T @ solved[0]
        scores[model.group_indices[group]] = slopes * solved[1][:, None]
    return np.asarray(scores @ _inverse(information).T)


_CONTRIBUTIONS: dict[str, Callable[[Any], Floats]] = {
    **dict.fromkeys(("OLS", "WLS", "GLS"), _of_least_squares),
    **dict.fromkeys(("GLM", "Logit", "Probit", "Poisson"), _of_generalised_linear),
    **dict.fromkeys(
        (
            "NegativeBinomial",
            "NegativeBinomialP",
            "GeneralizedPoisson",
            "ZeroInflatedPoisson",
            "ZeroInflatedNegativeBinomialP",
            "ZeroInflatedGeneralizedPoisson",
            "HurdleCountModel",
            "TruncatedLFPoisson",
            "BetaModel",
            "OrderedModel",
            "TLinearModel",
        ),
        _of_likelihood,
    ),
    "QuantReg": _of_quantile,
    "GEE": _of_estimating_equations,
}


def _clusters(fit: Any) -> NDArray[Any] | None:
    if type(fit.model).__name__ == "GEE":
        return np.asarray(fit.model.groups)
    kind = getattr(fit, "cov_type", "nonrobust")
    if kind.lower() in _OF_INDEPENDENT_ROWS:
        return None
    if not kind.lower().startswith("cluster"):
        raise NoScoresError(f"has {kind} errors, which are not those of subjects or clusters")
    groups = np.squeeze(np.asarray(fit.cov_kwds["groups"]))
    if groups.ndim > 1:
        raise NoScoresError("is clustered in two ways at once")
    return groups


def _labels(model: Any) -> NDArray[Any]:
    """The pandas index. Rows of an array go by their positions before any were dropped."""
    if model.data.row_labels is not None:
        return np.asarray(model.data.row_labels)
    dropped = np.asarray(getattr(model.data, "missing_row_idx", []), int)
    return np.delete(np.arange(len(model.exog) + dropped.size), dropped)


def _predictors(model: Any) -> dict[str, Floats]:
    """The columns that vary. Those of an array have no names that another fit could share."""
    is_named = hasattr(model.data.orig_exog, "columns")
    numbered = (f"{id(model)} {number}" for number in range(model.exog.shape[1]))
    labels = map(str, model.data.orig_exog.columns) if is_named else numbered
    columns = zip(labels, model.exog.T, strict=True)
    return {label: column for label, column in columns if np.ptp(column)}


def _outcomes(model: Any) -> list[Floats]:
    return [*np.asarray(model.endog, float).reshape(len(model.exog), -1).T]
