"""The print, in a terminal and in a notebook."""

import re
from html.parser import HTMLParser

import numpy as np
import polars as pl
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from wcwidth import wcswidth

import signwise as sw
from tests.analysis.trial import DATA as TRIAL
from tests.analysis.trial import FITS, JOINT, analyzed
from tests.common import DATA

WALD = {"estimate": "b", "std_error": "se"}


def flowing(result):
    return " ".join(str(result).split())


def test_a_small_analysis_prints_every_row_and_the_whole_guarantee():
    table = {
        "outcome": ["stroke", "bleeding", "rash"],
        "hr": [0.62, 1.2, None],
        "se": [0.15, 0.2, 1],
    }
    result = sw.analyze(table, ratio="hr", std_error="se", method="bonferroni")
    low, high = np.exp(stats.norm.interval(1 - 0.05 / 2, np.log([0.62, 1.2]), [0.15, 0.2]))
    headline, _, headings, *rows = str(result).splitlines()[:6]
    assert headline == "0 up and 1 down among 2 tests, with 1 row untested"
    assert re.split("  +", headings) == ["outcome", "hr", "adjusted 95% CI", "adjusted p", "call"]
    assert [re.split("  +", row) for row in rows] == [
        ["stroke", "0.62", f"{low[0]:.2f} to {high[0]:.2f}", "0.003", "down"],
        ["bleeding", "1.20", f"{low[1]:.2f} to {high[1]:.2f}", "0.724", "no call"],
        ["rash", "untested"],
    ]
    assert result.summary["guarantee"][0] in flowing(result)
    assert "Up means: hr is above 1." in str(result) and repr(result) == str(result)


def test_unadjusted_intervals_say_so_and_the_advice_gives_adjusted_ones():
    text = flowing(analyzed(FITS, **JOINT | {"intervals": False}))
    assert "unadjusted 95% CI" in text
    (method,) = re.findall(r'`method="(\w+)"` has adjusted ones', text)
    assert "They are simultaneous" in flowing(analyzed(FITS, terms="arm", method=method))


def test_a_large_analysis_prints_its_strongest_rows():
    genes = sw.read(DATA / "leukaemia.csv")
    lines = str(analyzed(genes)).splitlines()
    assert [line.split()[0] for line in lines[3:13]] == genes.sort("P.Value")[:10, 0].to_list()
    assert f"{genes['adj.P.Val'].min():.2e}" in lines[3]
    assert lines[13] == "The strongest 10 of 3,051 rows are shown."


def test_warnings_are_printed_last():
    table = {"z": [4.0, -3.0, 0.1], "their_pval": [0.9, 0.9, 1e-9]}
    with pytest.warns(sw.SignwiseWarning) as told:
        result = sw.analyze(table, statistic="z")
    assert flowing(result).endswith(f"Warning: {told[0].message}")


LETTERS = st.sampled_from("ab 日本語é́\n\t\x1b<$")
TEXT = st.text(LETTERS, min_size=1, max_size=120).filter(str.strip)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(TEXT, min_size=9, max_size=9, unique=True), st.integers(-200, 200))
def test_any_text_and_any_numbers_fit_80_columns(texts, power):
    name, family, down, up, *cells = texts
    table = {name: cells[:3], family: [cells[3], cells[3], cells[4]]}
    table |= {"B": np.array([5.123, -4.1, 0.3]) * 10.0**power, "se": [10.0**power] * 3}
    result = sw.analyze(
        table, estimate="B", std_error="se", by=family, labels=(down, up), check=False
    )
    assert all(0 <= wcswidth(line) <= 80 for line in str(result).splitlines())


def test_long_names_of_outcomes_stand_above_their_rows():
    outcome = "time to the first admission to hospital for any cause whatever"
    text = str(analyzed({outcome: FITS["pain"], "walk": FITS["walk"]}, terms="arm"))
    assert f"\nmodel = {outcome}:\narm[T.low] " in text and "\nmodel = walk:\n" in text


def test_rows_that_share_a_long_term_stand_together():
    arm = "C(arm, Treatment('none'))"
    fits = {name: smf.ols(f"{name} ~ {arm}", TRIAL).fit() for name in ("pain", "hba1c")}
    lines = str(analyzed(fits, **JOINT)).splitlines()[3:9]
    assert [line.split("  ")[0] for line in lines] == [
        *(f"term = {arm}[T.low]:", "pain", "hba1c"),
        *(f"term = {arm}[T.high]:", "pain", "hba1c"),
    ]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text)


def test_a_notebook_gets_a_table_in_which_text_stays_text():
    name = "<script>alert(1)</script> & $x$"
    table = pl.DataFrame({"<i>": [name, "b"], "<u>": [4.0, 0.1]})
    html = sw.analyze(table, statistic="<u>", labels=("<s>", "<img src=x>"))._repr_html_()
    page = Page(html)
    assert page.tags == {"div", "p", "b", "br", "table", "thead", "tbody", "tr", "th", "td"}
    assert {name, "<i>", "<u>", "<img src=x>"} <= set(page.texts) and "mathjax_ignore" in html


@pytest.mark.parametrize("b", [[], [None], [np.inf, 0.0]])
@pytest.mark.filterwarnings("ignore:.*infinite effect")
def test_odd_tables_have_every_text(b):
    table = pl.DataFrame({"b": pl.Series(b, dtype=pl.Float64)}).with_columns(se=pl.col("b") * 0 + 1)
    result = sw.analyze(table.with_columns(pl.col("se").fill_nan(1)), **WALD)
    assert "Guarantee" in str(result) and "<table>" in result._repr_html_()
    assert result.formatted().height == len(b) and result.methods_text.startswith("We tested")
