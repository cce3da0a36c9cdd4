"""A trial with three arms, and outcomes in very different units."""

import warnings

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

import signwise as sw

_rng = np.random.default_rng(3)
_dose = np.repeat([0, 0.5, 1], 120)
_health = _rng.normal(size=360)


def _outcome(mean, effect, spread):
    return mean + effect * _dose + spread * (0.6 * _health + 0.8 * _rng.normal(size=360))


DATA = pd.DataFrame(
    {
        "arm": pd.Categorical(np.repeat(["none", "low", "high"], 120), ["none", "low", "high"]),
        "site": np.tile(np.arange(60), 6),
        "pain": _outcome(5, -1.1, 2),
        "walk": _outcome(400, 60, -90),
        "crp": _outcome(1.2, -0.12, 0.4),
        "sleep": _outcome(6.5, 0.1, -1),
        "pressure": _outcome(135, -2, 15),
        "hba1c": _outcome(0.07, -0.004, 0.008),
        "nausea": (_rng.random(360) < 0.15 + 0.3 * _dose).astype(int),
        "visits": _rng.poisson(3 * np.exp(-0.2 * _dose)),
        "time": _rng.exponential(np.exp(0.8 * _dose)),
        "event": 1,
    }
)
OUTCOMES = ["pain", "walk", "crp", "sleep", "pressure", "hba1c"]
FITS = {name: smf.ols(f"{name} ~ arm", DATA).fit() for name in OUTCOMES}
JOINT = {"terms": "arm", "control": "fwer", "dependence": "known", "intervals": True}


def quietly(verb, *arguments, **options):
    """What a verb returns, without its notices."""
    with warnings.catch_warnings(action="ignore", category=sw.SignwiseNotice):
        return verb(*arguments, **options)


def analyzed(data, **options):
    return quietly(sw.analyze, data, **options)
