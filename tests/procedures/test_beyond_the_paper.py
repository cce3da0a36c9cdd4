"""block_bh, adaptive_bh, weights, min_effect and a row for each block."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal
from scipy import stats

import signwise as sw
from tests import literal
from tests.common import DATA, FITS, command, printed, study, using

WEIGHTED = ["procedure6", "procedure7", "procedure8", "block_bh", "bh", "by", "bauer", "bonferroni"]
errors, seeds = st.sampled_from(["mixed", "sign"]), st.integers(0, 2**32)


def family(seed, rows, blocks):
    rng = np.random.default_rng(seed)
    q = np.floor(rng.random(rows) ** rng.choice([1, 2, 6], rows) * 2**29) / 2**30
    q = rng.choice(q, rows) if rng.random() < 0.3 else q
    shares = rng.dirichlet(np.full(blocks, rng.choice([0.5, 5])))
    return pl.DataFrame(
        {
            "u": np.where(rng.random(rows) < 0.5, q, 1 - q),
            "block": rng.choice(blocks, rows, p=shares),
            "w": np.append(1, rng.integers(0, 5, rows - 1)),
        }
    )


def agrees(table, method, errors, options, **given):
    """Just above a row's adjusted value the steps call it, and just below they do not."""
    adjusted = sw.adjust(table, p_upper="u", errors=errors, **using(method), **options)[
        "p_adjusted"
    ]
    levels = adjusted.filter(adjusted.is_between(1e-9, 0.99)).unique().sort()
    for level in levels.gather_every(len(levels) // 6 + 1):
        for near in (level * (1 - 1e-10), level * (1 + 1e-10)):
            found = literal.rejected(method, table["u"], near, errors, table["block"], **given)
            assert {row for row, _ in found} == set((adjusted <= near).arg_true())


@given(seeds, errors, st.integers(5, 40))
def test_block_bh_with_enough_blocks_for_every_round(seed, errors, blocks):
    table = family(seed, 80, blocks)
    agrees(table, "block_bh", errors, {})
    levels = [
        sw.adjust(table, p_upper="u", errors=errors, **using(method))["p_adjusted"]
        for method in ("procedure6", "block_bh", "procedure8")
    ]
    assert (levels[0] <= levels[1] * (1 + 1e-14)).all() and (levels[1] <= levels[2]).all()


@pytest.mark.parametrize("method", WEIGHTED)
@given(seeds)
def test_weights(method, seed):
    table = family(seed, 25, 9)
    agrees(table, method, "mixed", {"weights": "w"}, weights=table["w"].to_list())
    calls = sw.adjust(table, p_upper="u", weights="w", **using(method))
    assert (calls.filter(w=0)["p_adjusted"] == 1).all()


@pytest.mark.parametrize("errors", ["mixed", "sign"])
@pytest.mark.parametrize("kind", [pl.Float64, pl.String, pl.Boolean])
def test_a_covariate(errors, kind):
    rng = np.random.default_rng(3)
    x = rng.integers(0, 30, 3100)
    z = rng.normal(size=x.size) + x / 8 * (rng.random(x.size) < 0.3)
    covariate = pl.Series(x // 10 if kind == pl.Boolean else x).cast(kind).scatter(range(70), None)
    table = pl.DataFrame({"u": stats.norm.sf(z), "x": covariate, "block": 0})
    agrees(table, "adaptive_bh", errors, {"covariate": "x"}, covariate=covariate.to_list())
    options = {"p_upper": "u", "method": "adaptive_bh", "covariate": "x"}
    both = pl.concat([table, table[:2500].with_columns(block=1)], how="vertical_relaxed")
    apart = pl.concat(sw.adjust(part, **options) for part in both.partition_by("block"))
    assert_frame_equal(sw.adjust(both, **options, by="block"), apart)


@pytest.mark.parametrize(
    ("name", "options", "calls"),
    [
        ("qtl", {"method": "block_bh", "block": "chromosome", "by": "trait", "dof": "dof"}, 458),
        ("qtl", {"method": "block_bh", "block": "chromosome", "dof": "dof"}, 464),
        ("calendars", {"method": "block_bh", "block": "district"}, 13),
        ("calendars", {"method": "adaptive_bh"}, 14),
        ("calendars", {"method": "adaptive_bh", "errors": "sign"}, 19),
    ],
)
def test_known_answers(name, options, calls):
    assert sw.discoveries(DATA / f"{name}.csv", **FITS, **options).height == calls


def test_min_effect():
    fits = {"estimate": "b", "std_error": "s", "min_effect": 1}
    assert_allclose(sw.adjust({"b": [1.5], "s": [0.25]}, **fits)["p_adjusted"], 0.022750, 1e-4)
    ratio = sw.summary(
        {"r": [np.exp(-1.5)], "s": [0.25]}, ratio="r", std_error="s", min_effect=np.e
    )
    assert ratio["n_down"][0] == 1 and "at most 2.71828-fold" in ratio["guarantee"][0]
    far = sw.adjust({"b": [41], "s": [1]}, **fits, log10=True)["neg_log10_p_adjusted"]
    assert_allclose(far, -stats.norm.logsf(40) / np.log(10))


@pytest.mark.filterwarnings("ignore::signwise.SignwiseNotice")
def test_min_effect_takes_a_tools_standard_error_only_where_it_gives_the_p_value():
    b, se = np.array([1.5, -3, 0.2, 9]), np.array([0.25, 0.3, 0.2, 0.1])
    p = np.append(2 * stats.norm.sf(abs(b / se))[:3], np.nan)
    genes = pl.DataFrame({"log2FoldChange": b, "lfcSE": se, "pvalue": p})
    assert sw.adjust(genes, min_effect=1)["direction"].to_list() == [1, -1, 0, None]
    assert sw.discoveries(genes, min_effect=1.4)["direction"].to_list() == [-1]
    with pytest.raises(sw.ColumnError, match="lfcThreshold"):
        sw.adjust(genes.with_columns(pl.col("log2FoldChange") * 0.8), min_effect=1)
    with pytest.raises(sw.ColumnError, match="glmTreat"):
        sw.adjust({"logFC": b, "PValue": p}, min_effect=1)


TABLE = study(6000, blocks=12).with_columns(
    b=pl.when(pl.col("id") % 50 > 0).then(
        pl.when(pl.col("id") % 97 == 0).then(45.0).otherwise("z")
    ),
    s=1.0,
    w=pl.col("id") % 7 * 1e6,
)
VARIANTS = [
    {"method": "block_bh", "block": "block", "weights": "w", "intervals": True},
    {"method": "block_bh", "block": "block", "min_effect": 0.5},
    {"method": "adaptive_bh", "errors": "sign", "alpha": 0.3},
    {"method": "by", "weights": "w", "min_effect": 1, "intervals": True},
]


@pytest.mark.parametrize("options", VARIANTS)
def test_every_route_agrees(options, monkeypatch, tmp_path):
    monkeypatch.setattr("signwise.large.parts.PIECE_ROWS", 700)
    options = {"estimate": "b", "std_error": "s", "by": "family", "log10": True, **options}
    calls = sw.adjust(TABLE, **options)
    assert calls["neg_log10_p_adjusted"].drop_nulls().is_finite().all()
    assert_frame_equal(sw.adjust(TABLE.lazy(), **options).collect(), calls)
    called = calls.filter(pl.col("direction") != 0)
    assert_frame_equal(sw.discoveries(TABLE.lazy(), **options), called, rel_tol=1e-12)
    TABLE.write_parquet(path := tmp_path / "in.parquet")
    flags = [f"--{k.replace('_', '-')}" + f"={v}" * (v is not True) for k, v in options.items()]
    assert printed(command("adjust", path, *flags))["direction"].equals(calls["direction"])
    shared = {k: v for k, v in options.items() if k not in ("estimate", "log10", "intervals")}
    assert TABLE.select(pl.col("b").signwise.direction(**shared))["b"].equals(calls["direction"])


@pytest.mark.r
@pytest.mark.parametrize("options", [*VARIANTS, {"method": "adaptive_bh", "covariate": "id"}])
def test_r_agrees(options):
    options = {name: value for name, value in options.items() if name != "intervals"}
    report = sw.crosscheck(TABLE, estimate="b", std_error="s", **options)
    assert report["passed"].all() and report["check"][-1] == options["method"]


@pytest.mark.parametrize("method", ["block_bh", "adaptive_bh"])
def test_the_log_scale_continues_the_plain_one(method):
    table = study(300, blocks=15).with_columns(
        lp=pl.when(pl.col("id") < 60)
        .then(100 + pl.col("z").abs() / 4)
        .otherwise(pl.col("id") / 900)
    )
    options = {"neg_log10_p": "lp", "estimate": "z", "log10": True, "check": False, **using(method)}
    near = sw.adjust(table, **options).filter(pl.col("id") < 60)
    far = sw.adjust(table.with_columns(pl.col("lp") + 400 * (pl.col("id") < 60)), **options)
    assert_allclose(far.filter(pl.col("id") < 60)[:, -1], near[:, -1] + 400, rtol=1e-12)


@given(seeds)
def test_the_intervals_of_block_bh(seed):
    table = study(90, blocks=14, seed=seed).with_columns(s=1.0, w=pl.col("id") % 3 + 1.0)
    calls = sw.adjust(
        table, estimate="z", std_error="s", weights="w", intervals=True, **using("block_bh")
    )
    w = table["w"].to_numpy() / 2
    limits = literal.block_limits(2 * stats.norm.sf(abs(table["z"])) / w, 90, 0.05, table["block"])
    level = np.array([limits[block] for block in table["block"]]) * 0.05 / 90 * w
    half = np.where(calls["direction"] != 0, stats.norm.isf(level / 2), np.nan)
    assert_allclose(calls["conf_high"] - calls["z"], half)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "holm", "weights": "w"}, "proof does not cover"),
        ({"method": "adaptive_bh", "weights": "w"}, "proof does not cover"),
        ({"method": "bauer", "min_effect": 1}, "proof does not cover"),
        ({"method": "adaptive_bh", "n_tests": 9000}, "reads the large p-values"),
        ({"weights": "w", "n_tests": 9000}, "whole family"),
        ({"min_effect": 1, "errors": "sign"}, "has a guarantee only under"),
        ({"min_effect": -1}, "from 0 up"),
        ({"min_effect": 1, "std_error": None, "p_value": "s"}, "with `std_error`"),
        ({"covariate": "id"}, "no use for `covariate`"),
        ({"method": "adaptive_bh", "covariate": "b"}, "is evidence"),
        ({"weights": pl.col("b").abs()}, "is evidence"),
        ({"method": "adaptive_bh", "covariate": "z"}, "result of the test itself"),
        ({"method": "adaptive_bh", "covariate": pl.col("id").cast(pl.String)}, "up to 100"),
        ({"weights": pl.col("id") - 5}, "no usable weight in 4 tested rows"),
        ({"weights": pl.col("family"), "by": "family"}, "0 throughout a family"),
    ],
)
def test_what_has_no_proof_is_refused(options, message):
    with pytest.raises(sw.SignwiseError, match=message):
        sw.adjust(TABLE, **{"estimate": "b", "std_error": "s", **options})


def test_adaptive_bh_refuses_a_cut_table_and_doubts_a_rough_standard_error():
    for route in (sw.adjust, sw.discoveries):
        with pytest.raises(sw.DataError, match="reads the large p-values"):
            route(study(60).filter(pl.col("z").abs() > 0.8), statistic="z", method="adaptive_bh")
    with pytest.warns(sw.SignwiseWarning, match="not independent of its t"):
        sw.adjust(TABLE, estimate="b", std_error="s", dof=4, method="adaptive_bh", covariate="s")


def test_a_row_for_each_block():
    table = {"z": [4, -4, 0.1, None, None], "gene": ["b", "b", "a", "c", None]}
    options = {"statistic": "z", "block": "gene", "per": "block"}
    genes = sw.summary(table, **options, method="procedure8")
    assert genes[:, :4].rows() == [("b", 2, 1, 1), ("a", 1, 0, 0), ("c", 0, 0, 0)]
    assert genes["p_adjusted"].to_list() == [pytest.approx(6 * stats.norm.sf(4)), 1, None]
    assert "So is the expected share of called blocks" in genes["guarantee"][0]
    for method in ("block_bh", "bh"):
        assert "is not bounded" in sw.summary(table, **options, method=method)["guarantee"][0]
    with pytest.raises(sw.ArgumentError, match="needs `block`"):
        sw.summary(table, statistic="z", per="block")
