import numpy as np
import polars as pl
import pytest
from scipy import stats

import signwise as sw
from tests.common import DATA, FITS, METHODS, command, printed, using
from tests.procedures.test_known_answers import CALENDARS

TABLE = pl.DataFrame(
    {
        "estimate": [9.0, -8.0, 7.0, 0.1, None, 0.2],
        "std_error": [1.0, 1.0, 0.5, 1.0, 1.0, 1.0],
        "block": [1, 1, 2, 2, 2, 3],
    }
)


@pytest.mark.parametrize(
    ("method", "r"),
    [
        ("procedure6", 3),
        ("bh", 3),
        ("procedure7", np.array([2, 2, 1])),
        ("procedure8", 2),
        ("by", 3 / (1 + 1 / 2 + 1 / 3 + 1 / 4 + 1 / 5)),
        ("bonferroni", 1),
    ],
)
@pytest.mark.parametrize("dof", [None, 12])
def test_the_level_of_each_method(method, r, dof):
    options = {**FITS, **using(method), "dof": dof, "intervals": True}
    result = sw.adjust(TABLE, **options)
    called = TABLE.head(3)
    low, high = stats.t.interval(
        1 - r * 0.05 / 5, dof or 1e12, called["estimate"], called["std_error"]
    )
    assert result["conf_low"].to_list() == [*map(pytest.approx, low), None, None, None]
    assert result["conf_high"].to_list() == [*map(pytest.approx, high), None, None, None]
    assert sw.discoveries(TABLE.lazy(), **options).equals(result.head(3))


def test_a_ratio_gets_limits_on_its_own_scale():
    result = sw.adjust({"odds": [0.5], "se": [0.1]}, ratio="odds", std_error="se", intervals=True)
    assert result.row(0)[-2:] == pytest.approx(np.exp(stats.norm.interval(0.95, np.log(0.5), 0.1)))


def test_a_call_at_exactly_alpha_stays_on_its_side():
    for z in np.linspace(1, 4, 25):
        table = {"estimate": [z], "std_error": [1.0]}
        alpha = sw.adjust(table, **FITS)["p_adjusted"][0]
        assert 0 <= sw.adjust(table, **FITS, alpha=alpha, intervals=True)["conf_low"][0] < 1e-12


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({**FITS, "method": "procedure9"}, "has no intervals"),
        ({**FITS, "errors": "sign"}, "could contain zero"),
        ({"statistic": "estimate"}, "shows no z or t test"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(sw.ArgumentError, match=message):
        sw.adjust(TABLE, **options, intervals=True)


def test_a_recognised_p_value_gives_no_intervals():
    result = command("adjust", "-", "--intervals", stdin="beta,se,p\n-1,0.1,0.001\n")
    assert result.exit_code == 2 and "shows no z or t test" in result.stderr


def test_compare_gives_the_known_answers():
    table = pl.read_csv(DATA / "calendars.csv")
    with pytest.warns(sw.SignwiseNotice, match="before you look"):
        result = sw.compare(table, **FITS, block="district", id="school")
    assert result["method"].to_list() == METHODS
    found = {row[0]: row[1:] for row in result.select("method", "n_up", "n_down").rows()}
    assert all(found[method] == answers[1] for method, answers in CALENDARS.items())
    with pytest.raises(sw.ArgumentError, match="bh has no use for `block`"):
        sw.compare(table, **FITS, block="district", methods=["bh"])
    with pytest.raises(sw.ArgumentError, match="no use for `method`"):
        sw.compare(table, **FITS, method="bh")


def test_compare_keeps_a_family_together():
    result = command(
        "compare", DATA / "schools.csv", "--by=term", "--methods=bh,by", "--methods=holm"
    )
    assert printed(result).select("term", "method").rows() == [
        (term, method) for term in ("ses", "female", "minority") for method in ("bh", "by", "holm")
    ]
    assert result.stderr.count("Recognised") == 1 and "before you look" in result.stderr
