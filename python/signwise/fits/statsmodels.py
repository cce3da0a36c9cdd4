"""The fits and the contrasts of statsmodels."""

from functools import partial
from typing import Any

import numpy as np

from signwise.common.arrays import Bools, Floats
from signwise.errors import ArgumentError
from signwise.fits.form import INTERCEPT, NUISANCE, Fit, Scores, floats, unsigned


def of_model(fit: Any) -> Fit:
    """The coefficients. A model with several equations has a row for each term and equation."""
    shape = np.shape(fit.params)
    terms, equations = _terms(fit), shape[1] if len(shape) > 1 else 1
    names = {"term": np.repeat(terms, equations)}
    if len(shape) > 1:
        names["equation"] = np.tile(_equations(fit), len(terms))
    dof = getattr(fit, "df_resid_inference", getattr(fit, "df_resid", None))
    return Fit(
        "statsmodels",
        names,
        floats(fit.params),
        floats(fit.bse),
        floats(fit.pvalues),
        dof if getattr(fit, "use_t", False) else None,
        floats(fit.tvalues),
        partial(_covariance, fit),
        partial(_scores, fit),
    ).without(np.repeat(_is_nuisance(fit, terms), equations))


def _terms(fit: Any) -> list[str]:
    model, size = fit.model, len(fit.params)
    data = getattr(model, "data", None)
    places = (
        (fit.params, "index"),
        (fit, "param_names"),
        (data, "param_names"),
        (model, "exog_names"),
    )
    for names in (getattr(holder, name, None) for holder, name in places):
        if names is not None and len(names) == size:
            return [":".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in names]
    raise ArgumentError("This fit does not name its coefficients. Fit it to a pandas DataFrame.")


def _equations(fit: Any) -> list[str]:
    """As the summary labels them. The first outcome of a multinomial model is its reference."""
    if outcomes := getattr(fit.model, "_ynames_map", None):
        return [f"{fit.model.endog_names}={name}" for name in [*outcomes.values()][1:]]
    columns = getattr(fit.params, "columns", getattr(fit, "names", range(np.shape(fit.params)[1])))
    return [str(name) for name in columns]


def _is_nuisance(fit: Any, terms: list[str]) -> Bools:
    """By name. A column of the design is an effect whatever it is called, unless it is constant."""
    data = getattr(fit.model, "data", None)
    design = getattr(data, "orig_exog", None)
    varies = {}
    if hasattr(design, "columns"):
        varies = {str(name): column.nunique() > 1 for name, column in design.items()}  # type: ignore[union-attr]
    extras = getattr(fit.model, "extra_params_names", ())

    def is_nuisance(place: int, term: str) -> bool:
        if term.startswith("I(y>"):  # the thresholds of an ordinal GEE stand in its design
            return True
        if term in varies and term not in terms[:place]:
            return not varies[term]
        return bool(INTERCEPT.fullmatch(term) or NUISANCE.fullmatch(term)) or term in extras

    return np.array([is_nuisance(*pair) for pair in enumerate(terms)], bool)


def _covariance(fit: Any) -> Floats:
    matrix = floats(fit.cov_params(), flat=False)
    if np.ndim(fit.params) > 1 and hasattr(fit.model, "_ynames_map"):  # equation after equation
        order = np.arange(len(matrix)).reshape(np.shape(fit.params)[::-1]).T.ravel()
        return matrix[np.ix_(order, order)]
    return matrix


def _scores(fit: Any) -> Scores:
    model = fit.model
    is_plain = (
        getattr(fit, "cov_type", "").startswith(("nonrobust", "HC")) and np.ndim(fit.params) == 1
    )
    if is_plain and hasattr(fit, "wresid"):
        scores = model.wexog * floats(fit.wresid)[:, None]
    elif is_plain and hasattr(model, "score_obs") and getattr(model, "exog", None) is not None:
        scores = model.score_obs(floats(fit.params))
    else:
        raise ArgumentError(
            f"A {type(model).__name__} with this covariance has no scores of independent subjects, "
            "so several such fits cannot be joined. Choose a method that assumes nothing."
        )
    labels = model.data.row_labels
    names = model.exog_names if labels is not None else []  # those of an array only count
    columns = {name: model.exog[:, i] for i, name in enumerate(names[: model.exog.shape[1]])}
    columns = columns or {f"{id(fit)} {i}": column for i, column in enumerate(model.exog.T)}
    values = scores @ floats(fit.normalized_cov_params, flat=False)
    return Scores(
        [*(range(len(values)) if labels is None else labels)], values, columns, floats(model.endog)
    )


def of_contrasts(test: Any) -> Fit:
    """A `t_test`. It keeps no covariance."""
    if test.distribution not in ("t", "norm"):
        raise unsigned("an F test" if test.distribution == "F" else "a chi-square test", "t_test")
    names = {"term": [f"c{i}" for i in range(np.size(test.effect))]}
    dof = test.df_denom if test.distribution == "t" else None
    numbers = map(floats, (test.effect, test.sd, test.pvalue))
    return Fit(
        "statsmodels",
        names,
        next(numbers),
        next(numbers),
        next(numbers),
        dof,
        floats(test.statistic),
    )


def of_pairs(pairs: Any) -> Fit:
    """The contrasts of `t_test_pairwise`, before its own adjustment."""
    frame = pairs.result_frame
    name = "t" if "t" in frame else "z"
    estimate, std_error, p = (
        floats(frame[column]) for column in ("coef", "std err", f"P>|{name}|")
    )
    return Fit(
        "statsmodels",
        {"term": list(pairs.contrast_labels)},
        estimate,
        std_error,
        p,
        is_t=name == "t",
    )
