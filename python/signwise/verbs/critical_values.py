"""`critical_values`: the constants of a stepwise method."""

from typing import get_args

import numpy as np
import polars as pl

from signwise.common.arguments import check_alpha, one_of, whole
from signwise.common.messages import quoted
from signwise.engine.choice import method_named
from signwise.errors import ArgumentError
from signwise.procedures.methods import METHODS, Errors, MethodName
from signwise.procedures.rule import Rule


def critical_values(
    method: MethodName, n: int, *, alpha: float = 0.05, errors: Errors = "mixed"
) -> pl.DataFrame:
    """List the constants of a stepwise method for a family of `n` tests.

    Step j compares the j-th smallest one-sided p-value with `one_sided`, the paper's constant, or
    the two-sided p-value with `two_sided`. Procedures 5 (at an even split) and 9 count the steps
    in each tail, Procedure 7 in each block, and Procedure 8 over the blocks' minima.

    Procedure 3 has the constants alpha / (n - j + 1 + alpha):

    >>> critical_values("procedure3", 2, alpha=0.25, errors="sign")["one_sided"].to_list()
    [0.1111111111111111, 0.2]
    """
    errors = one_of("errors", errors, get_args(Errors))
    rule = Rule(method_named(method), errors, check_alpha(alpha))
    one_sided = rule.constants(whole("n", n))
    if one_sided is None:
        fixed = quoted(name for name, m in METHODS.items() if Rule(m).constants(1) is not None)
        raise ArgumentError(
            f"The constants of {method} depend on the data or on the sizes of its blocks. "
            f"These methods have fixed ones: {fixed}."
        )
    steps = np.arange(1, one_sided.size + 1)
    return pl.DataFrame({"step": steps, "one_sided": one_sided, "two_sided": 2 * one_sided})
