"""Inputs that break other tools, and the traps of the methods."""

import math

import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import signwise as sw
from tests import literal
from tests.common import METHODS, study, using


def from_p(p, method, **options):
    table = pl.DataFrame({"p": pl.Series(p, dtype=pl.Float64)}).with_columns(b=1.0)
    return sw.adjust(table, p_value="p", estimate="b", method=method, **options)


@pytest.mark.parametrize(
    ("method", "p", "adjusted", "calls"),
    [
        ("bh", [0.01, math.nan, 0.04], [0.02, None, 0.04], [1, None, 1]),
        ("bh", [0.01, None, 0.04], [0.02, None, 0.04], [1, None, 1]),
        ("holm", [0.25, 1, 1, 1, 1], [1] * 5, [0] * 5),
        ("bh", [0.2, 0.8, 0.3, 0.5, 1], [0.75, 1, 0.75, 2.5 / 3, 1], [0] * 5),
        ("holm", [0.025, 0.05], [0.05, 0.05], [1, 1]),
        ("bh", [0.01, 0.01, 0.04], [0.015, 0.015, 0.04], [1, 1, 1]),
        ("by", [0.05], [0.05], [1]),
        ("bh", [0, 1], [0, 1], [1, 0]),
    ],
)
def test_small_cases(method, p, adjusted, calls):
    result = from_p(p, method)
    assert result["p_adjusted"].to_list() == [a and pytest.approx(a, rel=1e-14) for a in adjusted]
    assert result["direction"].to_list() == calls


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("by", [None, "family"])
@pytest.mark.parametrize("rows", [0, 5])
def test_nothing_to_test(method, by, rows):
    table = study(rows).with_columns(z=None)
    result = sw.adjust(table, statistic="z", by=by, **using(method))
    assert result.schema == {**table.schema, "p_adjusted": pl.Float64, "direction": pl.Int8}
    assert result["p_adjusted"].null_count() == result["direction"].null_count() == rows
    counts = sw.summary(table, statistic="z", by=by, **using(method))
    assert (counts["n_tests"].sum(), counts["n_missing"].sum()) == (0, rows)


@pytest.mark.parametrize("method", METHODS)
def test_missing_rows_count_nowhere(method):
    hidden = (pl.col("family") == 0) | (pl.col("id") % 5 == 0)
    table = study(200).with_columns(pl.when(~hidden).then(pl.col("z", "block")))
    options = {"statistic": "z", "by": "family", **using(method)}
    result = sw.adjust(table, **options)
    assert result.filter(~hidden).equals(sw.adjust(table.filter(~hidden), **options))
    assert result.filter(hidden)["direction"].is_null().all()


def test_groups_are_not_pooled_and_null_is_a_family():
    table = {"p": [0.01, 0.04, 0.03, 0.02], "b": [1] * 4, "g": ["a", "a", "NA", None]}
    result = sw.adjust(table, p_value="p", estimate="b", by="g", method="bonferroni")
    assert result["p_adjusted"].to_list() == [0.02, 0.08, 0.03, 0.02]


def test_only_the_top_hits():
    assert from_p([0.001], "bonferroni", n_tests=100)["p_adjusted"][0] == 0.1
    table = {"p": [0.001, 0.001], "b": [1, 1], "g": ["a", "b"], "n": [10, 200]}
    result = sw.adjust(table, p_value="p", estimate="b", by="g", n_tests="n", method="bonferroni")
    assert result["p_adjusted"].to_list() == [0.01, 0.2]


@pytest.mark.parametrize("z", [9, -9])
def test_the_far_tail_survives(z):
    table = pl.DataFrame({"z": [z]}, schema={"z": pl.Float32})
    result = sw.adjust(table, statistic="z", method="bonferroni")
    assert_allclose(result["p_adjusted"], [2.257e-19], rtol=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_infinite_statistics_are_called(method):
    table = {"z": [math.inf, -math.inf, 0.0], "block": [1, 1, 2], "id": [1, 2, 3]}
    result = sw.adjust(table, statistic="z", **using(method))
    assert result["direction"].to_list() == [1, -1, 0]
    assert result["p_adjusted"].to_list() == [0, 0, 1]


@pytest.mark.parametrize(
    ("method", "rows"), [("bh", [(1, 0), (0.08, 0)]), ("holm", [(0.002, 0), (0.04, 1)])]
)
def test_a_zero_sign_is_counted_but_is_no_discovery(method, rows):
    table = {"p": [0.001, 0.04], "b": [0.0, 1.0]}
    with pytest.warns(sw.SignwiseWarning, match='"b" gives no sign in 1 row.*row 0'):
        result = sw.adjust(table, p_value="p", estimate="b", method=method)
    assert result.select("p_adjusted", "direction").rows() == rows


def with_unsigned_rows(seed):
    table = study(100, signal=0.2, seed=seed).with_row_index()
    p = pl.Series(2 * stats.norm.sf(table["z"].abs()))
    is_placeholder = pl.col("index") < 15
    return table.with_columns(
        p=pl.when(is_placeholder).then(0.0).otherwise(p),
        b=pl.when(is_placeholder).then(0.0).otherwise("z"),
    ).drop("z")


@pytest.mark.filterwarnings("ignore:.*gives no sign")
@pytest.mark.parametrize(
    "method", sw.methods().filter(pl.col("method").is_in(METHODS), control="fdr")["method"]
)
@pytest.mark.parametrize("errors", ["mixed", "sign"])
def test_rows_with_no_sign_help_no_other(method, errors):
    table = with_unsigned_rows(3)
    options = {"p_value": "p", "estimate": "b", "errors": errors, "check": False, **using(method)}
    upper, unsigned = stats.norm.sf(table["b"]), range(15)
    block = table["block"].to_list()
    expected = literal.calls(method, upper, 0.05, errors, block, unsigned=unsigned)
    assert sw.adjust(table, **options)["direction"].to_list() == expected
    found = sw.discoveries(table.lazy(), **options)
    assert found["index"].to_list() == [i for i, call in enumerate(expected) if call]


@pytest.mark.r
@pytest.mark.filterwarnings("ignore:.*gives no sign")
@pytest.mark.parametrize("options", [{}, {"errors": "sign"}, {"weights": "id"}])
def test_r_agrees_on_rows_with_no_sign(options):
    options = {"p_value": "p", "estimate": "b", "block": "block", "check": False, **options}
    assert sw.crosscheck(with_unsigned_rows(4), **options, all=True)["passed"].all()


@pytest.mark.parametrize("method", ["procedure5", "procedure9"])
def test_tail_methods_take_a_half_for_a_zero_sign(method):
    with pytest.warns(sw.SignwiseWarning, match="gives no sign"):
        result = sw.adjust(
            {"p": [1e-9, 0.04], "b": [0, 1]}, p_value="p", estimate="b", method=method
        )
    assert result.select("p_adjusted", "direction").rows() == [(1, 0), (0.08, 0)]


def test_a_p_value_without_a_sign_is_reported():
    with pytest.warns(sw.SignwiseWarning, match='"b" is missing in 1 row with a p-value'):
        result = sw.adjust({"p": [0.01, 0.02], "b": [None, -1]}, p_value="p", estimate="b")
    assert result["p_adjusted"].to_list() == [None, 0.02]


@pytest.mark.parametrize("dof", [None, 7])
def test_every_form_of_evidence_agrees(dof):
    z = study(60)["z"].to_numpy()
    null = stats.norm() if dof is None else stats.t(dof)
    table = pl.DataFrame({"z": z, "p": 2 * null.sf(abs(z)), "u": null.sf(z)}).with_columns(
        b=pl.col("z") * 0.3, se=0.3, odds=(pl.col("z") * 0.3).exp(), lp=-pl.col("p").log10(), df=dof
    )
    expected = stats.false_discovery_control(table["p"])
    for evidence in [
        {"statistic": "z", "dof": dof},
        {"statistic": pl.col("b") / pl.col("se"), "dof": dof and "df"},
        {"estimate": "b", "std_error": "se", "dof": dof},
        {"ratio": "odds", "std_error": pl.lit(0.3), "dof": dof},
        {"p_value": "p", "statistic": "z"},
        {"p_value": pl.col("p").cast(pl.String), "ratio": "odds"},
        {"neg_log10_p": "lp", "estimate": "b"},
        {"p_upper": "u"},
    ]:
        result = sw.adjust(table, **evidence)
        assert_allclose(result["p_adjusted"], expected, rtol=1e-9, atol=1e-13)
        assert result["direction"].to_list() == ((expected <= 0.05) * (z / abs(z))).tolist()


@pytest.mark.parametrize(
    ("dependence", "fwer", "fdr"),
    [
        (None, "procedure3", "procedure6"),
        ("independent", "procedure3", "procedure6"),
        ("between_blocks", "procedure4", "procedure7"),
        ("within_blocks", "procedure4_transposed", "procedure8"),
        ("positive", "procedure5", "procedure9"),
        ("arbitrary", "holm_2n", "by"),
    ],
)
def test_choosing_by_guarantee(dependence, fwer, fdr):
    for control, method in [("fwer", fwer), ("fdr", fdr), (None, fdr)]:
        options = {**using(method), "method": None, "control": control, "dependence": dependence}
        assert sw.summary(study(9), statistic="z", **options)["method"][0] == method


def test_bauer_is_chosen_for_signs_alone():
    options = {"control": "fwer", "dependence": "arbitrary", "errors": "sign"}
    assert sw.summary(study(9), statistic="z", **options)["method"][0] == "bauer"
