"""Vectors and groups that skip the stages get what the stages would give, and their alarms."""

import warnings

import numpy as np
import polars as pl
import pytest
from scipy import stats

import signwise as sw


def outcome(work):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            return work().to_list(), bool(caught)
        except sw.SignwiseError:
            return None, True


@pytest.mark.parametrize("size", [1, 20, 1024, 1025, 70_000])
def test_a_vector_agrees_with_scipy(size):
    p = np.random.default_rng(size).uniform(0.1, 1, size).round(3) ** 4
    before = p.copy()
    for method in ("bh", "by"):
        expected = stats.false_discovery_control(p, method=method)
        np.testing.assert_allclose(sw.p_adjust(p, method), expected, 1e-12)
        np.testing.assert_allclose(sw.p_adjust(p.tolist(), method), expected, 1e-12)
    assert (p == before).all()


FAULTS = {
    "none": lambda z, p: (z, p),
    "no sign": lambda z, p: (abs(z), p),
    "one tail": lambda z, p: (z, stats.norm.sf(z)),
    "code": lambda z, p: (np.append(z[1:], -999), np.append(p[1:], 1e-9)),
    "rounded": lambda z, p: (z, p.round(2)),
    "out of step": lambda z, p: (z, p[::-1]),
    "out of range": lambda z, p: (z, 1.5 * p),
    "zero": lambda z, p: (np.where(p < 0.001, 0, z), p),
    "missing": lambda z, p: (z, np.append(p[1:], np.nan)),
}
READINGS = [
    {"statistic": "x"},
    {"estimate": "x", "p_value": "p"},
    {"estimate": "x", "std_error": "se"},
]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("method", ["procedure3", "procedure9"])
def test_a_group_is_treated_as_its_table(fault, reading, method):
    (role, own), *others = reading.items()
    expression = pl.col(own).signwise.direction(role=role, method=method, **dict(others))
    for seed in range(5):
        z = np.random.default_rng(seed).normal(size=200) + 4 * (np.arange(200) % 20 == 0)
        x, p = FAULTS[fault](z, 2 * stats.norm.sf(abs(z)))
        table = pl.DataFrame({"x": x, "p": p, "se": np.ones(200)})
        used = table.select(*reading.values())
        whole = outcome(lambda used=used: sw.adjust(used, method=method, **reading)["direction"])
        assert outcome(lambda used=used: used.select(expression).to_series()) == whole


def test_block_bh_in_many_families_is_that_of_each_alone():
    rng = np.random.default_rng(0)
    table = pl.DataFrame({"z": rng.normal(0, 1.6, 140_000)}).with_columns(
        g=rng.integers(12, size=140_000), b=rng.integers(300, size=140_000)
    )
    options = {"statistic": "z", "block": "b", "method": "block_bh"}
    for part in sw.adjust(table, by="g", **options).partition_by("g"):
        alone = sw.adjust(part.select("z", "b"), **options)
        assert alone["p_adjusted"].equals(part["p_adjusted"])
