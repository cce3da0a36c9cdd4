"""The methods for a known correlation, against references that share no code with them."""

import itertools
import subprocess

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import signwise as sw
from tests import literal_correlated as literal
from tests.common import DATA, ROOT

MAXIMA = ["max_t", "max_t_2n"]
METHODS = [*MAXIMA, "dby"]
KINDS = ["negative", "mixed", "singular", "repeated"]
LEVELS = np.array([0.5, 0.2, 0.05, 1e-2, 1e-3, 1e-5, 1e-7, 1e-10])
Z = np.inf


def adjusted(method, x, dof=Z, **options):
    name, given = ("z", {}) if np.isinf(dof) else ("t", {"dof": dof})
    table = {name: np.asarray(x, dtype=float)}
    calls = sw.adjust(table, statistic=name, method=method, check=False, **given, **options)
    return np.asarray(calls["p_adjusted"])


def standardised(covariance):
    spread = np.sqrt(np.diag(covariance))
    return covariance / np.outer(spread, spread)


def one_factor(loadings):
    return np.outer(loadings, loadings) + np.diag(1 - np.square(loadings))


def all_pairs(groups):
    unit = np.eye(groups)
    contrasts = np.array([b - a for a, b in itertools.combinations(unit, 2)])
    return contrasts @ contrasts.T / 2


def family(kind, n, seed):
    """Statistics that could have come from the correlation, and the correlation."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    if kind == "negative":
        root = np.eye(n) - 0.8 / n
    else:
        root = rng.normal(size=(n, n if kind == "mixed" else n // 2 + 1))
    if kind == "repeated":
        root[1], root[2] = root[0], -root[0]
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    return root @ rng.normal(0, 2.2, root.shape[1]), root @ root.T


def spanning(chance, n, dof):
    """n statistics of both signs, whose single-step values run from 0.5 down to 1e-10."""
    spaces = list(itertools.product(range(n), (1, -1)))
    grid = literal.null(dof).isf(np.geomspace(0.3, 1e-11 / n, 16))
    reached = np.array([chance(spaces, c) for c in grid])
    sizes = np.exp(np.interp(-np.log(LEVELS), -np.log(reached), np.log(grid)))
    return np.resize(sizes, n) * np.resize([1, -1, 1], n)


def in_r(code, **values):
    """The numbers that R code gives, with `values` as its variables."""
    lines = []
    for name, value in values.items():
        text = f"c({', '.join(map(repr, np.ravel(value, 'F').tolist()))})".replace("inf", "Inf")
        lines += [f"{name} <- " + (f"matrix({text}, {len(value)})" if np.ndim(value) > 1 else text)]
    lines += ["set.seed(1)", f"cat(sprintf('%.17g', {{{code}}}))"]
    script = "\n".join(lines).replace(", ", ",\n")
    done = subprocess.run(["Rscript", "-"], input=script, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return np.array(done.stdout.split(), dtype=float)


# Known answers

PLANT_GROWTH = {
    "max_t": [0.391, 0.198, 0.0120],
    "max_t_2n": [0.2925, 0.176, 0.0120],
    "dby": [0.248, 0.1315, 0.0134],
}
SWISS = {"max_t": [0.0793, 0.0235], "max_t_2n": [0.0582, 0.0215], "dby": [0.0283, 0.0149]}
# The slopes of R's lm(Fertility ~ ., swiss): Agriculture, Examination, Education, Catholic and
# Infant.Mortality. Their t statistics, and the upper triangle of their correlation, by row.
SWISS_T = [-2.448142, -1.016268, -4.758492, 2.952969, 2.821568]
SWISS_CORRELATION = [
    0.24489, 0.37222, -0.20627, 0.24465, -0.58774, 0.57355, 0.00359, -0.46494, 0.17558, -0.20409,
]  # fmt: skip


@pytest.mark.parametrize("method", METHODS)
def test_plant_growth(method):
    found = adjusted(method, [-1.330791, 1.771996, 3.102787], 27, covariance=all_pairs(3))
    assert_allclose(found, PLANT_GROWTH[method], rtol=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_swiss(method):
    upper = np.zeros((5, 5))
    upper[np.triu_indices(5, 1)] = SWISS_CORRELATION
    found = adjusted(method, SWISS_T, 41, covariance=upper + upper.T + np.eye(5))
    assert_allclose(found[[0, 3]], SWISS[method], rtol=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("method", "expected"), [("max_t_2n", 360), ("dby", 529)])
def test_linked_markers(method, expected):
    scan = pl.read_csv(DATA / "qtl.csv")
    t = (scan["estimate"] / scan["std_error"]).to_numpy()
    z = np.sign(t) * stats.norm.isf(stats.t.sf(np.abs(t), scan["dof"].to_numpy()))
    table = scan.select("trait", "marker", z=z).sample(fraction=1, shuffle=True, seed=0)
    matrix = pd.read_csv(DATA / "qtl_correlation.csv", index_col="marker")
    options = {"by": "trait", "id": "marker", "covariance": matrix, "check": False}
    calls = sw.adjust(table, statistic="z", method=method, **options)
    assert abs((calls["direction"] != 0).sum() - expected) <= 3


# Exact references


@pytest.mark.parametrize("n", [1, 2, 8, 100])
def test_independent_z(n):
    p = -np.expm1(np.log1p(-np.geomspace(1e-10, 0.5, n)) / n)
    z = stats.norm.isf(p / 2) * np.resize([1, -1], n)
    single = -np.expm1(n * np.log1p(-p))
    passed = np.arange(n)
    steps = -np.expm1((n - passed) * np.log1p(-p) + passed * np.log1p(-p / 2))
    assert_allclose(adjusted("max_t", z, covariance=np.eye(n)), single, rtol=0.01)
    stepped = adjusted("max_t_2n", z, covariance=np.eye(n))
    assert_allclose(stepped, np.maximum.accumulate(steps), rtol=0.01)


@pytest.mark.parametrize("method", MAXIMA)
@pytest.mark.parametrize(
    ("n", "rho", "dof"),
    [*itertools.product([8], [0, 0.5, 0.95], [Z, 30, 4]), (40, 0.3, Z), (40, 0.9, Z), (40, 0.9, 4)],
)
def test_equal_correlation(method, dof, n, rho):
    loadings = np.full(n, np.sqrt(rho))
    chance = literal.by_quadrature(loadings, dof)
    x = spanning(chance, n, dof)
    found = adjusted(method, x, dof, covariance=one_factor(loadings))
    assert_allclose(found, getattr(literal, method)(x, chance), rtol=0.01)


@pytest.mark.parametrize("method", MAXIMA)
@pytest.mark.parametrize("dof", [Z, 9])
def test_one_factor_of_mixed_signs(method, dof):
    loadings = np.array([0.95, -0.9, 0.2, 0.8, -0.6, 0, -0.97, 0.7])
    chance = literal.by_quadrature(loadings, dof)
    x = spanning(chance, 8, dof)
    found = adjusted(method, x, dof, covariance=one_factor(loadings))
    assert_allclose(found, getattr(literal, method)(x, chance), rtol=0.01)


@pytest.mark.parametrize(("groups", "dof"), [(3, 27), (5, 6), (8, 40), (6, Z)])
def test_tukey(groups, dof):
    """SciPy's tail is one minus an integral, so it serves only down to about 1e-7."""
    correlation = all_pairs(groups)
    n = len(correlation)
    sizes = literal.null(dof).isf(np.geomspace(0.6, 1e-6, min(n, 6)) / (2 * n))
    exact = stats.studentized_range.sf(sizes * np.sqrt(2), groups, dof)
    found = adjusted("max_t", np.resize(sizes, n), dof, covariance=correlation)
    assert_allclose(found, np.resize(exact, n), rtol=0.01)


def test_dunnett():
    """SciPy simulates to an absolute error of about 1e-4, so the values here are large."""
    rng = np.random.default_rng(0)
    sizes = np.array([12, 5, 8, 20, 9])
    noise = [rng.normal(size=size) for size in sizes]
    means = [0, 1.2, -0.8, 0.6, -1]
    control, *treated = (stats.zscore(e, ddof=1) + m for e, m in zip(noise, means, strict=True))
    exact = stats.dunnett(*treated, control=control, random_state=rng)
    assert exact.pvalue.min() > 0.05
    correlation = standardised(np.diag(1 / sizes[1:]) + 1 / sizes[0])
    found = adjusted("max_t", exact.statistic, int(sizes.sum()) - 5, covariance=correlation)
    assert_allclose(found, exact.pvalue, rtol=0.01)


@pytest.mark.r
def test_multcomp():
    numbers = in_r("""
        fit <- lm(breaks ~ wool + tension, warpbreaks)
        pairs <- multcomp::glht(fit, multcomp::mcp(wool = "Tukey", tension = "Tukey"))
        close <- multcomp::adjusted("single-step", maxpts = 1e6, abseps = 1e-5)
        test <- summary(pairs, test = close)$test
        c(test$tstat, test$pvalues, vcov(pairs))
    """)
    t, exact, covariance = numbers[:4], numbers[4:8], numbers[8:].reshape(4, 4)
    assert_allclose(adjusted("max_t", t, 50, covariance=covariance), exact, rtol=0.01)


@pytest.mark.r
@pytest.mark.parametrize(("kind", "dof"), [("negative", 7), ("mixed", Z), ("singular", 15)])
def test_mvtnorm(kind, dof):
    _, correlation = family(kind, 5, 0)
    x = np.array([3.0, -2.6, -2.2, 1.9, 1.4])
    code = """
        sapply(seq_along(x), function(j) {
          passed <- seq_along(x) < j
          1 - mvtnorm::pmvt(
            ifelse(passed & x < 0, -Inf, -abs(x[j])), ifelse(passed & x > 0, Inf, abs(x[j])),
            df = if (is.finite(dof)) dof else 0, corr = correlation,
            algorithm = mvtnorm::GenzBretz(maxpts = 3e5, abseps = 2e-5)
          )
        })
    """
    exact = np.maximum.accumulate(in_r(code, x=x, dof=dof, correlation=correlation))
    assert_allclose(adjusted("max_t_2n", x, dof, covariance=correlation), exact, rtol=0.01)


# The literal versions


def literally(method, x, correlation, dof):
    if method == "dby":
        return literal.dby(x, correlation, dof)
    return getattr(literal, method)(x, literal.by_directions(correlation, dof))


def resampled(seed, n=7):
    """Statistics and draws, rounded so that they tie with each other."""
    x, correlation = family("mixed", n, seed)
    draws = np.random.default_rng(seed).multivariate_normal(np.zeros(n), correlation, 999)
    return x.round(1), draws.round(1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("n", "dof"), [(4, Z), (5, 3), (6, 25)])
def test_literal(method, kind, n, dof):
    x, correlation = family(kind, n, n)
    found = adjusted(method, x, dof, covariance=correlation)
    assert_allclose(found, literally(method, x, correlation, dof), rtol=0.01)


@pytest.mark.parametrize("dof", [Z, 12])
@pytest.mark.parametrize("rho", [0, 0.7])
def test_literal_dby_down_to_small_values(dof, rho):
    x = literal.null(dof).isf(LEVELS * [0.8, *[1] * 7] / 16) * np.resize([1, 1, -1], 8)
    correlation = one_factor(np.full(8, np.sqrt(rho)))
    found = adjusted("dby", x, dof, covariance=correlation)
    assert_allclose(found, literal.dby(x, correlation, dof), rtol=0.01)


@pytest.mark.parametrize("method", MAXIMA)
@pytest.mark.parametrize("seed", range(5))
def test_draws_are_counted_exactly(method, seed):
    x, draws = resampled(seed)
    exact = getattr(literal, method)(x, literal.by_counting(draws))
    assert_allclose(adjusted(method, x, draws=draws), exact, rtol=1e-12)


@pytest.mark.r
@pytest.mark.parametrize("method", METHODS)
def test_the_r_version_agrees_with_the_literal_one(method):
    code = f"""
        source("python/signwise/r/correlated.R")
        before <- .Random.seed
        found <- correlated_levels("{method}", x, dof, if (square) given, if (!square) given)
        stopifnot(identical(before, .Random.seed))
        found
    """
    for kind, dof in [("mixed", Z), ("repeated", 5)]:
        x, correlation = family(kind, 4, 1)
        found = in_r(code, x=x, dof=dof, given=correlation, square=1)
        assert_allclose(found, literally(method, x, correlation, dof), rtol=0.02)
    if method in MAXIMA:
        x, draws = resampled(0)
        exact = getattr(literal, method)(x, literal.by_counting(draws))
        assert_allclose(in_r(code, x=x, dof=Z, given=draws, square=0), exact, rtol=1e-12)


# Properties


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("n", "dof"), [(3, 2), (9, Z), (25, 14)])
def test_orderings(kind, n, dof):
    x, correlation = family(kind, n, 2)
    p = {method: adjusted(method, x, dof, covariance=correlation) for method in METHODS}
    p |= {method: adjusted(method, x, dof) for method in ("holm_2n", "bh", "by")}
    pairs = [("max_t_2n", "max_t"), ("max_t_2n", "holm_2n"), ("bh", "dby"), ("dby", "by")]
    for smaller, larger in pairs:
        assert np.all(p[smaller] <= p[larger] * (1 + 1e-12)), (smaller, larger)
    assert_allclose(p["dby"][p["bh"] >= 0.5], p["by"][p["bh"] >= 0.5], rtol=1e-12)
    for method in MAXIMA:
        assert np.all(np.diff(p[method][np.argsort(-np.abs(x))]) >= 0), method


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("tied", [False, True])
def test_any_order_of_rows_and_any_run(method, kind, tied):
    x, correlation = family(kind, 8, 3)
    if tied:
        x = np.array([2.5, 2.5, -2.5, 2.5, -3.1, -3.1, 1.7, 1.7])
    first = adjusted(method, x, 20, covariance=correlation)
    assert_array_equal(adjusted(method, x, 20, covariance=correlation), first)
    for order in (np.arange(8)[::-1], np.random.default_rng(0).permutation(8)):
        again = adjusted(method, x[order], 20, covariance=correlation[np.ix_(order, order)])
        assert_array_equal(again, first[order])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", KINDS)
def test_signs_flip_with_their_correlations(method, kind):
    x, correlation = family(kind, 7, 4)
    options = {"statistic": "z", "method": method, "check": False}
    first = sw.adjust({"z": x}, covariance=correlation, **options)
    for flip in (-np.ones(7), np.array([1, -1, -1, 1, -1, 1, 1])):
        again = sw.adjust({"z": flip * x}, covariance=correlation * np.outer(flip, flip), **options)
        assert_allclose(again["p_adjusted"], first["p_adjusted"], rtol=0.01)
        assert_array_equal(again["direction"], flip * np.asarray(first["direction"]))


@pytest.mark.parametrize("method", MAXIMA)
def test_draws_in_any_order_and_with_any_signs(method):
    x, draws = resampled(5)
    x[:3] = 2.1, -2.1, 2.1
    rng = np.random.default_rng(0)
    order, flip = rng.permutation(7), rng.choice([-1, 1], 7)
    again = adjusted(method, (flip * x)[order], draws=rng.permutation(flip * draws)[:, order])
    assert_array_equal(again, adjusted(method, x, draws=draws)[order])


def test_rows_that_a_tool_fitted_apart_are_not_multivariate_t():
    t = np.array([3.4, -2.9, 0.3, 1.1])
    p = 2 * stats.t.sf(abs(t), 8)
    table = {"logFC": t / 3, "AveExpr": [5.0] * 4, "t": t, "P.Value": p}
    with pytest.warns(sw.SignwiseNotice, match="limma"):
        found = sw.adjust(table, covariance=np.eye(4), method="max_t")
    assert found["p_adjusted"].to_numpy() == pytest.approx(1 - (1 - p) ** 4, rel=0.01)
