"""What the views call a row: its family, and the columns of text that tell it from the others."""

import re

import numpy as np
import polars as pl

from signwise.common.arrays import Ints
from signwise.common.messages import row
from signwise.display.scan import scan_of
from signwise.engine.held import holds_calls
from signwise.engine.study import Study
from signwise.evidence.names.meaning import fold
from signwise.tables import keys
from signwise.tables.numbers import numeric_cells
from signwise.tables.table import is_unique

_FIRST_COLUMNS, _MOST_NAMES, _SAMPLE = 30, 3, 200
_FAMILIAR = re.compile("(gene|hgnc|mgi|external)*(symbol|genename)s?|rsids?")
_ADDED = ("p_adjusted", "direction", "call")  #: by an earlier `adjust`, after any prefix


def naming_columns(study: Study, *, besides: tuple[str, ...] = ()) -> list[str]:
    """As few of the table's first columns of text or labels as tell a family's rows apart."""
    table = study.table
    used = {column.name for column in (*study.evidence.columns.values(), *study.by)}
    used |= {*besides, *study.plan.reading.shown.values(), *_added_columns(table.names)}
    free = [name for name in table.names if is_unique(table.names, name) and name not in used]
    sample = np.arange(0, table.height, table.height // _SAMPLE or 1)[:_SAMPLE]
    apart = [pl.Series(study.families.codes[sample])] if study.families.codes is not None else []
    chosen: list[str] = []
    familiar = [name for name in free if _FAMILIAR.fullmatch(fold(name))]
    for name in dict.fromkeys(familiar + free[:_FIRST_COLUMNS]):
        cells = table.cells(name, sample)
        if not _can_name(cells, is_first=table.names.index(name) < 2):
            continue
        if cells.n_unique() >= 0.9 * _SAMPLE and not cells.dtype.is_numeric():
            return [name]
        is_term = name == "term" and table.origin is not None  # it says what was tested
        tells_apart = _distinct([*apart, cells]) > _distinct(apart)
        if is_term or tells_apart or (sample.size == 1 and not chosen):
            chosen, apart = [*chosen, name], [*apart, cells]
    return chosen[:_MOST_NAMES] if table.origin is None else chosen


def _added_columns(names: list[str]) -> set[str]:
    prefixes = [name.removesuffix("direction") for name in names if holds_calls(name, names)]
    return {prefix + name for prefix in prefixes for name in _ADDED}


def _can_name(cells: pl.Series, *, is_first: bool) -> bool:
    """Whether a column holds words, or whole numbers among the first columns."""
    if not cells.count() or cells.dtype.is_nested() or cells.dtype in (pl.Object, pl.Boolean):
        return False
    if cells.dtype != pl.String and not cells.dtype.is_numeric():
        return True
    numbers = numeric_cells(cells)
    numbers = numbers[~np.isnan(numbers)]
    return 2 * numbers.size < cells.count() or (
        is_first and bool((numbers == numbers.round()).all())
    )


def _distinct(columns: list[pl.Series]) -> int:
    frame = pl.DataFrame({str(i): column for i, column in enumerate(columns)})
    return frame.n_unique() if columns else 1


def as_text(values: pl.Series) -> list[str | None]:
    """Labels as they are written, with no decimals on a whole number."""
    is_float = values.dtype.is_float()
    return [None if v is None else f"{v:.12g}" if is_float else str(v) for v in values]


def labels(study: Study, rows: Ints) -> dict[str, list[str]]:
    """The columns that say which these rows are: the family, the name, and any place in a scan."""
    scan = scan_of(study)
    place = (scan.chromosome, scan.position) if scan else ()
    own = [*naming_columns(study, besides=place), *place]
    is_fit = study.table.origin is not None
    shown = {key.name: keys.as_key(key)[rows] for key in study.by if study.n.size > 1 or is_fit}
    shown |= {name or "name": study.table.cells(name, rows) for name in own}
    found = {name: [text or "" for text in as_text(cells)] for name, cells in shown.items()}
    if not own and not (is_fit and found):
        found.setdefault("row", [row(at).removeprefix("row ") for at in rows])
    return found


def names(study: Study, tests: Ints, *, with_family: bool = False) -> list[str]:
    """What to call some tests."""
    rows = study.source_rows(tests)
    own = [as_text(study.table.cells(name, rows)) for name in naming_columns(study)]
    shared = family_names(study, rows) if with_family and study.n.size > 1 else [""] * rows.size
    found = (", ".join(filter(None, parts)) for parts in zip(shared, *own, strict=True))
    return [text or row(at) for text, at in zip(found, rows, strict=True)]


def family_names(study: Study, rows: Ints) -> list[str]:
    """The family of each of these rows of the table."""
    columns = [as_text(keys.as_key(key)[rows]) for key in study.by]
    return [", ".join(one[i] or "missing" for one in columns) for i in range(rows.size)]
