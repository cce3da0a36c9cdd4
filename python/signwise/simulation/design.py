"""A made-up study: its true effects, and the noise around them."""

from __future__ import annotations  # numpy.random is slow to load

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from signwise.common.arguments import between, is_number, one_of, whole
from signwise.common.arrays import Floats, Ints
from signwise.common.messages import arg
from signwise.errors import ArgumentError
from signwise.procedures import tails
from signwise.procedures.methods import Method

Structure: TypeAlias = Literal[
    "independent", "equicorrelated", "ar1", "within_blocks", "between_blocks"
]
Noise: TypeAlias = Literal["normal", "t", "cauchy"]


@dataclass(frozen=True)
class Design:
    """Each statistic is its effect plus noise. Correlations are those of a Gaussian copula."""

    effects: Floats
    block: Ints  #: runs of near-equal length
    structure: Structure | Floats  #: or a correlation matrix
    rho: float
    dof: float | None  #: None for normal noise

    def draw(self, rng: np.random.Generator, replicates: int) -> Floats:
        """A row of statistics for each replicate."""
        noise = self._correlated(rng.standard_normal((replicates, self.effects.size)))
        if self.dof is not None:
            noise = np.copysign(tails.quantile(tails.tail(noise, None), np.array(self.dof)), noise)
        return noise + self.effects

    def meets(self, method: Method) -> bool:
        """Whether the method's theorem covers this design."""
        inside, across, negative = self._links
        dependence_allowed = {
            "independent": not inside and not across,
            "between_blocks": not inside,
            "within_blocks": not across,
            "positive": not negative,
            "arbitrary": True,
            "known": True,
        }[method.dependence]
        # A shifted t or Cauchy has no monotone likelihood ratio, and breaks condition A.2.
        heavy_tails = self.dof is not None and self.effects.any()
        return dependence_allowed and not (
            heavy_tails and (method.condition or method.dependence == "known")
        )

    @cached_property
    def correlation(self) -> Floats:
        """The correlation matrix of the noise."""
        root = self._correlated(np.eye(self.effects.size))
        return root.T @ root

    @cached_property
    def groups(self) -> Ints:
        """Labels of the rows that are equicorrelated with each other."""
        if self.structure == "between_blocks":
            return np.arange(self.block.size) - np.searchsorted(self.block, self.block)
        return self.block * (self.structure == "within_blocks")

    @cached_property
    def _links(self) -> tuple[bool, bool, bool]:
        """Whether any correlation lies inside a block, lies across blocks, or is negative."""
        if not isinstance(self.structure, str):
            linked = (self.structure != 0) & ~np.eye(self.block.size, dtype=bool)
            same = self.block[:, None] == self.block
            return (
                bool(linked[same].any()),
                bool(linked[~same].any()),
                bool(self.structure.min() < 0),
            )
        n_blocks = int(self.block[-1]) + 1
        inside = self.rho != 0 and self.structure != "between_blocks" and n_blocks < self.block.size
        across = self.rho != 0 and self.structure != "within_blocks" and n_blocks > 1
        return inside, across, (inside or across) and self.rho < 0

    @cached_property
    def _root(self) -> Floats:
        values, vectors = np.linalg.eigh(np.asarray(self.structure))
        root: Floats = vectors * np.sqrt(values.clip(0)) @ vectors.T
        return root

    def _correlated(self, z: Floats) -> Floats:
        if not isinstance(self.structure, str):
            return z @ self._root
        if self.rho == 0:
            return z
        if self.structure == "ar1":
            from scipy.signal import lfilter

            z[:, 1:] *= np.sqrt(1 - self.rho**2)
            return np.asarray(lfilter([1], [1, -self.rho], z))
        size = np.bincount(self.groups)
        sums = np.add.reduceat(
            z[:, np.argsort(self.groups, kind="stable")], size.cumsum() - size, axis=1
        )
        mean = (sums / size)[:, self.groups]
        spread = np.sqrt(1 + (size - 1) * self.rho)[self.groups]
        return np.asarray(np.sqrt(1 - self.rho) * (z - mean) + spread * mean)


def true_effects(effects: Any, n_tests: Any, share: Any, size: Any) -> Floats:
    """The given effects, or `n_tests` of them with a `share` at +-`size`, evenly spread."""
    if (effects is None) == (n_tests is None) or (
        effects is not None and (share, size) != (None, None)
    ):
        raise ArgumentError(
            f"Give either {arg('effects')}, or {arg('n_tests')} with {arg('share')} and "
            f"{arg('size')}."
        )
    if effects is not None:
        return _finite("effects", effects, 1, "a list of finite numbers, one for each test")
    result = np.zeros(whole("n_tests", n_tests))
    if (share is None) != (size is None) and share != 0:
        raise ArgumentError(f"Give {arg('share')} and {arg('size')} together.")
    if share is not None and not (is_number(share) and 0 <= share <= 1):
        raise ArgumentError(f"{arg('share')} must be a number from 0 to 1, not {share!r}.")
    if share:
        k = np.arange(round(share * result.size))
        result[k * result.size // max(k.size, 1)] = (
            _finite("size", size, 0, "a finite number") * (-1.0) ** k
        )
    return result


def make_design(
    effects: Floats, dependence: Any, rho: Any, n_blocks: Any, noise: Any, dof: Any
) -> Design:
    """Check a design."""
    n = effects.size
    if n_blocks is not None and whole("n_blocks", n_blocks) > n:
        raise ArgumentError(f"{arg('n_blocks')} cannot exceed the {n:,} tests.")
    if (one_of("noise", noise, get_args(Noise)) == "t") != (dof is not None):
        raise ArgumentError(f"Give {arg('dof')} with {arg('noise', 't')}, and only with it.")
    dof = between("dof", dof, 0, np.inf) if noise == "t" else 1.0 if noise == "cauchy" else None
    block = np.arange(n) * int(n_blocks or 1) // n

    is_matrix = not isinstance(dependence, str)
    if is_matrix or one_of("dependence", dependence, get_args(Structure)) == "independent":
        if rho is not None:
            raise ArgumentError(f"That {arg('dependence')} has no use for {arg('rho')}. Omit it.")
        return Design(effects, block, _matrix(dependence, n) if is_matrix else dependence, 0, dof)
    if dependence.endswith("blocks") and n_blocks is None:
        raise ArgumentError(f"{arg('dependence', dependence)} needs {arg('n_blocks')}.")
    design = Design(
        effects, block, dependence, between("rho", 0.5 if rho is None else rho, -1, 1), dof
    )
    largest = int(np.bincount(design.groups).max())
    if dependence != "ar1" and 1 + (largest - 1) * design.rho < 0:
        raise ArgumentError(
            f"{largest} statistics cannot all have the correlation {rho}. "
            f"Keep {arg('rho')} above -1/{largest - 1}."
        )
    return design


def per_test_numbers(name: str, values: Any, n: int) -> Floats:
    """The weights or the covariate of a design."""
    wanted = f"{n:,} finite numbers, one for each test"
    numbers = _finite(name, values, 1, wanted)
    if numbers.size != n or (name == "weights" and not numbers.min() >= 0 < numbers.max()):
        more = ", none negative and not all 0" * (name == "weights")
        raise ArgumentError(f"{arg(name)} must be {wanted}{more}.")
    return numbers


def _finite(name: str, value: Any, dimensions: int, wanted: str) -> Floats:
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != dimensions or array.size == 0 or not np.isfinite(array).all():
        raise ArgumentError(f"{arg(name)} must be {wanted}.")
    return array


def _matrix(value: Any, n: int) -> Floats:
    wanted = (
        f"a name, or a {n} by {n} correlation matrix: symmetric, positive semidefinite, "
        "and 1 on the diagonal"
    )
    matrix = _finite("dependence", value, 2, wanted)
    square = matrix.shape == (n, n) and np.allclose(matrix, matrix.T)
    if not (square and np.allclose(matrix.diagonal(), 1) and np.linalg.eigvalsh(matrix)[0] > -1e-8):
        raise ArgumentError(f"{arg('dependence')} must be {wanted}.")
    return matrix
