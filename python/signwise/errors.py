"""The exceptions and warnings of signwise."""

from typing import Any


class _Advising(Exception):
    """A message that may come with advice as data."""

    #: Options that signwise has tried on the table: all the evidence for a second call, and any
    #: other option that must change. None where no reading works.
    remedy: dict[str, Any] | None = None


class SignwiseError(ValueError, _Advising):
    """The base of every error that signwise raises for bad input."""


class ArgumentError(SignwiseError):
    """An argument is unknown or out of range, or conflicts with another."""


class ColumnError(SignwiseError):
    """A column is absent or ambiguous, or the name of an output is taken."""


class DataError(SignwiseError):
    """A column holds values that cannot be used."""


class FileError(SignwiseError):
    """A file cannot be read or written."""


class DependencyError(SignwiseError, ImportError):
    """An optional package, or R, is missing or does not work."""


class SignwiseWarning(UserWarning, _Advising):
    """The numbers were computed, but may not mean what you expect."""


class SignwiseNotice(UserWarning, _Advising):
    """What signwise took from a table, or what you should know about a result."""
