"""From a reading to the one that tests against `min_effect`, which needs a standard error."""

from dataclasses import replace

import numpy as np

from signwise.common.messages import arg
from signwise.errors import ArgumentError, ColumnError
from signwise.evidence.case import Case
from signwise.evidence.explain import z_or_t
from signwise.evidence.reading import Reading


def beyond(case: Case, size: float) -> Reading:
    """The reading with its threshold. A table's own p-value must agree with estimate / SE."""
    reading = case.reading
    if "std_error" not in reading.columns:
        reading = replace(reading, columns=_wald(case), tested_if=case.given_p)
    if "ratio" in reading.columns and size <= 1:
        raise ArgumentError(
            f"Beside a ratio, {arg('min_effect')} is a ratio too, so it must be above 1, not "
            f"{size:g}."
        )
    return replace(reading, min_effect=size)


def _wald(case: Case) -> dict[str, str]:
    effect, std_error = case.effect, case.std_error
    if effect and std_error:
        columns = {case.argument(effect): effect, "std_error": std_error}
        with np.errstate(all="ignore"):
            probes = (
                [probe for probe in case.probes(case.given_p) if probe.parts]
                if case.given_p
                else []
            )
            found = next(filter(None, map(z_or_t, probes)), None)
        # Without a p-value, recognition has seen that the statistic is this quotient.
        if found or not case.given_p:
            is_t = found.kind == "t" if found else "dof" in case.names
            return columns | ({"dof": case.dof} if is_t and case.dof else {})
    option = case.reading.layout and case.reading.layout.threshold
    own = (
        f"Use the tool's own {option}"
        if option
        else "Use a test against a threshold, such as treat"
    )
    problem = (
        f'"{case.given_p}" is no z or t test of "{effect}" over "{std_error}" with known degrees '
        "of freedom"
        if effect and std_error
        else "this table has none"
    )
    raise ColumnError(
        f"{arg('min_effect')} needs an estimate and its standard error, and {problem}. {own}, and "
        f"adjust its p-values. Or give {arg('estimate')} and {arg('std_error')} yourself."
    )
