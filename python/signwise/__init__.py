"""Multiple testing that gets the sign right."""

from signwise.process import startup as _startup  # isort: skip  # noqa: F401

import importlib as _importlib
import typing as _typing

from signwise.analysis.result import Analysis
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
from signwise.verbs import namespace as _namespace
from signwise.verbs.adjust import adjust
from signwise.verbs.analyze import analyze
from signwise.verbs.assign_blocks import assign_blocks
from signwise.verbs.compare import compare
from signwise.verbs.critical_values import critical_values
from signwise.verbs.inspect import inspect
from signwise.verbs.methods import methods
from signwise.verbs.p_adjust import p_adjust
from signwise.verbs.stack import stack
from signwise.verbs.summary import summary
from signwise.version import __version__

if _typing.TYPE_CHECKING:
    from signwise import plot
    from signwise.io.saved import read_metadata
    from signwise.large.discoveries import discoveries
    from signwise.r.crosscheck import crosscheck
    from signwise.simulation.simulate import simulate
    from signwise.verbs.read import read
    from signwise.verbs.report import report
    from signwise.verbs.write import write

__all__ = [
    "Analysis",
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
    "analyze",
    "assign_blocks",
    "compare",
    "critical_values",
    "crosscheck",
    "discoveries",
    "inspect",
    "methods",
    "p_adjust",
    "plot",
    "read",
    "read_metadata",
    "report",
    "simulate",
    "stack",
    "summary",
    "write",
]

#: The names that are loaded on first use, and their modules.
_LATE = {
    "crosscheck": "r.crosscheck",
    "discoveries": "large.discoveries",
    "plot": "plot",
    "read": "verbs.read",
    "read_metadata": "io.saved",
    "report": "verbs.report",
    "simulate": "simulation.simulate",
    "write": "verbs.write",
}


def __getattr__(name: str) -> object:
    if name not in _LATE:
        raise AttributeError(f"module 'signwise' has no attribute {name!r}")
    module = _importlib.import_module(f"signwise.{_LATE[name]}")
    return globals().setdefault(name, module if name == "plot" else getattr(module, name))


def __dir__() -> list[str]:
    return sorted({*globals(), *_LATE})


_namespace.register()
