"""R's fits, in the form that Python's take, so that one set of rules serves both languages."""

from functools import partial
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from signwise.common.arrays import Floats
from signwise.engine.validation import checked_terms
from signwise.fits.form import Basis, CorrelationSource, Fit, Origin, Role, Scores
from signwise.fits.joint import JoinedFits, checked_correlation
from signwise.fits.refusals import NoScoresError
from signwise.fits.tabulation import tested
from signwise.io import arrow
from signwise.tables.table import Table


def choose_rows(table: Table, terms: Any = None) -> pl.DataFrame:
    """Choose and verify the rows of some fits, which R has stacked. `row` counts from 1."""
    rows = table.to_polars().with_row_index("row", 1)
    parts = rows.partition_by("model", maintain_order=True)
    fits = {part["model"][0]: _fit(part) for part in parts}
    results = tested(fits, None if terms is None else checked_terms(terms)).values()
    columns: dict[str, list[NDArray[Any]]] = {"row": []}
    for part, (fit, tests) in zip(parts, results, strict=True):
        columns["row"].append(part["row"].to_numpy()[fit.places].astype(np.int32))
        for name, values in tests._asdict().items():
            columns.setdefault(name, []).append(np.broadcast_to(values, len(fit.terms)))
    frame = pl.DataFrame({name: np.concatenate(values) for name, values in columns.items()})
    return frame.fill_nan(None)


def _fit(rows: pl.DataFrame) -> Fit:
    def numbers(name: str) -> Floats:
        return rows[name].cast(pl.Float64).to_numpy()

    def if_given(name: str) -> Floats | None:
        return None if np.isnan(values := numbers(name)).all() else values

    return Fit(
        rows["library"][0],
        rows["term"].to_list(),
        numbers("estimate"),
        numbers("std_error"),
        statistic=if_given("statistic"),
        p_value=if_given("p_value"),
        dof=if_given("dof"),
        null=if_given("null"),
        roles=[*map(Role, rows["role"])],
        sources=rows["source"].to_list(),
        basis=Basis(rows["basis"][0]),
    )


def origin_of(sent: dict[str, Any]) -> Origin:
    """What R knows of a fitted object."""
    verified_test = (sent.get("verified_test") or {}) if sent.get("is_verified") else None
    origin = Origin(
        sent["library"],
        sent.get("evidence") or {},
        sent["up"],
        tuple(filter(None, [sent.get("family")])),
        verified_test=verified_test,
        is_separate=sent["is_separate"],
        has_terms=sent.get("has_terms", False),
        correlation_from=CorrelationSource(sent.get("correlation_from", "unstated")),
        ratios=arrow.from_r(sent["ratios"]).to_pylist() if sent.get("ratios") else (),
    )
    if sent.get("scores"):
        makers = {one["name"]: partial(_scores, one) for one in sent["scores"]}
        return JoinedFits(makers).described(origin)
    if sent.get("covariance"):
        return origin._replace(
            correlation=partial(_correlation, sent["library"], sent["covariance"])
        )
    return origin


def _vector(wire: arrow.Wire) -> NDArray[Any]:
    values = pl.Series(arrow.from_r(wire))
    return (values if values.dtype.is_numeric() else values.cast(pl.String)).to_numpy()


def _correlation(library: str, sent: dict[str, Any]) -> Floats:
    std_error = _vector(sent["std_error"])
    matrix = _vector(sent["values"]).reshape(-1, max(std_error.size, 1))
    return checked_correlation(matrix, std_error, library)


def _scores(sent: dict[str, Any]) -> Scores:
    if "reason" in sent:
        raise NoScoresError(sent["reason"])
    labels = _vector(sent["labels"])
    return Scores(
        labels,
        _vector(sent["values"]).reshape(-1, labels.size).T,
        {name: _vector(wire) for name, wire in dict(sent["predictors"]).items()},
        [_vector(wire) for wire in sent["outcomes"]],
        _vector(sent["clusters"]) if sent.get("clusters") else None,
    )
