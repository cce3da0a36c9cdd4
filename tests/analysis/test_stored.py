"""A pickled analysis has every view of the one that was saved, in this release and later ones."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import statsmodels.formula.api as smf
from matplotlib.figure import Figure
from scipy import stats

import signwise as sw
from signwise.analysis import stored
from signwise.procedures.rule import Rule
from tests.analysis.trial import DATA, FITS, JOINT, analyzed
from tests.common import DATA as FILES
from tests.common import study

KINDS = ["forest", "volcano", "manhattan", "qq", "steps", "families"]
TABLE = study(60).with_columns(se=0.5, b=pl.col("z") / 2, w=pl.col("id") + 1)
WALD = {"estimate": "b", "std_error": "se"}
DRAWS = np.random.default_rng(0).normal(size=(500, 60))
POOLED = {
    "term": ["a", "b"],
    "estimate": [1.0, 0.1],
    "ubar": [0.03] * 2,
    "t": [0.04] * 2,
    "df": [30.0] * 2,
}

CASES = {
    "joined fits": (FITS, JOINT),
    "odds ratios": (smf.logit("nausea ~ arm", DATA).fit(disp=0), {"null": 0.1}),
    "a scan": (
        sw.read(FILES / "qtl.csv").head(400),
        {"by": "trait", "block": "chromosome", "method": "block_bh"},
    ),
    "limma": (sw.read(FILES / "leukaemia.csv"), {"labels": ("less", "more"), "log10": True}),
    "expressions": (
        TABLE,
        {"estimate": -pl.col("b"), "std_error": "se", "by": pl.col("family") % 2},
    ),
    "weights": (TABLE, {**WALD, "weights": "w", "min_effect": 0.1, "prefix": "sw_"}),
    "a covariate": (TABLE, {"statistic": "z", "method": "adaptive_bh", "check": False}),
    "resamples": (TABLE, {**WALD, "draws": DRAWS, "method": "max_t"}),
    "a derived column": (POOLED, {}),
    "pandas": (TABLE.to_pandas().set_index(pd.Index([f"g{i}" for i in range(60)])), WALD),
    "arrow": (pa.table({"b": [3.0, None], "se": [1.0, 1.0]}), WALD),
}


def drawing(result, kind):
    ax = result.plot(kind, ax=Figure().subplots())
    panels = [ax, *ax.child_axes]
    lines = [np.nan_to_num(line.get_xydata()).tolist() for one in panels for line in one.lines]
    texts = [text.get_text() for one in panels for text in (*one.texts, *one.get_yticklabels())]
    return lines, texts, ax.get_xlabel()


@pytest.mark.parametrize("case", CASES)
def test_every_view_survives_without_running_the_method(case, monkeypatch, tmp_path):
    data, options = CASES[case]
    result = analyzed(data, **options)
    content = pickle.dumps(result)
    monkeypatch.delattr(Rule, "run")
    again = pickle.loads(pickle.dumps(pickle.loads(content)))
    assert isinstance(again, sw.Analysis) and type(again.table) is type(result.table)
    for part in ("table", "summary", "checks"):
        assert getattr(again, part).equals(getattr(result, part))
    assert (
        again.formatted().equals(result.formatted()) and again.methods_text == result.methods_text
    )
    assert str(again) == str(result) and again._repr_html_() == result._repr_html_()
    for kind in KINDS:
        assert drawing(again, kind) == drawing(result, kind)
    for name, one in (("a.html", result), ("b.html", again)):
        one.report(tmp_path / name)
    assert (tmp_path / "a.html").read_text() == (tmp_path / "b.html").read_text()


@pytest.mark.r
@pytest.mark.parametrize(
    "case", ["joined fits", "expressions", "weights", "resamples", "a derived column"]
)
def test_a_stored_analysis_passes_the_cross_check(case):
    data, options = CASES[case]
    assert sw.crosscheck(pickle.loads(pickle.dumps(analyzed(data, **options))))["passed"].all()


def test_format_1_opens_whole():
    """It holds max_t on two independent z tests, which is Šidák's correction."""
    result = pickle.loads((Path(__file__).parent / "fixtures" / "format-1.pickle").read_bytes())
    p = 2 * stats.norm.sf([3, 0.5])
    np.testing.assert_allclose(result.table["p_adjusted"][:2], 1 - (1 - p) ** 2, 0.01)
    assert result.table["call"].to_list() == ["more", "no call", None]
    assert result.formatted()["b (adjusted 95% CI)"].to_list() == [
        "3.0 (0.8 to 5.2)",
        "-0.5 (-2.7 to 1.7)",
        "",
    ]
    assert "1 more and 0 less" in str(result) and "Hothorn" in result.methods_text
    assert result.summary["n_missing"][0] == 1 and result.checks["verdict"][0] == "ok"
    assert all(drawing(result, kind)[0] for kind in KINDS)


def test_a_newer_format_asks_for_an_upgrade(monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(stored, "FORMAT_VERSION", 2)
        content = pickle.dumps(sw.analyze(TABLE, **WALD))
    with pytest.raises(sw.FileError, match="Upgrade signwise"):
        pickle.loads(content)
