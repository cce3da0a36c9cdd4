"""A fit's own test is taken as it is, and refused if it is at odds with itself."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.regression.rolling import RollingOLS
from statsmodels.stats.multicomp import pairwise_tukeyhsd

import signwise as sw
from tests.fits.common import heard, refusal
from tests.fits.study import study

pytestmark = pytest.mark.filterwarnings("ignore::signwise.SignwiseNotice")

DATA = study()
ESTIMATE, ERROR = pd.Series({"a": 0.62, "b": -0.5, "c": 0.1}), np.array([0.1, 0.2, 0.1])
Z = ESTIMATE / ERROR


def foreign(**changes):
    """A fit of a library that signwise does not know."""
    parts = {"params": ESTIMATE, "std_errors": ERROR, "tstats": Z}
    return SimpleNamespace(**parts | {"pvalues": 2 * stats.t.sf(abs(Z), 7)} | changes)


def test_degrees_of_freedom_are_found_from_the_p_values():
    calls = sw.adjust(foreign(), intervals=True, alpha=0.1)
    assert calls["dof"].to_list() == [7] * 3 and calls["direction"].to_list() == [1, -1, 0]
    assert_allclose(calls["conf_high"][0], 0.62 + 0.1 * stats.t.isf(0.1 * 2 / 3 / 2, 7))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"tstats": (ESTIMATE - 1) / ERROR}, '"a" the estimate 0.62 .* opposite directions'),
        ({"tstats": abs(Z)}, '"b" the estimate -0.5 .* opposite directions'),
        ({"pvalues": stats.norm.sf(Z)}, "not the two-sided p-value"),
        ({"pvalues": stats.norm.sf(abs(Z))}, "not the two-sided p-value"),
        ({"std_errors": ERROR[:2]}, "3 estimates and 2 standard errors"),
        ({"params": pd.DataFrame({"x": ESTIMATE, "y": ESTIMATE})}, "6 estimates and 3 names"),
    ],
)
def test_a_fit_that_is_at_odds_with_itself_is_refused(changes, reason):
    for data in (foreign(**changes), {"sound": foreign(), "unsound": foreign(**changes)}):
        with pytest.raises(sw.ArgumentError, match=reason):
            sw.adjust(data)
    assert str(refusal(data)).startswith('"unsound"')


def test_rounded_p_values_get_the_checks_of_a_table():
    fit = foreign(pvalues=np.round(2 * stats.t.sf(abs(Z), 7), 4))
    assert sw.adjust(fit)["direction"].to_list() == [1, 0, 0]
    assert "verified" not in sw.inspect(fit)["finding"][0]


def test_a_fit_with_only_strong_effects_is_not_taken_for_a_filtered_table():
    design = np.random.default_rng(0).normal(size=(400, 40))
    result = heard(sm.OLS(design.sum(axis=1) + DATA.y[0] * design[::-1, 0], design).fit())
    assert result["warnings"] == [] and result["calls"]["direction"] == [1] * 40


def test_contrasts_keep_their_null_values_in_a_list():
    fits = [smf.ols(f"{y} ~ dose", DATA).fit() for y in ("y", "y2")]
    calls = sw.adjust([fit.t_test("dose = 1") for fit in fits], intervals=True)
    assert calls.select("null", "direction").rows() == [(1, -1)] * 2
    assert_allclose(calls.select("conf_low", "conf_high"), [fit.conf_int().iloc[1] for fit in fits])


def test_t_tests_have_intervals_for_the_difference():
    for result in (
        stats.ttest_ind(DATA.y[:30] + 2, DATA.y2[:50], equal_var=False),
        stats.ttest_rel(DATA.y + 1, DATA.y2),
        stats.ttest_1samp(DATA.y + 3, 4),
    ):
        calls = sw.adjust(result, intervals=True)
        assert calls["direction"].item() == np.sign(result.statistic)
        assert_allclose(calls.select("conf_low", "conf_high").row(0), result.confidence_interval())
    assert "first sample's mean is above" in heard(result)["notices"][0]


def test_the_users_null_value_replaces_a_tests_own():
    tests = [stats.ttest_1samp(DATA.y, mean) for mean in (-1, 1)]
    assert_allclose(sw.adjust(tests, null=0.1)["p_adjusted"], stats.ttest_1samp(DATA.y, 0.1).pvalue)


@pytest.mark.parametrize("use_var", ["equal", "unequal"])
def test_max_t_gives_tukeys_test(use_var):
    data = DATA[:50].assign(group=lambda d: np.array([*"abcd"])[d.index % 7 % 4])
    result = pairwise_tukeyhsd(data.y, data.group, use_var=use_var)
    found = heard(result, method="max_t", intervals=True)
    assert 'the higher mean, as "b" in "b - a"' in found["notices"][0]
    assert_allclose(found["calls"]["estimate"], result.meandiffs)
    if use_var == "equal":
        assert_allclose(found["calls"]["p_adjusted"], result.pvalues, rtol=0.02)
        assert_allclose(found["calls"]["conf_low"], result.confint[:, 0], atol=0.02)
    else:
        a, b = (data.y[data.group == name] for name in "ab")
        assert_allclose(found["calls"]["p_value"][0], stats.ttest_ind(a, b, equal_var=False).pvalue)


@pytest.mark.parametrize("test", [stats.spearmanr, stats.linregress])
@pytest.mark.parametrize("rows", [12, 360])
def test_one_tail_shows_in_a_single_correlation(test, rows):
    x, y = DATA.dose[:rows], DATA.y[:rows]
    assert heard(test(x, y))["warnings"] == []
    for tail in ("greater", "less"):
        found = sw.inspect(test(x, y, alternative=tail)).filter(check="stated_alternative")
        assert found["verdict"].item() != "ok" and tail in found["finding"].item()


def test_one_tail_shows_in_brunner_and_munzels_test():
    x, y = DATA.y[DATA.arm == "high"], DATA.y[DATA.arm == "low"]
    assert sw.adjust(stats.brunnermunzel(x, y))["direction"].item() == -1
    for tail in ("greater", "less"):
        assert "not two-sided" in str(refusal(stats.brunnermunzel(x, y, alternative=tail)))


def test_a_rolling_regression_is_refused():
    assert "each window" in str(refusal(RollingOLS(DATA.y, DATA[["dose"]], 50).fit()))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("options", "n_tests"),
    [
        ({}, 60),
        ({"n_genes": 10}, 60),
        ({"mask_var": np.arange(60) < 25}, 25),
        ({"mask_var": np.arange(60) < 25, "n_genes": 10, "corr_method": "bonferroni"}, 25),
    ],
)
def test_scanpy_counts_the_genes_that_it_tested(options, n_tests):
    import scanpy

    rng, is_b = np.random.default_rng(0), np.arange(80) % 2
    counts = rng.poisson(np.exp(1 + np.outer(is_b, [1, -1, 0.6] + [0] * 57)))
    cells = pd.DataFrame({"kind": pd.Categorical.from_codes(is_b, ["a", "b"])}).rename(str)
    data = scanpy.AnnData(np.log1p(counts), cells)
    scanpy.tl.rank_genes_groups(data, "kind", method="t-test", **options)
    assert sw.summary(data)["n_tests"].to_list() == [n_tests] * 2
    calls, printed = sw.adjust(data), scanpy.get.rank_genes_groups_df(data, None)
    assert_allclose(calls["pvals"], printed["pvals"])
    assert calls.filter(group="b", names="0")["direction"].item() == 1
    if "n_genes" not in options:
        assert_allclose(calls["p_adjusted"], printed["pvals_adj"])
