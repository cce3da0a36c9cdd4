"""Whether the bound of a method that uses a correlation is exact, and if it is not, why."""

from dataclasses import replace

import numpy as np

from signwise.engine.study import Study
from signwise.fits.form import CorrelationSource

_ESTIMATED = (CorrelationSource.MODEL, CorrelationSource.SUBJECTS, CorrelationSource.CLUSTERS)


def with_caveat(study: Study, *, are_all_z: bool, were_turned_into_z: bool) -> Study:
    """The study, with a plan that says where its correlation comes from and what follows."""
    source = _source(study, are_all_z)
    reasons = []
    if source in _ESTIMATED:
        reasons.append("the correlation was estimated")
    if source is CorrelationSource.RESAMPLES:
        reasons.append("it rests on resampling")
    elif were_turned_into_z:
        reasons.append("each t statistic was turned into the z with the same p-value")

    approximation = f"The bound is approximate, since {' and '.join(reasons)}." if reasons else ""
    sentences = []
    if approximation:
        sentences.append(approximation)
    elif source is CorrelationSource.USER:
        sentences.append("It is approximate if that correlation was estimated.")
    elif source is CorrelationSource.UNSTATED:
        sentences.append("The fit's correlation is treated as known.")
    assert study.tests.joint is not None
    if source is CorrelationSource.USER and np.isfinite(study.tests.joint.dof).any():
        sentences.append("The t statistics must share one variance estimate.")

    rules = tuple(
        replace(rule, caveat=" ".join(sentences)) if rule.method.dependence == "known" else rule
        for rule in study.plan.rules
    )
    plan = replace(study.plan, rules=rules, correlation_from=source, approximation=approximation)
    return replace(study, plan=plan)


def _source(study: Study, are_all_z: bool) -> CorrelationSource:
    plan, origin = study.plan, study.table.origin
    if plan.draws:
        return CorrelationSource.RESAMPLES
    if plan.covariance or origin is None:
        return CorrelationSource.USER
    if origin.cluster_sizes() is not None:
        return CorrelationSource.CLUSTERS
    if origin.correlation_from is CorrelationSource.UNSTATED and are_all_z:
        return CorrelationSource.MODEL  # a fit with an exact correlation has t tests
    return origin.correlation_from
