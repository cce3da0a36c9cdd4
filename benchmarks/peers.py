"""The other ways to adjust p-values."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from scipy.stats import false_discovery_control
from statsmodels.stats.multitest import multipletests

from benchmarks.measure import agree, timed

HERE = Path(__file__).parent


def in_r(task: str, table: pl.DataFrame) -> tuple[float, Any]:
    """The time and the answer of a task in peers.R."""
    with tempfile.TemporaryDirectory() as folder:
        for name in ("p", "sign", "family"):
            table[name].cast(pl.Float64).to_numpy().tofile(Path(folder, name))
        if task == "signwise":
            install = ["R", "CMD", "INSTALL", "-l", folder, str(HERE.parent / "r_bridge")]
            subprocess.run(install, check=True, capture_output=True)
        libraries = os.pathsep.join([folder, os.environ.get("R_LIBS", "")])
        environment = {**os.environ, "R_LIBS": libraries, "RETICULATE_PYTHON": sys.executable}
        seconds = subprocess.check_output(
            ["Rscript", HERE / "peers.R", task, folder], env=environment
        )
        return float(seconds), np.fromfile(Path(folder, "answer"))


def fastest(method: str, table: pl.DataFrame, ours: Any) -> tuple[str, float]:
    """The fastest peer at "BH" or "holm" on the bare p-values, once all agree with ours."""
    p = table["p"].to_numpy()
    runs = {
        "R": in_r(method, table),
        "statsmodels": timed(
            lambda: multipletests(p, method={"BH": "fdr_bh"}.get(method, method))[1], 2
        ),
    }
    if method == "BH":
        runs["SciPy"] = timed(lambda: false_discovery_control(p), 2)
    for _, answer in runs.values():
        agree(ours, answer)
    name = min(runs, key=lambda name: runs[name][0])
    return f"{name}'s {method}", runs[name][0]


def bh_in_expressions(table: pl.DataFrame, by: str | None = None) -> pl.DataFrame:
    """BH with calls, as a practised Polars user would write it."""
    p = pl.col("p")
    steps = p * pl.len() / pl.int_range(pl.len(), 0, -1)
    adjusted = steps.cum_min().over(by or pl.lit(0), order_by=p, descending=True)
    if by is None:
        order = p.arg_sort(descending=True)
        ranked = p.gather(order) * pl.len() / pl.int_range(pl.len(), 0, -1)
        adjusted = ranked.cum_min().gather(order.arg_sort())
    calls = (pl.col("sign") * (pl.col("p_adjusted") <= 0.05)).cast(pl.Int8)
    return table.with_columns(p_adjusted=adjusted).with_columns(direction=calls)


def bh_after_sorting(table: pl.DataFrame, by: str) -> pl.DataFrame:
    """The same by one sort of the whole table, which can be quicker with many families."""
    steps = pl.col("p") * pl.len().over(by) / pl.int_range(pl.len(), 0, -1).over(by)
    ranked = table.select(by, "p").with_row_index().sort(by, "p", descending=True)
    adjusted = (
        ranked.with_columns(steps).select("index", pl.col("p").cum_min().over(by)).sort("index")
    )
    return table.with_columns(p_adjusted=adjusted["p"])
