"""Several fits as one table, and their joint covariance where they share their subjects."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from signwise.common.arrays import Floats
from signwise.errors import ArgumentError
from signwise.fits.form import Fit, Origin, Scores, normalised


def of_fits(fits: Mapping[str, Fit]) -> tuple[dict[str, Any], Origin]:
    """A row for each model and term, and a family for each term."""
    tables = [fit.columns() for fit in fits.values()]
    sizes = [fit.estimate.size for fit in fits.values()]
    if len({"t" if "t" in table else "z" for table in tables}) > 1:
        tables = [
            {"statistic" if k in ("t", "z") else k: v for k, v in table.items()} for table in tables
        ]
    *_, signed, _ = tables[0]
    names = [
        name
        for name in ("term", "equation", "estimate", "null", "std_error", "dof", signed, "p_value")
        if any(name in table for table in tables)
    ]
    defaults = {"equation": "", "null": 0.0, "dof": np.inf}
    columns = {"model": np.repeat([*fits], sizes)} | {
        name: np.concatenate(
            [
                table.get(name, np.full(size, defaults.get(name)))
                for table, size in zip(tables, sizes, strict=True)
            ]
        )
        for name in names
    }
    libraries = " and ".join(dict.fromkeys(fit.library for fit in fits.values()))
    evidence = {"statistic": signed, "p_value": "p_value"}
    return columns, Origin(
        libraries, evidence, family=("term",), correlation=lambda: _joint(fits), is_separate=True
    )


def _joint(fits: Mapping[str, Fit]) -> Floats:
    """Stack each subject's contributions, as Pipper, Ritz and Bisgaard's marginal models do.

    A subject that one fit lacks contributes nothing to it.
    """
    scores: dict[str, Scores] = {}
    for name, fit in fits.items():
        if fit.scores is None:
            raise ArgumentError(
                f'"{name}" has no scores for its subjects, so it cannot be joined with other fits. '
                "Choose a method that assumes nothing."
            )
        scores[name] = fit.scores()
        if len(set(scores[name].labels)) < len(scores[name].labels):
            raise ArgumentError(
                f'The rows of "{name}" repeat a label. Give the data a unique index.'
            )
    (first, reference), *others = scores.items()
    for name, other in others:
        if fault := _difference(reference, other):
            raise ArgumentError(
                f'"{first}" and "{name}" were not fitted to the same subjects: {fault}. Fit all '
                "to one "
                "table. For separate samples, leave out `dependence`."
            )
    everyone = dict.fromkeys(label for one in scores.values() for label in one.labels)
    places = {label: place for place, label in enumerate(everyone)}
    parts = []
    for fit, one in zip(fits.values(), scores.values(), strict=True):
        parts.append(part := np.zeros((len(places), fit.estimate.size)))
        part[[places[label] for label in one.labels]] = one.values[:, fit.rows]
    stacked = np.hstack(parts)
    return normalised(stacked.T @ stacked)


def _difference(one: Scores, other: Scores) -> str:
    """What shows that two fits are of different data."""
    theirs = {label: place for place, label in enumerate(other.labels)}
    shared = [(place, theirs[label]) for place, label in enumerate(one.labels) if label in theirs]
    if len(shared) < min(len(one.labels), len(other.labels)) / 2:
        return "most of their rows have different labels"
    mine, yours = np.transpose(shared)

    def is_same(a: Floats, b: Floats) -> bool:
        """But for a change of units, as when each fit standardises its own rows."""
        return bool(
            np.ptp(a[mine]) and np.ptp(b[yours]) and np.corrcoef(a[mine], b[yours])[0, 1] > 1 - 1e-9
        )

    for name in one.predictors.keys() & other.predictors.keys():
        if np.ptp(one.predictors[name][mine]) and not is_same(
            one.predictors[name], other.predictors[name]
        ):
            return f'rows with the same label differ in "{name}"'
    columns = ([*fit.predictors.values(), fit.outcome] for fit in (one, other))
    is_linked = any(is_same(a, b) for a, b in itertools.product(*columns))
    return "" if is_linked else "they have no variable in common"
