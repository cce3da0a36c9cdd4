"""`python polars_script.py IN OUT`: BH on a TSV, as a practised Polars user would write it."""

import sys

import polars as pl

p = pl.col("P")
order = p.arg_sort(descending=True)
ranked = (p.gather(order) * pl.len() / pl.int_range(pl.len(), 0, -1)).cum_min()
calls = (pl.col("BETA").sign() * (pl.col("p_adjusted") <= 0.05)).cast(pl.Int8)

if __name__ == "__main__":
    table = pl.read_csv(sys.argv[1], separator="\t")
    table = table.with_columns(p_adjusted=ranked.gather(order.arg_sort()))
    table.with_columns(direction=calls).write_csv(sys.argv[2], separator="\t")
