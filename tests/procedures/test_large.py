"""The packed sort, the chunked scans and the pruning, at sizes where they take effect."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

import signwise as sw
from signwise.procedures.sorting import sort_within
from tests import literal
from tests.common import METHODS, study, using

RNG = np.random.default_rng(1)
N = 150_000
VALUES = {
    "uniform": RNG.random(N),
    "near ties": 0.25 + RNG.integers(5000, size=N) * 2.0**-54,
    "ties": RNG.random(N).round(2),
    "extremes": RNG.choice([0.0, -0.0, 5e-324, 1e-310, 1e-300, 0.5, 1.0], N),
    "ascending": np.linspace(0, 1, N),
    "ascending at first": np.roll(np.linspace(0, 1, N), -5),
    "descending": np.linspace(1, 0, N),
}


@pytest.mark.parametrize("kind", VALUES)
@pytest.mark.parametrize("segments", [1, 7, 100_000])
def test_packed_sort_is_exact(kind, segments):
    values, codes = VALUES[kind], np.random.default_rng(2).integers(segments, size=N)
    order, ordered = sort_within(values, codes, segments)
    expected = np.lexsort([values, codes])
    assert_array_equal(ordered, values[expected])
    assert_array_equal(values[order], ordered)
    assert_array_equal(codes[order], codes[expected])
    assert_array_equal(np.sort(order), np.arange(N))


@pytest.mark.parametrize("kind", VALUES)
@pytest.mark.parametrize(("by_numpy", "threads"), [(True, 1), (True, 5), (False, 2)])
def test_each_way_of_sorting_chosen_rows(monkeypatch, kind, by_numpy, threads):
    monkeypatch.setattr("signwise.process.chunks._WORTH_A_RACE", 0)
    monkeypatch.setattr("signwise.process.chunks._numpy_sorts_faster", lambda: by_numpy)
    monkeypatch.setattr("signwise.process.threads.count", lambda: threads)
    monkeypatch.setattr("signwise.process.threads._WORTH_A_THREAD", 1000)
    rng, values = np.random.default_rng(3), VALUES[kind]
    codes, chosen = rng.integers(3, size=N), (rng.random(N) < 0.4) & (np.arange(N) > N // 3)
    order, ordered = sort_within(values, codes, 3, chosen)
    assert_array_equal(ordered, values[chosen][np.lexsort([values[chosen], codes[chosen]])])
    assert_array_equal(values[order], ordered)
    assert_array_equal(codes[order], np.sort(codes[chosen]))
    assert_array_equal(np.sort(order), np.flatnonzero(chosen))


def running(values, weight, up):
    order = np.argsort(values)
    terms = weight(np.arange(1, values.size + 1)) * values[order]
    result = np.empty(values.size)
    result[order] = np.minimum.accumulate(terms[::-1])[::-1] if up else np.maximum.accumulate(terms)
    return result


def plain_formula(method, z):
    n, q = z.size, norm.sf(abs(z))
    if method == "procedure3":
        return running(q / (1 - q), lambda j: n - j + 1, up=False)
    if method == "procedure6":
        return running(q, lambda j: n / j, up=True)
    weight = (lambda j: n / j) if method == "procedure9" else (lambda j: 2 * (n - j + 1))
    return np.where(z > 0, running(norm.sf(z), weight, True), running(norm.cdf(z), weight, True))


@pytest.mark.parametrize("method", ["procedure3", "procedure5", "procedure6", "procedure9"])
@pytest.mark.parametrize("families", [1, 2, 150])
@pytest.mark.parametrize("shift", [0, 7])
@pytest.mark.parametrize("errors", ["mixed", "sign"])
def test_values_equal_the_unpruned_formula(method, families, shift, errors):
    table = study(N, families).with_columns(pl.col("z") + shift)
    scale = 2 if errors == "mixed" and method != "procedure5" else 1
    result = sw.adjust(table, statistic="z", by="family", method=method, errors=errors)
    for part in result.partition_by("family")[::20]:
        expected = np.minimum(scale * plain_formula(method, part["z"].to_numpy()), 1)
        assert_allclose(part["p_adjusted"], expected, rtol=1e-12)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("signal", [0.05, 1])
def test_calls_in_many_families_are_those_of_the_printed_steps(method, signal):
    table = study(9000, families=60, signal=signal)
    table = table.with_columns(u=norm.sf(table["z"] * (1 + 2 * signal)))
    result = sw.adjust(table, p_upper="u", by="family", alpha=0.23, **using(method))
    for part in result.partition_by("family")[::12]:
        block, ids = part["block"].to_list(), part["id"].to_list()
        assert part["direction"].to_list() == literal.calls(
            method, part["u"], 0.23, "mixed", block, ids
        )
