"""The fits of linearmodels."""

from dataclasses import replace
from typing import Any

import numpy as np

from signwise.fits.form import Fit, Role, floats, names, roles_by_own_name, roles_of_design
from signwise.fits.terms import source_of


def of_model(fit: Any) -> Fit:
    """A panel or an instrumental-variable model."""
    terms = names(fit.params.index)
    design = getattr(getattr(fit, "model", None), "exog", None)
    design = getattr(design, "dataframe", getattr(design, "pandas", None))
    if design is None:
        return _tests(fit, terms, roles_by_own_name(terms, "Intercept", "const"))
    of_columns = dict(zip(names(design.columns), roles_of_design(design), strict=True))
    return _tests(fit, terms, [of_columns.get(term, Role.EFFECT) for term in terms])


def of_system(fit: Any) -> Fit:
    """Several equations. Each term has the label of its equation in front."""
    roles = [role for design in fit.model._x for role in roles_of_design(design)]
    labels = [(label, term) for label, one in fit.equations.items() for term in one.params.index]
    return replace(
        _tests(fit, names(fit.params.index), roles),
        sources=[source_of(str(term)) for _, term in labels],
        equations=[str(label) for label, _ in labels],
        has_several_outcomes=True,
    )


def of_factor_model(fit: Any) -> Fit:
    """A row for each portfolio and term. A portfolio's alpha is its intercept."""
    portfolios, terms = names(fit.params.index), names(fit.params.columns)
    roles = [Role.INTERCEPT] + [Role.EFFECT] * (len(terms) - 1)
    return replace(
        _tests(fit, terms * len(portfolios), roles * len(portfolios)),
        equations=np.repeat(portfolios, len(terms)).tolist(),
        has_several_outcomes=True,
    )


def _tests(fit: Any, terms: list[str], roles: list[Role]) -> Fit:
    is_t = getattr(fit, "_debiased", False) and np.ndim(getattr(fit, "df_resid", [])) == 0
    return Fit(
        type(fit).__module__.partition(".")[0],
        terms,
        floats(fit.params),
        floats(fit.std_errors),
        statistic=floats(fit.tstats),
        p_value=floats(fit.pvalues),
        dof=fit.df_resid if is_t else None,
        roles=roles,
        covariance=lambda: fit.cov,
    )
