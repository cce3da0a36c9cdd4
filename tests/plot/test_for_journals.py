"""What makes the forest, Manhattan, QQ and volcano plots fit for a paper, measured as drawn."""

import lifelines
import numpy as np
import polars as pl
import pytest
from matplotlib import pyplot
from scipy import stats

import signwise as sw
from tests.analysis.trial import DATA, FITS, JOINT, analyzed
from tests.common import DATA as FILES

WALD = {"estimate": "b", "std_error": "se"}


@pytest.fixture(autouse=True)
def _closed():
    yield
    pyplot.close("all")


def drawn(result, *arguments, **options):
    ax = result.plot(*arguments, **options)
    ax.figure.canvas.draw()
    return ax


def strokes(ax, *, is_thick):
    """The ends of each row's interval, from the top row down."""
    found = [
        one.get_xydata() for one in ax.lines if one.get_linewidth() == (2.2 if is_thick else 0.7)
    ]
    ends = np.vstack([np.empty((0, 2)), *found]).reshape(-1, 3, 2)
    return {y: (low, high) for (low, y), (high, _), _ in sorted(ends, key=lambda one: one[0, 1])}


def texts(artists):
    return [one.get_text() for one in artists]


def are_apart(artists):
    boxes = [one.get_window_extent() for one in artists if one.get_text()]
    return all(box.count_overlaps(boxes) == 1 for box in boxes)


def are_in_view(ax, artists):
    boxes = [one.get_window_extent() for one in artists]
    return all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_only_adjusted_intervals_are_thick_and_the_numbers_are_those_drawn():
    table = {"outcome": ["a", "b", "c", "d"], "hr": [0.5, 1.23, 2.0, 0.9], "se": [0.1] * 4}
    ax = drawn(sw.analyze(table, ratio="hr", std_error="se"))
    assert texts(ax.get_yticklabels()) == table["outcome"] and ax.get_xscale() == "log"
    thick, thin = strokes(ax, is_thick=True), strokes(ax, is_thick=False)
    assert thick.keys() == {0, 2} and thin.keys() == {1, 3}
    called = np.exp(stats.norm.interval(1 - 0.05 * 2 / 4, np.log(2), 0.1))
    uncalled = np.exp(stats.norm.interval(0.95, np.log(1.23), 0.1))
    assert thick[2] == pytest.approx(called) and thin[1] == pytest.approx(uncalled)
    shown = {
        "2.00 ({:.2f} to {:.2f})".format(*called),
        "§ 1.23 ({:.2f} to {:.2f})".format(*uncalled),
    }
    assert shown | {"<0.001", "0.051", "adjusted p"} <= set(texts(ax.texts))


def test_log_hazards_are_drawn_as_hazard_ratios():
    fit = lifelines.CoxPHFitter().fit(DATA, "time", "event", formula="arm + pressure")
    ax = drawn(analyzed(fit, control="fwer"))
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "hazard ratio (log scale)")
    assert not strokes(ax, is_thick=True) and "1" in texts(ax.get_xticklabels())
    np.testing.assert_allclose(
        [*strokes(ax, is_thick=False).values()], np.exp(fit.confidence_intervals_)
    )


def test_outcomes_in_different_units_have_their_own_true_axes():
    result = analyzed(FITS, **JOINT)
    ax = drawn(result)
    ticks = [one for one in ax.texts if type(one).__name__ == "Text"]
    for (y, ends), limits in zip(
        strokes(ax, is_thick=True).items(),
        result.table["conf_low", "conf_high"].rows(),
        strict=True,
    ):
        below = min(one.get_position()[1] for one in ticks if one.get_position()[1] > y)
        own = [one for one in ticks if one.get_position()[1] == below]
        values = [float(text.replace("\N{MINUS SIGN}", "-")) for text in texts(own)]
        scale = np.polyfit([one.get_position()[0] for one in own], values, 1)
        assert len(own) >= 3 and np.polyval(scale, ends) == pytest.approx(limits)
        assert np.diff(ends) > 0.2 * np.diff(ax.get_xlim())
    assert are_apart(ax.texts) and are_in_view(ax, ax.texts)


def test_rows_in_one_unit_share_their_axis():
    ax = drawn(analyzed(sw.read(FILES / "calendars.csv")))
    assert len(ax.get_xticks()) >= 3 and ax.get_xlabel() == "estimate"


def test_a_failed_fit_does_not_flatten_the_other_ratios():
    table = {"name": ["a", "b"], "or": [2.0, 1e7], "se": [0.2, 900.0]}
    ax = drawn(sw.analyze(table, ratio="or", std_error="se", check=False))
    assert ax.get_xlim()[1] < 10 and "beyond it" in " ".join(" ".join(texts(ax.texts)).split())


def test_a_forest_shows_the_least_effect_that_a_call_claims():
    table = {"hr": [0.62, 2.1], "se": [0.15, 0.15]}
    ax = drawn(sw.analyze(table, ratio="hr", std_error="se", min_effect=1.2))
    dotted = [line.get_xdata()[0] for line in ax.lines if line.get_linestyle() == ":"]
    assert dotted == pytest.approx([1 / 1.2, 1.2])


def test_names_are_whole_and_in_view():
    name = "Change from baseline in the six-minute walk distance at week 24, if treated"
    ax = drawn(
        sw.analyze({"outcome": [name, "b", name + "!"], "b": [1, 2, 3], "se": [1, 1, 1]}, **WALD)
    )
    labels = ax.get_yticklabels()
    assert labels[0].get_text().replace("\n", " ") == name
    assert are_apart(labels) and are_in_view(ax, labels)


def scan(chromosome="CHR", position="BP"):
    rng = np.random.default_rng(0)
    sizes = np.linspace(900, 150, 23).astype(int)
    z = rng.normal(0, 1.1, sizes.sum())
    z[[300, 301, 5000]] = 7, 9, -8
    return pl.DataFrame(
        {
            "SNP": [f"rs{i}" for i in range(z.size)],
            chromosome: np.repeat([*map(str, range(1, 23)), "X"], sizes),
            position: np.concatenate([100_000 * np.arange(1, n + 1) for n in sizes]),
            "z": z,
        }
    ).sample(fraction=1, shuffle=True, seed=1)


@pytest.mark.filterwarnings("ignore:No region holds")
@pytest.mark.parametrize("names", [("CHR", "BP"), ("contig", "site")])
def test_a_manhattan_plot_has_chromosomes_whatever_the_blocks(names):
    regions = {"chr": [*map(str, range(1, 23))], "start": [10**6] * 22, "end": [10**7] * 22}
    table = sw.assign_blocks(
        scan(*names), regions, chromosome=names[0], position=names[1], outside="gap"
    )
    result = sw.analyze(table, statistic="z", block="block", method="block_bh")
    ax = drawn(result)
    labels = texts(ax.get_xticklabels())
    assert labels[:10] == [*map(str, range(1, 11))] and set(labels) <= set(table[names[0]])
    assert are_apart(ax.get_xticklabels()) and are_apart(ax.texts)
    assert texts(ax.texts)[:2] == ["rs301", "rs5000"] and "rs300" not in texts(ax.texts)
    weakest = result.table.filter(pl.col("direction") != 0)["z"].abs().min()
    (line,) = (one for one in ax.lines if one.get_label() == "largest p called")
    assert line.get_ydata()[0] == pytest.approx(-np.log10(2 * stats.norm.sf(weakest)))


def test_the_inflation_factor_is_given_for_a_whole_gwas_only():
    def inflation(table, **options):
        ax = drawn(sw.analyze(table, statistic="z", **options), "qq")
        return [text.split(" = ")[1] for text in texts(ax.texts) if "inflation" in text]

    table = scan()
    assert inflation(table) == [f"{(table['z'] ** 2).median() / stats.chi2.median(1):.3f}"]
    assert not inflation(table.filter(pl.col("z").abs() > 2), n_tests=table.height)
    assert not inflation(table.select("z"))


def test_each_panel_of_a_volcano_has_ticks_counts_and_names_on_their_own_side():
    result = analyzed(sw.read(FILES / "qtl.csv"), by="trait")
    panels = drawn(result, "volcano").child_axes
    for ax in (ax for ax in panels if "\N{HORIZONTAL ELLIPSIS}" not in ax.get_title("left")):
        rows = result.table.filter(trait=ax.get_title("left"))
        *names, down, up = ax.texts
        assert texts([down, up]) == [
            f"{(rows['direction'] == s).sum()} {w}" for s, w in ((-1, "down"), (1, "up"))
        ]
        assert (
            len(ax.get_xticklabels()) >= 3
            and are_apart(ax.get_xticklabels())
            and are_apart(ax.texts)
        )
        zero = ax.transData.transform((0, 0))[0]
        for name in names:
            sign = rows.filter(marker=name.get_text())["direction"].item()
            assert (sign * (name.get_window_extent().intervalx - zero) > 0).all()


def test_highlight_names_just_those_rows_called_or_not():
    genes = sw.read(FILES / "leukaemia.csv")
    wanted = genes.sort("P.Value")[[500, 1500, 3000], 0].to_list()
    result = analyzed(genes)
    assert sorted(texts(drawn(result, highlight=wanted).texts)) == sorted(wanted)
    with pytest.raises(sw.ArgumentError, match=r'No row is named "M27891".*"M27891_at"'):
        result.plot(highlight="M27891")
