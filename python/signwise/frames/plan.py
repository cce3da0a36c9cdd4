"""From the options to a plan: the method chosen, and conflicts refused."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import polars as pl

from signwise.checks import between, check_alpha, is_number, one_of, whole
from signwise.errors import ArgumentError
from signwise.frames.options import EVIDENCE, HELP, SIGNED, TWO_SIDED, Column, OnInvalid
from signwise.messages import arg, nearest, quoted
from signwise.procedures.table import METHODS, Control, Dependence, Errors, Method, choose


@dataclass(frozen=True)
class Plan:
    """Checked options, with the method chosen and the defaults filled in."""

    method: Method
    errors: Errors = "mixed"
    alpha: float = 0.05
    split: float = 0.5
    evidence: Mapping[str, Column | float] = field(default_factory=dict)
    by: tuple[Column, ...] | None = None  #: None leaves the families to a recognised layout
    block: tuple[Column, ...] = ()
    id: Column | None = None
    n_tests: Column | float | None = None
    on_invalid: OnInvalid = "raise"
    layout: str | None = None  #: what the table was recognised as, if the user named no evidence

    def settings(self) -> dict[str, Any]:
        """The options that repeat this run."""
        options = {
            **self.evidence,
            "by": list(self.by or ()) or None,
            "block": list(self.block) or None,
            "id": self.id,
            "n_tests": self.n_tests,
            "method": self.method.name,
            "split": self.split if self.method.takes_split else None,
            "errors": self.errors,
            "alpha": self.alpha,
            "on_invalid": self.on_invalid,
        }
        return {name: value for name, value in options.items() if value is not None}

    def with_columns(self, change: Callable[[Column], Column]) -> Plan:
        """The same plan with each of its columns replaced."""

        def changed(value: Any) -> Any:
            return change(value) if isinstance(value, str | pl.Expr) else value

        return replace(
            self,
            evidence={name: changed(value) for name, value in self.evidence.items()},
            by=self.by and tuple(map(change, self.by)),
            block=tuple(map(change, self.block)),
            id=changed(self.id),
            n_tests=changed(self.n_tests),
        )

    def columns(self) -> list[tuple[str, Column]]:
        """Every column in use, with the argument that names it."""
        named = [
            *self.evidence.items(),
            *(("by", key) for key in self.by or ()),
            *(("block", key) for key in self.block),
            ("id", self.id),
            ("n_tests", self.n_tests),
        ]
        return [(name, value) for name, value in named if isinstance(value, str | pl.Expr)]


def make_plan(options: Mapping[str, Any]) -> Plan:
    """Check everything that can be checked without the table."""
    given = {name: value for name, value in options.items() if value is not None}
    _check_names(given)
    errors = one_of("errors", given.get("errors", "mixed"), get_args(Errors))
    block = _keys("block", given.get("block", ()))
    method = choose_method(given)
    _check_fit(method, given, has_block=bool(block))
    return Plan(
        method=method,
        errors=errors,
        alpha=check_alpha(given.get("alpha", 0.05)),
        split=between("split", given.get("split", 0.5), 0, 1),
        evidence=_evidence(given),
        by=_keys("by", given["by"]) if "by" in given else None,
        block=block,
        id=_column("id", given["id"]) if "id" in given else None,
        n_tests=_n_tests(given.get("n_tests")),
        on_invalid=one_of("on_invalid", given.get("on_invalid", "raise"), get_args(OnInvalid)),
    )


def make_plans(options: Mapping[str, Any], names: Iterable[str]) -> list[Plan]:
    """A plan for each named method, with those of the options that it has a use for."""
    given = {name: value for name, value in options.items() if value is not None}
    methods = named_methods(names)
    for name in _SPECIAL:
        if name in given and not any(_uses(method, name) for method in methods):
            raise ArgumentError(f"None of the methods has a use for {arg(name)}. Leave it out.")
    return [
        make_plan({k: v for k, v in given.items() if _uses(method, k)} | {"method": method.name})
        for method in methods
    ]


def named_methods(names: Iterable[str]) -> list[Method]:
    """The methods of these names, each once."""
    names = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    if not names:
        raise ArgumentError(f"{arg('methods')} is empty. Name some, or leave it out for all.")
    return [METHODS[name] for name in dict.fromkeys(one_of("methods", n, METHODS) for n in names)]


def allowed_methods(options: Mapping[str, Any]) -> list[str]:
    """The methods that can run with these columns."""
    has = {name for name, value in options.items() if value is not None}
    return [
        name
        for name, method in METHODS.items()
        if all(need in has for need in ("block", "id") if _uses(method, need))
        and not (method.needs_all_rows and "n_tests" in has)
    ]


_SPECIAL = {"block": "needs_block", "id": "needs_id", "split": "takes_split"}


def _uses(method: Method, option: str) -> bool:
    return option not in _SPECIAL or getattr(method, _SPECIAL[option])


def _check_names(given: Mapping[str, Any]) -> None:
    for name in given:
        if name in ("prefix", "log10", "intervals"):
            raise ArgumentError(f"{arg(name)} shapes the columns that adjust adds. Leave it out.")
        if name not in HELP:
            close = nearest(name, HELP)
            hint = f"Did you mean {arg(close)}?" if close else f"There are {quoted(HELP)}."
            raise ArgumentError(f"There is no argument {arg(name)}. {hint}")


def choose_method(options: Mapping[str, Any]) -> Method:
    """The method that the options name, or else the one recommended for their guarantee."""
    given = {name: value for name, value in options.items() if value is not None}
    if "method" in given:
        for other in ("control", "dependence"):
            if other in given:
                raise ArgumentError(
                    f"{arg('method')} and {arg(other)} both choose the method. Give one of them."
                )
        return METHODS[one_of("method", given["method"], METHODS)]
    if _keys("block", given.get("block", ())) and "dependence" not in given:
        raise ArgumentError(
            f"{arg('block')} can mean two opposite things. Say which:\n"
            f"  {arg('dependence', 'within_blocks')}: rows in a block may depend on each other, "
            "and blocks are independent (markers on chromosomes).\n"
            f"  {arg('dependence', 'between_blocks')}: rows in a block are independent, and blocks "
            "may depend on each other (a block per outcome, a row per site)."
        )
    return choose(
        one_of("control", given.get("control", "fdr"), get_args(Control)),
        one_of("dependence", given.get("dependence", "independent"), get_args(Dependence)),
        one_of("errors", given.get("errors", "mixed"), get_args(Errors)),
    )


def _check_fit(method: Method, given: Mapping[str, Any], *, has_block: bool) -> None:
    """Refuse what the method lacks or would ignore."""
    if method.needs_block and not has_block:
        raise ArgumentError(f"{method.name} needs {arg('block')}: the column of each row's block.")
    if has_block and not method.needs_block:
        users = quoted(name for name, other in METHODS.items() if other.needs_block)
        raise ArgumentError(
            f"{method.name} has no use for {arg('block')}. Choose one of {users}, or leave it out. "
            f"For separate families, use {arg('by')}."
        )
    if method.needs_id and "id" not in given:
        raise ArgumentError(
            f"{method.name} needs {arg('id')}: a column that is unique in each block and was fixed "
            "before the data were seen, such as a position. Row order will not do, since a table "
            "sorted by p-value breaks the guarantee."
        )
    for name in ("id", "split"):
        if name in given and not _uses(method, name):
            raise ArgumentError(f"{method.name} has no use for {arg(name)}. Leave it out.")
    if "n_tests" in given and method.needs_all_rows:
        raise ArgumentError(
            f"{method.name} needs the true size of every block, so it cannot take "
            f"{arg('n_tests')}. Give it the full table, or use {arg('method', 'holm_2n')}."
        )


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
        problem = f"{arg(names[0])} has no sign. Add {signs}."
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


def _column(name: str, value: object) -> Column:
    if not isinstance(value, str | pl.Expr):
        raise ArgumentError(
            f"{arg(name)} takes the name of a column, not {type(value).__name__} values. "
            "Put the values in the table, and name their column."
        )
    return value


def _keys(name: str, value: object) -> tuple[Column, ...]:
    several = isinstance(value, Sequence) and not isinstance(value, str)
    items = value if several and isinstance(value, Sequence) else [value]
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


def _n_tests(value: object) -> Column | float | None:
    if value is None:
        return None
    return whole("n_tests", value) if is_number(value) else _column("n_tests", value)
