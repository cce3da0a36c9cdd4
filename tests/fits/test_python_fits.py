"""Results of the real statsmodels, SciPy and PyDESeq2."""

import re
import subprocess
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.discrete.truncated_model import HurdleCountModel
from statsmodels.miscmodels.ordinal_model import OrderedModel

import signwise as sw
from signwise.tables.adapters import as_table
from tests.common import alarms

pytestmark = pytest.mark.filterwarnings("ignore::signwise.SignwiseNotice")

RNG = np.random.default_rng(0)
DATA = pd.DataFrame(RNG.normal(size=(300, 3)), columns=["a", "b", "c"]).assign(
    g=np.arange(300) % 3, site=np.arange(300) // 10
)
DATA["y"] = 5 + DATA.a - DATA.b + RNG.normal(size=300) + RNG.normal(size=30)[DATA.site]
DATA["yes"] = (DATA.y > 5).astype(int)
X, Y = RNG.normal([2, -2, 0], size=(30, 3)), RNG.normal(size=(30, 3))


def agrees(fit, p, signs):
    calls = sw.adjust(fit)
    assert_allclose(calls["p_adjusted"], stats.false_discovery_control(np.ravel(p)))
    assert calls["direction"].to_list() == signs


@pytest.mark.parametrize(
    "fit",
    [
        smf.ols("y ~ a + b + c", DATA).fit,
        lambda: smf.ols("y ~ a + b + c", DATA).fit(cov_type="HC3"),
        lambda: smf.logit("yes ~ a + b + c", DATA).fit(disp=0),
        smf.mixedlm("y ~ a + b + c", DATA, groups="site").fit,
    ],
)
def test_a_fit_without_its_intercept(fit):
    fit = fit()
    with pytest.warns(sw.SignwiseNotice, match='Left out "Intercept"'):
        assert sw.adjust(fit)["term"].to_list() == ["a", "b", "c"]
    agrees(fit, fit.pvalues[["a", "b", "c"]], [1, -1, 0])


def test_contrasts():
    fit = smf.ols("y ~ a + b + C(g)", DATA).fit()
    agrees(test := fit.t_test("a = 2, a - b = 0"), test.pvalue, [-1, 1])
    agrees(pairs := fit.t_test_pairwise("C(g)"), pairs.result_frame["P>|t|"], [0, 0, 0])
    assert sw.summary(fit, min_effect=0.5).select("n_up", "n_down").row(0) == (1, 1)
    with pytest.raises(sw.ArgumentError, match="F test, whose statistic does not give the sign"):
        sw.adjust(fit.f_test("a = 0, b = 0"))


def test_scipy():
    for result in (
        stats.ttest_ind(X, Y, equal_var=False),
        stats.ranksums(X, Y),
        stats.ttest_1samp(X, 0),
    ):
        agrees(result, result.pvalue, [1, -1, 0])
    for test in (stats.pearsonr, stats.spearmanr, stats.linregress):
        results = {name: test(DATA[name], DATA.y) for name in "abc"}
        agrees(results, [one.pvalue for one in results.values()], [1, -1, 0])
    for result in (
        stats.mannwhitneyu(X, Y),
        stats.f_oneway(X, Y),
        stats.fisher_exact([[1, 9], [9, 1]]),
    ):
        with pytest.raises(sw.ArgumentError, match="does not give the sign"):
            sw.adjust(result)
    with pytest.raises(sw.DataError, match="not two-sided"):
        sw.adjust(stats.ttest_ind(X, Y, alternative="greater"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_pydeseq2():
    from pydeseq2.dds import DeseqDataSet
    from pydeseq2.ds import DeseqStats

    means = np.exp(RNG.uniform(3, 7, 60) + np.outer(np.arange(8) % 2, [2, -2] + [0] * 58))
    samples = pd.DataFrame({"group": ["a", "b"] * 4}, list("stuvwxyz"))
    counts = pd.DataFrame(RNG.negative_binomial(20, 20 / (20 + means)), samples.index).add_prefix(
        "g"
    )
    data = DeseqDataSet(counts=counts, metadata=samples, design="~group", quiet=True, n_cpus=1)
    data.deseq2()
    tests = DeseqStats(data, ["group", "b", "a"], independent_filter=False, quiet=True, n_cpus=1)
    with pytest.raises(sw.ArgumentError, match="summary"):
        sw.adjust(tests)
    tests.summary()
    calls = sw.adjust(tests)
    assert_allclose(calls["p_adjusted"], tests.results_df["padj"])
    assert calls.loc[["g0", "g1"], "direction"].tolist() == [1, -1]
    tests = DeseqStats(data, ["group", "b", "a"], lfc_null=1, quiet=True, n_cpus=1)
    tests.summary()
    with pytest.warns(sw.SignwiseNotice, match="down means below 1"):
        calls = sw.adjust(tests, intervals=True)
    assert calls.loc["g0", "conf_low"] > 1 > calls.loc["g5", "conf_high"]


COUNTS = RNG.poisson(np.exp(1 + DATA.a / 2)) * (RNG.random(300) < 0.7)
DESIGN = sm.add_constant(DATA[["a", "b"]].rename(columns={"b": "alpha"}))
LEVELS = pd.cut(DATA.y, [-9, 4, 6, 19], labels=["low", "mid", "top"])
QUIET = {"disp": 0, "maxiter": 200}
FAMILIES = {
    "zero-inflated": (
        lambda: sm.ZeroInflatedPoisson(COUNTS, DESIGN, DESIGN[["const", "a"]]).fit(**QUIET),
        ["inflate_a", "a", "alpha"],
    ),
    "hurdle": (
        lambda: HurdleCountModel(COUNTS, DESIGN).fit(**QUIET),
        ["zm_x1", "zm_x2", "x1", "x2"],
    ),
    "SARIMAX": (
        lambda: sm.tsa.SARIMAX(DATA.y, DATA[["a", "b"]], trend="ct").fit(**QUIET),
        ["drift", "a", "b", "ar.L1"],
    ),
    "ARIMA on arrays": (lambda: sm.tsa.ARIMA(DATA.y.to_numpy(), order=(1, 0, 0)).fit(), ["ar.L1"]),
    "ordinal GEE": (
        lambda: sm.OrdinalGEE(LEVELS.cat.codes, DATA[["a", "b"]], DATA.site).fit(),
        ["a", "b"],
    ),
    "ordered": (lambda: OrderedModel(LEVELS, DATA[["a", "b"]]).fit(**QUIET), ["a", "b"]),
    "Cox": (lambda: sm.PHReg(np.exp(DATA.y), DATA[["a", "b"]]).fit(), ["a", "b"]),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", FAMILIES)
def test_rows_are_chosen_by_name(kind):
    make, terms = FAMILIES[kind]
    calls = sw.adjust(fit := make(), dependence="known")
    assert calls["term"].to_list() == terms
    assert set(calls["p_value"]) <= set(fit.pvalues)


def test_equations_are_labelled_by_outcome():
    fit = sm.MNLogit(LEVELS.astype(str), DESIGN).fit(disp=0)
    calls = sw.adjust(fit, method="max_t")
    assert calls["equation"].to_list() == ["y=mid", "y=top"] * 2
    assert_allclose(calls["estimate"], fit.params[1:].to_numpy().ravel())


def test_a_fit_knows_its_correlation_and_its_intervals():
    fit = smf.ols("y ~ C(g)", DATA[:30]).fit()
    with pytest.warns(sw.SignwiseNotice, match='up to 0.50. `dependence="known"`'):
        sw.adjust(fit)
    control, *groups = (DATA.y[:30][DATA.g[:30] == g] for g in range(3))
    dunnett = stats.dunnett(*groups, control=control)
    for given in (fit, dunnett):
        calls = sw.adjust(given, method="max_t", intervals=True)
        assert_allclose(calls["p_adjusted"], dunnett.pvalue, rtol=0.01)
        assert_allclose(calls["p_value"], fit.pvalues[1:])
        assert_allclose(calls["conf_low"], dunnett.confidence_interval().low, atol=0.02)
    tukey = stats.tukey_hsd(control, groups[0][:7], groups[1], control + 3)
    assert_allclose(
        sw.adjust(tukey, method="max_t")["p_adjusted"],
        tukey.pvalue[np.triu_indices(4, 1)],
        rtol=0.03,
    )
    test = fit.t_test("Intercept = 1")
    limits = sw.adjust(test, intervals=True).select("conf_low", "conf_high")
    assert_allclose(limits, test.conf_int())
    assert sw.adjust(smf.ols("y ~ a + b", DATA).fit(), null=2)["direction"].to_list() == [-1, -1]


@pytest.mark.parametrize("test", [stats.spearmanr, stats.kendalltau])
def test_a_one_sided_rank_correlation(test):
    results = {name: test(DATA[name], DATA.y, alternative="greater") for name in "abc"}
    assert re.search("not two-sided|one-sided", str(alarms(results)[1][0]))


def several(data=DATA):
    return {
        "y": smf.ols("y ~ c + g", DATA.assign(y=DATA.y.where(DATA.index > 9))).fit(),
        "a": smf.ols("a ~ c + g", data).fit(),
        "yes": smf.logit("yes ~ c + g", DATA).fit(disp=0),
    }


def test_several_fits():
    calls = sw.adjust(fits := several())
    assert calls.select("model", "term").rows() == [(m, t) for m in fits for t in "cg"]
    p = [fit.pvalues["g"] for fit in fits.values()]
    assert_allclose(calls.filter(term="g")["p_adjusted"], stats.false_discovery_control(p))
    assert sw.adjust([*fits.values()])["model"].unique().sort().to_list() == ["0", "1", "2"]
    tests = {name: fit.t_test("c = 0") for name, fit in fits.items()}
    assert_allclose(sw.adjust(tests)["p_adjusted"], calls.filter(term="c")["p_adjusted"])


def test_fits_are_joined_by_the_labels_of_their_rows():
    joined = sw.adjust(several(), method="max_t")["p_adjusted"]
    assert_allclose(sw.adjust(several(DATA[::-1]), method="max_t")["p_adjusted"], joined, rtol=0.01)
    for other in (DATA[::-1].reset_index(), DATA.set_index(DATA.index + 1000)):
        with pytest.raises(sw.ArgumentError, match="not fitted to the same subjects"):
            sw.adjust(several(other), dependence="known")


@pytest.mark.r
def test_the_joint_covariance_is_multcomps(tmp_path):
    DATA.to_csv(path := tmp_path / "data.csv")
    script = f"""
    d <- read.csv("{path}")
    fits <- multcomp::mmm(
      y = lm(y ~ c + g, transform(d, y = replace(y, 1:10, NA)), na.action = na.exclude),
      a = lm(a ~ c + g, d), yes = glm(yes ~ c + g, binomial, d))
    cat(cov2cor(vcov(multcomp::glht(fits, multcomp::mlf("c = 0")))))"""
    rho = np.array(subprocess.check_output(["Rscript", "-e", script]).split(), float).reshape(3, 3)
    assert_allclose(as_table(several()).origin.correlation()[::2, ::2], rho, atol=1e-5)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_lifelines_and_linearmodels():
    import lifelines
    import linearmodels

    times = DATA[["a", "b", "c"]].assign(t=np.exp(DATA.y), seen=DATA.index % 5 > 0)
    cox = lifelines.CoxPHFitter().fit(times, "t", "seen")
    agrees(cox, cox.summary["p"], [-1, 1, 0])
    weibull = lifelines.WeibullAFTFitter().fit(times, "t", "seen")
    agrees(weibull, weibull.summary["p"][:3], [1, -1, 0])
    panel = DATA.assign(time=DATA.index % 10).set_index(["site", "time"])
    fit = linearmodels.PanelOLS.from_formula("y ~ 1 + a + b + c + EntityEffects", panel).fit()
    agrees(fit, fit.pvalues[1:], [1, -1, 0])
    for model in (cox, weibull, fit):
        assert sw.adjust(model, method="max_t", intervals=True)["conf_low"].null_count() == 0


def test_scanpys_top_genes_count_all_genes():
    def records(values):
        return np.rec.fromarrays([values, values[::-1]], names=["B", "T"])

    z = np.array([4.0, 2.5])
    found = {"names": records(np.array(["x", "y"])), "scores": records(z)}
    found |= {"pvals": records(2 * stats.norm.sf(z)), "params": {"use_raw": False}}
    data = SimpleNamespace(uns={"rank_genes_groups": found}, var_names=[], n_vars=500)
    assert sw.adjust(data)["direction"].to_list() == [1, 0, 0, 1]
    with pytest.raises(sw.ArgumentError, match="rank_genes_groups"):
        sw.adjust(SimpleNamespace(uns={}, var_names=[]))


@pytest.mark.parametrize(
    "thing",
    [
        sm.OLS(DATA.y, DESIGN),
        sm.OLS(DATA.y, DESIGN).fit_regularized(),
        SimpleNamespace(params=[1], bse=None, tvalues=None, pvalues=None),
    ],
)
def test_what_is_not_understood_says_what_is_missing(thing):
    with pytest.raises(sw.ArgumentError, match="named estimates with their standard errors"):
        sw.adjust(thing)
