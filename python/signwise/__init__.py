"""Multiple testing that gets the sign right."""

from signwise import plot
from signwise.errors import (
    ArgumentError,
    ColumnError,
    DataError,
    DependencyError,
    FileError,
    SignwiseError,
    SignwiseNotice,
    SignwiseWarning,
)
from signwise.frames import namespace as _namespace
from signwise.frames.adjust import adjust
from signwise.frames.catalogue import critical_values, methods
from signwise.frames.compare import compare
from signwise.frames.summary import summary
from signwise.io.reading import read
from signwise.io.regions import assign_blocks
from signwise.io.saved import read_metadata
from signwise.io.writing import write
from signwise.large.discoveries import discoveries
from signwise.r.crosscheck import crosscheck
from signwise.simulation.simulate import simulate
from signwise.version import __version__

__all__ = [
    "ArgumentError",
    "ColumnError",
    "DataError",
    "DependencyError",
    "FileError",
    "SignwiseError",
    "SignwiseNotice",
    "SignwiseWarning",
    "__version__",
    "adjust",
    "assign_blocks",
    "compare",
    "critical_values",
    "crosscheck",
    "discoveries",
    "methods",
    "plot",
    "read",
    "read_metadata",
    "simulate",
    "summary",
    "write",
]

_namespace.register()
