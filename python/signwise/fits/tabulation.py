"""A fit, or several, as the columns of a table and what is known of them."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from signwise.fits.form import ABOVE_NULL, Fit, Origin, common_meaning
from signwise.fits.joint import JoinedFits, own_correlation, scores_of
from signwise.fits.terms import chosen_rows
from signwise.fits.verification import Tests, check_shape, verified


class Tested(NamedTuple):
    """The chosen rows of a fit, with their tests."""

    fit: Fit
    tests: Tests


def tested(fits: Mapping[str, Fit], terms: Sequence[str] | None) -> dict[str, Tested]:
    """Choose each fit's rows, and verify their tests. A fit that is given alone has no name."""
    subjects = {
        name: f'"{name}"' if name else f"This result of {fit.library}" for name, fit in fits.items()
    }
    for name, fit in fits.items():
        check_shape(fit, subjects[name])
    chosen = map(Fit.take, fits.values(), chosen_rows(fits, terms))
    return {
        name: Tested(fit, verified(fit, subjects[name]))
        for name, fit in zip(fits, chosen, strict=True)
    }


def of_one(fit: Fit, terms: Sequence[str] | None) -> tuple[dict[str, Any], Origin]:
    """A row for each term, all in one family."""
    part = tested({"": fit}, terms)[""]
    columns, origin = _table([part])
    return columns, _with_own_correlation(origin, part.fit)


def _with_own_correlation(origin: Origin, fit: Fit) -> Origin:
    return origin._replace(
        correlation=partial(own_correlation, fit),
        correlation_from=fit.correlation_from,
        is_separate=fit.has_several_outcomes,
    )


def of_several(
    fits: Mapping[Hashable, Fit], terms: Sequence[str] | None
) -> tuple[dict[str, Any], Origin]:
    """A row for each model and term. Unless terms are named, each term is a family."""
    labels = _labels(fits)
    parts = tested(dict(zip(labels, fits.values(), strict=True)), terms)
    columns, origin = _table(list(parts.values()))
    sizes = [len(part.fit.terms) for part in parts.values()]
    columns = columns_of_keys("model", fits, sizes) | columns
    used = {name: part.fit for name, part in parts.items() if part.fit.terms}
    origin = origin._replace(family=("term",) if terms is None else (), is_separate=True)
    if len(used) <= 1:  # there is nothing to join
        fit, *_ = used.values() or [part.fit for part in parts.values()]
        return columns, _with_own_correlation(origin, fit)
    joined = JoinedFits({name: partial(scores_of, fit) for name, fit in used.items()})
    return columns, joined.described(origin)


def columns_of_keys(name: str, keys: Collection[Hashable], sizes: Sequence[int]) -> dict[str, Any]:
    """The column that names each result's rows. Tuples also get a column for each part."""
    columns = {name: np.repeat([*map(str, keys)], sizes)}
    tuples = [key for key in keys if isinstance(key, tuple)]
    if len(tuples) < len(keys) or len({*map(len, tuples)}) > 1:
        return columns
    for number, parts in enumerate(zip(*tuples, strict=True), 1):
        are_numbers = all(isinstance(part, int | float | np.number) for part in parts)
        columns[f"{name}_{number}"] = np.repeat(parts if are_numbers else [*map(str, parts)], sizes)
    return columns


def _labels(keys: Collection[Hashable]) -> list[str]:
    """The keys as text for the messages. Keys such as 1 and "1" must stay apart."""
    labels = [*map(str, keys)]
    return labels if len(set(labels)) == len(labels) else [*map(repr, keys)]


def _table(parts: list[Tested]) -> tuple[dict[str, Any], Origin]:
    fits, tests = [part.fit for part in parts], [part.tests for part in parts]
    is_t = [part.fit.dof is not None or not np.isinf(part.tests.dof).all() for part in parts]
    if all(is_t):
        statistic = "t"
    elif any(is_t):
        statistic = "statistic"
    else:
        statistic = "z"
    null, dof = (np.concatenate([getattr(one, name) for one in tests]) for name in ("null", "dof"))

    columns: dict[str, Any] = {"term": np.array([term for fit in fits for term in fit.terms], str)}
    if any(fit.equations is not None for fit in fits):
        of_each = (fit.equations or [""] * len(fit.terms) for fit in fits)
        columns["equation"] = np.array([label for labels in of_each for label in labels], str)
    columns["estimate"] = np.concatenate([fit.estimate for fit in fits])
    if null.any():
        columns["null"] = null
    columns["std_error"] = np.concatenate([fit.std_error for fit in fits])
    if any(is_t) and not (dof.size and np.isnan(dof).all()):
        columns["dof"] = dof
    columns[statistic] = np.concatenate([one.statistic for one in tests])
    columns["p_value"] = np.concatenate([one.p_value for one in tests])

    verified_test = None
    if all(one.is_verified for one in tests):
        is_wald = all(one.is_wald for one in tests)
        shown = ("estimate", "std_error", "dof", "null") if is_wald else ("dof",)
        verified_test = {name: name for name in shown if name in columns}
    up = ABOVE_NULL if null.any() else common_meaning(fit.up for fit in fits)
    libraries = " and ".join(dict.fromkeys(fit.library for fit in fits))
    evidence = {"statistic": statistic, "p_value": "p_value"}
    ratios = [ratio for fit in fits for ratio in fit.ratios]
    return columns, Origin(
        libraries,
        evidence,
        up,
        verified_test=verified_test,
        has_terms=True,
        ratios=ratios if any(ratios) else (),
    )
