"""`assign_blocks`: each row's block, from its position and a BED file of regions."""

from typing import Any

import polars as pl

from signwise.engine.regions import Locator, Outside, load_regions
from signwise.process.forks import fork_safe
from signwise.tables.adapters import as_table
from signwise.tables.table import Column


@fork_safe
def assign_blocks(
    data: object,
    regions: object,
    *,
    chromosome: Column,
    position: Column,
    outside: Outside = "null",
) -> Any:
    """Add a `block` column that names the region around each row's position.

    `regions` is a BED file, or a table that starts with chromosome, start and end. BED counts
    from 0 and leaves out the end, while positions count from 1, so a region holds the positions
    with start < position <= end. "chr1" is the same as 1. Regions may not overlap.

    Rows outside every region are reported and kept. Their block is null, which `adjust` refuses;
    with `outside="gap"`, each stretch between two regions is a block of its own.

    >>> snps = {"chr": [1, 1], "bp": [100, 101]}
    >>> bed = {"chrom": ["chr1", "chr1"], "start": [0, 100], "end": [100, 250]}
    >>> assign_blocks(snps, bed, chromosome="chr", position="bp")["block"].to_list()
    ['1:0-100', '1:100-250']
    """
    locator = Locator(load_regions(regions), chromosome, position, outside)

    def with_blocks(data: object) -> Any:
        return locator.apply(as_table(data)).attach(pl.DataFrame())

    if not isinstance(data, pl.LazyFrame):
        return with_blocks(data)
    return data.map_batches(with_blocks, schema=with_blocks(data.clear().collect()).schema)
