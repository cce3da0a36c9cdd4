"""A scan along chromosomes: its columns, and its loci."""

import itertools
from typing import NamedTuple

import numpy as np
import polars as pl

from signwise.common.arrays import Floats, Ints
from signwise.engine.positions import BASE_PAIRS, CHROMOSOMES, named, plain_chromosomes
from signwise.engine.regions import regions_in
from signwise.engine.stages import Calls
from signwise.engine.study import Study
from signwise.evidence.names.meaning import fold
from signwise.tables import keys
from signwise.tables.numbers import is_text, numeric_cells
from signwise.tables.table import is_unique

_VARIANTS = "snp snp_id rsid rs_id markername variant_id"
_ROWS_TO_COMPARE = 200
_LONGEST_MAP = 1000  #: centimorgans. Chromosomes have a few hundred, and millions of base pairs.


class Scan(NamedTuple):
    """The columns that say where each test lies."""

    chromosome: str
    position: str
    at: Floats

    @property
    def gap(self) -> tuple[float, str]:
        """The distance without a call that ends a locus. Small positions are no base pairs."""
        return (20, "20 map units") if self.is_genetic_map else (500_000, "500 kb")

    @property
    def is_genetic_map(self) -> bool:
        """Whether the positions are centimorgans."""
        if fold(self.position) == "cm":
            return True
        is_short = np.nanmax(self.at) < _LONGEST_MAP
        return bool(is_short and (self.at % 1 > 0).any())  # base pairs are whole numbers


def scan_of(study: Study) -> Scan | None:
    """The table as a scan, if it has chromosomes and positions."""
    table = study.table
    by_name = itertools.product(named(CHROMOSOMES, table)[:1], named(f"{BASE_PAIRS} cm", table))
    for chromosome, position in (*_behind_regions(study), *by_name):
        at = study.of_tests(table.numbers(position))
        if 2 * np.isfinite(at).sum() > at.size:
            return Scan(chromosome, position, np.where(np.isfinite(at), at, np.nan))
    return None


def is_gwas(study: Study) -> bool:
    """Whether the tests are of variants: they have names as such, or places in base pairs."""
    scan = scan_of(study)
    return bool(named(_VARIANTS, study.table)) or bool(scan and not scan.is_genetic_map)


def regions_of(study: Study, rows: Ints) -> pl.DataFrame | None:
    """The region of each of these rows, if the blocks are regions of a genome."""
    if len(study.plan.block) != 1:
        return None
    return regions_in(study.table.column(study.plan.block[0], "block").values[rows])


def _behind_regions(study: Study) -> list[tuple[str, str]]:
    """The chromosome and the position that put the rows in their regions, whatever their names."""
    table, n = study.table, study.tests.q.size
    rows = study.source_rows(np.arange(0, n, n // _ROWS_TO_COMPARE + 1))
    regions = regions_of(study, rows)
    if regions is None or regions["start"].is_null().all():
        return []
    chromosomes, positions = [], []
    for name in (name for name in table.names if is_unique(table.names, name)):
        cells = table.cells(name, rows)
        if not (cells.dtype.is_numeric() or is_text(cells)):
            continue
        at = pl.Series(numeric_cells(cells))
        if plain_chromosomes(cells).equals(regions["chromosome"]):
            chromosomes.append(name)
        elif ((regions["start"] < at) & (at <= regions["end"])).all():
            positions.append(name)
    return list(zip(chromosomes, positions, strict=False))[:1]


def loci(calls: Calls, scan: Scan, strength: Floats) -> tuple[Ints, Ints]:
    """The strongest call of each locus, strongest first, and the locus's number of calls."""
    study, called = calls.study, np.flatnonzero(calls.direction)
    chromosome = keys.as_key(study.table.column(scan.chromosome, "along"))
    frame = pl.DataFrame(
        {
            "family": study.tests.segments.of_rows(strength.size)[called],
            "chromosome": chromosome[study.source_rows(called)],
            "at": scan.at[called],
            "strength": strength[called],
            "test": called,
        }
    ).sort("at")
    starts = (pl.col("at").diff() > scan.gap[0]).fill_null(True)  # NaN is above every number
    found = (
        frame.with_columns(locus=starts.cum_sum().over("family", "chromosome"))
        .sort("strength", "test", descending=[True, False])
        .group_by("family", "chromosome", "locus", maintain_order=True)
        .agg(pl.col("test").first(), pl.len())
    )
    return found["test"].to_numpy(), found["len"].to_numpy()
