"""The exceptions and warnings of signwise."""


class SignwiseError(ValueError):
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


class SignwiseWarning(UserWarning):
    """The numbers were computed, but may not mean what you expect."""


class SignwiseNotice(UserWarning):
    """What signwise took from a table, or what you should know about a result."""
