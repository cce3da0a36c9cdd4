"""The chance that the largest null statistic reaches each observed one.

One step takes the largest |W|. The step-down drops W's tail on the side of each earlier row's sign,
and keeps the other. With signs turned as in a `Family`, it drops W_i and keeps -W_i.

Plain simulation cannot resolve a small chance. So the event is split by which of the 2n one-sided
statistics is the largest. Given the others' residuals on it, that one is the largest from some
value v on, and the chance that it also reaches c is the tail area at max(c, v).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from signwise.common.arrays import Floats, Ints
from signwise.procedures.correlated.joint import Family, Tail, tail_of
from signwise.process.threads import in_order

Singles = NDArray[np.float32]
_ERROR = 0.0025  #: the relative standard error to reach: 1% is four of them
_LARGE = 0.6  #: a chance above this is left to plain simulation
_SAME = 1e-7  #: statistics whose correlation is this near to 1 are one
_CELLS, _MOST_WORK = 1 << 16, 7e9  #: numbers at a time, and in all
_CUTS = 12  #: thresholds at which the critical value for intervals is sought


class Maxima(NamedTuple):
    """A family's adjusted p-values by both methods."""

    single: Floats
    stepped: Floats
    critical: Callable[[float], float]  #: the statistic that the largest |W| reaches with a chance
    error: float = 0.0  #: the largest relative standard error


def from_draws(x: Floats, draws: NDArray[Any], places: Ints) -> Maxima:
    """Each chance is (1 + the resamples that reach it) / (B + 1). The statistics fall in size."""
    signs, size = np.where(x < 0, -1, 1).astype(draws.dtype), np.abs(x) * (1 - 1e-12)

    def count(start: int) -> tuple[Floats, Ints]:
        w = draws[start : start + step].take(places, axis=1) * signs
        largest = _step_maxima(w.T)
        return largest[0].copy(), (largest >= size[:, None]).sum(axis=1)

    step, total, found = max(_CELLS * 16 // x.size, 1), np.zeros(x.size), []
    for largest, reached in in_order(count, range(0, len(draws), step)):
        total += reached
        found.append(largest)
    maxima, b = np.sort(np.concatenate(found)), len(draws) + 1

    def critical(alpha: float) -> float:
        allowed = int(alpha * b * (1 + 1e-12))
        return float(maxima[-allowed]) if allowed else np.inf

    single = (b - maxima.searchsorted(size)) / b
    return Maxima(single, np.maximum.accumulate((1 + total) / b), critical)


def _step_maxima(w: NDArray[Any]) -> NDArray[Any]:
    """M_j for each step j, which runs down the first axis."""
    return np.maximum(np.maximum.accumulate(w[::-1])[::-1], -w.min(axis=0))  # type: ignore[no-any-return]


def from_correlation(family: Family, alpha: float, advance: Callable[[int], None]) -> Maxima:
    """Simulate, with a fixed seed, until each chance is known to `_ERROR` or the work is spent."""
    n, tail = family.x.size, tail_of(family.dof)
    cuts = tail.statistic(np.log(np.geomspace(alpha / n / 2, min(2 * alpha, 1), _CUTS)))
    sampler = _Sampler(family, tail, cuts[: _CUTS * (family.level is None)])
    sums, cycles = sampler.cycle(0), 1
    while True:
        chances, errors = sampler.estimate(sums, cycles)
        errors[2 * n :] *= (
            np.abs(np.log(chances[2 * n :] / alpha)) < 0.7
        )  # only those near it count
        excess = np.max(errors / _wanted(chances, family.level), initial=0)
        room = int(_MOST_WORK / (n * n * sampler.width)) - cycles
        if excess <= 1 or room <= 0:
            break
        more = min(int(cycles * min(excess**2 * 1.1 - 1, 7)) + 2, room)
        for found in in_order(sampler.cycle, range(cycles, cycles + more)):
            sums += found
            advance(1)
        cycles += more

    thresholds = np.append(family.x, sampler.cuts)
    order = np.argsort(-thresholds, kind="stable")
    single = np.empty(thresholds.size)
    single[order] = np.maximum.accumulate(chances[n:][order])

    def critical(level: float) -> float:
        logs = np.log(single[order].clip(1e-300))
        return float(
            tail.statistic(np.interp(np.log([level]), logs, tail.log_p(thresholds[order])))[0]
        )

    stepped = np.minimum(np.maximum.accumulate(chances[:n]), single[:n])
    first = np.searchsorted(-family.x, -family.x)  # tied rows share the value of their first step
    return Maxima(
        single[first], stepped[first], critical, float(errors[chances <= 0.5].max(initial=0))
    )


def _wanted(chances: Floats, level: float | None) -> Floats:
    """The error that each chance may have. For a call alone, it need only be clear of the level."""
    if level is None:
        return np.where(chances < _LARGE, _ERROR, 2 * _ERROR)
    return np.asarray(np.abs(np.log(chances.clip(1e-300) / level)) / 3).clip(4 * _ERROR)


class _Sampler:
    """The chances come as one vector: the step-down's, the single step's, then the cuts'."""

    def __init__(self, family: Family, tail: Tail, cuts: Floats) -> None:
        n = family.x.size
        self.family, self.tail, self.cuts = family, tail, cuts
        self.width = max(_CELLS // n, 64) if family.level is None else 256
        self.root, rho = _root(family.correlation)
        self.thresholds = np.concatenate([family.x, family.x, cuts])
        self.log_p = tail.log_p(self.thresholds)
        with np.errstate(divide="ignore"):
            self.above = np.where(rho < 1 - _SAME, 1 / (1 - rho), np.nan).astype(np.float32)
            self.below = np.where(rho > _SAME - 1, -1 / (1 + rho), np.nan).astype(np.float32)
        # Of one-sided statistics that are the same, only the one that is dropped last counts.
        same, opposite = np.isnan(self.above), np.isnan(self.below)
        self.counts_down = np.tril(same, -1).sum(axis=1) == 0
        self.counts_up = (np.triu(same, 1) | opposite).sum(axis=1) == 0
        self.table = tail.even_logs
        pilot = self._plain(*self._draw(np.random.default_rng(0), 512)) / 512
        self.rows = int((np.maximum.accumulate(pilot[:n]) < _LARGE + 0.1).sum())
        self.small = np.r_[: self.rows, n : n + self.rows, 2 * n : self.thresholds.size]

    def _draw(self, rng: np.random.Generator, width: int) -> tuple[Singles, Singles | None]:
        """Normal statistics, a column for each draw, and for t the square of their denominator."""
        z = self.root @ rng.standard_normal((self.root.shape[1], width), np.float32)
        dof = self.family.dof
        return z, None if np.isinf(dof) else rng.chisquare(dof, width).astype(np.float32)

    def _plain(self, z: Singles, chi2: Singles | None) -> Floats:
        """How many of the draws reach each threshold."""
        n, largest = len(z), _step_maxima(z)
        largest = largest if chi2 is None else largest * np.sqrt(self.family.dof / chi2)
        stepped = np.count_nonzero(largest >= self.thresholds[:n, None], axis=1)
        return np.append(
            stepped, z.shape[1] - np.sort(largest[0]).searchsorted(self.thresholds[n:])
        )

    def cycle(self, seed: int) -> Floats:
        """Let each statistic be the largest once.

        The sums are of the shares of the tail areas, their variances, the plain counts, the draws.
        """
        n, rng = len(self.root), np.random.default_rng([1, seed])
        sums = np.zeros((4, self.thresholds.size))
        for rows in np.array_split(rng.permutation(n), -(-n // max(8, n // 48))):
            z, chi2 = self._draw(rng, self.width)  # a draw is dear, so several rows share it
            shares = sum(self._shares(z, chi2, row) for row in rows)
            sums[0, self.small] += np.mean(shares, axis=1)
            sums[1, self.small] += np.var(shares, axis=1) / self.width
            sums[2] += self._plain(z, chi2)
            sums[3] += self.width
        return sums

    def _shares(self, z: Singles, chi2: Singles | None, i: int) -> Singles:
        """The share of each tail area in which W_i or -W_i is the largest."""
        rows, own = self.rows, z[i]
        # W_i = v tops W_l from v = own + above on, and tops -W_l from own + below on.
        above, below = z - own, z + own
        above *= self.above[i][:, None]
        below *= self.below[i][:, None]
        above, below = (_from_each_row_on(side, rows) + own for side in (above, below))
        scale = None if chi2 is None else 1 / np.sqrt(chi2 + own**2)
        up, down = (
            self._log_p(np.fmax(a, b[0]), scale) for a, b in ((above, below), (below, above))
        )
        log_p = self.log_p[self.small, None].astype(np.float32)
        shares = np.empty((self.small.size, z.shape[1]), np.float32)
        shares[:rows] = np.exp(np.minimum(down[:rows] - log_p[:rows], 0)) * self.counts_down[i]
        kept = min(i + 1, rows) * self.counts_up[i]
        shares[:kept] += np.exp(np.minimum(up[:kept] - log_p[:kept], 0))
        shares[rows:] = np.exp(np.minimum(up[0] - log_p[rows:], 0))
        shares[rows:] *= int(self.counts_down[i]) + int(self.counts_up[i])
        return shares

    def _log_p(self, v: Singles, scale: Singles | None) -> Singles:
        """For t, the residuals grow with the statistic, and the bound is on tanh(v / sqrt(dof))."""
        v, last = np.fmax(v, 0), self.table.size - 1
        if scale is not None:
            v = np.arctanh(np.minimum(v * scale, 1 - 1e-7)) * np.float32(
                np.sqrt(self.family.dof)
            ) + 1e4 * (v * scale >= 1)
        places = np.minimum(v * np.float32(last / self.tail.v[-1]) + 0.5, last)
        return self.table.take(places.astype(np.intp))

    def estimate(self, sums: Floats, cycles: int) -> tuple[Floats, Floats]:
        """Each chance and its relative error, from two estimates weighted by their precision."""
        areas, plain = np.exp(self.log_p) / 2, sums[2] / sums[3]
        chances, errors = plain.copy(), np.sqrt((1 - plain) / np.maximum(sums[2], 1))
        shares = np.maximum(sums[0, self.small] / cycles, 2)  # the row itself reaches it
        split = (shares * areas[self.small]).clip(1e-300, 1 - 1e-9)
        own = sums[1, self.small] / (cycles * shares) ** 2  # relative variances
        weight = own / (own + (1 - split) / split / sums[3, 0]) * (sums[2, self.small] >= 30)
        chances[self.small] = split + weight * (plain[self.small] - split)
        errors[self.small] = np.sqrt(own * (1 - weight))
        return np.maximum(chances, 2 * areas), errors


def _from_each_row_on(values: Singles, rows: int) -> Singles:
    """The largest value from each of the first rows on, and at least from the very first."""
    rows = max(rows, 1)
    values[rows - 1] = np.fmax.reduce(values[rows - 1 :], axis=0)
    for row in range(rows - 2, -1, -1):
        np.fmax(values[row], values[row + 1], out=values[row])
    return values[:rows]


def _root(correlation: Floats) -> tuple[Singles, Floats]:
    """L with L L' as the correlation, and that. Rounding may have made an eigenvalue negative."""
    try:
        root = np.linalg.cholesky(correlation + 1e-10 * np.eye(len(correlation)))
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(correlation)
        root = vectors[:, values > 1e-10] * np.sqrt(values[values > 1e-10])
        root /= np.linalg.norm(root, axis=1, keepdims=True)
        correlation = root @ root.T
    return root.astype(np.float32), correlation
