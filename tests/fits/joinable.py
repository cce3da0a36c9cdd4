"""The classes of fit that can be joined in Python. joinable.R has those of R.

Each case is a function of the simulated data and the number of an outcome, "1" or "2". The two
outcomes are correlated most where the predictor `x` and the weight are large, so that scores which
leave out the predictor, the weights or the clusters give another correlation.
"""

import numpy as np
import pandas as pd
import statsmodels.api as sm
from statsmodels.discrete.truncated_model import HurdleCountModel, TruncatedLFPoisson
from statsmodels.miscmodels.ordinal_model import OrderedModel
from statsmodels.miscmodels.tmodel import TLinearModel
from statsmodels.othermod.betareg import BetaModel

from tests.fits.study import outcomes

QUIET = {"disp": 0, "maxiter": 200}
ROWS_IN_SITE = 5


def paired_study(rng, n_rows, *, is_clustered):
    site = np.arange(n_rows) // ROWS_IN_SITE
    x, is_heavy = rng.normal(size=n_rows), rng.random(n_rows) < 0.3
    rho = np.where(is_heavy | (np.abs(x) > 1), 0.95, 0.3)
    first, other = rng.normal(size=(2, n_rows))
    errors = np.array([first, rho * first + np.sqrt(1 - rho**2) * other])
    if is_clustered:  # the outcomes are alike through their site's slope, and unlike within a site
        errors = 0.6 * np.array([first, -first]) + x * rng.normal(0, 0.8, site.max() + 1)[site]
    columns = {"x": x, "site": site, "weight": np.where(is_heavy, 4, 1)}
    columns["instrument"] = x + rng.normal(0, 0.5, n_rows)
    zeros = rng.integers(1 << 30)
    for number, latent in zip("12", errors, strict=True):
        kinds = outcomes(latent, np.random.default_rng(zeros))
        columns |= {name + number: values for name, values in kinds.items()}
    return pd.DataFrame(columns)


def _model(kind, outcome, fit=None, weights=None, has_constant=True, **options):
    def make(d, number):
        design = pd.DataFrame({"const": 1.0, "x": d.x}) if has_constant else d[["x"]]
        given = options | ({weights: d.weight.to_numpy()} if weights else {})
        settings = dict(fit or {})
        if kind is sm.GEE:
            given |= {"groups": d.site, "cov_struct": sm.cov_struct.Exchangeable()}
        if settings.get("cov_type") == "cluster":
            settings["cov_kwds"] = {"groups": d.site}
        return kind(d[outcome + number], design, **given).fit(**settings)

    return make


def _heavy_tailed(d, number):
    outcome = d["y" + number] * np.exp(d.instrument - d.x)
    return TLinearModel(outcome, pd.DataFrame({"const": 1.0, "x": d.x})).fit(**QUIET)


def _truncated(d, number):
    design = pd.DataFrame({"const": 1.0, "x": d.x})
    return TruncatedLFPoisson(d["events" + number] + 1, design).fit(**QUIET)


def _pyfixest(kind, formula, **options):
    def make(d, number):
        import pyfixest

        return getattr(pyfixest, kind)(formula.format(number), d, **options)

    return make


def _from(*start):
    """From their default start, these models often fail to converge."""
    return QUIET | {"start_params": start}


_BY_SITE, _CRV = {"cov_type": "cluster"}, {"CRV1": "site"}
INDEPENDENT = {
    "OLS": _model(sm.OLS, "y"),
    "WLS": _model(sm.WLS, "y", {"cov_type": "HC1"}, "weights"),
    "GLS with weights": _model(sm.GLS, "y", weights="sigma"),
    "GLM": _model(sm.GLM, "yes", family=sm.families.Binomial()),
    "GLM with weights": _model(sm.GLM, "events", None, "var_weights", family=sm.families.Poisson()),
    "Logit": _model(sm.Logit, "yes", QUIET),
    "Probit": _model(sm.Probit, "yes", QUIET),
    "Poisson": _model(sm.Poisson, "events", QUIET),
    "NegativeBinomial": _model(sm.NegativeBinomial, "events", QUIET),
    "NegativeBinomialP": _model(sm.NegativeBinomialP, "events", _from(1.25, 0, 0.4)),
    "GeneralizedPoisson": _model(sm.GeneralizedPoisson, "events", QUIET),
    "ZeroInflatedPoisson": _model(sm.ZeroInflatedPoisson, "rare", QUIET),
    "ZeroInflatedNegativeBinomialP": _model(
        sm.ZeroInflatedNegativeBinomialP, "rare", _from(-1.2, 1.25, 0, 0.4)
    ),
    "ZeroInflatedGeneralizedPoisson": _model(
        sm.ZeroInflatedGeneralizedPoisson, "rare", _from(-1.2, 1.25, 0, 0.15)
    ),
    "HurdleCountModel": _model(HurdleCountModel, "events", QUIET),
    "TruncatedLFPoisson": _truncated,
    "BetaModel": _model(BetaModel, "share", QUIET),
    "OrderedModel": _model(OrderedModel, "grade", QUIET | {"method": "bfgs"}, has_constant=False),
    "TLinearModel": _heavy_tailed,
    "QuantReg": _model(sm.QuantReg, "y"),
    "pyfixest's feols with weights": _pyfixest("feols", "y{} ~ x", weights="weight"),
    "pyfixest's feglm": _pyfixest("feglm", "yes{} ~ x", family="probit"),
}
CLUSTERED = {
    "OLS with clusters": _model(sm.OLS, "y", _BY_SITE),
    "WLS with clusters": _model(sm.WLS, "y", _BY_SITE, "weights"),
    "Logit with clusters": _model(sm.Logit, "yes", QUIET | _BY_SITE),
    "GEE": _model(sm.GEE, "yes", family=sm.families.Binomial()),
    "GEE with weights": _model(sm.GEE, "y", weights="weights"),
    "pyfixest's feols with clusters": _pyfixest("feols", "y{} ~ x | site", vcov=_CRV),
    "pyfixest's feols with instruments": _pyfixest(
        "feols", "y{} ~ 1 | site | x ~ instrument", vcov=_CRV, weights="weight"
    ),
    "pyfixest's fepois": _pyfixest("fepois", "events{} ~ x | site", vcov=_CRV),
}
