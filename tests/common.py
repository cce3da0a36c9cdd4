"""What several test modules need."""

import warnings
from pathlib import Path

import numpy as np
import polars as pl
from click.testing import CliRunner

import signwise as sw
from signwise.cli.main import main
from signwise.evidence.reading import EVIDENCE

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"
METHODS = sw.methods().filter(pl.col("dependence") != "known")["method"].to_list()
BLOCKED = ["procedure4", "procedure4_transposed", "procedure7", "procedure8", "block_bh"]
FITS = {"estimate": "estimate", "std_error": "std_error"}


def using(method):
    """The options that run a method on a table with the columns `block` and `id`."""
    options = {"method": method}
    if method in BLOCKED:
        options["block"] = "block"
    if method == "procedure4_transposed":
        options["id"] = "id"
    return options


def study(rows, families=3, blocks=4, signal=0.3, seed=0):
    rng = np.random.default_rng(seed)
    return pl.DataFrame(
        {
            "z": rng.normal(size=rows) + rng.normal(0, 4, rows) * (rng.random(rows) < signal),
            "family": rng.integers(families, size=rows),
            "block": rng.integers(blocks, size=rows),
            "id": rng.permutation(rows),
        }
    )


def up_and_down(calls):
    return int((calls["direction"] == 1).sum()), int((calls["direction"] == -1).sum())


def alarms(table, route=sw.adjust, **options):
    """The calls, or None where they are refused, and the errors and warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            calls = route(table, **options)["direction"].to_list()
        except sw.SignwiseError as error:
            return None, [error]
    return calls, [w.message for w in caught if not issubclass(w.category, sw.SignwiseNotice)]


def mended(table, alarm, **options):
    """The calls after an alarm's remedy, which must raise no other."""
    kept = {name: value for name, value in options.items() if name not in (*EVIDENCE, "null")}
    calls, again = alarms(table, **kept | alarm.remedy)
    assert again == []
    return calls


def command(*arguments, stdin=None):
    """Run the command line in this process."""
    return CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)


def printed(result, **options):
    """The table that a successful command printed."""
    assert result.exit_code == 0, result.stderr
    return pl.read_csv(result.stdout_bytes, **options)
