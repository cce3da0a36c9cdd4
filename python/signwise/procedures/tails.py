"""Tail areas of the normal and t distributions, always taken from the tail itself."""

import numpy as np

from signwise.common.arrays import Floats

#: Tail areas under this are recomputed on the log scale, well before a float loses digits.
TINY = 1e-200


def tail(statistic: Floats, dof: Floats | None, exact_to: float = 0.5) -> Floats:
    """The area beyond each statistic, on its own side. One above `exact_to` may come out as 0.5."""
    from scipy import special

    if exact_to < 0.5:  # no t has lighter tails than the normal
        near = np.abs(statistic) < -special.ndtri(exact_to)
        rows = np.flatnonzero(~near if dof is None else ~near | np.isnan(dof))
        areas = np.full(statistic.size, 0.5)
        areas[rows] = tail(statistic[rows], None if dof is None else dof[rows])
        return areas
    far = np.copysign(statistic, -1.0)
    area: Floats = special.ndtr(far, out=far) if dof is None else special.stdtr(dof, far, out=far)
    return area


def upper(statistic: Floats, dof: Floats | None) -> Floats:
    """The area above each statistic."""
    area = tail(statistic, dof)
    return np.where(statistic < 0, 1 - area, area)


def quantile(area: Floats, dof: Floats | None) -> Floats:
    """The positive statistic that has this area beyond it."""
    from scipy import special

    lower: Floats = special.ndtri(area) if dof is None else special.stdtrit(dof, area)
    return -lower


def log_tail(statistic: Floats, dof: Floats | None) -> Floats:
    """The natural logarithm of `tail`, for areas under `TINY`."""
    from scipy import special

    t = np.abs(statistic)
    normal: Floats = special.log_ndtr(-t)
    if dof is None:
        return normal
    # The area is I_x(a, 1/2) / 2 with a = dof / 2 and x = dof / (dof + t^2), and
    # I_x(a, 1/2) = x^a (1 - x)^(-1/2) / (a B(a, 1/2)) * 2F1(1/2, 1; a + 1; -dof / t^2).
    # Term k of that series shrinks by at least t^2 / (2k + 1), and here t is over 30.
    with np.errstate(invalid="ignore"):
        a, ratio = dof / 2, dof / t / t
        term = series = np.ones_like(t)
        for k in range(10):
            term = term * -ratio * (k + 0.5) / (a + 1 + k)
            series = series + term
        log_x = -np.logaddexp(0, 2 * np.log(t) - np.log(dof))
        student = a * log_x + np.log1p(ratio) / 2 - special.betaln(a, 0.5) + np.log(series / dof)
    return np.where(np.isinf(dof), normal, student)
