"""From the options to a plan: the defaults filled in, and conflicts refused."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar, get_args

import polars as pl

from signwise.common.arguments import between, check_alpha, is_number, of_type, one_of, whole
from signwise.common.messages import arg, command, for_vectors, nearest, quoted
from signwise.engine.choice import (
    MATRICES,
    check_fit,
    check_intervals,
    choose_method,
    named_methods,
)
from signwise.engine.options import HELP, OnInvalid
from signwise.engine.plan import NO_CALL, Plan
from signwise.errors import ArgumentError
from signwise.evidence.reading import EVIDENCE, SIGNED, TWO_SIDED, Reading
from signwise.procedures.methods import Errors
from signwise.procedures.rule import Rule
from signwise.tables.matrices import Matrix, as_matrix
from signwise.tables.table import Column

_Checked = TypeVar("_Checked")


def make_plan(
    options: Mapping[str, Any], methods: Iterable[str] | None = None, *, shows_blocks: bool = False
) -> Plan:
    """Check everything that can be checked without the table.

    The options choose the method, unless several `methods` are to share them.
    """
    given = {name: value for name, value in options.items() if value is not None}
    _check_names(given)
    _check_pairs(given)
    errors = one_of("errors", given.get("errors", "mixed"), get_args(Errors))
    block = _keys("block", given.get("block", ()))
    chosen = [choose_method(given)] if methods is None else named_methods(methods)
    is_optional = shows_blocks and not any(method.uses("block") for method in chosen)
    check_fit(chosen, given.keys() - (set() if block and not is_optional else {"block"}))
    wants_intervals = of_type("intervals", given.get("intervals", False), bool)
    if wants_intervals:
        for method in chosen:
            check_intervals(method, errors)
    alpha = check_alpha(given.get("alpha", 0.05))
    evidence = _evidence(given)
    null = checked_null(given["null"], evidence) if "null" in given else None
    evidence |= {"null": null} if evidence and null is not None else {}
    split = between("split", given.get("split", 0.5), 0, 1)
    labels = _labels(given["labels"]) if "labels" in given else ()
    is_computed = any(isinstance(one, pl.Expr) for one in evidence.values())

    def optional(name: str, check: Callable[[str, Any], _Checked]) -> _Checked | None:
        return check(name, given[name]) if name in given else None

    return Plan(
        rules=tuple(Rule(method, errors, alpha, split) for method in chosen),
        reading=Reading(evidence, is_computed, labels),
        null=null,
        terms=optional("terms", lambda name, value: checked_terms(value)),
        by=optional("by", _keys),
        block=block,
        id=optional("id", _column),
        n_tests=optional("n_tests", _number_or_column),
        weights=optional("weights", _column),
        covariate=optional("covariate", _column),
        min_effect=optional("min_effect", lambda name, value: least_effect(value)),
        covariance=optional("covariance", _matrix),
        draws=optional("draws", _matrix),
        wants_intervals=wants_intervals,
        on_invalid=one_of("on_invalid", given.get("on_invalid", "raise"), get_args(OnInvalid)),
        check=of_type("check", given.get("check", True), bool),
    )


def _number_or_column(name: str, value: Any) -> int | Column:
    return whole(name, value) if is_number(value) else _column(name, value)


def _matrix(name: str, value: Any) -> Matrix:
    return as_matrix(value, name)


def _check_names(given: Mapping[str, Any]) -> None:
    for name in given:
        if name in ("prefix", "log10"):
            raise ArgumentError(f"{arg(name)} shapes the columns that adjust adds. Leave it out.")
        if name == "correlation":
            raise ArgumentError(f"Give a correlation matrix as {arg('covariance')}.")
        if name == "per":
            raise ArgumentError(f"{arg(name)} is an argument of {command('summary')} alone.")
        if name not in HELP:
            close = nearest(name, HELP)
            hint = f"Did you mean {arg(close)}?" if close else f"There are {quoted(HELP)}."
            raise ArgumentError(f"There is no argument {arg(name)}. {hint}")


def _check_pairs(given: Mapping[str, Any]) -> None:
    if given.keys() >= {*MATRICES}:
        raise ArgumentError(
            f"{arg('covariance')} and {arg('draws')} do the same job. Give one of them."
        )
    if "weights" in given and "n_tests" in given:
        raise ArgumentError(
            f"{arg('weights')} are scaled over the whole family, so they cannot go with "
            f"{arg('n_tests')}. Give the full table."
        )
    if "min_effect" not in given:
        return
    if given.get("errors") == "sign":
        raise ArgumentError(
            f"{arg('min_effect')} has a guarantee only under {arg('errors', 'mixed')}. "
            f"Leave out {arg('errors', 'sign')}."
        )
    if given.keys() & EVIDENCE and "std_error" not in given:
        raise ArgumentError(
            f"{arg('min_effect')} needs {arg('estimate')} or {arg('ratio')}, with "
            f"{arg('std_error')}."
        )


def _labels(value: object) -> tuple[str, ...]:
    words = tuple(value) if isinstance(value, list | tuple) else ()
    is_text = all(isinstance(word, str) and word.strip() for word in words)
    if not (is_text and len(words) == 2 == len(set(words) - {NO_CALL})):
        raise ArgumentError(
            f"{arg('labels')} takes two different texts, for down and then for up, not {value!r}."
        )
    return words


def checked_terms(value: Any) -> tuple[str, ...]:
    """The value as a tuple of names, if it can be `terms`."""
    is_several = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    names = tuple(value) if is_several else (value,)
    if not (names and all(isinstance(name, str) for name in names)):
        raise ArgumentError(
            f"{arg('terms')} takes the name of a term or a list of names, not {value!r}."
        )
    return tuple(map(str, names))


def least_effect(value: Any) -> float:
    """The value, if it can be a `min_effect`."""
    if not (is_number(value) and 0 <= value < math.inf):
        raise ArgumentError(f"{arg('min_effect')} must be a number from 0 up, not {value!r}.")
    return float(value)


def _evidence(given: Mapping[str, Any]) -> dict[str, Column | float]:
    names = [name for name in EVIDENCE if name in given]
    signed = [name for name in names if name in SIGNED]
    p = [name for name in names if name in TWO_SIDED]
    scale = [name for name in names if name in ("std_error", "dof")]
    signs = f"{arg('statistic')}, {arg('estimate')} or {arg('ratio')}"

    problem = None
    if "p_upper" in names:
        if len(names) > 1:
            others = " and ".join(arg(name) for name in names if name != "p_upper")
            problem = f"{arg('p_upper')} holds both the size and the sign. Leave out {others}."
    elif len(signed) > 1 or len(p) > 1:
        first, second, *_ = signed if len(signed) > 1 else p
        problem = f"{arg(first)} and {arg(second)} do the same job. Give one of them."
    elif names and not signed:
        problem = f"{arg(names[0])} has no sign. Add {signs}.{for_vectors() * bool(p)}"
    elif p and scale:
        problem = f"{arg(scale[0])} would be ignored beside {arg(p[0])}. Give one of them."
    elif signed == ["statistic"] and "std_error" in names:
        problem = f"{arg('std_error')} goes with {arg('estimate')}, not with {arg('statistic')}."
    elif signed and signed != ["statistic"] and not p and "std_error" not in names:
        problem = (
            f"{arg(signed[0])} alone is no test. "
            f"Add {arg('std_error')}, {arg('p_value')} or {arg('neg_log10_p')}."
        )
    if problem:
        raise ArgumentError(problem)
    return {
        name: _dof(given[name]) if name == "dof" else _column(name, given[name]) for name in names
    }


def checked_null(value: Any, evidence: Mapping[str, object]) -> Column | float:
    """The value, if this evidence can be tested against it."""
    for name in evidence.keys() & {"statistic", "p_upper"}:
        raise ArgumentError(
            f"{arg(name)} has been compared with its null value already. {arg('null')} goes with "
            f"{arg('estimate')} or {arg('ratio')}."
        )
    if not is_number(value):
        return _column("null", value)
    if not math.isfinite(value) or ("ratio" in evidence and value <= 0):
        raise ArgumentError(f"{arg('null')} must be finite, and above 0 for a ratio, not {value}.")
    return float(value)


def _column(name: str, value: object) -> Column:
    if not isinstance(value, str | pl.Expr):
        raise ArgumentError(
            f"{arg(name)} takes the name of a column, not {type(value).__name__} values. "
            "Put the values in the table, and name their column."
        )
    return value


def _keys(name: str, value: object) -> tuple[Column, ...]:
    items = value if isinstance(value, Sequence) and not isinstance(value, str) else [value]
    keys = tuple(_column(name, key) for key in items)
    names = [key for key in keys if isinstance(key, str)]
    if len(set(names)) < len(names):
        raise ArgumentError(f"{arg(name)} names a column twice: {quoted(names)}. Name it once.")
    return keys


def _dof(value: Any) -> Column | float:
    if not is_number(value):
        return _column("dof", value)
    if not value > 0:
        raise ArgumentError(f"{arg('dof')} must be above zero, not {value}. Leave it out for a z.")
    return float(value)
