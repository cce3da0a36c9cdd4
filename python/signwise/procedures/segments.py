"""Tests, cut into families and blocks, and the ways to regroup them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from signwise.common.arrays import Bools, Floats, Ints, Signs
from signwise.procedures.correlated.joint import Joint
from signwise.procedures.logscale import LogFloats
from signwise.procedures.sorting import sort_within
from signwise.process.chunks import filled

_Scalar = TypeVar("_Scalar", bound=np.generic)


@dataclass(frozen=True)
class Segments:
    """A partition of the rows: into families, or into blocks inside families.

    The sizes count tests, which can be more than the rows at hand. Absent rows are never called.
    """

    codes: Ints | None  #: each row's segment; None where all rows share one
    size: Floats  #: each segment's number of tests: the paper's n, or n_k for a block
    family: Ints  #: each segment's family
    n: Floats  #: the number of tests in each segment's family

    @classmethod
    def families(cls, codes: Ints | None, n: NDArray[Any]) -> Segments:
        """Families of `n` tests each."""
        size = np.maximum(n, 1.0)  # nothing divides by the size of an empty segment
        return cls(codes, size, np.arange(size.size), size)

    def blocks(self, codes: Ints | None, size: NDArray[Any], family: Ints) -> Segments:
        """Blocks of `size` tests each, inside these families."""
        return Segments(codes, np.maximum(size, 1.0), family, self.n[family])

    def __len__(self) -> int:
        return self.size.size

    def take(self, rows: Ints) -> Segments:
        """The same segments, with only some rows at hand."""
        return self if self.codes is None else replace(self, codes=self.codes[rows])

    def spread(self, values: NDArray[_Scalar]) -> NDArray[_Scalar]:
        """Each row's share of one value per segment, ready to broadcast."""
        return values if self.codes is None else values[self.codes]

    def of_rows(self, height: int) -> Ints:
        """The segment of each of the `height` rows at hand, also where they share one."""
        return np.zeros(height, np.int64) if self.codes is None else self.codes

    def at_hand(self, height: int) -> Ints:
        """How many of the `height` rows at hand are in each segment."""
        if self.codes is None:
            return np.array([height])
        return np.bincount(self.codes, minlength=len(self))

    def count(self, chosen: Bools) -> Ints:
        """The number of chosen rows in each segment."""
        if self.codes is None:
            return np.array([np.count_nonzero(chosen)])
        return np.bincount(self.codes if chosen.all() else self.codes[chosen], minlength=len(self))


class Levels(NamedTuple):
    """The smallest level at which each listed row is called. Other rows never are."""

    rows: Ints
    values: Floats


@dataclass(frozen=True)
class Tests:
    """What a procedure sees. No value is missing."""

    q: Floats  #: the smaller one-sided p-value
    sign: Signs
    segments: Segments  #: where rows are ranked: the families, unless regrouped
    blocks: Segments | None = None
    ids: Floats | None = None  #: an order fixed before the data were seen, scaled into [0, 1]
    weights: Floats | None = None  #: with mean 1 in each family
    bins: Segments | None = None  #: of a covariate, inside the families
    large: Floats | None = None  #: each family's count of p > 0.5, where those rows are not at hand
    joint: Joint | None = None  #: for the methods that use a known correlation
    cap: float = 1.0  #: levels above this need not be exact, and their rows may be left out

    __test__ = False  # for pytest, which goes by the name

    def take(self, rows: Ints) -> Tests:
        """Some of the rows, with every count unchanged."""
        return replace(
            self,
            q=self.q[rows],
            joint=None,
            sign=self.sign[rows],
            segments=self.segments.take(rows),
            blocks=None if self.blocks is None else self.blocks.take(rows),
            ids=None if self.ids is None else self.ids[rows],
            weights=None if self.weights is None else self.weights[rows],
            bins=None if self.bins is None else self.bins.take(rows),
        )

    def weighted(self) -> Tests:
        """The same tests, each with its q divided by its weight. A weight of 0 is never called."""
        if self.weights is None:
            return self
        with np.errstate(all="ignore"):
            q = np.minimum(self.q / self.weights, 1)
        q[self.weights == 0] = np.inf if isinstance(q, LogFloats) else 1
        return replace(self, q=q, weights=None)

    def under(self, bound: Floats, among: Bools | None = None) -> Bools:
        """Which rows have q at or under their segment's bound, give or take rounding."""
        bound = bound * (1 + 1e-9)
        highest = bound.max()
        chosen = filled(self.q.size, lambda part: self.q[part] <= highest, np.bool_)
        if among is not None:
            chosen &= among
        if self.segments.codes is not None and bound.min() < bound.max():
            few = np.count_nonzero(chosen) < chosen.size // 4
            rows = np.flatnonzero(chosen) if few else slice(None)
            chosen[rows] &= self.q[rows] <= bound[self.segments.codes[rows]]
        return chosen

    def by_block(self) -> Tests:
        """The same tests, ranked inside their blocks."""
        assert self.blocks is not None
        return replace(self, segments=self.blocks)

    def transposed(self) -> Tests:
        """Remark 6: new blocks, each with the j-th row, by id, of every block of a family."""
        assert self.blocks is not None and self.ids is not None
        blocks = self.blocks
        order, _ = sort_within(self.ids, blocks.codes, len(blocks))
        sizes = blocks.at_hand(order.size)
        longest = np.ones(len(self.segments), np.int64)
        np.maximum.at(longest, blocks.family, sizes)
        first_new_block = (longest.cumsum() - longest)[blocks.family]
        first_row = sizes.cumsum() - sizes
        codes = np.empty_like(order)
        codes[order] = np.arange(order.size) + np.repeat(first_new_block - first_row, sizes)
        family = np.repeat(np.arange(longest.size), longest)
        size = np.bincount(codes, minlength=family.size)
        return replace(self, blocks=self.segments.blocks(codes, size, family))

    def block_minima(self) -> Tests:
        """One test for each block at hand, with its smallest q. Families keep their n."""
        assert self.blocks is not None
        codes = self.blocks.of_rows(self.q.size)
        least = np.full(len(self.blocks), np.inf)
        np.minimum.at(least, codes, np.asarray(self.q))
        present = np.flatnonzero(least < np.inf)
        families = replace(self.segments, codes=self.blocks.family[present])
        return Tests(least[present].view(type(self.q)), np.ones(present.size, np.int8), families)
