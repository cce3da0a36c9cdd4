"""The simulated study that every class of fit is fitted to, in Python and in R."""

import numpy as np
import pandas as pd
from scipy import special, stats

#: The names of the two numeric predictors, and of the factor's three levels.
PLAIN = ("dose", "age", ("ctrl", "low", "high"))
#: Each of these is, or resembles, some library's name for an intercept, a scale or a threshold.
AWKWARD = ("decay_const", "sigma2", ("0|0", "0|1", "1/2_Intercept"))
N_ROWS, N_SITES = 360, 36


def outcomes(latent, rng):
    """Every kind of outcome, each rising with one latent value."""
    share = stats.norm.cdf(latent / 1.3).clip(1e-6, 1 - 1e-6)
    count = stats.nbinom.ppf(share, 1.2, 0.23).astype(int)
    return {
        "y": latent,
        "yes": (latent > 0).astype(int),
        "events": count,
        "rare": count * (rng.random(latent.size) < 0.75),
        "time": np.exp(latent / 2),
        "share": special.expit(latent),
        "grade": np.digitize(latent, [-0.6, 0.6]),
    }


def study(names=PLAIN, sign=1):
    """The first predictor raises each outcome, and the second lowers it, unless `sign` is -1."""
    rng = np.random.default_rng(1)
    first, second, levels = names
    a, b, other = rng.normal(size=(3, N_ROWS))
    arm, site = np.arange(N_ROWS) % 3, np.arange(N_ROWS) // (N_ROWS // N_SITES)
    noise = rng.normal(size=N_ROWS) + rng.normal(0, 0.5, N_SITES)[site]
    latent = sign * (0.3 * a - 0.25 * b + 0.35 * arm - 0.35 + noise)
    return pd.DataFrame(
        {
            first: a,
            second: b,
            "other": other,
            "arm": pd.Categorical.from_codes(arm, levels),
            "site": site,
            "visit": np.arange(N_ROWS) % (N_ROWS // N_SITES),
            "weight": rng.uniform(0.5, 2, N_ROWS),
            "seen": (rng.random(N_ROWS) < 0.85).astype(int),
            "instrument": a + rng.normal(0, 0.3, N_ROWS),
            "y2": sign * (0.2 * a + 0.5 * noise + rng.normal(size=N_ROWS)),
            **outcomes(latent, rng),
        }
    )
