"""The fits of lifelines."""

from typing import Any

from signwise.errors import ArgumentError
from signwise.fits.form import Fit, Ratio, floats, is_from, names, roles_by_own_name
from signwise.fits.terms import source_of


def of_fit(fit: Any) -> Fit:
    """A regression, or the parameters of a distribution, each against the value that it states."""
    table = getattr(fit, "summary", None)
    if table is None or "p" not in table:
        raise ArgumentError(
            f"This {type(fit).__name__} has no tests of its parameters. Fit a Cox model or a "
            "parametric one, and give that."
        )
    # A parametric regression labels each row by the parameter that it models and the covariate.
    covariates = names(table.index.get_level_values(-1))
    return Fit(
        "lifelines",
        names(table.index),
        floats(table["coef"]),
        floats(table["se(coef)"]),
        statistic=floats(table["z"]),
        p_value=floats(table["p"]),
        null=floats(table["cmp to"]) if "cmp to" in table else 0.0,
        roles=roles_by_own_name(covariates, "Intercept", "_intercept"),
        sources=[*map(source_of, covariates)],
        ratio=_ratio(fit, table),
        covariance=lambda: fit.variance_matrix_,
    )


def _ratio(fit: Any, table: Any) -> Ratio | None:
    is_cox = is_from("lifelines", "CoxPHFitter", "CoxTimeVaryingFitter")(fit)
    has_rows_for_its_baseline = table.index.nlevels > 1  # a spline's, which are no log hazards
    return Ratio.HAZARD if is_cox and not has_rows_for_its_baseline else None
