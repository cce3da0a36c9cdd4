"""Results of the real statsmodels, SciPy and PyDESeq2."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats

import signwise as sw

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
