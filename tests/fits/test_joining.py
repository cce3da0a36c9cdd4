"""Several fits: how their subjects and clusters are matched, and when they cannot be joined."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import signwise as sw
from tests.fits.common import correlation_of, heard, refusal
from tests.fits.study import study

pytestmark = pytest.mark.filterwarnings("ignore::signwise.SignwiseNotice")

DATA = study()


def by_site(outcome, data=DATA, groups="site"):
    groups = data[groups] if isinstance(groups, str) else groups
    return smf.ols(f"{outcome} ~ dose", data).fit(cov_type="cluster", cov_kwds={"groups": groups})


def stacked_correlation(first, second, cluster="site"):
    """From one regression of both outcomes, as Stata's suest would give it."""
    long = pd.concat([first.assign(v=first.y, k="a"), second.assign(v=second.y2, k="b")])
    errors = {"cov_type": "cluster", "cov_kwds": {"groups": long[cluster]}}
    covariance = smf.ols("v ~ 0 + k + k:dose", long).fit(**errors).cov_params().values[2:, 2:]
    return covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])


def test_clusters_are_matched_through_their_rows():
    fewer = DATA[(DATA.site != 3) & (DATA.index % 7 > 0)][::-1]
    renumbered = by_site("y2", fewer, pd.factorize(fewer.site)[0])
    found = correlation_of([by_site("y"), renumbered])[0, 1]
    assert_allclose(found, stacked_correlation(DATA, fewer))


def test_the_coarsest_clusters_count():
    data = DATA.assign(region=DATA.site // 2)
    plain, fine, coarse = (
        smf.ols("y ~ dose", data).fit(),
        by_site("y"),
        by_site("y2", data, "region"),
    )
    for first in (plain, fine):
        assert_allclose(
            correlation_of([first, coarse])[0, 1], stacked_correlation(data, data, "region")
        )
    assert "cut across" in str(refusal([fine, by_site("y2", groups="visit")], dependence="known"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_pyfixests_several_outcomes():
    import pyfixest

    data = DATA.assign(y2=DATA.y2.where(DATA.index % 7 > 0))
    fits = pyfixest.feols("y + y2 ~ dose", data, vcov={"CRV1": "site"})
    assert_allclose(correlation_of(fits)[0, 1], stacked_correlation(data, data.dropna()))
    assert sw.adjust({"all": fits}, method="max_t")["model_2"].to_list() == [
        *fits.all_fitted_models
    ]
    fits = pyfixest.feols("y + y2 ~ i(arm) + age | site", data, vcov={"CRV1": "site+visit"})
    assert sw.adjust(fits, terms="arm").height == 4
    assert "two ways" in str(refusal(fits, dependence="known"))
    parts = pyfixest.feols("y ~ dose", data, fsplit="seen")
    assert "`split`" in str(refusal(parts, dependence="known"))


def test_frequency_weights_stand_for_subjects():
    counts = 1 + 5 * (DATA.dose.abs() > 1)
    repeated = DATA.loc[DATA.index.repeat(counts)].reset_index()
    collapsed = [smf.glm(f"{y} ~ dose", DATA, freq_weights=counts).fit() for y in ("y", "y2")]
    expanded = [smf.ols(f"{y} ~ dose", repeated).fit() for y in ("y", "y2")]
    assert_allclose(correlation_of(collapsed), correlation_of(expanded))


def test_rows_of_arrays_keep_their_places_when_some_are_dropped():
    data = DATA.assign(y=DATA.y.where(DATA.index % 5 > 0))
    design = sm.add_constant(data.dose.to_numpy())
    arrays = [sm.OLS(data[y].to_numpy(), design, missing="drop").fit() for y in ("y", "y2")]
    formulas = [smf.ols(f"{y} ~ dose", data).fit() for y in ("y", "y2")]
    assert_allclose(correlation_of(arrays), correlation_of(formulas))


def test_few_clusters_are_warned_of():
    few = DATA[DATA.site < 10]
    (warning,) = heard([by_site("y", few), by_site("y2", few)], dependence="known")["warnings"]
    assert "only 10 clusters" in warning

    def warnings(groups, **options):
        errors = {"cov_type": "cluster", "cov_kwds": {"groups": groups}}
        fits = [smf.ols(f"{y} ~ dose", DATA).fit(**errors, **options) for y in ("y", "y2")]
        return "".join(heard(fits, dependence="known")["warnings"])

    assert "on 35 degrees of freedom" in warnings(DATA.site) and not warnings(DATA.site, use_t=True)
    assert not warnings(np.arange(360) // 6)
    assert "61 clusters of unequal size" in warnings((np.arange(360) // 3).clip(max=60))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("fit", "reason"),
    [
        (lambda y: smf.rlm(f"{y} ~ dose", DATA).fit(), "is a RLM"),
        (lambda y: smf.mixedlm(f"{y} ~ dose", DATA, groups="site").fit(), "is a MixedLM"),
        (lambda y: sm.GLSAR(DATA[y], DATA[["dose"]], 1).iterative_fit(), "is a GLSAR"),
        (lambda y: smf.ols(f"{y} ~ dose", DATA).fit("pinv", "HAC", {"maxlags": 2}), "HAC errors"),
        (lambda y: by_site(y, groups=DATA[["site", "visit"]]), "two ways"),
        (lambda y: smf.ols(f"{y} ~ dose", DATA).fit().t_test("dose"), "keeps no scores"),
        (
            lambda y: sm.Logit(DATA[y] > 0, DATA[["dose"]]).fit_regularized(alpha=4, disp=0),
            "do not sum to zero",
        ),
    ],
)
def test_other_fits_are_refused_with_the_ways_that_remain(fit, reason):
    fits = [fit("y"), fit("y2")]
    error = str(refusal(fits, dependence="known"))
    assert reason in error and "`draws`" in error and '`dependence="arbitrary"`' in error
    calls = sw.adjust(fits, dependence="arbitrary", control="fwer")
    assert calls["p_adjusted"].min() == pytest.approx(2 * calls["p_value"].min())
    draws = np.random.default_rng(0).normal(size=(999, 2))
    assert sw.adjust(fits, draws=draws, control="fwer")["direction"].equals(calls["direction"])


def test_separate_samples_that_are_sorted_by_their_outcomes_are_not_joined():
    halves = (DATA[:180], DATA[180:])
    sites = [half.sort_values(["arm", "y"]).reset_index() for half in halves]
    fits = [smf.ols("y ~ arm", site).fit() for site in sites]
    assert "sorted by its own outcome" in str(refusal(fits, dependence="known"))
    assert "correlations" not in str(heard(fits)["notices"])
    for outcome in ("y2", "time"):  # the same subjects, with another outcome or a function of it
        same = [fits[0], smf.ols(f"{outcome} ~ arm", sites[0]).fit()]
        assert correlation_of(same)[0, 2] > 0.2


def test_a_shared_outcome_shows_the_same_subjects():
    fits = [smf.ols("y ~ x", DATA.assign(x=DATA[name])).fit() for name in ("dose", "instrument")]
    named = [smf.ols(f"y ~ {name}", DATA).fit() for name in ("dose", "instrument")]
    assert_allclose(correlation_of(fits), correlation_of(named))


@pytest.mark.filterwarnings("ignore")
def test_the_units_of_a_covariate_do_not_matter():
    def fits(data):
        return [smf.gee(f"{y} ~ dose + age + weight", "site", data).fit() for y in ("y", "y2")]

    large = DATA.assign(weight=DATA.weight * 1e8)
    assert_allclose(correlation_of(fits(large)), correlation_of(fits(DATA)), atol=1e-5)


def test_rows_that_have_slipped_are_found():
    by_arm = DATA.sort_values("arm").reset_index()
    fits = [
        smf.ols(f"{y} ~ arm", by_arm.drop(row).reset_index()).fit()
        for y, row in (("y", 3), ("y2", 300))
    ]
    assert "not fitted to the same subjects" in str(refusal(fits, dependence="known"))
    fits = [smf.ols("share ~ age", DATA), smf.ols("y ~ dose", DATA), smf.ols("y2 ~ dose", by_arm)]
    assert '"1" and "2"' in str(refusal([model.fit() for model in fits], dependence="known"))


@pytest.mark.r
def test_fixest_and_marginaleffects_in_r(ask_r):
    answer = ask_r("""local({
      d <- transform(ChickWeight, root = sqrt(weight), late = Time > 10);
      why <- function(fits) tryCatch(heard(fits, method = "max_t"), error = conditionMessage);
      joined <- function(fits) suppressWarnings(heard(fits, method = "max_t"))$calls$p_adjusted;
      both <- function(...) fixest::feols(c(weight, root) ~ Diet | Time, d, ...);
      same <- lapply(list(~Chick, "Chick", d$Chick), function(one) joined(both(cluster = one)));
      two_ways <- why(both(cluster = ~ Chick + Time));
      pairs <- marginaleffects::avg_comparisons(
        lm(breaks ~ tension * wool, warpbreaks),
        variables = list(tension = "pairwise"), by = "wool");
      order <- c(1, 4, 2, 5, 3, 6);
      moved <- list(joined(pairs)[order], joined(pairs[order, ]));
      fits <- list(lost = both(), kept = both(data.save = TRUE));
      before <- joined(fits$lost);
      d <- d[rev(seq_len(nrow(d))), ];
      list(same = same, two_ways = two_ways, moved = moved, lost = why(fits$lost),
        kept = list(before, joined(fits$kept)),
        shares = why(marginaleffects::predictions(glm(late ~ weight, binomial, d))))
    })""")
    assert_allclose(answer["same"][1:], answer["same"][:2])
    assert_allclose(*answer["moved"], rtol=0.01)
    assert_allclose(*answer["kept"])
    assert "two ways" in answer["two_ways"][0] and "data.save" in answer["lost"][0]
    assert 'type = "link"' in answer["shares"][0]
