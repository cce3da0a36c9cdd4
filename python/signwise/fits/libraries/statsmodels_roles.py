"""The part that each parameter of a statsmodels model plays, going by the model's structure."""

import re
from functools import partial
from typing import Any

import numpy as np

from signwise.fits.form import Role, is_from, roles_of_design

_is = partial(is_from, "statsmodels")

_LEAST_SINGULAR_VALUE = 1e-12  #: of a design whose columns have length 1. Less is rounding.
_ERROR_OF_SVD = 1e-6  #: in the entries of a vector of length 1
#: A time series model names most of its parameters itself. The user's names come after these.
_OWN_NAMES = {
    Role.INTERCEPT: re.compile(r"(const|intercept|Intercept)(\[\d+\]|\..+)?"),
    Role.SCALE: re.compile(r"sigma2(\[\d+\]|\..+)?|(sqrt\.)?(var|cov)\..+"),
    Role.OTHER: re.compile(
        r"p\[\d+->\d+\](\.tvtp0)?|(frequency|damping)[._](cycle|trend)|(smoothing|initial)_.+"
        r"|loading\..+"  # a factor may be turned around, so the sign of a loading is arbitrary
    ),
}


def roles_of(model: Any, terms: list[str]) -> list[Role]:
    """A role for each parameter. Those after the columns of the design belong to the errors."""
    if _is("TimeSeriesModel")(model) and not _is("RecursiveLS")(model):
        return _of_time_series(model, terms)
    if _is("HurdleCountModel")(model):
        design = roles_of_design(model.exog)
        of_zeros = design + [Role.SCALE] * model.k_extra1
        return _filled(of_zeros + design, Role.SCALE, terms)
    if _is("GenericZeroInflated")(model):
        designs = roles_of_design(model.exog_infl) + roles_of_design(model.exog)
        return _filled(designs, Role.SCALE, terms)
    if _is("BetaModel")(model):
        precision = roles_of_design(model.exog_precision)
        precision = [Role.SCALE if role is Role.INTERCEPT else role for role in precision]
        return roles_of_design(model.exog) + precision
    if _is("NominalGEE")(model):
        return roles_of_design(model.exog_orig) * int(model.ncut)
    if _is("OrdinalGEE")(model):
        design = roles_of_design(model.exog_orig)
        return [Role.THRESHOLD] * (len(terms) - len(design)) + design
    if _is("OrderedModel")(model):
        design = [] if model.exog is None else roles_of_design(model.exog)
        return _filled(design, Role.THRESHOLD, terms)
    if _is("GLMGam")(model):
        return _filled(roles_of_design(model.exog)[: model.k_exog_linear], Role.SMOOTH, terms)
    if _starts_with_design(model, terms):
        return _filled(roles_of_design(model.exog), Role.SCALE, terms)
    return [Role.INTERCEPT if term in ("const", "Intercept") else Role.EFFECT for term in terms]


def aliased_columns(fit: Any) -> list[int]:
    """The coefficients that a design of less than full rank leaves undetermined.

    statsmodels gives them the values of a pseudo-inverse, with tests that mean nothing.
    """
    model = fit.model
    is_linear = _is("RegressionModel", "GLM", "RLM", "BinaryModel")(model)
    if not is_linear or _is("GLMGam")(model) or hasattr(fit, "constraints") or model.exog is None:
        return []
    # The model's own rank can miss this, and would depend on the units of the columns.
    triangle = np.linalg.qr(model.exog, mode="r")
    lengths = np.linalg.norm(triangle, axis=0)
    _, sizes, directions = np.linalg.svd(triangle / np.where(lengths > 0, lengths, 1))
    null_space = directions[np.count_nonzero(sizes > _LEAST_SINGULAR_VALUE) :]
    return np.flatnonzero(np.abs(null_space).max(axis=0, initial=0) > _ERROR_OF_SVD).tolist()


def _filled(first: list[Role], rest: Role, terms: list[str]) -> list[Role]:
    return first + [rest] * (len(terms) - len(first))


def _starts_with_design(model: Any, terms: list[str]) -> bool:
    """Whether the first parameters are the coefficients of the design's columns."""
    design: Any = getattr(model, "exog", None)
    if np.ndim(design) != 2:
        return False
    width = np.shape(design)[1]
    columns = getattr(getattr(model, "data", None), "xnames", None) or []
    return len(columns) >= width and [*map(str, columns[:width])] == terms[:width]


def _of_time_series(model: Any, terms: list[str]) -> list[Role]:
    """The user's regressors go by their values, and the other parameters by the library's names."""
    roles = [_of_own_name(term, model) for term in terms]
    regressors = model.data.orig_exog
    if regressors is None:
        return roles
    labels = getattr(regressors, "columns", [getattr(regressors, "name", None)])
    for label, role in zip(map(str, labels), roles_of_design(regressors), strict=False):
        for place, term in enumerate(terms):  # as it is named in each equation of several
            if role is Role.INTERCEPT and f"{term}.".startswith(f"beta.{label}."):
                roles[place] = role
        places = [place for place, term in enumerate(terms) if term == label]
        # The library may use this name too: for an intercept before it, or for a scale after it.
        if places:
            follows_intercept = roles[places[0]] is Role.INTERCEPT
            roles[places[-1 if follows_intercept else 0]] = role
    return roles


def _of_own_name(term: str, model: Any) -> Role:
    if _is("AutoReg", "VAR")(model):  # they estimate no scale, and begin a lag with the user's name
        return Role.INTERCEPT if term == "const" else Role.EFFECT
    return next((role for role, name in _OWN_NAMES.items() if name.fullmatch(term)), Role.EFFECT)
