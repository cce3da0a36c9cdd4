"""The methods paragraph is true of its analysis."""

import re

import numpy as np
import polars as pl
import pytest
import statsmodels.formula.api as smf

import signwise as sw
from tests.analysis.trial import DATA, FITS, JOINT, analyzed
from tests.common import DATA as FILES
from tests.common import FITS as WALD
from tests.common import METHODS, command, using

CALENDARS = pl.read_csv(FILES / "calendars.csv").rename({"district": "block", "school": "id"})
OWN_PROOF = "has not been peer reviewed"


def text(data, **options):
    return analyzed(data, **options).methods_text


@pytest.mark.parametrize("method", [*METHODS, "max_t", "max_t_2n", "dby"])
def test_every_work_that_is_cited_is_listed(method):
    if method in METHODS:
        found = text(CALENDARS, **WALD, **using(method))
    else:
        found = text(FITS, terms="arm", method=method)
    paragraph, references = found.split("\n\nReferences\n\n")
    cited = set(re.findall(r"([A-Z]\w+)(?: and [A-Z]\w+| et al\.)?, (\d{4})", paragraph))
    assert cited == set(re.findall(r"(?m)^(\w+),[^(]*\((\d{4})\)", references))
    own = ("block_bh", "adaptive_bh", "max_t_2n", "dby", "procedure7", "procedure8")
    assert (OWN_PROOF in paragraph) == (method in own)


def test_a_work_is_cited_by_one_year():
    assert "doi:10.1214/24-EJS2213" in text(CALENDARS, **WALD, method="adaptive_bh")
    everything = " ".join([*sw.methods()["source"], text(CALENDARS, **WALD, method="hochberg")])
    assert set(re.findall(r"Finner\D+(\d{4})", everything)) == {"1999"}


def test_a_trial_says_what_was_tested_and_that_its_correlation_was_estimated():
    result = analyzed(FITS, **JOINT)
    up, down = result.summary["n_up", "n_down"].row(0)
    for words in (
        "12 effects of arm in 6 models",
        "estimated from each subject's contributions",
        "approximate, since the correlation was estimated",
        "95% confidence intervals are simultaneous",
        f"{up} up and {down} down",
    ):
        assert words in result.methods_text
    assert "if that correlation" not in result.methods_text + result.summary["guarantee"][0]


def clustered(name):
    return smf.ols(f"{name} ~ arm", DATA).fit("pinv", "cluster", {"groups": DATA["site"]}, True)


@pytest.mark.parametrize(
    ("fit", "source", "is_approximate"),
    [
        (lambda: FITS["pain"], "follows from the model's design", False),
        (lambda: clustered("pain"), "estimated by the fitted model", True),
        (
            lambda: smf.logit("nausea ~ arm", DATA).fit(disp=0),
            "estimated by the fitted model",
            True,
        ),
        (lambda: [clustered("pain"), clustered("walk")], "each cluster's contributions", True),
    ],
)
def test_where_the_correlation_comes_from(fit, source, is_approximate):
    result = analyzed(fit(), **JOINT)
    assert source in result.methods_text
    for words in (result.methods_text, result.summary["guarantee"][0]):
        assert ("approximate" in words) == is_approximate


def test_a_matrix_or_resamples_from_the_user():
    table, draws = {"z": [3.0, 0.2]}, np.random.default_rng(0).normal(size=(999, 2))
    assert "was supplied, and treated as known" in text(table, statistic="z", covariance=np.eye(2))
    assert "from 999 resamples" in text(table, statistic="z", draws=draws, control="fwer")


def test_intervals_are_described_as_they_are():
    assert "false coverage rate at or below 10%" in text(CALENDARS, **WALD, alpha=0.1)
    assert "95% confidence intervals are not adjusted" in text(CALENDARS, **WALD, control="fwer")
    assert "not adjusted" in text(CALENDARS, **WALD, errors="sign")
    assert "intervals" not in text({"z": [4.0, 0.1]}, statistic="z").split("References")[0]


def test_blocks_families_and_rows_that_are_not_there():
    n = CALENDARS["block"].n_unique()
    assert f"into {n} blocks. " in text(CALENDARS, **WALD, **using("procedure8"))
    districts = CALENDARS.rename({"block": "district"})
    found = text(districts, **WALD, block="district", method="procedure8")
    assert f"into {n} blocks, one for each district." in found
    assert f"{n} families of tests, one for each district" in text(
        districts, **WALD, by=pl.col("district")
    )
    found = text({"z": [6.0, 5.0, None]}, statistic="z", n_tests=1000)
    assert "1,000 effects" in found and "at hand for 2" in found and "1 further row" in found


def test_the_report_names_the_file_of_regions(tmp_path):
    (tmp_path / "ld.bed").write_text("chr1\t0\t100\nchr1\t100\t200\nchr2\t0\t100\n")
    (tmp_path / "scan.csv").write_text("CHR,BP,z\n1,5,6\n1,150,0.3\n2,7,-0.1\n")
    flags = ["--regions", tmp_path / "ld.bed", "--method=block_bh", "--title=A <b>scan"]
    assert (
        command("report", tmp_path / "scan.csv", *flags, "-o", tmp_path / "r.html").exit_code == 0
    )
    page = (tmp_path / "r.html").read_text()
    assert "3 blocks, which were regions of ld.bed." in page and "<h1>A &lt;b&gt;scan</h1>" in page
