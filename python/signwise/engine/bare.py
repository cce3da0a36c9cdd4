"""One family with nothing beside its evidence, as a vector or a group is.

Such calls come by the thousand, and the stages would take ten times as long as the method. So a
glance clears the numbers that no check could object to. Any others go through the stages.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from signwise.common.arrays import Floats, Signs
from signwise.engine.plan import Plan
from signwise.evidence.columns import IDLE
from signwise.evidence.judge.p_value import MISSING_CODES
from signwise.evidence.values import q_and_sign
from signwise.evidence.vocabulary import STATISTICS, meanings
from signwise.procedures.segments import Segments, Tests

_PLAIN = {"statistic", "estimate", "std_error", "p_value"}


def is_bare(plan: Plan) -> bool:
    """Whether the plan asks for nothing but a method, and its columns' names raise no doubt."""
    rule, columns = plan.rule, plan.reading.columns
    extras = (plan.by, plan.n_tests, plan.weights, plan.min_effect)
    if plan.block or plan.is_joint or rule.reads_large or any(one is not None for one in extras):
        return False
    if "p_value" in columns:
        roles = {meaning.role for name in columns.values() for meaning in meanings(str(name))[:1]}
        if "statistic" in columns or not roles.isdisjoint(("adjusted", *STATISTICS)):
            return False
    return columns.keys() <= _PLAIN


def of_p_values(p: Floats) -> Tests | None:
    """The tests of p-values with no signs, if each is above 0 and at most 1."""
    if not (p.size and p.min() > 0 and p.max() <= 1):
        return None
    return _family(p / 2, np.ones(p.size, np.int8))


def of_signed(values: Mapping[str, Floats]) -> Tests | None:
    """The tests, if every value is in its range and the idle ones fall on both sides of 0."""
    if not (first := next(iter(values.values()))).size or not first.min() > max(MISSING_CODES):
        return None
    if "std_error" in values and not (values["std_error"].min() > 0 and first.max() < np.inf):
        return None
    q, signed = q_and_sign(values)
    if not (q.min() > 0 and q.max() <= 0.5 and signed.all()):
        return None
    sign, idle = np.sign(signed).astype(np.int8), q > IDLE / 2
    n_idle, n_up = np.count_nonzero(idle), np.count_nonzero(idle & (signed > 0))
    if min(n_up, n_idle - n_up) <= 0.02 * q.size:
        return None
    if "p_value" in values and np.count_nonzero(signed != sign):  # sizes should follow the evidence
        size = np.abs(signed)
        if np.count_nonzero(size[~idle] > size[idle].sum() / n_idle) <= 0.65 * (q.size - n_idle):
            return None
    return _family(q, sign)


def _family(q: Floats, sign: Signs) -> Tests:
    return Tests(q, sign, _one_family(q.size))


@lru_cache(1024)
def _one_family(n: int) -> Segments:
    return Segments.families(None, np.array([n]))
