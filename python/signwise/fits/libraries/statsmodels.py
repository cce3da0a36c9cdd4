"""The fits and the contrasts of statsmodels."""

from functools import partial
from typing import Any

import numpy as np

from signwise.common.arrays import Floats
from signwise.errors import ArgumentError
from signwise.fits.form import CorrelationSource, Fit, Ratio, Role, floats, is_from, names
from signwise.fits.joint import covariance_of_pairs, gives_errors
from signwise.fits.libraries.statsmodels_roles import aliased_columns, roles_of
from signwise.fits.libraries.statsmodels_scores import scores_of_model
from signwise.fits.refusals import unsigned

_RATIO_OF_MODEL = {
    **dict.fromkeys(("Logit", "MNLogit"), Ratio.ODDS),
    **dict.fromkeys(("Poisson", "GeneralizedPoisson"), Ratio.RATE),
    **dict.fromkeys(("NegativeBinomial", "NegativeBinomialP"), Ratio.RATE),
}
_RATIO_WITHOUT_INTERCEPT = {
    "PHReg": Ratio.HAZARD,
    "ConditionalLogit": Ratio.ODDS,
    "ConditionalPoisson": Ratio.RATE,
}
_RATIO_OF_FAMILY = {
    ("Binomial", "logit"): Ratio.ODDS,
    ("Binomial", "log"): Ratio.RISK,
    ("Poisson", "log"): Ratio.RATE,
    ("NegativeBinomial", "log"): Ratio.RATE,
}


def of_model(fit: Any) -> Fit:
    """The coefficients. A model with several equations has a row for each term and equation."""
    if is_from("statsmodels", "RollingRegressionResults")(fit):
        raise ArgumentError(
            "A rolling regression has a fit for each window. Put the windows and the term that "
            "you want to test in a table, with their raw p-values."
        )
    terms = _terms(fit)
    roles, equations = roles_of(fit.model, terms), None
    for place in aliased_columns(fit):
        roles[place] = Role.ALIASED
    if np.ndim(fit.params) > 1:
        outcomes = _equations(fit)
        equations = outcomes * len(terms)
        terms = [term for term in terms for _ in outcomes]
        roles = [role for role in roles for _ in outcomes]
    is_linear = type(fit.model).__name__ in ("OLS", "WLS", "GLS")
    is_ordinary = is_linear and getattr(fit, "cov_type", "") == "nonrobust"
    dof = getattr(fit, "df_resid_inference", getattr(fit, "df_resid", None))
    return Fit(
        "statsmodels",
        terms,
        floats(fit.params),
        floats(fit.bse),
        statistic=floats(fit.tvalues),
        p_value=floats(fit.pvalues),
        dof=dof if getattr(fit, "use_t", False) else None,
        roles=roles,
        equations=equations,
        has_several_outcomes=equations is not None,
        ratio=_ratio(fit.model, roles),
        covariance=partial(_covariance, fit),
        correlation_from=CorrelationSource.DESIGN if is_ordinary else CorrelationSource.MODEL,
        scores=partial(scores_of_model, fit),
    )


def _ratio(model: Any, roles: list[Role]) -> Ratio | None:
    """What a coefficient is the logarithm of. Links inherit from each other, so go by the name."""
    kind, family = type(model).__name__, getattr(model, "family", None)
    if kind in _RATIO_WITHOUT_INTERCEPT:
        return _RATIO_WITHOUT_INTERCEPT[kind]
    if Role.INTERCEPT not in roles:  # a factor's levels are then odds or rates, and not ratios
        return None
    link = type(getattr(family, "link", None)).__name__.lower()
    ratio = (
        _RATIO_OF_FAMILY.get((type(family).__name__, link)) if family else _RATIO_OF_MODEL.get(kind)
    )
    has_time = any(getattr(model, name, None) is not None for name in ("offset", "exposure"))
    if ratio is Ratio.RATE and not has_time and np.isin(model.endog, (0, 1)).all():
        return Ratio.RISK  # a Poisson model of a binary outcome
    return ratio


def _terms(fit: Any) -> list[str]:
    """The names of the parameters, from the first place that has the right number of them."""
    places = (
        (fit.params, "index"),
        (fit, "param_names"),
        (getattr(fit.model, "data", None), "param_names"),
        (fit.model, "exog_names"),
        (fit, "exog_names"),
    )
    for holder, attribute in places:
        labels = getattr(holder, attribute, None)
        if labels is not None and len(labels) == len(fit.params):
            return names(labels)
    raise ArgumentError("This fit does not name its coefficients. Fit it to a pandas DataFrame.")


def _equations(fit: Any) -> list[str]:
    """As the summary labels them. The first outcome of a multinomial model is its reference."""
    if outcomes := getattr(fit.model, "_ynames_map", None):
        return [f"{fit.model.endog_names}={name}" for name in [*outcomes.values()][1:]]
    numbers = range(np.shape(fit.params)[1])
    return names(getattr(fit.params, "columns", getattr(fit, "names", numbers)))


def _covariance(fit: Any) -> Floats:
    """In the order of our rows. Some models list one equation after another, and some do not."""
    matrix = np.atleast_2d(np.asarray(fit.cov_params(), float))
    if np.ndim(fit.params) == 1 or gives_errors(matrix, floats(fit.bse)):
        return matrix
    order = np.arange(len(matrix)).reshape(np.shape(fit.params)[::-1]).T.ravel()
    return matrix[np.ix_(order, order)]


def of_contrasts(test: Any) -> Fit:
    """A `t_test`. It keeps no covariance, and only its statistic shows the null value."""
    if test.distribution not in ("t", "norm"):
        raise unsigned("an F test" if test.distribution == "F" else "a chi-square test", "t_test")
    return Fit(
        "statsmodels",
        [f"c{i}" for i in range(np.size(test.effect))],
        floats(test.effect),
        floats(test.sd),
        statistic=floats(test.statistic),
        p_value=floats(test.pvalue),
        dof=test.df_denom if test.distribution == "t" else None,
        null=None,
    )


def of_pairs(pairs: Any) -> Fit:
    """The contrasts of `t_test_pairwise`, before its own adjustment."""
    frame, terms = pairs.result_frame, names(pairs.contrast_labels)
    letter = "t" if "t" in frame else "z"
    return Fit(
        "statsmodels",
        terms,
        floats(frame["coef"]),
        floats(frame["std err"]),
        statistic=floats(frame[letter]),
        p_value=floats(frame[f"P>|{letter}|"]),
        sources=[str(pairs.term)] * len(terms),
        up=f'the first level of a pair, as in "{terms[0]}", has the higher coefficient',
    )


def of_tukey(result: Any) -> Fit:
    """The pairs of `pairwise_tukeyhsd`, with their raw p-values. Each is group2 less group1."""
    groups = [str(group) for group in result.groupsunique]
    first, second = np.triu_indices(len(groups), 1)
    terms = [f"{groups[j]} - {groups[i]}" for i, j in zip(first, second, strict=True)]
    std_error = np.sqrt(2) * floats(result.std_pairs)  # those are for the studentised range
    return Fit(
        "statsmodels",
        terms,
        floats(result.meandiffs),
        std_error,
        dof=np.broadcast_to(result.df_total, std_error.shape),
        up=f'the first group of a pair has the higher mean, as "{groups[1]}" in "{terms[0]}"',
        covariance=partial(covariance_of_pairs, second, first, std_error),
        correlation_from=CorrelationSource.DESIGN,
    )


def of_marginal_effects(effects: Any) -> Fit:
    """The result of `get_margeff`. A multinomial model has an effect on each outcome."""
    table = effects.summary_frame()
    index = table.index
    estimate, std_error, statistic, p_value = table.to_numpy(float).T[:4]
    return Fit(
        "statsmodels",
        names(index.get_level_values(-1)),
        estimate,
        std_error,
        statistic=statistic,
        p_value=p_value,
        equations=names(index.get_level_values(0)) if index.nlevels > 1 else None,
        up="a positive marginal effect",
        covariance=lambda: effects.margeff_cov,
    )
