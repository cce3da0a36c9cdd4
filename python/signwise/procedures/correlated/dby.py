"""Dependence-adjusted Benjamini-Yekutieli (Fithian and Lei, 2022), as adjusted p-values.

Row i is moved to t, with all that is independent of it held fixed. It is called at level a if its
BH value q is at most a, and g(a) <= a / n. Here g is the chance of a t whose BH value is at most q,
divided by R: 1 + the other rows that BY then calls at level a. P-values are kept as logarithms.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Floats
from signwise.procedures.correlated.joint import LEAST_P, Family, tail_of
from signwise.procedures.formulas import harmonic
from signwise.process.threads import in_order

_POINTS = 48  #: in each tail at first, evenly spaced in log p
_ROUGH = 1e-3  #: a stretch is cut up while its two ends leave this share of g in doubt
_FLAT = 1e-9  #: the moved BH value has flat stretches at exactly q, so ties need a tolerance
_APART = 1e3  #: more than the range of log p, to keep each point's values apart in one sorted array


def dby(family: Family, advance: Callable[[int], None]) -> Floats:
    """Each row's least level, as a multiple of BH's. It is at most BY's."""
    n, tail = family.x.size, tail_of(family.dof)
    family = family._replace(x=np.minimum(family.x, tail.t(tail.v[-1])))
    bh = _bh(tail.log_p(family.x), n)
    log_h = float(np.log(harmonic(np.array([float(n)]))[0]))
    levels = bh + log_h
    is_open = (bh < np.log(0.5)) & (bh > np.log(LEAST_P))
    if family.level is not None:
        is_open &= (bh <= np.log(family.level)) & (levels > np.log(family.level))

    def least(row: int) -> float:
        return _Moved(family, row, bh[row], log_h).least_level()

    rows = np.flatnonzero(is_open).tolist()
    for row, level in zip(
        rows, in_order(least, rows) if n > 500 else map(least, rows), strict=True
    ):
        levels[row] = level
        advance(1)
    return np.exp(levels - bh)


def _bh(log_p: Floats, n: int) -> Floats:
    """BH's values, for p-values that rise along the last axis."""
    levels = log_p + np.log(n / np.arange(1, log_p.shape[-1] + 1))
    return np.minimum.accumulate(levels[..., ::-1], axis=-1)[..., ::-1]


class _Points(NamedTuple):
    """Places to which the row was moved."""

    side: Floats
    log_p: Floats
    inside: Bools  #: its BH value is at most q there
    own: Floats  #: that value
    values: Floats  #: all BH values up to q, point after point, each offset by its point's number
    starts: Floats  #: where each point's values begin


class _Moved:
    def __init__(self, family: Family, row: int, log_q: float, log_h: float) -> None:
        self.n, self.tail = family.x.size, tail_of(family.dof)
        self.log_q, self.log_h, self.level = log_q, log_h, family.level
        self.lowest = log_q - np.log(100 * self.n)  # what lies beyond is under 1% of g
        # BH passes step k at level q if the k-th largest statistic reaches the k-th of these.
        self.steps = self.tail.statistic(log_q + _FLAT + np.log(np.arange(1, self.n + 1) / self.n))
        rho, x = family.correlation[row], family.x
        residual = (x - rho * x[row]) / self._spread(x[row])
        far = self.tail.statistic(np.array([self.lowest]))
        can_count = np.abs(residual) * self._spread(far) + np.abs(rho) * far >= self.steps[-1]
        self.rho, self.residual = rho[can_count], residual[can_count]

    def _spread(self, t: Floats) -> Floats:
        return np.sqrt(1 + t**2 / self.tail.dof)

    def least_level(self) -> float:
        """Integrate over both tails, and cut up the stretches where the integrand changes."""
        grid = np.linspace(self.lowest, self.log_q + _FLAT, _POINTS * (1 + 3 * (self.n < 200)))
        points = self._at(np.repeat([-1.0, 1.0], grid.size), np.tile(grid, 2), None)
        while True:
            order = np.lexsort([points.log_p, points.side])
            log_p, side = points.log_p[order], points.side[order]
            areas = np.exp(log_p - self.log_q) * self.n / 2  # in units of q / n
            stretch = np.where(side[1:] == side[:-1], np.diff(areas), 0)
            weights = np.empty(order.size)
            weights[order] = (np.append(stretch, 0) + np.append(0, stretch)) / 2
            weights[order] += np.where(log_p == self.lowest, areas, 0)
            level = self._solve(points, weights)
            doubt = np.abs(np.diff(self._integrand(points, level)[order])) * stretch
            rough = np.flatnonzero(doubt > _ROUGH * np.exp(level - self.log_q))
            if not rough.size:
                return level
            inner = log_p[rough, None] + np.diff(log_p)[rough, None] * np.arange(1, 4) / 4
            points = self._at(np.repeat(side[rough], 3), inner.ravel(), points)

    def _at(self, side: Floats, log_p: Floats, known: _Points | None) -> _Points:
        """The known points, with some more."""
        t = self.tail.statistic(log_p)
        moved = np.abs(
            np.column_stack([self._spread(t), side * t]) @ np.array([self.residual, self.rho])
        )
        moved.sort(axis=1)
        passes = moved[:, ::-1] >= self.steps[: moved.shape[1]]
        calls = np.where(passes.any(axis=1), passes.shape[1] - passes[:, ::-1].argmax(axis=1), 0)
        most = max(int(calls.max()), 1)
        bh = _bh(self.tail.log_p(moved[:, : -most - 1 : -1]), self.n)
        rank = (moved[:, -most:] >= t[:, None] * (1 - 1e-12)).sum(axis=1).clip(1)
        inside = (calls > 0) & (t >= self.steps[calls - 1] * (1 - 1e-12))
        before, size = (0, 0) if known is None else (known.side.size, known.values.size)
        values = bh + _APART * np.arange(before, before + t.size)[:, None]
        own = values[np.arange(t.size), rank - 1]
        new = _Points(
            side, log_p, inside, own, values.ravel(), size + most * np.arange(t.size * 1.0)
        )
        return (
            new
            if known is None
            else _Points._make(map(np.concatenate, zip(known, new, strict=True)))
        )

    def _integrand(self, points: _Points, level: float) -> Floats:
        limit = level - self.log_h + _FLAT + _APART * np.arange(points.side.size)
        others = points.values.searchsorted(limit, "right") - points.starts - (points.own <= limit)
        return np.asarray(points.inside / (1 + np.maximum(others, 0)))

    def _solve(self, points: _Points, weights: Floats) -> float:
        """g falls as the level rises, so bisect."""

        def holds(level: float) -> bool:
            return bool(weights @ self._integrand(points, level) <= np.exp(level - self.log_q))

        low, high = self.log_q, self.log_q + self.log_h
        if holds(low):
            return low
        for _ in range(12):
            middle = (low + high) / 2
            low, high = (low, middle) if holds(middle) else (middle, high)
        return high
