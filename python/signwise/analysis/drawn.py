"""The calls that a figure draws: those of an analysis, those in a table, or new ones."""

from collections.abc import Mapping
from typing import Any

from signwise.analysis.result import Analysis, description_of, settled
from signwise.engine.held import as_held, columns_of_calls
from signwise.engine.stages import Calls
from signwise.engine.validation import make_plan
from signwise.tables.adapters import as_table, with_index

#: The options that say how to make calls. The others only say how a table is read and shown.
_OF_THE_METHOD = (
    "method", "control", "dependence", "alpha", "errors", "split", "n_tests", "weights",
    "covariate", "min_effect", "covariance", "draws", "intervals",
)  # fmt: skip


def calls_to_draw(data: object, options: Mapping[str, Any]) -> Calls:
    """A table that holds calls keeps them, unless the options ask for a method."""
    if isinstance(data, Analysis):
        return settled(data, options)._shown
    plan = make_plan(options)
    table = as_table(with_index(data), plan.terms)
    has_method = any(options.get(name) is not None for name in _OF_THE_METHOD)
    if columns_of_calls(table) and not has_method:
        return as_held(table, plan)
    return description_of(table, plan)._shown
