import io
import math
import sys

import numpy as np
import polars as pl
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy import stats

import signwise as sw
from tests.common import DATA, FITS, METHODS, command, study, up_and_down, using

OF_A_TABLE = [getattr(sw.plot, name) for name in sw.plot.__all__ if name != "simulation"]
CALENDARS = pl.read_csv(DATA / "calendars.csv").rename({"district": "block", "school": "id"})


def drawn(plot, data, **options):
    ax = Figure(layout="constrained").subplots()
    assert plot(data, ax=ax, **options) is ax
    ax.figure.savefig(file := io.BytesIO(), format="svg")
    return ax, file.getvalue()


def line(ax, ending):
    return next(line for line in ax.lines if line.get_label().endswith(ending)).get_xydata()


@pytest.mark.parametrize("method", METHODS)
def test_steps_explain_the_calls(method):
    options = {**FITS, **using(method), "errors": "sign"}
    ax, _ = drawn(sw.plot.steps, CALENDARS, **options)
    assert method not in ax.get_title("left") and " 5%" in ax.get_title("left")
    called = np.vstack([line(ax, " up"), line(ax, " down")])
    if method != "procedure8":
        assert len(called) == sum(up_and_down(sw.adjust(CALENDARS, **options)))
    curves = [one.get_xydata() for one in ax.lines if one.get_linewidth() == 1]
    at = np.vstack(curves)

    def critical(j):
        return at[at[:, 0] == j, 1]

    last = max(map(tuple, called))
    assert last[1] <= critical(last[0]).max()
    assert all(p > critical(j).min() for j, p in line(ax, "not called"))


def test_the_critical_values_of_bh_are_a_line():
    j, critical = line(drawn(sw.plot.steps, CALENDARS, **FITS)[0], "critical value").T
    np.testing.assert_allclose(critical, j * 0.05 / 56)


def test_volcano_and_manhattan_place_their_points():
    table = {"z": [40, -1.959964, 0.1], "chr": [10, 2, 2], "bp": [5, 300, 100]}
    ax, _ = drawn(sw.plot.volcano, table, statistic="z", alpha=0.2)
    np.testing.assert_allclose(
        [line(ax, " up")[0], line(ax, " down")[0]], [[40, 349.136], [-1.959964, 1.30103]], 1e-5
    )
    ax, _ = drawn(sw.plot.manhattan, table, statistic="z", alpha=0.2, along="chr", position="bp")
    assert [label.get_text() for label in ax.get_xticklabels()] == ["2", "10"]
    np.testing.assert_allclose(line(ax, " down"), [[200, -1.30103]], 1e-5)


def test_bars_and_simulation_show_their_numbers():
    ax, _ = drawn(sw.plot.families, CALENDARS, **FITS)
    assert [bar.get_width() for bar in ax.patches] == [11, -2]
    result = sw.simulate([3, 0], methods=["holm", "bh"], replicates=500)
    ax, _ = drawn(sw.plot.simulation, result)
    assert line(ax, "error rate")[:, 0].tolist() == [result["mdfwer"][0], result["mdfdr"][1]]
    assert line(ax, "power")[:, 0].tolist() == result["power"].to_list()


@pytest.mark.parametrize("plot", OF_A_TABLE)
@pytest.mark.parametrize("z", [[], [None, None], [math.inf, -math.inf, 0], [2.0]])
@pytest.mark.parametrize("method", ["procedure2", "procedure8", "procedure9"])
def test_odd_tables_and_dollar_signs(plot, z, method):
    label = r"$\nonsense{$"
    table = pl.DataFrame({label: pl.Series(z, dtype=pl.Float64)}).with_columns(
        block=pl.lit(label), g=pl.lit(label)
    )
    assert b"<svg" in drawn(plot, table, statistic=label, by="g", **using(method))[1]


@pytest.mark.parametrize("plot", OF_A_TABLE)
def test_many_rows_make_a_small_file(plot):
    assert len(drawn(plot, study(300_000, families=200), statistic="z", by="family")[1]) < 600_000


@pytest.mark.parametrize(
    "arguments",
    [
        ["adjust", DATA / "calendars.csv"],
        ["adjust", DATA / "qtl.csv", "--by=trait", "--plot-kind=manhattan"],
        ["summary", DATA / "schools.csv", "--by=term"],
        ["simulate", "--n-tests=5", "--replicates=50"],
    ],
)
def test_the_command_line(tmp_path, arguments):
    assert command(*arguments, "--plot", tmp_path / "f.png").exit_code == 0
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")
    assert "ends in .png" in command(*arguments, "--plot", tmp_path / "f.doc").stderr


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(sw.DependencyError, match=r"\.\[plot\]"):
        sw.plot.steps(CALENDARS, **FITS)


def test_a_qq_plot_has_the_band_of_uniform_order_statistics():
    ax, _ = drawn(sw.plot.qq, {"p": [0.5, 1e-4, 0.2], "b": [1, 1, -1]}, p_value="p", estimate="b")
    np.testing.assert_allclose(line(ax, " up"), [[np.log10(4), 4]])
    corners = ax.collections[0].get_paths()[0].vertices
    least = corners[np.isclose(corners[:, 0], np.log10(4)), 1]
    expected = -np.log10(1 - np.array([0.025, 0.975]) ** (1 / 3))
    np.testing.assert_allclose([least.min(), least.max()], expected)


@pytest.mark.filterwarnings("ignore::signwise.SignwiseNotice")
def test_the_volcano_names_its_calls_apart_and_marks_the_threshold():
    genes = sw.read(DATA / "leukaemia.csv")
    ax = sw.plot.volcano(genes)
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) >= 10 and all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert ax.texts[0].get_text() == genes.sort("P.Value")[0, 0]
    last = genes.filter(pl.col("adj.P.Val") <= 0.05)["P.Value"].max()
    assert line(ax, "largest p called")[0, 1] == pytest.approx(-np.log10(last))
    pyplot.close(ax.figure)


@pytest.mark.filterwarnings("ignore::signwise.SignwiseNotice")
def test_scanpys_volcano_has_the_fold_change_and_a_panel_for_each_group():
    z = np.array([6, -0.3, 0.2, -5, 0.4, 1])
    table = {"group": list("aaabbb"), "names": list("xyzxyz"), "scores": z}
    table |= {"logfoldchanges": [2.5, -1, 0.1, -0.7, 0.9, 0.2], "pvals": 2 * stats.norm.sf(abs(z))}
    a, b = drawn(sw.plot.volcano, table)[0].child_axes
    assert (line(a, "up")[0, 0], line(b, "down")[0, 0], b.get_title("left")) == (2.5, -0.7, "b")


def test_a_letter_without_a_font_draws_one_notice():
    table = {"name": ["Ωμέγα", "\U0010fffd"], "z": [4, 0.2]}
    with pytest.warns(sw.SignwiseNotice, match="No installed font") as told:
        ax, _ = drawn(sw.plot.forest, table, statistic="z")
    assert len(told) == 1 and ax.get_yticklabels()[0].get_text() == "Ωμέγα"
