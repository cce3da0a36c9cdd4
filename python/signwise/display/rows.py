"""What the views call a row: its family, and the columns of text that tell it from the others."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from signwise.common.arrays import Ints
from signwise.common.messages import row, voice
from signwise.display.scan import scan_of
from signwise.engine.held import holds_calls
from signwise.engine.study import Study
from signwise.evidence.names.meaning import fold, role_of
from signwise.evidence.names.vocabulary import SIGNS, Role
from signwise.tables import keys
from signwise.tables.numbers import numeric_cells
from signwise.tables.table import is_unique

_FIRST_COLUMNS = 30  #: names stand among a table's first columns
_MOST_NAMES = 3  #: columns that name a row
_SAMPLE, _MOST_NAMESAKES = 200, 20_000  #: rows that are looked at: at first, and for shared names
_NEARLY_ALL = 0.9  #: of the rows differ in a column that identifies them
_DECIMALS_OF_A_DOSE = 2
_FAMILIAR = re.compile("(gene|hgnc|mgi|external)*(symbol|genename)s?|rsids?")
_WHAT_WAS_TESTED = ("term", "contrast", "comparison")  #: worth showing even if all rows agree
_ADDED = ("p_adjusted", "direction", "call")  #: by an earlier `adjust`, after any prefix


def naming_columns(study: Study, *, besides: tuple[str, ...] = ()) -> list[str]:
    """The columns that name a family's rows. Of a table's, as few as tell the rows apart."""
    table, sample = study.table, _sample(study)
    candidates = _candidates(study, besides)
    if identifier := _identifier(study, candidates):
        return _with_namesakes_apart(study, identifier, candidates)
    if table.origin is not None:  # each label of a fit says something of what was tested
        return candidates
    chosen = [name for name in candidates if fold(name) in _WHAT_WAS_TESTED]
    for name in candidates[:_FIRST_COLUMNS]:
        tells_apart = _distinct(study, [*chosen, name], sample) > _distinct(study, chosen, sample)
        if len(chosen) < _MOST_NAMES and (tells_apart or (sample.size == 1 and not chosen)):
            chosen.append(name)
    return sorted(chosen, key=candidates.index)


def _sample(study: Study) -> Ints:
    height = study.table.height
    return np.arange(0, height, height // _SAMPLE or 1)[:_SAMPLE]


def _candidates(study: Study, besides: tuple[str, ...]) -> list[str]:
    """The columns that could name a row, with gene symbols and rsIDs first."""
    table, sample = study.table, _sample(study)
    used = {column.name for column in (*study.evidence.columns.values(), *study.by)}
    used |= {*besides, *study.plan.reading.shown.values(), *_added_columns(table.names)}
    free = [name for name in table.names if name not in used]
    familiar = [name for name in free if _FAMILIAR.fullmatch(fold(name))]
    listed = dict.fromkeys(
        [*familiar, *free[:_FIRST_COLUMNS], *(n for n in free if fold(n) in _WHAT_WAS_TESTED)]
    )
    return [
        name
        for name in listed
        if is_unique(table.names, name)
        and _can_name(name, table.cells(name, sample), is_first=table.names.index(name) < 2)
    ]


def _identifier(study: Study, candidates: list[str]) -> str | None:
    """In a long table, the first column of text in which nearly all rows differ."""
    for name in candidates:
        cells = study.table.cells(name, _sample(study))
        if cells.n_unique() >= _NEARLY_ALL * _SAMPLE and not cells.dtype.is_numeric():
            return name
    return None


def _with_namesakes_apart(study: Study, identifier: str, candidates: list[str]) -> list[str]:
    """The identifier, and what parts rows that share it, as a gene's contrasts do."""
    cells = study.table.cells(identifier)
    sampled = cells[_sample(study)].drop_nulls().implode()
    rows = cells.is_in(sampled).fill_null(False).arg_true().to_numpy()[:_MOST_NAMESAKES]
    chosen = [identifier]
    while len(chosen) < _MOST_NAMES:
        found = _distinct(study, chosen, rows)
        if found >= _NEARLY_ALL * rows.size:
            break
        best = max(candidates, key=lambda name: _distinct(study, [*chosen, name], rows))
        if _distinct(study, [*chosen, best], rows) == found:
            break
        chosen.append(best)
    return chosen


def _added_columns(names: list[str]) -> set[str]:
    prefixes = [name.removesuffix("direction") for name in names if holds_calls(name, names)]
    return {prefix + name for prefix in prefixes for name in _ADDED}


def _can_name(name: str, cells: pl.Series, *, is_first: bool) -> bool:
    """Whether a column holds words, or among the first columns numbers such as codes or doses."""
    if (
        not cells.count()
        or cells.dtype.is_nested()
        or cells.dtype in (pl.Object, pl.Boolean, pl.Binary)
    ):
        return False
    if cells.dtype != pl.String and not cells.dtype.is_numeric():
        return True
    numbers = numeric_cells(cells)
    numbers = numbers[~np.isnan(numbers)]
    if 2 * numbers.size < cells.count():
        return True
    role = role_of(name)
    decimals = _DECIMALS_OF_A_DOSE if role is Role.UNKNOWN else 0
    return is_first and role not in SIGNS and bool((numbers == numbers.round(decimals)).all())


def _distinct(study: Study, names: list[str], rows: Ints) -> int:
    """How many of these rows differ in their family or in those columns."""
    codes = study.families.codes
    columns = [pl.Series(np.zeros(rows.size) if codes is None else codes[rows])]
    columns += [study.table.cells(name, rows) for name in names]
    return pl.DataFrame({str(i): column for i, column in enumerate(columns)}).n_unique()


def as_text(values: pl.Series) -> list[str | None]:
    """Labels as they are written, with no decimals on a whole number."""
    write: Callable[[Any], str] = str
    if values.dtype.is_float():
        write = ("{:.7g}" if values.dtype == pl.Float32 else "{:.15g}").format
    elif values.dtype == pl.Boolean and voice().language == "r":
        write = {True: "TRUE", False: "FALSE"}.__getitem__
    return [None if value is None else write(value) for value in values]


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
    return _joined(study, tests, naming_columns(study), with_family=with_family)


def _joined(study: Study, tests: Ints, columns: list[str], *, with_family: bool) -> list[str]:
    rows = study.source_rows(tests)
    own = [as_text(study.table.cells(name, rows)) for name in columns]
    shared = family_names(study, rows) if with_family and study.n.size > 1 else [""] * rows.size
    found = (", ".join(filter(None, parts)) for parts in zip(shared, *own, strict=True))
    return [text or row(at) for text, at in zip(found, rows, strict=True)]


def short_names(study: Study, tests: Ints) -> list[str]:
    """What to call some tests beside their points: by their identifier, if the table has one."""
    identifier = _identifier(study, _candidates(study, ()))
    columns = naming_columns(study) if identifier is None else [identifier]
    return _joined(study, tests, columns, with_family=False)


def family_names(study: Study, rows: Ints) -> list[str]:
    """The family of each of these rows of the table."""
    columns = [as_text(keys.as_key(key)[rows]) for key in study.by]
    return [", ".join(one[i] or "missing" for one in columns) for i in range(rows.size)]
