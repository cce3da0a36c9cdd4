"""Which rows of a fit are tested, and in which families."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats

import signwise as sw
from tests.common import command
from tests.fits.common import heard, refusal
from tests.fits.study import AWKWARD, study

pytestmark = pytest.mark.filterwarnings("ignore::signwise.SignwiseNotice")

DATA = study().assign(armband=lambda d: d.other, **{"study arm": lambda d: d.arm})
ARMS = ["arm[T.low]", "arm[T.high]"]
TRIAL = {y: smf.ols(f"{y} ~ arm + age", DATA).fit() for y in ("y", "y2", "share")}


@pytest.mark.parametrize(
    ("formula", "terms", "rows"),
    [
        ("arm + armband + age", "arm", ARMS),
        ("arm * age", "arm", ARMS),
        ("arm * age", "age:arm", [f"{arm}:age" for arm in ARMS]),
        ("arm + age", ["age", "arm[T.high]", "age"], ["arm[T.high]", "age"]),
        ("C(arm, Treatment('low')):age + C(grade)", "grade", ["C(grade)[T.1]", "C(grade)[T.2]"]),
        ("C(Q('study arm'), Sum)", "study arm", 2),
        ("dose + I(dose**2)", "dose", ["dose"]),
        ("np.exp(dose) + age", "dose", ["np.exp(dose)"]),
        ("age + pd.cut(dose, [-9, 0, 1, 9])", "dose", 2),
        ("age", "Intercept", ["Intercept"]),
        ("age", ("(Intercept)", "age"), ["Intercept", "age"]),
    ],
)
def test_a_name_takes_its_own_rows(formula, terms, rows):
    fit = smf.ols(f"y2 ~ {formula}", DATA).fit()
    calls = sw.adjust(fit, terms=terms)
    assert rows in (calls["term"].to_list(), calls.height)
    assert_allclose(calls["p_adjusted"], stats.false_discovery_control(fit.pvalues[calls["term"]]))


def test_arms_by_outcomes_are_one_family_unless_by_says_otherwise():
    p = np.array([fit.pvalues[ARMS] for fit in TRIAL.values()])
    result = heard(TRIAL, terms="arm")
    assert_allclose(result["calls"]["p_adjusted"], stats.false_discovery_control(p.ravel()))
    assert result["warnings"] == [] and "Left out" not in str(result["notices"])
    by_outcome = sw.adjust(TRIAL, terms="arm", by="model")["p_adjusted"]
    assert_allclose(by_outcome, stats.false_discovery_control(p, axis=1).ravel())


def test_every_verb_takes_terms(tmp_path):
    assert sw.summary(TRIAL, terms="arm", dependence="known")["n_tests"].to_list() == [6]
    assert sw.compare(TRIAL, terms="arm")["n_tests"].unique().to_list() == [6]
    assert "verified" in sw.inspect(TRIAL, terms="arm")["finding"][0]
    sw.report(TRIAL, tmp_path / "report.html", terms="arm")
    page = (tmp_path / "report.html").read_text()
    assert "6 effects of arm in 3 models" in page and ", age" not in page


def test_alphas_are_intercepts():
    funds = {name: sm.OLS(DATA[name], sm.add_constant(DATA[["dose"]])).fit() for name in TRIAL}
    calls = sw.adjust(funds, terms="Intercept", method="max_t")
    assert_allclose(calls["p_value"], [fit.pvalues["const"] for fit in funds.values()])
    assert calls["direction"].to_list() == [0, 0, 1]
    means = [smf.ols(f"{name} ~ 1", DATA).fit() for name in TRIAL]
    with pytest.warns(sw.SignwiseWarning, match="no test remains") as caught:
        assert sw.adjust(means).is_empty()
    assert (
        sw.adjust(means, method="max_t", **caught.pop(sw.SignwiseWarning).message.remedy).height
        == 3
    )


def test_each_exposure_in_its_own_fit_is_warned_of():
    noise = np.random.default_rng(3).normal(size=(len(DATA), 20))
    data = pd.concat([DATA, pd.DataFrame(noise).add_prefix("x")], axis=1)
    fits = [smf.ols(f"y ~ x{i} + age", data).fit() for i in range(20)]
    with pytest.warns(sw.SignwiseWarning, match=r'only one fit.*`terms=\["x0", "x1"') as caught:
        released = sw.adjust(fits).filter(pl.col("term") != "age")
    assert_allclose(released["p_adjusted"], released["p_value"])
    mended = heard(fits, **caught.pop(sw.SignwiseWarning).message.remedy)
    assert mended["warnings"] == []
    assert_allclose(
        mended["calls"]["p_adjusted"], stats.false_discovery_control(released["p_value"])
    )
    assert heard(TRIAL)["warnings"] == heard(fits, by=[])["warnings"] == []


def test_one_lone_term_is_warned_of_too():
    fits = [TRIAL["y"], smf.ols("y2 ~ arm", DATA).fit()]
    with pytest.warns(sw.SignwiseWarning, match='"age" is tested in only one fit') as caught:
        sw.adjust(fits)
    remedy = caught.pop(sw.SignwiseWarning).message.remedy
    assert sw.summary(fits, **remedy)["n_tests"].to_list() == [5]
    assert 'none of these terms: "1"' in heard(fits, terms="age")["notices"][0]


def test_names_that_the_user_chose_decide_nothing():
    data = study(AWKWARD).assign(alpha=lambda d: d.other)
    fit = smf.negativebinomial("events ~ decay_const + sigma2 + alpha + arm", data).fit(disp=0)
    result = heard(fit)
    assert result["calls"]["term"] == [*fit.params.index[1:-1]]
    assert result["notices"][0].startswith('Left out "Intercept" (an intercept); "alpha" (a scale')
    assert sw.adjust(fit, terms="alpha")["estimate"].item() == fit.params.iloc[-2]
    series = sm.tsa.SARIMAX(data.y, data[["sigma2"]].assign(intercept=data.other), trend="c")
    fit = series.fit(disp=0)
    assert_allclose(sw.adjust(fit)["estimate"], fit.params.iloc[1:-1])


def test_the_notice_names_every_row_that_is_left_out():
    from statsmodels.miscmodels.ordinal_model import OrderedModel

    fit = OrderedModel(pd.qcut(DATA.y, 36, labels=False), DATA[["dose"]]).fit(method="bfgs", disp=0)
    assert heard(fit)["notices"][0].count("/") == 35


def test_a_wrong_name_gets_the_right_ones():
    assert 'Did you mean "age"' in str(refusal(TRIAL, terms="Age"))
    assert 'Did you mean "arm"' in str(refusal(TRIAL, terms="Arm"))
    dummies = sm.OLS(DATA.y, sm.add_constant(pd.get_dummies(DATA[["arm"]], drop_first=True) * 1.0))
    remedy = refusal(fit := dummies.fit(), terms="arm").remedy
    assert sw.adjust(fit, **remedy)["term"].to_list() == ["arm_low", "arm_high"]
    for terms in ([], 3, ["arm", None], {"arm": 1}):
        assert "name of a term" in str(refusal(TRIAL, terms=terms))


def test_a_table_has_no_terms_to_choose():
    table = pl.DataFrame({"term": ["a", "b"], "z": [3.0, -1.0]})
    for data in (table, table.lazy(), stats.ttest_1samp(DATA.y, 0)):
        assert "Filter the table" in str(refusal(data, terms="a"))
    with pytest.raises(sw.ArgumentError, match="Use adjust"):
        sw.discoveries(TRIAL, terms="arm")
    with pytest.raises(sw.ArgumentError, match="Use adjust"):
        pl.col("z").signwise.direction(terms="a")
    assert "--terms" not in command("adjust", "--help").stdout


def test_tuples_as_keys_give_a_column_for_each_part():
    fits = {(name, week): fit for name, fit in TRIAL.items() for week in (4, 12)}
    calls = sw.summary(fits, terms="arm", by="model_2")
    assert calls.select("model_2", "n_tests").rows() == [(4, 6), (12, 6)]
    assert sw.adjust(fits).row(0)[:3] == ("('y', 4)", "y", 4)
    tests = {(name, "all"): stats.ttest_1samp(DATA[name], 0) for name in TRIAL}
    assert sw.adjust(tests)["test_1"].to_list() == [*TRIAL]


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
@pytest.mark.parametrize("model", [smf.ols, smf.glm])
def test_coefficients_that_cannot_be_estimated_are_left_out(model):
    treated = DATA[DATA.arm != "ctrl"]  # the reference level stays in the factor, with no rows
    fit = model("share ~ arm + dose", treated).fit()
    result = heard(fit)
    assert result["calls"]["term"] == ["dose"] and "(collinear with" in result["notices"][0]
    assert "Drop unused levels" in heard(fit, terms="arm")["warnings"][0]
    mended = model("share ~ arm", treated.assign(arm=treated.arm.cat.remove_unused_categories()))
    assert sw.adjust(mended.fit(), terms="arm")["term"].to_list() == ["arm[T.high]"]


@pytest.mark.filterwarnings("ignore")
def test_transitions_and_loadings_are_no_effects():
    outcomes, design = DATA[["y", "y2", "other"]][:100], sm.add_constant(DATA[["dose"]][:100])
    factor = sm.tsa.DynamicFactor(outcomes, 1, 0, design).fit(disp=0)
    assert sw.adjust(factor)["term"].to_list() == [f"beta.dose.{name}" for name in outcomes]
    fit = sm.tsa.MarkovRegression(DATA.y, 2, exog=DATA[["dose"]]).fit(disp=0)
    assert sw.adjust(fit)["term"].to_list() == ["x1[0]", "x1[1]"]
