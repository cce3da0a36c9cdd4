"""The table for a paper."""

import re

import lifelines
import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from great_tables import GT
from scipy import stats

import signwise as sw
from tests.analysis.trial import DATA, FITS, JOINT, analyzed

WALD = {"estimate": "b", "std_error": "se"}


def numbers(cells):
    return np.array([re.findall(r"-?[\d.]+(?:e[+-]\d+)?", cell) for cell in cells], float)


def test_a_ratio_and_a_small_p_value_are_printed_as_papers_do():
    se = np.log(2.80 / 1.21) / 2 / 1.959964
    table = {"outcome": ["a", "b"], "or": [1.84, 3.0], "se": [se, 0.1]}
    found = sw.analyze(table, ratio="or", std_error="se", method="holm").formatted()
    assert found.schema == dict.fromkeys(
        ["outcome", "or (unadjusted 95% CI)", "Unadjusted p", "Adjusted p", "Call"], pl.String
    )
    assert found.rows() == [
        ("a", "1.84 (1.21 to 2.80)", "0.004", "0.004", "up"),
        ("b", "3.00 (2.47 to 3.65)", "<0.001", "<0.001", "up"),
    ]


def test_simultaneous_intervals_are_those_of_the_table():
    result = analyzed(FITS, **JOINT)
    found = numbers(result.formatted()["Estimate (adjusted 95% CI)"])
    exact = result.table["estimate", "conf_low", "conf_high"].to_numpy()
    assert (np.abs(found - exact).max(axis=1) < 0.1 * result.table["std_error"].to_numpy()).all()
    assert analyzed(FITS, terms="arm", method="max_t").formatted().equals(result.formatted())


def test_under_the_fdr_only_the_calls_have_adjusted_intervals():
    found = sw.analyze({"b": [5.0, 0.3, -4.0, 1], "se": [1.0] * 4}, **WALD, alpha=0.1).formatted(
        decimals=3
    )
    plain, adjusted = stats.norm.isf([0.1 / 2, 0.1 * 2 / 4 / 2])
    assert found["b (unadjusted 90% CI)"][1] == f"0.300 ({0.3 - plain:.3f} to {0.3 + plain:.3f})"
    assert found["Adjusted 90% CI"].to_list()[:2] == [
        f"{5 - adjusted:.3f} to {5 + adjusted:.3f}",
        "",
    ]


@pytest.mark.parametrize("scale", [1e-9, 1e-3, 1, 1e4, 1e9])
@pytest.mark.parametrize("is_ratio", [False, True])
def test_rounding_never_contradicts_a_call(scale, is_ratio):
    critical = stats.norm.isf(0.05 / 2 / 8)
    z = np.outer([1, -1], critical + np.array([-1e-2, -1e-4, 1e-4, 1e-2])).ravel()
    if is_ratio:
        se = min(max(scale, 1e-3), 1)
        table, options = {"r": np.exp(z * se), "se": [se] * 8}, {"ratio": "r", "std_error": "se"}
    else:
        table, options = {"b": z * scale, "se": [scale] * 8}, WALD
    found = sw.analyze(table, **options, method="bonferroni", check=False).formatted()
    _, low, high = numbers(found[:, 1]).T
    is_called = np.abs(z) > critical
    assert ((low > is_ratio) | (high < is_ratio)).tolist() == is_called.tolist()
    assert not np.isin([low, high], is_ratio).any()
    p = found["Adjusted p"].cast(float).to_numpy()
    assert (p < 0.05).tolist() == is_called.tolist() and 0.05 not in p


def test_a_small_alpha_shows_small_p_values():
    table = {"p": [3e-9, 2e-7, 0.6], "b": [1, -1, 1]}
    found = sw.analyze(
        table, p_value="p", estimate="b", alpha=5e-8, method="bonferroni"
    ).formatted()
    assert found["Adjusted p"].to_list() == ["9.00e-09", "6.00e-07", "1.000"]


@pytest.mark.filterwarnings("ignore:.*only a bound")
def test_a_p_value_that_is_a_bound_stays_one():
    table = {"p": ["<0.01", "NS", "0.2"], "b": [1, -1, 1]}
    found = sw.analyze(table, p_value="p", estimate="b").formatted()
    assert found["Unadjusted p"].to_list() == ["<0.01", "NS", "0.200"]
    assert found["Adjusted p"].to_list() == ["<0.030", "NS", "0.300"]


def glm(outcome, family):
    return smf.glm(f"{outcome} ~ arm", DATA, family=family).fit()


@pytest.mark.parametrize(
    ("fit", "heading"),
    [
        (lambda: smf.logit("nausea ~ arm", DATA).fit(disp=0), "Odds ratio"),
        (lambda: glm("nausea", sm.families.Binomial()), "Odds ratio"),
        (lambda: glm("visits", sm.families.Poisson()), "Rate ratio"),
        (lambda: glm("nausea", sm.families.Binomial(sm.families.links.Probit())), "Estimate"),
        (lambda: glm("nausea", sm.families.Binomial(sm.families.links.CLogLog())), "Estimate"),
        (lambda: smf.probit("nausea ~ arm", DATA).fit(disp=0), "Estimate"),
    ],
)
def test_logarithms_of_ratios_are_shown_as_ratios(fit, heading):
    fit = fit()
    found = analyzed(fit, terms="arm", control="fwer").formatted()[f"{heading} (unadjusted 95% CI)"]
    expected = np.column_stack([fit.params, fit.conf_int()])[1:]
    expected = expected if heading == "Estimate" else np.exp(expected)
    np.testing.assert_allclose(numbers(found), expected, atol=0.005)


def test_only_true_ratios_are_called_so():
    assert "Risk ratio" in analyzed(glm("nausea", sm.families.Poisson())).formatted().columns[1]
    rates = smf.poisson("visits ~ 0 + arm", DATA).fit(disp=0)
    assert analyzed(rates).formatted().columns[1].startswith("Estimate")


def test_thresholds_of_a_logistic_fit_are_told_as_odds_ratios():
    fit = smf.logit("nausea ~ arm", DATA).fit(disp=0)
    for name in ("null", "min_effect"):
        with pytest.warns(sw.SignwiseNotice) as told:
            result = sw.analyze(fit, **{name: np.log(1.5)})
        assert any("stands for the odds ratio 1.5." in str(one.message) for one in told)
        assert "so that the odds ratio is above 1.5." in result.methods_text
    assert analyzed(fit, null=np.log(1.5)).formatted()["Null value"].to_list() == ["1.5"] * 2


def test_an_estimate_beside_some_statistic_has_intervals_only_on_request():
    z = np.array([4.0, -0.5, 3.1, 0.2])
    table = {"estimate": [3.2, -0.1, 0.9, 0.4], "z": z, "p": 2 * stats.norm.sf(abs(z))}
    assert not any("CI" in name for name in analyzed(table).formatted().columns)
    with pytest.warns(sw.SignwiseNotice, match='take "z" to be the z or t statistic of "estimate"'):
        result = sw.analyze(table, statistic="z", p_value="p", intervals=True)
    assert result.table["conf_low"][0] == pytest.approx(
        3.2 - 0.8 * stats.norm.isf(0.05 * 2 / 4 / 2)
    )


@pytest.mark.filterwarnings("ignore:In some rows")
def test_a_row_whose_p_value_is_of_another_test_has_no_interval():
    z = np.r_[-1.24, 5, np.linspace(-1.9, 1.9, 198)]
    p = np.r_[4.6e-5, 2 * stats.norm.sf(abs(z[1:]))]  # the first is a saddlepoint approximation
    with pytest.warns(sw.SignwiseNotice, match="no interval for 1 call"):
        result = sw.analyze(
            {"BETA": z, "SE": np.ones(200), "p": p}, estimate="BETA", p_value="p", intervals=True
        )
    assert result.table["direction"][:2].to_list() == [-1, 1]
    assert result.table["conf_high"][:2].is_null().to_list() == [True, False]
    assert "(" not in result.formatted()[0, 1]


def test_no_interval_contradicts_its_call_or_is_cut_to_fit_it():
    z = np.r_[3.1745, 2.8722, np.linspace(0.1, 2, 18)]
    p = np.r_[0.00408, 0.0015, 2 * stats.norm.sf(z[2:])]  # the first two are a little off
    table = {"estimate": z, "std_error": np.ones(20), "p_value": p}
    found = analyzed(table, method="bonferroni").formatted()
    assert found["Call"][:2].to_list() == ["no call", "up"]
    assert (found["Adjusted 95% CI"] == "").to_list() == [True] * 2 + [False] * 18


def test_a_difference_beside_a_ratio_is_no_logarithm():
    table = {"b": [0.004, 0.008], "se": [0.001, 0.002], "risk_ratio": [1.008, 1.016]}
    assert sw.analyze(table, **WALD).formatted()[0, 1] == "0.0040 (0.0020 to 0.0060)"


def test_an_expression_does_not_pass_for_its_column():
    fit = smf.logit("nausea ~ arm", DATA).fit(disp=0)
    result = analyzed(fit, estimate=-pl.col("estimate"), std_error="std_error", check=False)
    assert result.formatted().columns[1].startswith("transformed estimate")
    assert "means: transformed estimate is above 0." in result.methods_text


def test_large_numbers_keep_the_digits_that_matter():
    table = {"b": [12340000.0, 1013.225], "se": [1000, 0.005], "from": [0, 1013.25]}
    found = sw.analyze(table, **WALD, null="from", check=False).formatted()
    assert found["Null value"].to_list() == ["0", "1013.25"]
    np.testing.assert_allclose(
        numbers(found[:1, 1])[0], 12340000 + np.array([0, -1960, 1960]), 0, 50
    )


def test_durations_can_name_rows():
    table = pl.select(t=pl.duration(days=pl.int_range(400)), z=pl.int_range(400) / 200 - 1)
    assert sw.analyze(table, statistic="z", check=False).formatted()[1, 0] == "1 day, 0:00:00"


def test_rows_keep_the_columns_that_tell_them_apart():
    genes = {"gene": [f"g{i}" for i in range(2001)] * 2, "note": ["x"] * 4002}
    genes |= {"cell": ["a"] * 2001 + ["b"] * 2001, "z": np.resize([0.3, -1.0, 2.0], 4002)}
    assert sw.analyze(genes, statistic="z").formatted().columns[:3] == ["gene", "cell", "z"]
    doses = {"dose": [0.5, 1, 2, 4], "contrast": ["A - B"] * 4, "z": [0.1, 1, 2, 3.3]}
    assert sw.analyze(doses, statistic="z").formatted().row(0)[:2] == ("0.5", "A - B")


def test_a_cox_model_gives_hazard_ratios_as_a_fit_and_as_a_table():
    fit = lifelines.CoxPHFitter().fit(DATA, "time", "event", formula="arm")
    expected = fit.summary[["exp(coef)", "exp(coef) lower 95%", "exp(coef) upper 95%"]]
    named = fit.summary[["coef", "se(coef)"]].set_axis(["log_hr", "se"], axis=1)
    for data, name in ((fit, "Hazard ratio"), (fit.summary, "exp(coef)"), (named, "Hazard ratio")):
        found = analyzed(data, control="fwer").formatted()[f"{name} (unadjusted 95% CI)"]
        np.testing.assert_allclose(numbers(found), expected, atol=0.005)


def test_each_row_of_mixed_fits_says_what_it_is_and_an_intercept_is_no_ratio():
    fits = {"pain": FITS["pain"], "nausea": smf.logit("nausea ~ arm", DATA).fit(disp=0)}
    found = analyzed(fits, terms=["Intercept", "arm"]).formatted()
    assert found["Measure"].to_list() == ["coefficient"] * 4 + ["odds ratio"] * 2


def test_great_tables_shows_it_and_text_stays_text():
    table = {"name": ["<script>x</script>", "b"], "b": [5.0, 0.1], "se": [1.0, 1.0]}
    html = GT(sw.analyze(table, **WALD).formatted()).as_raw_html()
    assert "&lt;0.001" in html and "5.0 (3.0 to 7.0)" in html and "<script>" not in html


def test_a_column_that_has_one_of_our_headings_is_kept():
    found = sw.analyze({"Call": ["x", "y"], "z": [4.0, 0.1]}, statistic="z").formatted()
    assert found.row(0)[0] == "x" and found.row(0)[-1] == "up"
