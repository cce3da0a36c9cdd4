"""The weights of `adaptive_bh`, from the share of large p-values in each bin of a covariate.

This is not in the paper. docs/beyond-the-paper.md has the definition and the proof.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from signwise.common.arrays import Floats, Ints
from signwise.procedures.segments import Segments, Tests
from signwise.procedures.sorting import grouped
from signwise.process.chunks import each_chunk, sort

LARGE_Q = 0.25  #: the two-sided p-value is above 0.5
_BIN_ROWS, MOST_BINS = 1000, 20


def adapted(tests: Tests) -> Tests:
    """The tests with their weights. A large p-value gets none."""
    bins, is_large = tests.bins or tests.segments, tests.q > LARGE_Q
    if tests.large is None:
        large, size = bins.count(is_large), bins.at_hand(tests.q.size)
    else:
        large, size = tests.large.astype(np.int64), bins.size.astype(np.int64)
    weights = np.zeros(len(bins))
    used = np.flatnonzero(size)
    used = used[np.argsort(bins.family[used], kind="stable")]
    weights[used] = bin_weights(large[used], (size - large)[used], bins.family[used])
    return replace(tests, weights=bins.spread(weights) * ~is_large, bins=None)


def bin_weights(a: Ints, r: Ints, family: Ints) -> Floats:
    """Each bin's phi, after one of its rows is moved from R to A. A family's bins are adjacent."""
    place = np.arange(family.size) - np.searchsorted(family, family)
    weights = np.empty(family.size)
    for g in range(place.max(initial=-1) + 1):
        moved = (place == g) & (r > 0)
        weights[place == g] = _phi(a + moved, r - moved, family)[place == g]
    return weights


def _phi(a: Ints, r: Ints, family: Ints) -> Floats:
    """Weights that follow each bin's excess of small p-values, shrunk to its family's."""

    def total(values: NDArray[Any]) -> Floats:
        return np.bincount(family, values).astype(float)[family]

    d = np.maximum(a, 1)
    own, e = r / d - 1, np.maximum(total(r) / total(d) - 1, 0)
    v = (1 + e) * (2 + e) / d
    tau = np.maximum(total((own - e) ** 2 - v) / total(np.ones(d.size)), 0)
    u = np.maximum(e + (own - e) * tau / (tau + v), 0) + np.sqrt(v) / 2
    return np.asarray(total(a + r) * u / (2 * total(d * u)))


def quantile_bins(covariate: Floats, families: Segments) -> Ints:
    """Each row's bin: floor(G * its family's rows with a smaller value / n). NaN has its own."""
    bins, sizes = np.zeros(covariate.size, np.int64), families.at_hand(covariate.size)
    order = None if families.codes is None else grouped(families.codes)
    ends = sizes.cumsum()
    for family in np.flatnonzero(sizes >= 2 * _BIN_ROWS):
        n = int(sizes[family])
        rows = slice(None) if order is None else order[ends[family] - n : ends[family]]
        g = min(n // _BIN_ROWS, MOST_BINS)
        sort(ordered := covariate[rows].copy())
        edges = ordered[-(-np.arange(1, g) * n // g) - 1]
        bins[rows] = _edges_below(covariate[rows], edges)
    bins[np.isnan(covariate)] = MOST_BINS
    return bins


def _edges_below(values: Floats, edges: Floats) -> NDArray[np.int8]:
    counts = np.zeros(values.size, np.int8)

    def count(part: slice) -> None:
        for edge in edges:
            counts[part] += values[part] > edge

    each_chunk(count, values.size)
    return counts
