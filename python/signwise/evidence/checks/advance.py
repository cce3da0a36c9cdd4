"""Were the weights and the covariate fixed apart from the results?"""

import numpy as np

from signwise.common.messages import arg
from signwise.evidence.case import Case, Finding
from signwise.evidence.explain import agreement

_RESULTS = ("p", "sign", "finer sign", "statistic", "effect", "adjusted", "low", "high")
_FEW_DOF = 30


def apart_from_results(case: Case) -> Finding | None:
    """Weights or a covariate that follow the result itself void the proof."""
    for argument, name in case.advance.items():
        values = case.sample.rows[argument].to_numpy()
        rows = np.isfinite(values)
        follows = rows.sum() >= 30 and any(
            np.ptp(v) and np.ptp(case.q[rows]) and abs(agreement(v, case.q[rows])) > 0.97
            for v in (values[rows], np.abs(values[rows]))
        )
        if follows or (name in case.unused(*_RESULTS) and case.why is not None):
            text = f'Column "{name}", given as {arg(argument)}, is a result of the test itself.'
            return Finding(
                "refused", [name], text, "Use what was known before, such as a mean count."
            )
        fitted = case.why.number if case.why and case.why.kind == "t" else None
        given = case.sample.rows["dof"].to_numpy() if "dof" in case.reading.columns else None
        if given is None and case.why and case.why.kind == "t" and not fitted and case.dof:
            given = case[case.dof]
        dof = fitted or (np.inf if given is None else np.median(given))
        if name == case.std_error and dof < _FEW_DOF:
            text = (
                f'Column "{name}" is a standard error with about {dof:.0f} degrees of freedom, so '
                "it is not independent of its t statistic."
            )
            return Finding("warning", [name], text, f"Choose another {arg(argument)}.")
    return Finding("ok", list(case.advance.values())) if case.advance else None
