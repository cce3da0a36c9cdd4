"""P-values that a table only gives as a bound, such as `<0.001` or `NS`."""

import numpy as np

from signwise.common.arrays import Signs
from signwise.common.messages import arg, count, warn
from signwise.engine.study import Study
from signwise.errors import DataError, SignwiseNotice


def refuse_if_exact_tests_are_needed(study: Study) -> None:
    """A correlation or an interval needs each statistic, which a bound does not give."""
    plan, bounds = study.plan, study.evidence.bounds
    if not bounds.are_present or not (plan.is_joint or plan.wants_intervals):
        return
    purpose = plan.rule.method.name if plan.is_joint else arg("intervals")
    raise DataError(
        f"{_counted(study)}, and {purpose} needs each test exactly.\nExport the exact p-values, or "
        f"give {arg('statistic')}, or {arg('estimate')} and {arg('std_error')}, with {arg('dof')} "
        "for a t test."
    )


def tell(study: Study, direction: Signs) -> None:
    """Say how the bounds were taken. It is a warning if their true values could add a call.

    A smaller p-value in a row that is called already changes no call, in that row or any other.
    """
    evidence, bounds = study.evidence, study.evidence.bounds
    if not bounds.are_present:
        return
    called = 0
    if evidence.is_below is not None:
        called = int(np.count_nonzero(direction[study.of_tests(evidence.is_below)]))
    rule = study.plan.rule
    largest_called = rule.alpha * (2 if rule.errors == "sign" else 1)
    open_rows = bounds.below - called
    if bounds.least_above < largest_called:
        open_rows += bounds.above

    text = f"{_counted(study)}. Each was taken as the largest value that it allows."
    if open_rows:
        more = (
            f"With its exact value, a test could be called in up to {count(open_rows, 'more row')}."
        )
        warn(f"{text} {more} Export the exact p-values, if you can.")
    else:
        warn(f"{text} No smaller value would change a call.", SignwiseNotice)


def _counted(study: Study) -> str:
    bounds, name = study.evidence.bounds, study.evidence.columns["p_value"].name
    cells = count(bounds.below + bounds.above, "cell")
    return f'Column "{name}" has {cells} with only a bound, such as <0.001 or NS'
