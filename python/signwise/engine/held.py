"""The calls that a table already holds, from an earlier `adjust`."""

from dataclasses import replace

import numpy as np
import polars as pl

from signwise.common.arrays import Floats, Signs
from signwise.common.messages import arg, count, warn
from signwise.engine.intervals import with_limits
from signwise.engine.plan import Plan
from signwise.engine.stages import Calls, run
from signwise.engine.study import Study
from signwise.tables.table import Table

_AS_SAVED = 1e-6  #: the relative change in an adjusted p-value that a text file can make


def holds_calls(name: str, names: list[str]) -> bool:
    """Whether a column is the `direction` of an earlier `adjust`."""
    return name.endswith("direction") and _beside(name, "p_adjusted") in names


def _beside(direction: str, name: str) -> str:
    """The name of another column that was added with this one."""
    return direction.removesuffix("direction") + name


def columns_of_calls(table: Table) -> list[str]:
    """The columns that hold calls, in the order in which they were added."""
    names = [name for name in table.names if holds_calls(name, table.names)]
    return [name for name in names if np.isin(table.numbers(name), (-1, 0, 1)).any()]


def warn_of_other_calls(calls: Calls) -> None:
    """Warn if the table holds calls, and none of them are the ones that are being described."""
    study = calls.study
    held = {n: np.nan_to_num(study.table.numbers(n)) for n in columns_of_calls(study.table)}
    if not held or any((study.of_tests(v) == calls.direction).all() for v in held.values()):
        return
    name, values = held.popitem()
    theirs, ours = (int(np.count_nonzero(signs)) for signs in (values, calls.direction))
    instead = f"make {ours:,}" if ours != theirs else "make as many, but not the same ones"
    warn(
        f'Column "{name}" holds {count(theirs, "call")}, but these options {instead}. The new '
        "calls are the ones described. To describe the others, repeat the options of adjust."
    )


def as_held(table: Table, plan: Plan) -> Calls:
    """The calls that a table holds, with its effects and p-values, for a figure.

    If the default method gives just those values, it is taken to be the one that made them.
    """
    calls = run(table, replace(plan, is_group=True))  # the table may well be cut to its calls
    fitting = [name for name in columns_of_calls(table) if _has_the_signs(calls.study, name)]
    if not fitting:  # they were made from other columns, or against another null value
        warn_of_other_calls(calls)
        return with_limits(calls)
    name, study = fitting[-1], calls.study
    adjusted = study.of_tests(table.numbers(_beside(name, "p_adjusted")))
    direction = np.nan_to_num(study.of_tests(table.numbers(name))).astype(np.int8)
    calls = replace(calls, study=_with_words(study, name))
    limits = _held_limits(study, name)
    _warn_of_another_null(study, direction, limits)
    is_same = np.allclose(adjusted, calls.adjusted, _AS_SAVED, 0)
    if is_same and (direction == calls.direction).all():
        same = with_limits(calls)
        if limits is None or _are_same_limits(limits, same.limits):
            return same
    held = replace(calls, adjusted=adjusted, direction=direction, limits=limits, held_in=name)
    return with_limits(held)


def _has_the_signs(study: Study, name: str) -> bool:
    """Whether each call in a column is on a tested row, and on the side of that row's effect."""
    held = np.nan_to_num(study.table.numbers(name))
    signs = np.zeros(held.size)
    signs[study.tested_rows] = study.tests.sign
    return bool(((held == 0) | (held == signs)).all())


def _held_limits(study: Study, name: str) -> Floats | None:
    """The intervals that `adjust` added, which follow its calls. Others may be unadjusted."""
    names = study.table.names
    wanted = [_beside(name, "conf_low"), _beside(name, "conf_high")]
    if not set(wanted) <= set(names[names.index(name) :]):
        return None
    return np.array([study.of_tests(study.table.numbers(one)) for one in wanted])


def _warn_of_another_null(study: Study, direction: Signs, limits: Floats | None) -> None:
    """A call's interval lies on its side of the null value that it was tested against."""
    values = study.evidence.values
    if limits is None or "statistic" in values:
        return
    null = study.of_tests(values["null"]) if "null" in values else float("ratio" in values)
    if ((limits - null) * direction < 0).any():
        warn(
            "The table's intervals show that its calls were made against another null value. "
            f"Give that as {arg('null')}, so that the figure shows it."
        )


def _are_same_limits(held: Floats, own: Floats | None) -> bool:
    return own is not None and np.allclose(held, own, _AS_SAVED, 0, equal_nan=True)


def _with_words(study: Study, name: str) -> Study:
    """The study with the user's words for down and up, if the table has them."""
    table, plan, column = study.table, study.plan, _beside(name, "call")
    if plan.labels or column not in table.names or table.cells(column).dtype != pl.String:
        return study
    signs, words = table.numbers(name), []
    for sign, default in zip((-1, 1), plan.words, strict=True):
        used = table.cells(column).filter(signs == sign).drop_nulls().unique()
        words.append(used[0] if len(used) == 1 else default)
    reading = replace(plan.reading, labels=tuple(words))
    return replace(study, plan=replace(plan, reading=reading))
