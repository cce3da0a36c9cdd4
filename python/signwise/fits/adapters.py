"""Which adapter takes which object. Libraries are known by their attributes, and never imported."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

from signwise.common.messages import warn
from signwise.errors import ArgumentError, SignwiseError, SignwiseNotice
from signwise.fits import others, scipy, statsmodels
from signwise.fits.form import Fit, Origin, has
from signwise.fits.several import of_fits

_FITS: list[tuple[Callable[[Any], bool], Callable[[Any], Fit]]] = [
    (has("params", "bse", "tvalues", "pvalues"), statsmodels.of_model),
    (has("distribution", "statistic", "pvalue"), statsmodels.of_contrasts),
    (has("result_frame", "contrast_labels"), statsmodels.of_pairs),
    (has("pvalue", "_rho", "_mean_control"), scipy.of_dunnett),
    (has("pvalue", "_stand_err"), scipy.of_tukey),
    (has("variance_matrix_", "summary"), others.of_lifelines),
    (has("coef", "se", "pvalue", "_vcov"), others.of_pyfixest),
    (has("params", "std_errors", "pvalues", "cov"), others.of_linearmodels),
]


def table_of(data: Any) -> tuple[Any, Origin | None] | None:
    """A fitted object's table and what it says of that, or None for anything else."""
    try:
        return _table_of(data)
    except SignwiseError:
        raise
    except (AttributeError, LookupError, NotImplementedError, TypeError, ValueError) as error:
        raise ArgumentError(
            f"The {type(data).__name__} does not give its named estimates with their standard "
            f"errors ({error}). Put those in a table, with the raw p-values."
        ) from error


def _table_of(data: Any) -> tuple[Any, Origin | None] | None:
    if has("contrast", "run_wald_test", "summary")(data):
        return others.of_pydeseq2(data)
    if has("uns", "var_names")(data):
        return others.of_anndata(data)
    data = getattr(data, "all_fitted_models", data)  # pyfixest's several outcomes
    if adapt := _adapter(data):
        columns = (fit := adapt(data)).columns()
        *_, signed, p = columns
        up = "the estimate is above its null value" if "null" in columns else Origin("").up
        return columns, Origin(
            fit.library, {"statistic": signed, "p_value": p}, up, correlation=fit.correlation
        )
    named = (
        dict(enumerate(data))
        if isinstance(data, list | tuple) and not has("pvalue")(data)
        else data
    )
    if isinstance(named, Mapping) and named and _adapter(next(iter(named.values()))):
        return of_fits(_each(named))
    return scipy.of_tests(data) if scipy.are_tests(data) else None


def _adapter(data: Any) -> Callable[[Any], Fit] | None:
    if isinstance(data, Mapping | list | float | int | str) or hasattr(data, "dtype"):
        return None
    return next((adapt for accepts, adapt in _FITS if accepts(data)), None)


def _each(named: Mapping[Any, Any]) -> dict[str, Fit]:
    """The fits, with each notice given once."""
    fits = {}
    with warnings.catch_warnings(record=True, action="always", category=SignwiseNotice) as caught:
        for name, one in named.items():
            if (adapt := _adapter(one)) is None:
                raise ArgumentError(
                    f'"{name}" is a {type(one).__name__}, and no fit like the others.'
                )
            fits[str(name)] = adapt(one)
    for message in dict.fromkeys(
        str(w.message) for w in caught or () if w.category is SignwiseNotice
    ):
        warn(message, SignwiseNotice)
    return fits
