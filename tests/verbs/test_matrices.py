"""A covariance or resamples on every route, and the faults that they can have."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import signwise as sw
from tests.common import command, printed

NAMES = ["a", "b", "c"]
RHO = np.array([[1, 0.5, -0.5], [0.5, 1, 0.5], [-0.5, 0.5, 1]])
T, SE = np.array([-1.331, 1.772, 3.103]), np.array([0.1, 0.2, 0.4])
COVARIANCE = RHO * np.outer(SE, SE)
LABELLED = pd.DataFrame(COVARIANCE, NAMES, NAMES)
TABLE = pl.DataFrame({"name": NAMES, "b": T * SE, "se": SE})
FIT = {"estimate": "b", "std_error": "se", "dof": 27}
TUKEY = stats.studentized_range.sf(abs(T) * 2**0.5, 3, 27)
DRAWS = np.random.default_rng(0).multivariate_normal(np.zeros(3), RHO, 999)


def tukey(calls, order=slice(None)):
    assert_allclose(np.asarray(calls, float), TUKEY[order], rtol=0.01)


@pytest.mark.parametrize(
    "matrix",
    [
        LABELLED,
        LABELLED.iloc[::-1],
        pl.DataFrame(COVARIANCE, NAMES),
        pl.DataFrame(LABELLED.reset_index().to_dict("list")),
    ],
)
def test_labels_are_matched_in_each_family(matrix):
    table = pl.concat([TABLE.with_columns(g=1), TABLE.reverse().with_columns(g=2)])
    calls = sw.adjust(table.lazy(), **FIT, by="g", id="name", covariance=matrix, method="max_t")
    tukey(calls.collect()["p_adjusted"], [0, 1, 2, 2, 1, 0])


def test_an_untested_row_drops_out_of_the_matrix():
    matrix = np.pad(COVARIANCE, (1, 0), constant_values=np.nan)
    table = pl.concat([TABLE[:1].with_columns(b=None), TABLE], how="vertical_relaxed")
    tukey(sw.adjust(table, **FIT, covariance=matrix, method="max_t")["p_adjusted"][1:])


@pytest.mark.filterwarnings("ignore::signwise.SignwiseNotice")
def test_a_table_shows_its_degrees_of_freedom_and_its_null_value():
    table = TABLE.with_columns(pl.col("b") + 5, null=5, p=2 * stats.t.sf(abs(T), 27))
    calls = sw.adjust(table, covariance=COVARIANCE, method="max_t", intervals=True)
    tukey(calls["p_adjusted"])
    half = stats.studentized_range.isf(0.05, 3, 27) / 2**0.5 * SE
    assert_allclose(calls["conf_high"] - calls["b"], half, rtol=0.003)


def test_vectors():
    p, options = 2 * stats.t.sf(abs(T), 27), {"method": "max_t", "dof": 27}
    tukey(sw.p_adjust(p, sign=T, covariance=RHO, **options))
    series = pd.Series(p, NAMES)[::-1]
    tukey(sw.p_adjust(series, sign=T[::-1], covariance=LABELLED, **options), [2, 1, 0])
    tukey(sw.p_adjust(np.array([p, p]), sign=T, covariance=RHO, axis=1, **options)[1])
    with pytest.raises(sw.ArgumentError, match="needs `sign`"):
        sw.p_adjust(p, covariance=RHO, **options)


def test_a_matrix_chooses_the_method_and_joins_a_comparison():
    assert sw.summary(TABLE, **FIT, covariance=RHO)["method"][0] == "dby"
    assert sw.summary(TABLE, **FIT, draws=DRAWS, control="fwer")["method"][0] == "max_t_2n"
    with pytest.warns(sw.SignwiseNotice):
        both = [
            sw.compare(TABLE, **FIT, **m)["method"] for m in ({"covariance": RHO}, {"draws": DRAWS})
        ]
    assert both[0][-3:].to_list() == ["max_t", "max_t_2n", "dby"] and both[1][-1] == "max_t_2n"


def test_rows_with_their_own_degrees_of_freedom_become_z():
    dof = np.array([5, 27, 60])
    z = np.sign(T) * stats.norm.isf(stats.t.sf(abs(T), dof))
    options = {"statistic": "t", "covariance": RHO, "method": "max_t"}
    mixed = sw.adjust({"t": T, "dof": dof}, **options, dof="dof")["p_adjusted"]
    assert_allclose(mixed, sw.adjust({"t": z}, **options)["p_adjusted"], rtol=1e-4)
    assert (
        "turned into the z"
        in sw.summary({"t": T, "dof": dof}, **options, dof="dof")["guarantee"][0]
    )


def test_simultaneous_intervals_from_draws():
    calls = sw.adjust(TABLE, **FIT, draws=DRAWS, method="max_t", intervals=True)
    assert_allclose(calls["conf_high"] - calls["b"], np.sort(abs(DRAWS).max(axis=1))[-50] * SE)


@pytest.mark.parametrize("method", ["max_t", "max_t_2n", "dby"])
def test_extreme_and_empty_families(method):
    options = {"statistic": "z", "covariance": np.eye(3), "method": method, "log10": True}
    calls = sw.adjust({"z": [np.inf, -50, 0]}, **options)
    assert (
        calls["direction"].to_list() == [1, -1, 0] and 540 < calls["neg_log10_p_adjusted"][1] < 545
    )
    assert sw.adjust({"z": [None] * 3}, **options)["direction"].null_count() == 3
    assert sw.adjust({"z": [None, 2.0, None]}, **options)["p_adjusted"][1] == pytest.approx(
        0.0455, rel=1e-3
    )


@pytest.mark.parametrize("form", ["labelled.csv", "named.tsv", "bare.csv", "m.parquet", "m.npy"])
def test_the_shell(tmp_path, form):
    TABLE.write_csv(table := tmp_path / "table.csv")
    {
        "labelled.csv": LABELLED.to_csv,
        "named.tsv": lambda path: LABELLED.to_csv(path, sep="\t", index=False),
        "bare.csv": lambda path: np.savetxt(path, COVARIANCE, delimiter=","),
        "m.parquet": LABELLED.to_parquet,
        "m.npy": lambda path: np.save(path, COVARIANCE),
    }[form](path := tmp_path / form)
    flags = ["--estimate", "b", "--std-error", "se", "--dof", 27, "--method", "max_t"]
    flags += ["--covariance", path] + ["--id", "name"] * (form not in ("bare.csv", "m.npy"))
    tukey(printed(command("adjust", table, *flags))["p_adjusted"])
    assert command("adjust", table, *flags, "-o", out := tmp_path / "out.parquet").exit_code == 0
    assert sw.read_metadata(out)["settings"]["covariance"] == "a 3 by 3 matrix"
    assert command("report", table, *flags, "-o", tmp_path / "page.html").exit_code == 0


def test_draws_in_the_shell(tmp_path):
    pl.DataFrame({"z": T}).write_csv(table := tmp_path / "table.csv")
    np.savetxt(path := tmp_path / "draws.txt", DRAWS)
    calls = printed(command("adjust", table, "--draws", path, "--method", "max_t"))
    reached = (abs(DRAWS).max(axis=1)[:, None] >= abs(T)).sum(axis=0)
    assert_allclose(calls["p_adjusted"], (1 + reached) / 1000)
    assert "--covariance" in command("adjust", table, "--correlation", path).stderr


def changed(i, j, value):
    matrix = RHO.copy()
    matrix[i, j] = value
    return matrix


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariance": np.eye(4)}, "4 by 4 matrix.*3 rows"),
        ({"covariance": np.ones((3, 2))}, "must be square"),
        ({"covariance": [1, 2, 3]}, "matrix of numbers"),
        ({"covariance": LABELLED}, 'Give `id="name"`'),
        ({"covariance": LABELLED.iloc[:2, :2], "id": "name"}, "lacks; the first is 'c', in row 2"),
        ({"covariance": LABELLED.rename(index={"a": "x"}), "id": "name"}, "other labels"),
        ({"covariance": changed(0, 1, np.nan)}, "NaN or infinite for row 0 and row 1"),
        ({"covariance": changed(0, 1, 0.1)}, "not symmetric"),
        ({"covariance": changed(1, 1, 0)}, "not above 0, for row 1"),
        ({"covariance": np.where(RHO == 1, 1, RHO * 1.8)}, "eigenvalue -0.8"),
        ({"covariance": COVARIANCE[::-1, ::-1]}, "sorted since"),
        ({"draws": DRAWS + T, "method": "max_t"}, "not centred"),
        ({"draws": abs(DRAWS), "method": "max_t"}, "Keep the signs"),
        ({"draws": np.where(DRAWS > 2.5, np.nan, DRAWS), "method": "max_t"}, "NaN"),
        ({"draws": DRAWS}, "dby cannot take `draws`"),
        ({"draws": DRAWS, "covariance": RHO}, "same job"),
        ({"dependence": "known"}, "Give `covariance`"),
        ({"covariance": RHO, "method": "bh"}, "no use for `covariance`"),
        ({"covariance": RHO, "n_tests": 9}, "every test in the family"),
        ({"covariance": RHO, "block": "name"}, "already says what depends"),
        ({"covariance": RHO, "weights": "se"}, "proof does not cover"),
        ({"correlation": RHO}, "as `covariance`"),
        ({"method": "Dunnett"}, 'use `method="max_t"`'),
        ({"method": "romano-wolf"}, 'use `method="max_t_2n"`'),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(sw.SignwiseError, match=message):
        sw.adjust(TABLE, **FIT, **options)


def test_what_is_too_large_or_too_few():
    z = np.linspace(-3, 3, 6000)
    with pytest.raises(sw.DataError, match=r"`draws`.*block_bh"):
        sw.adjust({"z": z}, statistic="z", covariance=np.broadcast_to(0.0, (6000, 6000)))
    with pytest.raises(sw.ArgumentError, match="every statistic"):
        sw.discoveries(TABLE, **FIT, covariance=RHO)
    with pytest.warns(sw.SignwiseWarning, match="With 15 resamples"):
        sw.adjust(TABLE, **FIT, draws=DRAWS[:15], method="max_t")
    lag = np.abs(np.arange(9)[:, None] - np.arange(9))
    with pytest.warns(sw.SignwiseWarning, match="sorted by its p-values"):
        sw.adjust({"z": np.linspace(4, 0, 9)}, statistic="z", covariance=0.5**lag)


@pytest.mark.r
@pytest.mark.parametrize("given", [{"covariance": LABELLED, "id": "name"}, {"draws": DRAWS}])
def test_r_agrees(given):
    report = sw.crosscheck(TABLE, **FIT, **given, all=True)
    assert report["passed"].all() and "max_t_2n" in report["check"]
