"""Which methods the options choose, and whether they can take the other options."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, get_args

from signwise.common.arguments import one_of
from signwise.common.messages import arg, quoted
from signwise.errors import ArgumentError
from signwise.evidence.names.meaning import fold
from signwise.procedures.methods import (
    ABSENT,
    ALIASES,
    BINDING,
    METHODS,
    PARTICULAR,
    RENAMED,
    Control,
    Dependence,
    Errors,
    Method,
    choose,
    nearest_with_intervals,
)

MATRICES = ("covariance", "draws")


def method_named(name: object, argument: str = "method") -> Method:
    """The method that goes by this name, here or in another package."""
    known = {fold(one): own for one, own in (*((own, own) for own in METHODS), *ALIASES.items())}
    for absent, (reason, nearest) in ABSENT.items():
        if isinstance(name, str) and fold(name) == fold(absent):
            raise ArgumentError(
                f'signwise does not offer "{name}". {reason}. The nearest method with a guarantee '
                f"on signs is {arg('method', nearest)}."
            )
    for other, own_name in RENAMED.items():
        if isinstance(name, str) and fold(name) == fold(other):
            raise ArgumentError(
                f'For "{name}", use {arg("method", own_name)}, which bounds errors of sign too. It '
                f"takes the correlation from a fitted model, from {arg('covariance')} or from "
                f"{arg('draws')}."
            )
    own = known.get(fold(name.replace("'", "prime"))) if isinstance(name, str) else None
    return METHODS[own or one_of(argument, name, METHODS)]


def named_methods(names: Iterable[str]) -> list[Method]:
    """The methods of these names, each once."""
    names = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    if not names:
        raise ArgumentError(f"{arg('methods')} is empty. Name some, or leave it out for all.")
    return [METHODS[name] for name in dict.fromkeys(method_named(n, "methods").name for n in names)]


def allowed_methods(options: Mapping[str, Any]) -> list[str]:
    """The methods that can run with these columns."""
    has = {name for name, value in options.items() if value is not None}

    def can_run(method: Method) -> bool:
        has_its_columns = has.issuperset(method.needs)
        ignores_no_option = all(map(method.uses, has.intersection(BINDING)))
        takes_the_matrix = any(map(method.uses, has.intersection(MATRICES)))
        lacks_a_matrix = method.dependence == "known" and not takes_the_matrix
        lacks_intervals = bool(options.get("intervals")) and not method.has_intervals
        return has_its_columns and ignores_no_option and not (lacks_a_matrix or lacks_intervals)

    return [name for name, method in METHODS.items() if can_run(method)]


def choose_method(options: Mapping[str, Any]) -> Method:
    """The method that the options name, or else the one recommended for their guarantee."""
    given = {name: value for name, value in options.items() if value is not None}
    if "method" in given:
        for other in ("control", "dependence"):
            if other in given:
                raise ArgumentError(
                    f"{arg('method')} and {arg(other)} both choose the method. Give one of them."
                )
        return method_named(given["method"])
    if not given.keys().isdisjoint(MATRICES):
        given.setdefault("dependence", "known")
    if has_keys(given.get("block")) and "dependence" not in given:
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
        needs_intervals=given.get("intervals") is True,
    )


def check_fit(methods: list[Method], given: Collection[str]) -> None:
    """Refuse what a method lacks, and what all would ignore."""
    for method in methods:
        if "block" in method.needs and "block" not in given:
            raise ArgumentError(
                f"{method.name} needs {arg('block')}: the column of each row's block."
            )
        if "id" in method.needs and "id" not in given:
            raise ArgumentError(
                f"{method.name} needs {arg('id')}: a column that is unique in each block and was "
                "fixed before the data were seen, such as a position. Row order will not do, since "
                "a table sorted by p-value breaks the guarantee."
            )
        binding = (
            (*BINDING, "block", "draws")
            if method.dependence == "known" and len(methods) == 1
            else BINDING
        )
        for name in (name for name in binding if name in given and not method.uses(name)):
            users = quoted(other.name for other in METHODS.values() if other.uses(name))
            remedy = "Give it the full table, or choose" if name == "n_tests" else "Choose"
            raise ArgumentError(
                f"{method.name} cannot take {arg(name)}: {method.objection(name)}. "
                f"{remedy} one of {users}."
            )
    for name in PARTICULAR:
        if name in given and not any(method.uses(name) for method in methods):
            who = f"{methods[0].name} has no" if len(methods) == 1 else "None of the methods has a"
            users = quoted(other.name for other in METHODS.values() if other.uses(name))
            raise ArgumentError(
                f"{who} use for {arg(name)}. Choose one of {users}, or leave it out."
                + f" For separate families, use {arg('by')}." * (name == "block")
            )


def check_intervals(method: Method, errors: Errors) -> None:
    """Refuse to give intervals where the method has none."""
    if not method.has_intervals:
        have = quoted(name for name, other in METHODS.items() if other.has_intervals)
        raise ArgumentError(
            f"{method.name} has no intervals. These methods do: {have}. Of those, "
            f"{arg('method', nearest_with_intervals(method).name)} bounds the same error rate and "
            "assumes no more."
        )
    if errors == "sign":
        raise ArgumentError(
            f"Under {arg('errors', 'sign')} a called row's interval could contain zero. "
            f"For {arg('intervals', True)}, use {arg('errors', 'mixed')}."
        )


def has_keys(value: object) -> bool:
    """Whether `by` or `block` names any column."""
    return bool(value) if isinstance(value, list | tuple) else value is not None
