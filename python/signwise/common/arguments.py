"""Checks on the value of a single argument."""

from collections.abc import Iterable
from numbers import Real
from typing import Any, TypeVar

from signwise.common.messages import arg, quoted, suggest
from signwise.errors import ArgumentError

_Choice = TypeVar("_Choice", bound=str)
_Value = TypeVar("_Value")


def one_of(name: str, value: object, choices: Iterable[_Choice]) -> _Choice:
    """The value, if it is among the choices."""
    choices = list(choices)
    for choice in choices:
        if isinstance(value, str) and value == choice:
            return choice
    raise ArgumentError(
        f"{arg(name)} cannot be {value!r}.{suggest(value, choices)} Choose from {quoted(choices)}."
    )


def of_type(name: str, value: object, kind: type[_Value]) -> _Value:
    """The value, if it is of this type."""
    if not isinstance(value, kind):
        raise ArgumentError(f"{arg(name)} must be a {kind.__name__}, not {value!r}.")
    return value


def between(name: str, value: object, low: float, high: float, hint: str = "") -> float:
    """The value, if it is a number strictly between the limits."""
    if not (is_number(value) and isinstance(value, Real) and low < float(value) < high):
        raise ArgumentError(
            f"{arg(name)} must be a number strictly between {low} and {high}, not {value!r}.{hint}"
        )
    return float(value)


def whole(name: str, value: Any, least: int = 1) -> int:
    """The value, if it is a whole number of at least `least`."""
    if not (is_number(value) and least <= value <= 2**53 and value == int(value)):
        raise ArgumentError(f"{arg(name)} must be a whole number from {least} up, not {value!r}.")
    return int(value)


def check_alpha(alpha: object) -> float:
    """The level, if it makes sense for a call on a sign."""
    return between("alpha", alpha, 0, 0.5, " It is the error rate: for 5%, give 0.05.")


def is_number(value: object) -> bool:
    """Whether the value is a real number, and not a truth value."""
    return isinstance(value, Real) and not isinstance(value, bool)
