"""The tests that a user wants named in a figure."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from signwise.common.arrays import Ints
from signwise.common.messages import arg, quoted, suggest, warn
from signwise.display import rows
from signwise.engine.study import Study
from signwise.errors import ArgumentError, SignwiseNotice
from signwise.tables.numbers import is_text
from signwise.tables.table import is_unique

_NAMES_TO_SUGGEST_FROM = 50_000


def highlighted(study: Study, highlight: object) -> tuple[Ints, list[str]]:
    """The tests that go by these names, in the first column that has each, and their names."""
    wanted, table = _checked(highlight), study.table
    own = rows.naming_columns(study)
    others = (name for name in table.names if is_unique(table.names, name))
    found: dict[int, str] = {}
    lacking = wanted
    for name in dict.fromkeys([*own, *others]):
        if not lacking:
            break
        cells = table.cells(name)
        if name in own or is_text(cells):
            text = (
                cells.cast(pl.String)
                if is_text(cells)
                else pl.Series(rows.as_text(cells), dtype=pl.String)
            )
            at = text.is_in(lacking).fill_null(False).arg_true()
            found |= dict(zip(at, text[at], strict=True))
            lacking = [one for one in lacking if one not in found.values()]
    if lacking:
        known = table.cells(own[0]).head(_NAMES_TO_SUGGEST_FROM) if own else pl.Series([])
        raise ArgumentError(
            f"No row is named {quoted(lacking, 5)}, as {arg('highlight')} asks."
            f"{suggest(lacking[0], filter(None, rows.as_text(known)))}"
        )
    tests, is_tested = study.tests_in(np.array(list(found), np.int64))
    texts = [text for text, tested in zip(found.values(), is_tested, strict=True) if tested]
    if untested := [one for one in wanted if one not in texts]:
        warn(f"{quoted(untested, 5)} cannot be drawn, for lack of a test.", SignwiseNotice)
    return tests, texts


def _checked(highlight: object) -> list[str]:
    is_several = isinstance(highlight, Iterable) and not isinstance(highlight, str)
    names = list(highlight) if is_several else [highlight]  # type: ignore[call-overload]
    if not all(isinstance(name, str) for name in names):
        raise ArgumentError(f"{arg('highlight')} takes the names of rows, as text.")
    return list(dict.fromkeys(map(str, names)))
