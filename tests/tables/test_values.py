"""Values that could change on the way in or out."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import signwise as sw
from tests.common import command

TINY = {"p_value": "p", "estimate": "b", "method": "bonferroni"}


@pytest.mark.parametrize(
    "kind", [list, lambda x: np.array(x, object), lambda x: pd.Series(x, dtype=object)]
)
@pytest.mark.parametrize(
    ("items", "p"),
    [
        ([np.int64(1), 0.06, 0.09], [1, 0.06, 0.09]),
        ([np.float32(0.25), 1e-60, 0.1], [0.25, 1e-60, 0.1]),
        ([True, 0.06, None], [1, 0.06, None]),
        ([Decimal("1e-50"), Decimal("0.1"), Decimal("NaN")], [1e-50, 0.1, None]),
        ([Decimal("0.25"), Decimal("0.01"), None], [0.25, 0.01, None]),
        ([Fraction(1, 8), 1, Decimal("0.1")], [0.125, 1, 0.1]),
        ([np.array(0.01), np.array(1), pd.NA], [0.01, 1, None]),
        ([0.01, "0.02", "NA"], [0.01, 0.02, None]),
    ],
)
def test_numbers_of_any_type_keep_their_values(kind, items, p):
    adjusted = sw.adjust({"p": kind(items), "b": [1, 1, -1]}, **TINY, n_tests=3)["p_adjusted"]
    assert adjusted.to_list() == [x and pytest.approx(min(3 * x, 1), rel=1e-14, abs=0) for x in p]


@pytest.mark.parametrize("tiny", [Decimal("1e-400"), Fraction(1, 10**400)])
def test_a_number_beyond_floats(tiny):
    calls = sw.adjust({"p": [tiny], "b": [1]}, **TINY, log10=True)
    assert calls["neg_log10_p_adjusted"][0] == pytest.approx(400)


@pytest.mark.parametrize(
    "z", [np.ma.array([4, 9], mask=[0, 1]), *(np.array([4, np.nan], t) for t in ("f2", ">f8", "g"))]
)
def test_arrays_of_any_type(z):
    assert sw.adjust({"z": z}, statistic="z")["direction"].to_list() == [1, None]


@pytest.mark.parametrize(
    "z", [[1j, 2], [[1], 2], [{"a": 1}, 2], np.ones((2, 2)), [b"1", 2], {1, 2}]
)
def test_other_things_get_a_clear_error(z):
    with pytest.raises(sw.SignwiseError):
        sw.adjust({"z": z}, statistic="z")


def test_series_are_joined_by_label():
    table = {"p": pd.Series({"a": 0.001, "b": 0.9}), "b": pd.Series({"b": 1, "a": -1})}
    assert sw.adjust(table, **TINY)["direction"].to_list() == [-1, 0]


def test_an_index_level_is_a_key_and_periods_stay_periods():
    months = pd.PeriodIndex(["2024-01", "2024-01", "2024-02"], freq="M", name="month")
    frame = pd.DataFrame({"z": [2.1, 0.0, 2.1]}, months)
    calls = sw.adjust(frame, statistic="z", by="month")
    assert calls["direction"].tolist() == [0, 0, 1] and calls.index.equals(months)
    assert sw.summary(frame, statistic="z", by="month")["month"].to_list() == ["2024-01", "2024-02"]


def test_an_index_of_gene_ids_is_written(tmp_path):
    sw.write(pd.DataFrame({"z": [1, 2]}, [7157, 1956]), path := tmp_path / "a.csv")
    assert path.read_text() == "index,z\n7157,1\n1956,2\n"
    sw.write(pd.DataFrame({"z": [2, 1]}).sort_values("z"), path)
    assert path.read_text() == "z\n1\n2\n"


@pytest.mark.parametrize("ending", ["csv", "csv.gz", "csv.zst"])
def test_a_repeated_name_is_kept_and_means_its_first_column(tmp_path, ending):
    (path := tmp_path / "in.csv").write_text("ID,z,ID\n1,4,x\n")
    assert command("adjust", path).stdout.startswith("ID,z,ID,p_adjusted,direction\n1,4,x,")
    assert command("summary", path, "--by", "ID", "-o", "-").stdout.splitlines()[1].startswith("1,")
    sw.write(sw.read(path), out := tmp_path / f"out.{ending}")
    assert command("adjust", out).stdout.startswith("ID,z,ID,p_adjusted,direction\n1,4,x,")


def test_an_infinite_estimate_draws_a_warning():
    with pytest.warns(sw.SignwiseWarning, match='"b" gives an infinite effect.*row 1'):
        sw.adjust({"b": [-1, np.inf], "s": [1, 1]}, estimate="b", std_error="s")


def test_a_notice_says_why_numbers_stayed_text(tmp_path):
    (path := tmp_path / "in.csv").write_text("id,p\n007,1e-320\n008,0.5\n")
    with pytest.warns(sw.SignwiseNotice, match='csv": "p" stayed text'):
        assert sw.read(path)["p"].to_list() == ["1e-320", "0.5"]


def test_a_summary_of_other_calls_draws_a_warning():
    calls = sw.adjust({"z": [2.2] * 4}, statistic="z", control="fwer")
    with pytest.warns(sw.SignwiseWarning, match="holds 0 calls, but these options make 4.*repeat"):
        sw.summary(calls, statistic="z")
    assert sw.summary(calls, statistic="z", control="fwer")["n_up"][0] == 0
