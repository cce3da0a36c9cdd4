"""The methods and their critical values, as frames."""

from typing import get_args

import numpy as np
import polars as pl

from signwise.checks import check_alpha, one_of, whole
from signwise.errors import ArgumentError
from signwise.messages import quoted
from signwise.procedures.ranking import Step
from signwise.procedures.table import METHODS, Errors


def methods() -> pl.DataFrame:
    """List every method, with its source, error rate and assumption.

    `family` is the set of errors that the method's theorem covers (the paper's Section 2.2).

    >>> methods().filter(pl.col("method") == "procedure8").row(0)[1:5]
    ('Procedure 8', 'fdr', 'within_blocks', 'F1')
    """
    return pl.DataFrame(
        {
            "method": method.name,
            "source": method.source,
            "control": method.control,
            "dependence": method.dependence,
            "family": method.family,
            "assumption": method.assumption,
        }
        for method in METHODS.values()
    )


def critical_values(
    method: str, n: int, *, alpha: float = 0.05, errors: Errors = "mixed"
) -> pl.DataFrame:
    """List the constants of a stepwise method for a family of `n` tests.

    Step j compares the j-th smallest one-sided p-value with `one_sided`, the paper's constant, or
    the two-sided p-value with `two_sided`. Procedures 5 (at an even split) and 9 count the steps
    in each tail, Procedure 7 in each block, and Procedure 8 over the blocks' minima.

    Procedure 3 has the constants alpha / (n - j + 1 + alpha):

    >>> critical_values("procedure3", 2, alpha=0.25, errors="sign")["one_sided"].to_list()
    [0.1111111111111111, 0.2]
    """
    chosen = METHODS[one_of("method", method, METHODS)]
    if chosen.stepwise is None:
        stepwise = quoted(name for name, other in METHODS.items() if other.stepwise)
        raise ArgumentError(
            f"The constants of {method} depend on the data or on the sizes of its blocks. "
            f"These methods have fixed ones: {stepwise}."
        )
    level = check_alpha(alpha) * chosen.share(one_of("errors", errors, get_args(Errors)))
    size = np.full(whole("n", n), float(n))
    j = np.arange(1, size.size + 1)
    step = Step(j.astype(float), size, size)
    one_sided = chosen.stepwise.critical(step, level / 2 if chosen.takes_split else level)
    return pl.DataFrame({"step": j, "one_sided": one_sided, "two_sided": 2 * one_sided})
