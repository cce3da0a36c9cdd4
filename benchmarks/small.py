"""The sizes that most tables have, where a call's fixed cost decides."""

from collections.abc import Callable, Iterator
from functools import partial

import polars as pl
from scipy.stats import false_discovery_control
from statsmodels.stats.multitest import fdrcorrection

import signwise as sw
from benchmarks.measure import Line, agree, data, faster, in_turns


def _line(
    work: str,
    ours: Callable[[], object],
    peer: str,
    theirs: Callable[[], object],
    goal: float | None,
    repeats: int = 500,
) -> Line:
    our_time, their_time = in_turns([ours, theirs], repeats)
    return faster(work, our_time, peer, their_time, goal)


def small() -> Iterator[Line]:
    """Vectors, a table of genes, and many groups."""
    peers = {"SciPy": false_discovery_control, "statsmodels": lambda p: fdrcorrection(p)[1]}
    goals = {(20, "SciPy"): 1, (1000, "SciPy"): 1.5, (20_000, "statsmodels"): 1.5}
    for size in (20, 1000, 20_000):
        p = data(size)["p"].to_numpy()
        for name, peer in peers.items():
            agree(sw.p_adjust(p), peer(p))
            work, goal = f"`p_adjust`, {size:,} values", goals.get((size, name))
            yield _line(work, partial(sw.p_adjust, p), name, partial(peer, p), goal)

    genes = data(20_000).select(log2FoldChange=pl.col("z") / 4, lfcSE=0.25, stat="z", pvalue="p")
    genes = genes.with_columns(padj=false_discovery_control(p := genes["pvalue"].to_numpy()))
    agree(sw.adjust(genes)["p_adjusted"], genes["padj"])
    work, theirs = "`adjust`, 20,000 rows of DESeq2's columns", partial(false_discovery_control, p)
    yield _line(work, partial(sw.adjust, genes), "SciPy", theirs, 0.67, 200)

    groups = data(10**6).with_columns(group=pl.int_range(pl.len()) // 200)
    ours = pl.col("p").signwise.p_adjusted(estimate="sign")  # type: ignore[attr-defined]
    scipy = pl.col("p").map_batches(
        lambda p: pl.Series(false_discovery_control(p.to_numpy())), pl.Float64
    )
    own, other = (partial(groups.select, way.over("group")) for way in (ours, scipy))
    agree(own(), other())
    yield _line("`.over`, 5,000 groups of 200", own, "SciPy in `map_batches`", other, 1, 5)
