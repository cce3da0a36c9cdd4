"""How often the checks miss an unsound table, or doubt a sound one: the table in docs/checks.md.

    python -m scripts.misreadings [FOLDER]

The tables come from the real tools, by `scripts/tool_tables.py`. FOLDER keeps them between runs.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import polars as pl

import signwise as sw
from scripts import tool_tables


def outcome(path: Path) -> str:
    """What `adjust` does with a file and no options: "refused", "warned", "noticed" or "passed"."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            sw.adjust(sw.read(path))
        except sw.SignwiseError:
            return "refused"
    kinds = [warning.category for warning in caught or ()]
    if sw.SignwiseWarning in kinds:
        return "warned"
    return "noticed" if len(kinds) > 1 else "passed"  # one notice says what was recognised


def outcomes(paths: list[Path]) -> pl.DataFrame:
    """A row for each file."""
    rows = [(*path.stem.split("--")[:3], outcome(path)) for path in paths]
    frame = pl.DataFrame(rows, ["truth", "kind", "rows", "outcome"], orient="row")
    return frame.cast({"rows": pl.Int64})


def main(folder: Path) -> None:
    """Print the counts by size, and the kinds that went wrong."""
    for seed in range(1, 6):
        if not any(folder.glob(f"*--{seed}.csv")):
            tool_tables.write(folder, seed, [3, 30, 300, 20_000] if seed == 1 else [3, 30, 300])
    found = outcomes(sorted(folder.glob("*.csv")))
    kinds = ("refused", "warned", "noticed", "passed")
    counts = {name: (pl.col("outcome") == name).sum() for name in kinds}
    wrong = found.filter((pl.col("truth") == "sound") != (pl.col("outcome") == "passed"))
    with pl.Config(
        tbl_formatting="MARKDOWN", tbl_rows=-1, tbl_hide_column_data_types=True, fmt_str_lengths=40
    ):
        print(found.group_by("truth", "rows").agg(tables=pl.len(), **counts).sort("truth", "rows"))
        print(wrong.group_by(pl.all()).len().sort(pl.all()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
