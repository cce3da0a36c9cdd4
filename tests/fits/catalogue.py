"""Classes and variants of fit in Python. catalogue.R has those of R.

A case is a function of a `Study`. It gives the fit, or the fit and what its library prints of it.
`rows` and `left_out` are how many rows must be tested, and how many named in the notice.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.discrete.conditional_models import ConditionalLogit
from statsmodels.discrete.truncated_model import HurdleCountModel, TruncatedLFPoisson
from statsmodels.gam.api import BSplines, GLMGam
from statsmodels.miscmodels.ordinal_model import OrderedModel
from statsmodels.miscmodels.tmodel import TLinearModel
from statsmodels.othermod.betareg import BetaModel
from statsmodels.stats.multicomp import pairwise_tukeyhsd

QUIET = {"disp": 0, "maxiter": 500}


class Study(NamedTuple):
    data: pd.DataFrame
    a: str
    b: str

    def formula(self, outcome, more=""):
        return f"{outcome} ~ {self.a} + {self.b} + arm {more}"

    @property
    def slopes(self):
        return self.data[[self.a, self.b]]

    @property
    def design(self):
        return sm.add_constant(self.slopes)

    @property
    def arms(self):
        return [part.y for _, part in self.data.groupby("arm", observed=True)]

    @property
    def panel(self):
        return self.data.set_index(["site", "visit"])


class Case(NamedTuple):
    make: object
    rows: int
    left_out: int = 0
    joint: bool = True  #: it has a covariance of its own
    in_list: bool = True  #: a table of genes cannot stand in a list


def _formula(model, outcome, fit=None, **options):
    def make(s):
        return getattr(smf, model)(s.formula(outcome), data=s.data, **options).fit(**fit or {})

    return make


def _ols(s):
    return smf.ols(s.formula("y"), s.data).fit()


def _robust(kind, **settings):
    def make(s):
        given = {name: s.data[v] if isinstance(v, str) else v for name, v in settings.items()}
        return smf.ols(s.formula("y"), s.data).fit(cov_type=kind, cov_kwds=given)

    return make


def _contrasts(null):
    def make(s):
        test = _ols(s).t_test((np.eye(5)[3:], [null, -null]))
        return test, test.summary()

    return make


def _pairs(s):
    pairs = _ols(s).t_test_pairwise("arm")
    return pairs, pairs.result_frame.iloc[:, :4].to_string()


def _rows(labels, estimate, statistic, p):
    """For results that print no table."""
    return pd.DataFrame({"e": estimate, "s": statistic, "p": p}, index=labels).to_string()


def _tukey(s):
    """Its summary has no raw p-values, which are those of a one-way model's pairs."""
    data = s.data.assign(arm=s.data.arm.astype(str))
    frame = smf.ols("y ~ arm", data).fit().t_test_pairwise("arm").result_frame
    result = pairwise_tukeyhsd(data.y, data.arm)
    labels = [f"{row[1]} - {row[0]}" for row in result.summary().data[1:]]
    return result, _rows(labels, result.meandiffs, frame["t"].values, frame["P>|t|"].values)


def _dunnett(s):
    control, *others = s.arms
    result, fit = stats.dunnett(*others, control=control), smf.ols("y ~ arm", s.data).fit()
    labels = ["sample 0 - control", "sample 1 - control"]
    return result, _rows(labels, fit.params.values[1:], result.statistic, fit.pvalues.values[1:])


def _tukey_hsd(s):
    result = stats.tukey_hsd(*s.arms)
    frame = smf.ols("y ~ arm", s.data).fit().t_test_pairwise("arm").result_frame
    labels = ["sample 0 - sample 1", "sample 0 - sample 2", "sample 1 - sample 2"]
    differences = result.statistic[np.triu_indices(3, 1)]
    return result, _rows(labels, differences, -frame["t"].values, frame["P>|t|"].values)


def _scipy(test):
    def make(s):
        result = test(s)
        estimate = getattr(result, "slope", result[0])
        if hasattr(result, "df"):  # a t test shows its estimate as the middle of its interval
            estimate = np.mean(result.confidence_interval())
        return result, _rows(["test"], estimate, result[0], result.pvalue)

    return make


def _counts(s):
    """The two outer arms, with one gene that follows the outcome and eleven that do not."""
    data = s.data[s.data.arm != s.data.arm[1]]
    others = np.random.default_rng(0).negative_binomial(3, 0.1, (len(data), 11))
    counts = pd.DataFrame(np.column_stack([data.events, others]), data.index.astype(str))
    arms = pd.Categorical(np.where(data.arm == data.arm[0], "first", "last"))
    return counts.add_prefix("gene"), pd.DataFrame({"arm": arms}, counts.index)


def _pydeseq2(null):
    def make(s):
        from pydeseq2.dds import DeseqDataSet
        from pydeseq2.ds import DeseqStats

        counts, samples = _counts(s)
        settings = {"quiet": True, "n_cpus": 1}
        data = DeseqDataSet(counts=counts, metadata=samples, design="~arm", **settings)
        data.deseq2()
        tests = DeseqStats(data, ["arm", "last", "first"], lfc_null=null, **settings)
        tests.summary()
        return tests, tests.results_df.to_string()

    return make


def _scanpy(s):
    import scanpy

    counts, cells = _counts(s)
    data = scanpy.AnnData(np.log1p(counts), cells)
    scanpy.tl.rank_genes_groups(data, "arm", method="t-test")
    table = scanpy.get.rank_genes_groups_df(data, None)
    return data, _rows(table.names.values, *table[["scores", "scores", "pvals"]].to_numpy(float).T)


def _margins(s):
    effects = smf.logit(s.formula("yes"), s.data).fit(disp=0).get_margeff()
    return effects, effects.summary()


def _lifelines(kind, settings=None, **options):
    def make(s):
        import lifelines

        data = s.data[[s.a, s.b, "arm", "time", "seen"]]
        fitter = getattr(lifelines, kind)(**settings or {})
        fit = fitter.fit(data, "time", "seen", formula=f"{s.a} + {s.b} + arm", **options)
        return fit, fit.summary[["coef", "z", "p"]].to_string(sparsify=False)

    return make


def _distribution(s):
    """Its two parameters are tested against 1, and the second changes sides with the outcome."""
    import lifelines

    shape = 1.1 if s.data.y.corr(s.data[s.a]) > 0 else 0.9
    times = stats.weibull_min.ppf(stats.rankdata(s.data.y) / (len(s.data) + 1), shape, scale=0.85)
    fit = lifelines.WeibullFitter().fit(times)
    return fit, fit.summary[["coef", "z", "p"]].to_string()


def _linearmodels(kind, more="", **options):
    def make(s):
        import linearmodels

        formula = f"y ~ {'' if kind == 'FirstDifferenceOLS' else '1 + '}{s.a} + {s.b} {more}"
        fit = getattr(linearmodels, kind).from_formula(formula, s.panel).fit(**options)
        return fit, fit.summary

    return make


def _instrumented(kind, **options):
    def make(s):
        import linearmodels

        formula = f"y ~ 1 + {s.b} + arm + [{s.a} ~ instrument]"
        fit = getattr(linearmodels, kind).from_formula(formula, s.data).fit(**options)
        return fit, fit.summary

    return make


def _system(s):
    import linearmodels

    formulas = {"one": f"y ~ 1 + {s.a} + {s.b}", "two": f"y2 ~ 1 + {s.a}"}
    fit = linearmodels.SUR.from_formula(formulas, s.data).fit()
    return fit, fit.summary


def _factor_model(s):
    import linearmodels

    fit = linearmodels.TradedFactorModel(s.data[["y", "y2"]], s.slopes).fit()
    return fit, fit.full_summary


def _pyfixest(kind, outcome, more="", **options):
    def make(s):
        import pyfixest

        formula = s.formula(outcome, more)
        if "instrument" in more:
            formula = f"y ~ {s.b} | site | {s.a} ~ instrument"
        fit = getattr(pyfixest, kind)(formula, s.data, **options)
        return fit, fit.tidy().to_string()

    return make


def _zero_inflated(kind):
    return lambda s: getattr(sm, kind)(s.data.rare, s.design, s.design.iloc[:, :2]).fit(**QUIET)


def _time_series(kind, **options):
    def make(s):
        model = getattr(sm.tsa, kind)(s.data.y, exog=s.slopes, **options)
        return model.fit(disp=0) if kind in ("SARIMAX", "UnobservedComponents") else model.fit()

    return make


_GAMMA = sm.families.Gamma(sm.families.links.Log())
_EXCHANGEABLE = sm.cov_struct.Exchangeable()
# fmt: off
CASES = {
    "OLS": Case(_ols, 4, 1),
    "OLS on arrays": Case(lambda s: sm.OLS(s.data.y.values, s.design.values).fit(), 2, 1),
    "OLS with a constant of the user's": Case(
        lambda s: sm.OLS(s.data.y, s.slopes.assign(ones=1.0)).fit(), 2, 1),
    "OLS with HC3": Case(_robust("HC3"), 4, 1),
    "OLS with HAC": Case(_robust("HAC", maxlags=3), 4, 1),
    "OLS with clusters": Case(_robust("cluster", groups="site"), 4, 1),
    "OLS with clusters and t": Case(
        lambda s: _ols(s).get_robustcov_results("cluster", groups=s.data.site), 4, 1),
    "WLS": Case(lambda s: smf.wls(s.formula("y"), s.data, weights=s.data.weight).fit(), 4, 1),
    "GLSAR": Case(lambda s: sm.GLSAR(s.data.y, s.design, 1).iterative_fit(), 2, 1),
    "RLM": Case(_formula("rlm", "y"), 4, 1),
    "QuantReg": Case(_formula("quantreg", "y", {"q": 0.6}), 4, 1),
    "RecursiveLS": Case(lambda s: sm.RecursiveLS(s.data.y, s.design).fit(), 2, 1),
    "GLM": Case(_formula("glm", "time", family=_GAMMA), 4, 1),
    "GLM with t": Case(_formula("glm", "y", {"use_t": True}), 4, 1),
    "GLMGam": Case(lambda s: GLMGam(
        s.data.y, s.design, smoother=BSplines(s.data[["other"]], [4], [3])).fit(), 2, 4),
    "GEE": Case(_formula("gee", "y", groups="site", cov_struct=_EXCHANGEABLE), 4, 1),
    "OrdinalGEE": Case(lambda s: sm.OrdinalGEE(s.data.grade, s.slopes, s.data.site).fit(), 2, 2),
    "NominalGEE": Case(lambda s: sm.NominalGEE(s.data.grade, s.design, s.data.site).fit(), 4, 2),
    "MixedLM": Case(_formula("mixedlm", "y", groups="site"), 4, 2),
    "Logit": Case(_formula("logit", "yes", QUIET), 4, 1),
    "Probit": Case(_formula("probit", "yes", QUIET), 4, 1),
    "MNLogit": Case(_formula("mnlogit", "grade", QUIET), 8, 1),
    "ConditionalLogit": Case(
        lambda s: ConditionalLogit(s.data.yes, s.slopes, groups=s.data.site).fit(disp=0), 2),
    "Poisson": Case(_formula("poisson", "events", QUIET), 4, 1),
    "NegativeBinomial": Case(_formula("negativebinomial", "events", QUIET), 4, 2),
    "GeneralizedPoisson": Case(
        lambda s: sm.GeneralizedPoisson(s.data.events, s.design).fit(**QUIET), 2, 2),
    "TruncatedLFPoisson": Case(
        lambda s: TruncatedLFPoisson(s.data.events, s.design).fit(**QUIET), 2, 1),
    "ZeroInflatedPoisson": Case(_zero_inflated("ZeroInflatedPoisson"), 3, 2),
    "ZeroInflatedNegativeBinomialP": Case(_zero_inflated("ZeroInflatedNegativeBinomialP"), 3, 3),
    "HurdleCountModel": Case(
        lambda s: HurdleCountModel(s.data.events, s.design).fit(**QUIET), 4, 2),
    "OrderedModel": Case(lambda s: OrderedModel(s.data.grade, s.slopes).fit(**QUIET), 2, 2),
    "BetaModel": Case(lambda s: BetaModel(s.data.share, s.design).fit(**QUIET), 2, 2),
    "TLinearModel": Case(
        lambda s: TLinearModel(s.data.y * np.exp(s.data.other / 2), s.design).fit(**QUIET), 2, 3),
    "PHReg": Case(lambda s: sm.PHReg(s.data.time, s.slopes, s.data.seen).fit(), 2),
    "AutoReg": Case(_time_series("AutoReg", lags=1), 3, 1),
    "ARDL": Case(_time_series("ARDL", lags=1, order=0), 3, 1),
    "ARIMA": Case(_time_series("ARIMA", order=(1, 0, 0)), 3, 2),
    "SARIMAX": Case(_time_series("SARIMAX", trend="c"), 3, 2),
    "UnobservedComponents": Case(_time_series("UnobservedComponents", level="llevel"), 2, 2),
    "VAR": Case(lambda s: sm.tsa.VAR(s.data[["y", "y2"]], s.slopes).fit(1), 8, 1),
    "t_test": Case(_contrasts(0), 2, joint=False),
    "t_test against another null value": Case(_contrasts(0.45), 2, joint=False),
    "t_test_pairwise": Case(_pairs, 3, joint=False),
    "pairwise_tukeyhsd": Case(_tukey, 3),
    "get_margeff": Case(_margins, 4),
    "SciPy's dunnett": Case(_dunnett, 2),
    "SciPy's tukey_hsd": Case(_tukey_hsd, 3),
    "SciPy's ttest_ind": Case(_scipy(lambda s: stats.ttest_ind(*s.arms[::2])), 1, joint=False),
    "SciPy's ttest_1samp against another null value": Case(
        _scipy(lambda s: stats.ttest_1samp(s.arms[0] + 3, 3.1)), 1, joint=False),
    "SciPy's spearmanr": Case(
        _scipy(lambda s: stats.spearmanr(s.data[s.b], s.data.y)), 1, joint=False),
    "SciPy's linregress": Case(
        _scipy(lambda s: stats.linregress(s.data[s.b], s.data.y)), 1, joint=False),
    "PyDESeq2": Case(_pydeseq2(0), 12, joint=False, in_list=False),
    "PyDESeq2 against another null value": Case(_pydeseq2(0.2), 12, joint=False, in_list=False),
    "scanpy": Case(_scanpy, 24, joint=False, in_list=False),
    "CoxPHFitter": Case(_lifelines("CoxPHFitter"), 4),
    "CoxPHFitter with a spline": Case(_lifelines(
        "CoxPHFitter", {"baseline_estimation_method": "spline", "n_baseline_knots": 2}), 4, 3),
    "WeibullAFTFitter": Case(_lifelines("WeibullAFTFitter"), 4, 2),
    "LogNormalAFTFitter": Case(_lifelines("LogNormalAFTFitter", ancillary=True), 8, 2),
    "WeibullFitter": Case(_distribution, 2),
    "PanelOLS": Case(_linearmodels("PanelOLS", "+ EntityEffects"), 2, 1),
    "PanelOLS with clusters": Case(
        _linearmodels("PanelOLS", cov_type="clustered", cluster_entity=True), 2, 1),
    "RandomEffects": Case(_linearmodels("RandomEffects"), 2, 1),
    "FirstDifferenceOLS": Case(_linearmodels("FirstDifferenceOLS"), 2),
    "FamaMacBeth": Case(_linearmodels("FamaMacBeth"), 2, 1),
    "IV2SLS": Case(_instrumented("IV2SLS"), 4, 1),
    "IVGMM with t": Case(_instrumented("IVGMM", debiased=True), 4, 1),
    "SUR": Case(_system, 3, 2),
    "TradedFactorModel": Case(_factor_model, 4, 1),
    "pyfixest's feols": Case(_pyfixest("feols", "y"), 4, 1),
    "pyfixest's feols with clusters": Case(
        _pyfixest("feols", "y", "| site", vcov={"CRV1": "site"}), 4),
    "pyfixest's feols with instruments": Case(_pyfixest("feols", "y", "instrument"), 2),
    "pyfixest's fepois": Case(_pyfixest("fepois", "events", "| site"), 4),
    "pyfixest's feglm": Case(_pyfixest("feglm", "yes", family="logit"), 4, 1),
}
# fmt: on
