"""Which test explains a table's p-values, within the precision that they are printed to.

Each hypothesis is one function. They are tried in order: those with nothing to fit come first,
and among equals the sound ones. A table that none explains is not thereby unsound, since Firth,
score and saddle-point tests agree with no simple formula.
"""

import itertools
import math
from collections.abc import Sequence
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from signwise.common.arrays import Bools, Floats
from signwise.evidence import tails
from signwise.evidence.printed import Printed

Kind: TypeAlias = Literal[
    "z", "t", "like t", "square", "threshold",
    "upper", "lower", "halved", "omnibus", "equivalence", "offset", "adjusted",
]  # fmt: skip
SOUND = ("z", "t", "like t", "square", "threshold")
_DOFS = np.append(np.geomspace(1, 3e4, 56), 1e9)[:, None]


class Probe(NamedTuple):
    """A statistic, or an estimate over its standard error, beside the p-values of the same rows."""

    names: tuple[str, ...]
    x: Printed
    p: Printed
    dof: Floats | None
    signed: bool  #: it has negative values, or is an estimate's
    parts: tuple[Printed, Printed] | None = None  #: the estimate and the standard error
    stands_alone: bool = True  #: no estimate over its standard error says otherwise

    def fits(self, p: Printed) -> bool:
        """Whether nearly all of the p-values are these."""
        return bool(self.p.meets(p).mean() >= 0.9)

    def fits_some_dof(self, p: Printed) -> float | None:
        """The degrees of freedom that fit, given a row of p-values for each of `_DOFS`."""
        near = Printed(np.minimum(p.low[1:], p.low[:-1]), np.maximum(p.high[1:], p.high[:-1]))
        shares = self.p.meets(near).mean(axis=1)
        return float(_DOFS[shares.argmax(), 0]) if shares.max() >= 0.9 else None

    @property
    def dofs(self) -> list[Floats | None]:
        """The normal distribution, and the table's own t."""
        return [None] if self.dof is None else [self.dof, None]

    @property
    def rows(self) -> int:
        """How many rows there are to go by."""
        return self.x.low.size


class Explanation(NamedTuple):
    """A kind of test, the columns that show it, and the number that was fitted, if any."""

    kind: Kind
    probe: Probe
    number: float | None = None


def explain(probes: Sequence[Probe]) -> Explanation | None:
    """The first hypothesis that any of the probes bears out."""
    found = (hypothesis(probe) for hypothesis in _HYPOTHESES for probe in probes)
    return next(filter(None, found), None)


def upper_tail(x: Floats, dof: Floats | None) -> Floats:
    """The area above each of a few statistics. The normal needs no SciPy, which is slow to load."""
    if dof is None:
        return np.array([math.erfc(value / math.sqrt(2)) / 2 for value in x])
    return tails.upper(np.broadcast_arrays(x, dof)[0], dof)


def two_sided(x: Printed, dof: Floats | None) -> Printed:
    """The p-values of z or t statistics."""
    return x.size.through(lambda size: 2 * upper_tail(size, dof))


def _one_sided(probe: Probe, dof: Floats | None, way: int) -> Printed:
    return probe.x.through(lambda x: upper_tail(way * x, dof))


def z_or_t(probe: Probe) -> Explanation | None:
    for dof in probe.dofs:
        if probe.fits(two_sided(probe.x, dof)):
            return Explanation("z" if dof is None else "t", probe)
    return None


def _square_of_z(probe: Probe) -> Explanation | None:
    if not probe.signed and probe.fits(two_sided(probe.x.size.through(np.sqrt), None)):
        return Explanation("square", probe)
    return None


def _one_tail(probe: Probe) -> Explanation | None:
    for dof, way in itertools.product(probe.dofs if probe.stands_alone else [], (1, -1)):
        if probe.fits(_one_sided(probe, dof, way)):
            return Explanation("upper" if way > 0 else "lower", probe)
    return None


def _smaller_tail(probe: Probe) -> Explanation | None:
    halves = (probe.x.size.through(partial(upper_tail, dof=dof)) for dof in probe.dofs)
    return Explanation("halved", probe) if probe.signed and any(map(probe.fits, halves)) else None


def _chi_square(probe: Probe) -> Explanation | None:
    from scipy import special

    is_rough = probe.rows == 1 and probe.p.high[0] > 1.02 * probe.p.low[0]  # some k would fit
    for k in () if probe.signed or is_rough else range(2, 61):
        if probe.fits(probe.x.size.through(partial(special.chdtrc, k))):
            return Explanation("omnibus", probe, k)
    return None


def t_of_unknown_dof(probe: Probe) -> Explanation | None:
    dof = probe.fits_some_dof(two_sided(probe.x, _DOFS))
    return Explanation("t", probe, dof) if dof else None


def _f_of_unknown_dof(probe: Probe) -> Explanation | None:
    from scipy import special

    for k in () if probe.signed else range(1, 9 if probe.rows > 1 else 2):
        if probe.fits_some_dof(probe.x.size.through(partial(special.fdtrc, k, _DOFS))):
            return Explanation("square" if k == 1 else "omnibus", probe, k)
    return None


def _one_tail_of_unknown_dof(probe: Probe) -> Explanation | None:
    """It needs a row on the far side, since limma's `treat` is one-sided on the near one."""
    for way in (1, -1) if probe.stands_alone and probe.rows > 1 else ():
        if (way * probe.x.middle < 0).any() and probe.fits_some_dof(_one_sided(probe, _DOFS, way)):
            return Explanation("upper" if way > 0 else "lower", probe)
    is_halved = probe.parts and probe.rows > 2 and (probe.x.size.high < 1).any()
    if is_halved and probe.fits_some_dof(probe.x.size.through(partial(upper_tail, dof=_DOFS))):
        return Explanation("halved", probe)
    return None


def _margin(probe: Probe, share: float) -> Printed:
    """How far an estimate lies from its null value, if this share of p lies in one tail."""
    assert probe.parts is not None
    quantiles = probe.p.through(lambda p: tails.quantile((share * p).clip(0, 1), probe.dof))
    return probe.parts[1].joined(np.multiply, quantiles)


def _common_value(*ranges: Printed, among: Bools | None = None) -> float | None:
    """A value other than 0 that nearly every row's range holds, or one of its ranges."""
    rows = slice(None) if among is None else among
    low, high = (np.array([one[end][rows] for one in ranges]) for end in (0, 1))
    if low.shape[1] < 2 + (len(ranges) > 1):
        return None
    points = np.append(0, low)[:, None, None]
    shares = ((low <= points) & (points <= high)).any(axis=1).mean(axis=1)
    best = points[shares.argmax()]
    if shares.max() < 0.9 or shares[0] >= 0.9:
        return None
    return float(f"{(best.item() + high[(low <= best) & (best <= high)].min()) / 2:.3g}")


def _threshold(probe: Probe) -> Explanation | None:
    """|effect| > T, by both tails as in limma's `treat`, or by twice the near one."""
    if probe.parts is None:
        return None
    size, std_error = probe.parts[0].size, probe.parts[1]
    strongest = slice(at := probe.p.high.argmin(), at + 1)
    for share in (1, 0.5) if probe.rows > 1 else ():
        threshold = Printed(
            *(end[strongest] for end in size.joined(np.subtract, _margin(probe, share)))
        )
        near, far = (
            size.joined(how, Printed(threshold.low * 0.99, threshold.high * 1.01))
            .joined(np.divide, std_error)
            .through(partial(upper_tail, dof=probe.dof))
            for how in (np.subtract, np.add)
        )
        p = near.joined(np.add, far if share == 1 else near).through(lambda p: p.clip(0, 1))
        if threshold.low[0] > 0 and probe.fits(p):
            return Explanation("threshold", probe, float(threshold.middle[0]))
    return None


def _equivalence(probe: Probe) -> Explanation | None:
    """|effect| < T."""
    if probe.parts is None:
        return None
    size = probe.parts[0].size
    found = _common_value(size.joined(np.add, _margin(probe, 1)), among=probe.p.high < 0.5)
    if found and (size.low[probe.p.low > 0.5] > 0.9 * found).all():
        return Explanation("equivalence", probe, found)
    return None


def _offset(probe: Probe) -> Explanation | None:
    """A two-sided test against some value other than 0."""
    if probe.parts is None:
        return None
    margin = _margin(probe, 0.5)
    sides = [probe.parts[0].joined(how, margin) for how in (np.add, np.subtract)]
    # A few rough numbers could meet by chance.
    is_sharp = np.median(sides[0].high - sides[0].low) < 0.02 * np.ptp(probe.parts[0].middle)
    found = _common_value(*sides) if is_sharp or probe.rows >= 8 else None
    return Explanation("offset", probe, found) if found else None


def _adjusted(probe: Probe) -> Explanation | None:
    """Never under the raw p-value, mostly well over it, and in its order."""
    raw = two_sided(probe.x, probe.dof)
    telling = raw.high < 0.5
    if not (probe.signed or probe.dof is not None) or (probe.p.high * 1.002 < raw.low).any():
        return None
    if not telling.any() or (probe.p.low > 1.05 * raw.high)[telling].mean() < 0.5:
        return None
    if probe.dof is None:  # then it must be too large for any t
        too_large = (probe.p.low > 1.02 * two_sided(probe.x, _DOFS[0]).high).mean() > 0.15
        under = probe.p.middle < 0.999  # the cap at 1 makes ties
        in_order = agreement(-probe.x.size.middle[under], probe.p.middle[under]) > 0.98
        if not (too_large and in_order and probe.rows >= (8 if probe.parts else 2)):
            return None
    return Explanation("adjusted", probe)


def _like_t(probe: Probe) -> Explanation | None:
    """Each row may have degrees of freedom of its own, as in Welch's test."""
    between = Printed(two_sided(probe.x, None).low, two_sided(probe.x, _DOFS[0]).high)
    return Explanation("like t", probe) if probe.fits(between) else None


def agreement(one: Floats, other: Floats) -> float:
    """Spearman's correlation, or 1 where a column is constant."""
    ranks = [np.sort(v).searchsorted(v) + np.sort(v).searchsorted(v, "right") for v in (one, other)]
    return float(np.corrcoef(ranks)[0, 1]) if one.size and all(map(np.ptp, ranks)) else 1.0


_HYPOTHESES = (
    z_or_t,
    _square_of_z,
    _one_tail,
    _smaller_tail,
    _chi_square,
    t_of_unknown_dof,
    _f_of_unknown_dof,
    _one_tail_of_unknown_dof,
    _threshold,
    _equivalence,
    _offset,
    _adjusted,
    _like_t,
)
