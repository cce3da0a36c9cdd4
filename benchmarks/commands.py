"""Whole commands, from file to file, against R's data.table."""

import compileall
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import polars as pl

import signwise as sw
from benchmarks.measure import Line, agree, data, faster, slower

ROWS = 5 * 10**6
SIGNWISE = Path(sys.executable).with_name("signwise")
PEER = ("Rscript", Path(__file__).with_name("command.R"))
SCRIPT = (sys.executable, Path(__file__).with_name("polars_script.py"))


def gwas(rows: int) -> pl.DataFrame:
    """Nine columns, as an association study reports them."""
    rng = np.random.default_rng(1)
    se, alleles = pl.lit(pl.Series(rng.uniform(0.01, 0.05, rows))), pl.Series(list("ACGT"))
    return data(rows).select(
        SNP=pl.format("rs{}", pl.int_range(pl.len()) * 13 + 1000),
        CHR=pl.col("block") // 78 + 1,
        BP=pl.int_range(pl.len()) * 47 % 200_000_000,
        A1=alleles[rng.integers(4, size=rows)],
        A2=alleles[rng.integers(4, size=rows)],
        FREQ=pl.lit(pl.Series(rng.random(rows))).round(3),
        BETA=(pl.col("z") * se).round_sig_figs(4),
        SE=se.round_sig_figs(3),
        P=pl.col("p").round_sig_figs(4),
    )


def _run(*command: object) -> tuple[float, int]:
    """A process's seconds, and its peak of resident bytes."""
    start = time.perf_counter()
    with tempfile.NamedTemporaryFile("r") as peak:
        timed = ["/usr/bin/time", "-f", "%M", "-o", peak.name, *map(str, command)]
        subprocess.run(timed, check=True, capture_output=True)
        return time.perf_counter() - start, int(peak.read()) * 1024


def _in_turns(commands: Sequence[tuple[object, ...]], repeats: int) -> list[tuple[float, int]]:
    turns = [[_run(*command) for command in commands] for _ in range(repeats)]
    return [min(runs) for runs in zip(*turns, strict=True)]


def commands() -> Iterator[Line]:
    """Plain and packed text, large and small."""
    compileall.compile_dir(Path(sw.__file__).parent, quiet=1)  # as pip does, unless it is editable
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for rows, ending, repeats in ((20_000, "tsv", 9), (ROWS, "tsv", 3), (ROWS, "tsv.gz", 2)):
            source, ours, theirs = (
                folder / f"{stem}.{ending}" for stem in ("in", "ours", "theirs")
            )
            if ending == "tsv":
                gwas(rows).write_csv(source, separator="\t")
            else:
                subprocess.run(["gzip", folder / "in.tsv"], check=True)
            runs = [(SIGNWISE, "adjust", source, "-o", ours), (*PEER, source, theirs)]
            runs += [(SIGNWISE, "discoveries", source, "-o", folder / "hits.tsv")] * (
                ending != "tsv"
            )
            runs += [(*SCRIPT, source, folder / "script.tsv")] * (ending == "tsv")
            (time_, peak), (peer, peer_peak), *more = _in_turns(runs, repeats)
            answers = (
                pl.read_csv(f, separator="\t", columns=["p_adjusted"]) for f in (ours, theirs)
            )
            agree(*answers)
            if ending == "tsv":
                agree(
                    *(
                        pl.read_csv(f, separator="\t")["p_adjusted"]
                        for f in (ours, folder / "script.tsv")
                    )
                )
            work = f"`signwise adjust`, {rows:,} rows, .{ending}"
            if rows < ROWS:
                yield slower(work, time_, "data.table", peer, 1.5)
            elif ending == "tsv":
                yield faster(work, time_, "data.table", peer, 2.2)
                yield faster(work, time_, "a Polars script", more[0][0], 1.5)
                sizes = f"{peak / 1e6:.0f} MB; data.table {peer_peak / 1e6:.0f} MB"
                yield Line(work, sizes, peak / peer_peak, "× the memory", at_most=1)
            else:
                yield faster(work, time_, "data.table", peer, 3)
                size, peer_size = ours.stat().st_size, theirs.stat().st_size
                sizes = f"{size / 1e6:.0f} MB; data.table {peer_size / 1e6:.0f} MB"
                yield Line(work, sizes, size / peer_size, "× the size", at_most=1.15)
                yield slower(
                    "`signwise discoveries` on that file", more[0][0], "`adjust`", time_, 1
                )


def wide() -> Iterator[Line]:
    """CSV to Parquet, with ten times the columns."""
    with tempfile.TemporaryDirectory() as folder:
        runs = []
        for columns in (2000, 20_000):
            table = pl.DataFrame(np.random.default_rng(0).normal(size=(100, columns)).round(3))
            table.write_csv(source := Path(folder, f"{columns}.csv"))
            runs.append(
                (
                    SIGNWISE,
                    "adjust",
                    source,
                    "--statistic=column_0",
                    "-o",
                    Path(folder, "out.parquet"),
                )
            )
        (few, _), (many, _) = _in_turns(runs, 2)
    yield slower("2,000 to 20,000 columns, CSV to Parquet", many, "from", few, 10)
