"""Work that goes a chunk at a time gives what it would give on each segment alone."""

from bisect import bisect_right

import numpy as np
import pytest

from signwise.procedures.ranking import Ranked
from signwise.procedures.segments import Segments


@pytest.mark.parametrize("sizes", [[40], [0, 25, 0, 0, 1, 14, 0], [2] * 30])
def test_a_search_stays_in_its_segment(monkeypatch, sizes):
    monkeypatch.setattr("signwise.process.chunks.CHUNK", 7)
    rng, bounds = np.random.default_rng(0), np.append(0, np.cumsum(sizes))
    rising = np.concatenate([np.sort(rng.integers(9, size=size)) / 10 for size in sizes])
    segment = np.sort(rng.integers(len(sizes), size=100))
    values = rng.integers(-1, 10, size=100) / 10
    ranked = Ranked(
        np.arange(rising.size), rising, Segments.families(None, np.array(sizes)), bounds
    )
    assert ranked.search(rising, values, segment).tolist() == [
        bisect_right(rising, value, bounds[k], bounds[k + 1])
        for value, k in zip(values, segment, strict=True)
    ]
