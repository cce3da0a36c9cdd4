"""The report, in a real browser."""

import itertools
import shutil

import pytest
from playwright.sync_api import sync_playwright
from scipy import stats

import signwise as sw
from tests.analysis.trial import FITS, analyzed
from tests.common import DATA, command, study

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        path = shutil.which("chromium")
        assert path, "The tests need chromium on PATH."
        yield playwright.chromium.launch(executable_path=path)


def opened(browser, path, width=1000):
    page, requests = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    assert requests == [path.as_uri()]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    return page


@pytest.mark.parametrize("width", [1000, 360])
def test_the_qtl_scan(browser, tmp_path, width):
    flags = ["--by=trait", "--block=chromosome", "--method=procedure8"]
    assert (
        command("report", DATA / "qtl.csv", *flags, "-o", path := tmp_path / "r.html").exit_code
        == 0
    )
    page = opened(browser, path, width)
    assert page.inner_text("h1") == "277 up and 94 down, among 2,808 tests"
    assert page.locator("table").first.locator("tbody tr").count() == 24
    for words in ("Procedure 8 of Guo and Romano", "blocks are independent", sw.__version__):
        assert words in page.inner_text("#methods")
    assert page.locator("#manhattan path.up").bounding_box()["height"] > 80
    assert page.locator("#qq, #families").count() == 2 and not page.locator("#linkage").count()


def test_names_stay_text_and_doubts_are_shown(browser, tmp_path):
    name = "<script>document.title = 'run'</script><img src=x>"
    table = {"gene": [name, "b", "c"], "z": [4.0, -3.0, 0.1], "their_pval": [0.9, 0.9, 1e-9]}
    with pytest.warns(sw.SignwiseWarning):
        sw.report(table, path := tmp_path / "r.html", statistic="z", labels=("<b>", name))
    page = opened(browser, path, 360)
    assert page.locator("script, img").count() == 0 and name in page.inner_text("h1")
    assert "their_pval" in page.inner_text(".doubt")
    assert f"{2 * stats.norm.sf(3):.3g}" in page.locator("table").first.inner_text()


@pytest.mark.parametrize("rows", [0, 1, 1_000_000])
def test_any_size_stays_small(browser, tmp_path, rows):
    sw.report(study(rows, families=20_000), path := tmp_path / "r.html", statistic="z", by="family")
    assert path.stat().st_size < 2e6
    assert f"among {rows:,} tests" in opened(browser, path).inner_text("h1")


def cells(page, column):
    return page.locator(f".calls td:nth-child({column})").all_inner_texts()


def test_a_scan_lists_each_locus_once_and_tells_of_linkage(browser, tmp_path):
    z = [0.1] * 300
    z[10:13], z[60], z[210:212] = [6, 9, 7], -8, [-5, -10]
    scan = {"snp": [f"rs{i}" for i in range(300)], "CHR": [1] * 200 + [2] * 100, "z": z}
    scan["BP"] = [100_000 * (i % 200) for i in range(300)]
    sw.report(scan, path := tmp_path / "r.html", statistic="z")
    page = opened(browser, path, 390)
    assert cells(page, 1) == ["rs211", "rs11", "rs60"] and cells(page, 7) == ["2", "3", "1"]
    assert cells(page, 3) == ["1100000", "1100000", "6000000"]
    assert "block_bh" in page.inner_text("#linkage")
    sw.report(scan, path, statistic="z", block="CHR", method="block_bh")
    assert not opened(browser, path).locator("#linkage").count()


def test_a_small_table_shows_every_row_with_its_call_in_view(browser, tmp_path):
    names = ["Isohamnetin.deoxyhesoxyl.hexoside.and.a.good.deal.more", "b", "c"]
    table = {"outcome": names, "b": [1, 0.1, None], "se": [0.2] * 3}
    sw.report(table, path := tmp_path / "r.html", estimate="b", std_error="se")
    page = opened(browser, path, 390)
    assert cells(page, 6) == ["up", "no call", "untested"] and page.locator("#forest").count()
    call = page.locator(".calls td:last-child").first.bounding_box()
    assert call["x"] + call["width"] <= 390 and call["height"] < 35
    assert "Ties" not in page.inner_text("body")


@pytest.mark.parametrize("width", [1000, 390])
def test_the_volcanos_names_do_not_overlap(browser, tmp_path, width):
    assert (
        command("report", DATA / "leukaemia.csv", "-o", path := tmp_path / "r.html").exit_code == 0
    )
    page = opened(browser, path, width)
    boxes = [name.bounding_box() for name in page.locator(".name").all()]
    assert len(boxes) >= 6 and page.locator("path.hover title").count() > 100
    for a, b in itertools.combinations(boxes, 2):
        sides = (("x", "width"), ("y", "height"))
        assert any(a[at] + a[size] <= b[at] or b[at] + b[size] <= a[at] for at, size in sides)
    assert "results of limma" in page.inner_text("#methods")


@pytest.mark.parametrize("width", [1000, 700, 390])
def test_a_trial_has_its_title_its_intervals_and_a_forest_that_fits(browser, tmp_path, width):
    fits = {"time to the first admission to hospital for any cause whatever": FITS["pain"], **FITS}
    result = analyzed(fits, terms="arm")
    result.report(path := tmp_path / "r.html", title="A <i>trial</i>")
    page = opened(browser, path, width)
    assert page.title() == page.inner_text("h1") == "A <i>trial</i>"
    assert cells(page, 3) == result.formatted()["Estimate (unadjusted 95% CI)"].to_list()
    assert page.evaluate("(f => f.scrollWidth <= f.clientWidth)(document.querySelector('#forest'))")
    assert "correlations up to" in page.inner_text("body")
    assert page.inner_text("#methods") == result.methods_text.split("\n")[0]
