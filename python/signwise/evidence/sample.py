"""The rows that are looked at: the strongest tests, the weakest, and a spread of the rest.

They are chosen by their values, so the choice depends neither on the order of the rows nor on how
the table is cut into pieces. The sample of several samples is the sample of the whole.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from signwise.common.arrays import Bools, Floats, Ints
from signwise.evidence.contrasts import Contrast
from signwise.evidence.reading import SIGNED
from signwise.evidence.values import statistic_of
from signwise.evidence.vocabulary import P_VALUES, SIGNS
from signwise.process.chunks import each_chunk
from signwise.tables import keys
from signwise.tables.table import Table

SIZE = 2000  #: of the strongest, and of the spread. A table with no more tests is taken whole.
_ODD = np.uint64(0x9E3779B97F4A7C15)
_MOST_GUIDES = 4
_ARGUMENTS = {
    "p": "p_value", "best_p": "p_value", "log_p": "neg_log10_p", "p_upper": "p_upper",
    "estimate": "estimate", "effect": "estimate", "ratio": "ratio",
}  # fmt: skip

#: Columns, by argument, that rank the rows. With a p-value, the other one only scatters the spread.
Guide: TypeAlias = Mapping[str, str]


@dataclass(frozen=True)
class Sample:
    """Some of a table's rows. A column is fetched when it is first asked for."""

    table: Table
    rows: Ints
    spread: Bools  #: which of them stand for the rows that were left out
    tests: int  #: in the whole table
    by: Sequence[str] = ()
    _numbers: dict[str, Floats] = field(default_factory=dict, init=False)

    @classmethod
    def of(
        cls, table: Table, guides: Sequence[Guide], by: Sequence[str] = (), tests: int = 0
    ) -> "Sample":
        """Draw from a table, or from the samples of a table with this many tests."""
        drawn = [_draw(table, guide, tests) for guide in guides]
        if not (tests := tests or max((count for *_, count in drawn), default=0)):
            rows = np.arange(min(table.height, SIZE))  # they show which column is empty
            return cls(table, rows, rows < 0, 0, by)
        rows = np.sort(np.concatenate([part for one in drawn for part in one[:2]]))
        rows = rows[np.append(True, rows[1:] != rows[:-1])[: rows.size]]
        spread = np.zeros(rows.size, bool)
        spread[rows.searchsorted(max(drawn, key=lambda one: one[2])[1])] = True
        return cls(table, rows, spread, tests, by)

    def __getitem__(self, name: str) -> Floats:
        """A column as numbers, with NaN for anything else."""
        if name not in self._numbers:
            self._numbers[name] = self.table.numbers(name, self.rows)
        return self._numbers[name]

    def text(self, name: str) -> pl.Series:
        """A column of labels. One of any other type has no values."""
        cells = self.table.cells(name, self.rows)
        if cells.dtype in (pl.String, pl.Categorical, pl.Enum):
            return cells.cast(pl.String)
        return pl.Series([None] * len(cells), dtype=pl.String)

    def groups(self, names: Sequence[str]) -> Ints:
        """A number for each row's combination of keys."""
        columns = [self.table.cells(name, self.rows) for name in names]
        found = keys.encode([column for column in columns if column.dtype != pl.Object]).codes
        return np.zeros(self.rows.size, np.int64) if found is None else found

    @cached_property
    def family(self) -> Ints:
        """Each row's family."""
        return self.groups(self.by)

    @property
    def is_whole(self) -> bool:
        """Whether it has every test."""
        return self.tests <= SIZE

    def weights(self, p: Floats) -> Floats:
        """How many of the table's tests each row stands for, when they are ranked by this p."""
        tested = ~np.isnan(p)
        if self.is_whole or tested.sum() <= SIZE:
            return tested * 1.0
        rest = tested & self.spread & ~(top := p <= np.partition(p, SIZE - 1)[SIZE - 1])
        return np.asarray(top + rest * (self.tests - top.sum()) / max(rest.sum(), 1))

    def calls(self, p: Floats, level: float, n: float | None = None) -> Bools:
        """Roughly the rows that Benjamini and Hochberg would call, in families of `n` if given."""
        order = np.lexsort([p, self.family])
        family, weights = self.family[order], self.weights(p)[order]
        sizes = np.bincount(family, weights)
        rank = weights.cumsum() - (sizes.cumsum() - sizes)[family]
        passes = p[order] * (n or sizes[family]) <= rank * level
        cutoffs = np.full(sizes.size, -1.0)
        np.maximum.at(cutoffs, family[passes], p[order][passes])
        return np.asarray(p <= cutoffs[self.family])


def guides_of(contrasts: Sequence[Contrast], given: Mapping[str, str]) -> list[Guide]:
    """What ranks the rows: the user's evidence, or else each contrast's p-values or statistic."""
    if given:
        p = {
            key: name
            for key, name in given.items()
            if key in _ARGUMENTS.values() and key not in SIGNED
        }
        return [p | {key: name for key, name in given.items() if key != "dof"}]
    guides: list[Guide] = []
    for contrast in contrasts:
        signs = [{_ARGUMENTS.get(m.role, "statistic"): m.name} for m in contrast.having(*SIGNS)]
        errors = [{"std_error": m.name} for m in contrast.having("std_error")]
        p_values = [{_ARGUMENTS[m.role]: m.name} for m in contrast.own(*P_VALUES)[:2]]
        is_quotient = errors and "statistic" not in signs[0]
        guides += [p | signs[0] for p in p_values] or [
            signs[0] | (errors[0] if is_quotient else {})
        ]
    return guides[:_MOST_GUIDES]


def _draw(table: Table, guide: Guide, tests: int) -> tuple[Ints, Ints, int]:
    """The strongest rows with the weakest, the spread, and the number of tests."""
    values = {key: table.numbers(name) for key, name in guide.items()}
    first, second, *_ = [*values.values()] * 2

    def score(at: slice | Ints) -> Floats:
        with np.errstate(all="ignore"):
            return _score({argument: column[at] for argument, column in values.items()})

    def key(at: slice | Ints) -> NDArray[np.uint64]:
        """A number that looks random."""
        return (first[at].view(np.uint64) + second[at].view(np.uint64)) * _ODD

    if table.height <= SIZE and tests <= SIZE:
        rows = np.flatnonzero(~np.isnan(score(slice(None))))
        return rows, rows, rows.size
    # Every so many rows give a bound that is likely to let enough of the strongest through.
    step = max(table.height // (4 * SIZE), 1)
    trial = np.sort(score(slice(None, None, step)))
    bound = np.nan_to_num(trial[min(2 * SIZE // step + 8, trial.size - 1)], nan=np.inf)
    top, keyed, weakest, count = _scan(score, key, table.height, bound, tests or table.height)
    if top.size < min(SIZE, count) or (not tests and count < table.height / 2):
        top, keyed, weakest, count = _scan(score, key, table.height, np.inf, tests or count)
    if top.size > SIZE:
        edge = np.partition(scores := score(top), SIZE - 1)[SIZE - 1]
        stronger, tied = top[scores < edge], top[scores == edge]
        top = np.append(stronger, tied[np.argsort(key(tied))[: SIZE - stronger.size]])
    keyed = keyed[key(keyed) <= _highest_key(tests or count)]
    if not np.diff(np.sort(key(keyed))).all():  # equal rows stand for one
        keyed = keyed[np.unique(key(keyed), return_index=True)[1]]
    return np.append(top, weakest), keyed, count


def _scan(
    score: Callable[[slice | Ints], Floats],
    key: Callable[[slice], NDArray[np.uint64]],
    height: int,
    bound: float,
    tests: int,
) -> tuple[Ints, Ints, Ints, int]:
    """In one pass: the rows within a bound, those with a low key, the weakest, and their count."""
    highest = _highest_key(tests // 2)  # up to half of the rows may turn out to be untested

    def look(part: slice) -> tuple[Ints, Ints, float, int, slice]:
        here, keyed = score(part), np.flatnonzero(key(part) <= highest)
        missing = int(np.isnan(here).sum()) if np.isnan(here.min()) else 0
        within, keyed = np.flatnonzero(here <= bound), keyed[~np.isnan(here[keyed])]
        largest = np.fmax.reduce(here, initial=-np.inf)
        return within + part.start, keyed + part.start, largest, here.size - missing, part

    within, keyed, largest, counts, parts = zip(*each_chunk(look, height), strict=True)
    part = parts[int(np.argmax(largest))]
    weakest = np.flatnonzero(score(part) == max(largest))[:1] + part.start
    return np.concatenate(within), np.concatenate(keyed), weakest, int(sum(counts))


def _score(values: Mapping[str, Floats]) -> Floats:
    """A number that is the smaller, the stronger a row's test is."""
    argument, first = next(iter(values.items()))
    if argument == "p_upper":
        return np.minimum(first, 1 - first)
    if argument == "p_value":
        return first
    return -np.abs(first if argument == "neg_log10_p" else statistic_of(values))


def _highest_key(tests: int) -> np.uint64:
    return np.uint64((2**64 - 1) * SIZE // max(tests, SIZE))
