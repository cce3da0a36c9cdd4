"""Every view of an analysis describes the same calls, and none repeats the work or a warning."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from matplotlib.figure import Figure

import signwise as sw
from signwise.procedures.rule import Rule
from tests.analysis.trial import FITS, JOINT, analyzed, quietly
from tests.common import DATA, METHODS, command, printed, study, using

KINDS = ["auto", "forest", "volcano", "manhattan", "qq", "steps", "families"]
TESTS = {"name": ["a", "b", "c", "d"], "b": [0.9, -0.25, 0.22, None], "se": [0.1] * 4}
WALD = {"estimate": "b", "std_error": "se"}


def legend(ax):
    return [line.get_label() for line in ax.lines if line.get_marker() in ("^", "v")]


def axes():
    return Figure().subplots()


@pytest.mark.parametrize("method", METHODS)
def test_the_parts_are_what_the_verbs_return(method):
    table, options = study(200), {"statistic": "z", "by": "family", **using(method)}
    result = table.signwise.analyze(**options)
    assert isinstance(result, sw.Analysis)
    for part, verb in (
        (result.table, sw.adjust),
        (result.summary, sw.summary),
        (result.checks, sw.inspect),
    ):
        assert part.equals(verb(table, **options)) and verb(result) is part


@pytest.mark.parametrize("kind", [pd.DataFrame, pa.table, pl.DataFrame])
def test_the_table_is_of_the_kind_that_was_given(kind):
    assert sw.analyze(kind(TESTS), **WALD).table.equals(sw.adjust(kind(TESTS), **WALD))


def test_no_view_runs_the_method_again_or_repeats_a_notice(monkeypatch, tmp_path):
    with pytest.warns(sw.SignwiseNotice, match="Recognised") as told:
        result = sw.analyze(FITS, **JOINT)
    assert len(told) == 1
    monkeypatch.delattr(Rule, "run")
    for kind in KINDS:
        result.plot(kind, ax=axes())
    sw.report(result, tmp_path / "r.html")
    sw.write(result, tmp_path / "r.xlsx")
    assert result.formatted().height == 12 and "max_t" in result.methods_text
    assert "Recognised statsmodels" in str(result)


def test_intervals_choose_the_single_step_in_every_verb(tmp_path):
    result = analyzed(FITS, **JOINT)
    assert result.table.equals(
        quietly(sw.adjust, FITS, terms="arm", method="max_t", intervals=True)
    )
    assert quietly(sw.summary, FITS, **JOINT)["method"].to_list() == ["max_t"]
    assert quietly(sw.summary, FITS, **JOINT | {"intervals": False})["method"][0] == "max_t_2n"
    with pytest.raises(sw.ArgumentError, match='`method="max_t"` bounds the same error rate'):
        sw.analyze(FITS, terms="arm", method="max_t_2n", intervals=True)


@pytest.mark.parametrize(
    "verb", [sw.analyze, sw.adjust, sw.summary, sw.inspect, sw.plot.forest, sw.crosscheck]
)
def test_options_beside_an_analysis_are_refused(verb):
    with pytest.raises(sw.ArgumentError, match="`alpha` would be ignored"):
        verb(sw.analyze(TESTS, **WALD), alpha=0.1)


def test_later_changes_to_the_data_do_not_reach_the_views():
    for data in (
        pd.DataFrame(TESTS).dropna(),
        {"b": np.array([0.9, -0.25]), "se": np.full(2, 0.1)},
    ):
        expected, result = sw.analyze(data, **WALD).formatted(), sw.analyze(data, **WALD)
        data["b"] *= -1
        assert result.formatted().equals(expected) and result.table["b"][0] == 0.9


def test_a_pandas_index_names_the_rows_and_stays_an_index():
    data = pd.DataFrame(TESTS).set_index("name").rename_axis(None)
    result = sw.analyze(data, **WALD)
    assert result.table.index.tolist() == result.formatted()[:, 0].to_list() == TESTS["name"]


def test_a_written_analysis_has_the_settings_that_repeat_it(tmp_path):
    result = sw.analyze(TESTS, **WALD, method="bonferroni", intervals=True)
    sw.write(result, path := tmp_path / "r.parquet")
    assert sw.read(path).equals(result.table)
    assert sw.adjust(TESTS, **sw.read_metadata(path)["settings"]).equals(result.table)
    sw.write(result, path := tmp_path / "r.csv")
    assert pl.read_csv(path)["direction"].to_list() == [1, -1, 0, None]


@pytest.mark.r
def test_the_cross_check_looks_at_the_calls_that_were_made():
    result = analyzed(FITS, **JOINT)
    report = sw.crosscheck(result)
    assert (
        report["check"].to_list() == ["holm", "hochberg", "bh", "max_t"] and report["passed"].all()
    )
    result._calls.adjusted[0] /= 2
    assert sw.crosscheck(result)["passed"].to_list() == [True, True, True, False]


@pytest.mark.parametrize("kind", KINDS[1:-1])
def test_a_table_that_holds_calls_is_drawn_with_them(kind):
    table = {"name": ["a", "b", "c"], "z": [4.0, 2.1, -2.1]}  # BH calls all, and Bonferroni one
    calls = sw.adjust(table, statistic="z", method="bonferroni", labels=("less", "more"))
    ax = getattr(sw.plot, kind)(calls, statistic="z", ax=axes())
    assert (
        legend(ax) == ["0 down", "1 more"] and ax.get_title("left") == 'Calls in column "direction"'
    )
    with pytest.warns(sw.SignwiseWarning, match="holds 1 call, but these options make 3"):
        ax = getattr(sw.plot, kind)(calls, statistic="z", method="bh", ax=axes())
    assert legend(ax) == ["1 down", "2 up"]


def test_held_calls_may_be_cut_to_the_hits_and_saved_as_text(tmp_path):
    assert (
        command(
            "adjust", DATA / "leukaemia.csv", "--control=fwer", "-o", tmp_path / "c.csv"
        ).exit_code
        == 0
    )
    hits = sw.read(tmp_path / "c.csv").filter(pl.col("direction") != 0)
    up = (hits["direction"] == 1).sum()
    assert legend(quietly(sw.plot.volcano, hits, ax=axes())) == [
        f"{hits.height - up} down",
        f"{up} up",
    ]


def test_held_calls_from_other_columns_are_not_drawn():
    table = {"z": [4.0, 0.1, -0.3], "other": [-4.0, 0.2, 5.0]}
    with pytest.warns(sw.SignwiseWarning, match="holds 1 call, but these options make 2"):
        ax = sw.plot.volcano(sw.adjust(table, statistic="z"), statistic="other", ax=axes())
    assert legend(ax) == ["1 down", "1 up"]


def test_held_intervals_show_a_null_value_that_was_left_out():
    table, options = {"hr": [0.99, 2.1], "se": [0.08, 0.15]}, {"ratio": "hr", "std_error": "se"}
    calls = sw.adjust(table, **options, null=1.3, intervals=True)
    with pytest.warns(sw.SignwiseWarning, match="another null value"):
        sw.plot.forest(calls, **options, ax=axes())
    ax = sw.plot.forest(calls, **options, null=1.3, ax=axes())
    assert legend(ax) == ["1 down", "1 up"] and ax.lines[0].get_xdata()[0] == 1.3


def test_held_intervals_are_the_thick_ones():
    calls = quietly(sw.adjust, FITS, **JOINT).filter(model="pain")
    ax = quietly(sw.plot.forest, calls, ax=axes())
    thick = np.vstack([line.get_xydata() for line in ax.lines if line.get_linewidth() > 2])
    np.testing.assert_allclose(
        np.sort(thick[~np.isnan(thick[:, 0]), 0]),
        np.sort(calls["conf_low", "conf_high"].to_numpy().ravel()),
    )


@pytest.mark.parametrize(
    ("file", "x_label"), [("calendars", "estimate"), ("qtl", "chromosome"), ("leukaemia", "logFC")]
)
def test_the_figure_suits_the_table(tmp_path, file, x_label):
    assert analyzed(sw.read(DATA / f"{file}.csv")).plot(ax=axes()).get_xlabel() == x_label
    done = command("adjust", DATA / f"{file}.csv", "--plot-kind=auto", "--plot", tmp_path / "f.svg")
    assert printed(done).height and f"<!-- {x_label} -->" in (tmp_path / "f.svg").read_text()


def test_an_argument_of_another_figure_is_refused():
    with pytest.raises(sw.ArgumentError, match="A forest plot has no use for `highlight`"):
        sw.analyze(TESTS, **WALD).plot(highlight="a", ax=axes())
