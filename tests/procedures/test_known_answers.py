import itertools
from fractions import Fraction

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import signwise as sw
from signwise.procedures.formulas import harmonic
from tests.common import DATA, FITS, up_and_down, using

CALENDARS = {  # method: ("sign", "mixed"), each as (up, down)
    "procedure3": ((8, 1), (8, 0)),
    "procedure4": ((8, 1), (8, 0)),
    "procedure5": ((8, 0), (8, 0)),
    "procedure6": ((12, 4), (11, 2)),
    "procedure7": ((8, 2), (8, 0)),
    "procedure8": ((11, 2), (9, 2)),
    "procedure9": ((12, 2), (11, 0)),
    "holm": ((8, 0), (8, 0)),
    "by": ((8, 1), (8, 1)),
}


@pytest.mark.parametrize("method", CALENDARS)
def test_school_calendars(method):
    table = pl.read_csv(DATA / "calendars.csv").rename({"district": "block"})
    found = [sw.adjust(table, **FITS, **using(method), errors=e) for e in ("sign", "mixed")]
    assert tuple(map(up_and_down, found)) == CALENDARS[method]


def test_qtl_scan():
    options = {"by": "trait", "block": "chromosome", "dependence": "within_blocks"}
    calls = sw.adjust(pl.read_csv(DATA / "qtl.csv"), **FITS, dof="dof", **options)
    assert up_and_down(calls) == (277, 94)


@pytest.mark.parametrize(("control", "expected"), [("fwer", (2, 3)), ("fdr", (8, 5))])
def test_schools(control, expected):
    options = {"block": "term", "dependence": "between_blocks", "control": control}
    calls = sw.adjust(pl.read_csv(DATA / "schools.csv"), **FITS, dof="dof", **options)
    assert up_and_down(calls) == expected


def exact_rates(method, n, alpha):
    """The F1 FWER and FDR at theta = 0, summed over cells in which no call changes."""
    k = np.arange(1, n + 1)
    cuts = {*(alpha / k), *(alpha * k / n), *(alpha / (1 + alpha / n) / k), *(alpha / (k + alpha))}
    edges = np.array(sorted({0, 0.5, 1, *cuts, *(1 - cut for cut in cuts)}))
    cells = np.array(list(itertools.product(range(edges.size - 1), repeat=n)))
    table = {"u": ((edges[1:] + edges[:-1]) / 2)[cells].ravel(), "cell": np.arange(cells.size) // n}
    result = sw.adjust(
        table, p_upper="u", by="cell", method=method, errors="sign", alpha=alpha, check=False
    )
    calls = result["direction"].to_numpy().reshape(-1, n)
    chance, wrong = np.diff(edges)[cells].prod(axis=1), (calls == 1).sum(axis=1)
    return chance @ (wrong > 0), chance @ (wrong / (calls != 0).sum(axis=1).clip(1))


@pytest.mark.parametrize("alpha", [0.05, 0.3])
def test_example_1(alpha):
    assert exact_rates("procedure1", 2, alpha)[0] == pytest.approx(alpha + alpha**2 / 4, rel=1e-12)
    assert exact_rates("procedure1", 3, alpha)[0] == pytest.approx(
        alpha + alpha**3 / 108, rel=1e-12
    )


@pytest.mark.parametrize("alpha", [0.05, 0.4])
def test_procedure2_exceeds_the_level_that_remark_1_claims(alpha):
    rate = exact_rates("procedure2", 2, alpha)[0]
    assert rate == pytest.approx(alpha + alpha**2 * (1 / (1 + alpha / 2) - 3 / 4), rel=1e-12)
    assert alpha < rate < alpha / (1 - alpha / 2)
    told = sw.summary({"z": [1]}, statistic="z", method="procedure2", alpha=alpha)["guarantee"][0]
    assert f"at most {alpha} / (1 - {alpha} / n_tests)" in told


@pytest.mark.parametrize("method", ["procedure1_prime", "procedure3"])
@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("alpha", [0.05, 0.4])
def test_theorems_1_and_2_at_zero(method, n, alpha):
    assert alpha / (1 + alpha) - 1e-12 <= exact_rates(method, n, alpha)[0] <= alpha


@pytest.mark.parametrize("n", [1, 2, 3])
def test_remark_8(n):
    assert exact_rates("procedure6", n, 0.05)[1] == pytest.approx(0.05, rel=1e-12)


def test_harmonic_numbers_on_both_sides_of_the_table():
    sizes = [1, 2, 999, 1000, 1001, 3000]
    exact = [float(sum(Fraction(1, i + 1) for i in range(n))) for n in sizes]
    assert_allclose(harmonic(np.array(sizes, float)), exact, rtol=1e-14)
