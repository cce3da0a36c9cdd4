"""Reading files, and `discoveries` on more rows than it may hold."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import polars as pl

import signwise as sw
from benchmarks.measure import EVIDENCE, Line, agree, apart, data, in_turns, resident, slower, timed

FILES, ROWS_EACH = 20, 10**7


def reading() -> Iterator[Line]:
    """A clean file of association results."""
    table = data(2 * 10**6).select(
        snp=pl.format("rs{}", pl.int_range(pl.len())),
        chromosome=pl.col("block") // 78 + 1,
        position=pl.int_range(pl.len()) * 97,
        allele=pl.lit("A"),
        beta=(pl.col("z") / 50).round_sig_figs(6),
        se=(pl.col("p") / 50 + 0.01).round_sig_figs(6),
        p=pl.col("p").round_sig_figs(6),
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, goal in (("table.csv", 1.3), ("table.csv.gz", None)):
            sw.write(table, path := Path(folder, name))
            assert sw.read(path).equals(pl.read_csv(path))
            ours, theirs = in_turns([partial(sw.read, path), partial(pl.read_csv, path)], 15)
            yield slower(f"`read`, 2×10⁶ rows, {path.suffix}", ours, "`read_csv`", theirs, goal)


def _discover(pattern: str, options: dict[str, str]) -> tuple[float, int, pl.DataFrame]:
    seconds, found = timed(partial(sw.discoveries, pattern, **options), 2)  # type: ignore[arg-type]
    return seconds, resident("VmHWM"), found


def _group_by(pattern: str, columns: list[str]) -> float:
    query = pl.scan_parquet(pattern).group_by("block").agg(pl.len(), pl.col(columns).min())
    return timed(partial(query.collect, engine="streaming"), 3)[0]


def _adjust_whole(pattern: str) -> pl.Series:
    table = pl.read_parquet(pattern, columns=["p", "sign", "block"])
    calls: pl.DataFrame = sw.adjust(table, **EVIDENCE, block="block", method="procedure8")
    return calls["p_adjusted"].filter(calls["direction"] != 0)


def streaming() -> Iterator[Line]:
    """2×10⁸ rows of Parquet with 0.1% signal."""
    for columns, evidence in ((["p", "sign"], EVIDENCE), (["z"], {"statistic": "z"})):
        with tempfile.TemporaryDirectory() as folder:
            for i in range(FILES):
                part = data(ROWS_EACH, signal=0.001, blocks=85, seed=i)
                part.select(*columns, pl.col("block") + 85 * i).write_parquet(
                    Path(folder, f"{i:02}.parquet")
                )
            pattern = str(Path(folder, "*.parquet"))
            options = {**evidence, "block": "block", "method": "procedure8"}
            ours, peak, found = apart(_discover, pattern, options)
            theirs = apart(_group_by, pattern, columns)
            if "p" in columns:
                expected = apart(_adjust_whole, pattern)
            agree(found["p_adjusted"], expected)
        work = f"`discoveries`, 2×10⁸ rows, procedure8, from {columns[0]}"
        yield slower(work, ours, "streaming group-by", theirs, 5)
        yield Line(work, f"peak memory, for {found.height:,} calls", peak / 1e9, "GB", at_most=1.5)
