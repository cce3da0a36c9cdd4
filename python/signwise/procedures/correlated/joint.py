"""The joint distribution of the statistics under the null, and one family's part of it."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from signwise.common.arrays import Floats, Ints
from signwise.procedures import tails

LEAST_P = 1e-290  #: under this, floats run out of digits
_KNOTS = 8192


@dataclass(frozen=True)
class Joint:
    """What is known of the dependence, beside each test's signed statistic."""

    x: Floats
    dof: Floats  #: of each family, and infinite for z
    matrix: NDArray[Any]  #: a covariance, or else a row of statistics for each resample
    places: Ints  #: each test's column of the matrix
    alpha: float
    is_resampled: bool = False
    level: float | None = None  #: given where only the calls at this level matter
    found: dict[tuple[str, int], Any] = field(default_factory=dict)  #: by method and family


class Family(NamedTuple):
    """Statistics that fall in size, with signs turned so that none is negative."""

    x: Floats
    dof: float
    correlation: Floats
    level: float | None

    @classmethod
    def of(cls, joint: Joint, family: int, rows: Ints) -> tuple["Family", Ints]:
        """Some tests in an order that does not depend on the table's, and their rows."""
        x, places = joint.x[rows], joint.places[rows]
        correlation = joint.matrix[np.ix_(places, places)].astype(float, copy=False)
        scale = np.where(x < 0, -1, 1) / np.sqrt(correlation.diagonal())
        correlation = ((correlation + correlation.T) / 2 * np.outer(scale, scale)).clip(-1, 1)
        np.fill_diagonal(correlation, 1)
        order = _canonical(np.abs(x), correlation)
        ordered = correlation[np.ix_(order, order)]
        return cls(np.abs(x)[order], float(joint.dof[family]), ordered, joint.level), rows[order]


def _canonical(size: Floats, correlation: Floats) -> Ints:
    """The order by falling size. Ties are settled by the correlations with the rows before."""
    ranks = np.unique(-size, return_inverse=True)[1]
    if ranks.max() + 1 < size.size:
        ranks = _refined(ranks, np.sin(3 * correlation + ranks).sum(axis=1))
    for place in range(size.size):
        if ranks.max() + 1 == size.size:
            break
        row = np.flatnonzero(ranks == place)[0]
        ranks = _refined(ranks, np.where(np.arange(size.size) == row, -2, correlation[row]))
    return ranks.argsort()


def _refined(ranks: Ints, values: Floats) -> Ints:
    return np.unique(ranks + 1j * values.round(9), return_inverse=True)[1]


class Tail:
    """The two-sided p-value as a table, for millions of look-ups.

    Its scale is v = sqrt(dof) * asinh(t / sqrt(dof)), on which log p is nearly straight.
    """

    def __init__(self, dof: float) -> None:
        self.dof, self._root = dof, np.sqrt(dof)
        far = 2 * np.log(1 / LEAST_P)
        self.v = np.linspace(0, 1, _KNOTS) ** 2 * (np.sqrt(far) + far / 2 / self._root)
        self.v = self.v[self.v < 340 * self._root]  # beyond, the square of t overflows
        with np.errstate(divide="ignore"):
            logs = np.log(2 * tails.tail(self.t(self.v), None if np.isinf(dof) else np.array(dof)))
        self.v, self.logs = self.v[logs > -700], logs[logs > -700]

    @cached_property
    def even_logs(self) -> NDArray[np.float32]:
        """The logarithms at evenly spaced places, so fine that the nearest will do."""
        return np.interp(np.linspace(0, self.v[-1], 1 << 16), self.v, self.logs).astype(np.float32)

    def t(self, v: Floats) -> Floats:
        """The statistic at a place on the scale."""
        return v if np.isinf(self.dof) else self._root * np.sinh(v / self._root)

    def log_p(self, t: Floats) -> Floats:
        """The logarithm of the p-value of statistics that are not negative."""
        v = t if np.isinf(self.dof) else self._root * np.arcsinh(t / self._root)
        return np.interp(v, self.v, self.logs)

    def statistic(self, log_p: Floats) -> Floats:
        """The reverse of `log_p`."""
        return self.t(np.interp(-log_p, -self.logs, self.v))


tail_of = lru_cache(8)(Tail)
