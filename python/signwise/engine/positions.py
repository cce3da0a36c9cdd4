"""The columns that say where on a genome each row lies."""

import polars as pl

from signwise.common.messages import arg, quoted
from signwise.errors import ColumnError
from signwise.evidence.names.layouts import among
from signwise.tables.table import Table, is_unique

#: The spellings of each, the likeliest first.
CHROMOSOMES = "chromosome chrom chr hm_chrom chr_name chr_id seqnames"
BASE_PAIRS = "bp pos position base_pair_location hm_pos chr_position chr_pos ps genpos beg begin"


def named(spellings: str, table: Table) -> list[str]:
    """The columns that have one of these spellings."""
    return among(spellings, [name for name in table.names if is_unique(table.names, name)])


def chromosome_column(table: Table) -> str:
    """The column of chromosomes. It is an error if there is none, or if two disagree."""
    found = {name: plain_chromosomes(table.cells(name)) for name in named(CHROMOSOMES, table)}
    return _only_one(found, "chromosome", table)


def position_column(table: Table) -> str:
    """The column of base pairs. BOLT-LMM and others give a genetic distance a like name."""
    found = {}
    for name in named(BASE_PAIRS, table):
        values = pl.Series(table.numbers(name), nan_to_null=True)
        are_base_pairs = (values % 1 == 0).all() and (values > 0).any()
        if are_base_pairs or not table.height:
            found[name] = values
    return _only_one(found, "position", table)


def _only_one(candidates: dict[str, pl.Series], argument: str, table: Table) -> str:
    if not candidates:
        raise ColumnError(
            f"No column is known to hold the {argument}. Name it as {arg(argument)}. The columns "
            f"are {quoted(table.names)}."
        )
    fullest = min(candidates, key=lambda name: candidates[name].null_count())
    for name, values in candidates.items():
        if (values != candidates[fullest]).any():
            raise ColumnError(
                f'Columns "{fullest}" and "{name}" could both hold the {argument}, and they '
                f"differ. Name the one on the regions' genome build as {arg(argument)}."
            )
    return fullest


def plain_chromosomes(values: pl.Series) -> pl.Series:
    """Names without "chr" or leading zeros."""
    names = (values.fill_nan(None) if values.dtype.is_float() else values).cast(pl.String)
    distinct = names.drop_nulls().unique()
    plain = (
        distinct.str.strip_chars()
        .str.to_uppercase()
        .str.replace(r"^(?:CHR)?0*(.+?)(?:\.0)?$", "$1")
    )
    return names.replace(distinct, plain.replace({"M": "MT"}))
