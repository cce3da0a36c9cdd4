"""Describes the signwise that is imported: its public surface, and its results on `data/`.

To pin a release, run `python tests/release/record.py > tests/release/COMMIT.json` with that
release installed. It uses public names alone, so that it runs on any of them.
"""

import inspect
import itertools
import json
import re
import subprocess
import sys
import warnings
import zlib
from pathlib import Path

import numpy as np
import polars as pl

import signwise as sw

DATA = Path(__file__).parents[2] / "data"
FITS = {"estimate": "estimate", "std_error": "std_error"}
TABLES = {
    "qtl": ({**FITS, "dof": "dof", "by": "trait"}, "chromosome", "marker"),
    "schools": ({**FITS, "dof": "dof"}, "term", "school"),
    "calendars": (FITS, "district", "school"),
}
BLOCKED = ("procedure4", "procedure4_transposed", "procedure7", "procedure8", "block_bh")
COMMANDS = (
    "adjust", "summary", "inspect", "report", "compare", "discoveries", "crosscheck", "simulate",
    "methods",
)  # fmt: skip


def functions():
    spaces = {
        "": (sw, sw.__all__),
        "plot.": (sw.plot, sw.plot.__all__),
        "DataFrame.": (pl.DataFrame().signwise, None),
        "LazyFrame.": (pl.LazyFrame().signwise, None),
        "Expr.": (pl.col("z").signwise, None),
    }
    return {
        prefix + name: getattr(space, name)
        for prefix, (space, names) in spaces.items()
        for name in names or dir(space)
        if not name.startswith("_") and inspect.isroutine(getattr(space, name))
    }


def arguments(function):
    """Each argument's position, if it has one, and its default."""
    found = {}
    for place, (name, argument) in enumerate(inspect.signature(function).parameters.items()):
        if argument.kind is argument.VAR_KEYWORD:
            annotation = argument.annotation
            if isinstance(annotation, str):
                annotation = eval(annotation, inspect.unwrap(function).__globals__)
            found |= {name: [None, "None"] for name in annotation.__args__[0].__annotations__}
        else:
            default = "required" if argument.default is argument.empty else repr(argument.default)
            found[name] = [None if argument.kind is argument.KEYWORD_ONLY else place, default]
    return found


def flags(command):
    text = subprocess.check_output([sys.executable, "-m", "signwise", command, "-h"], text=True)
    listing = text.split("Options:")[1].split("Show this message")[0]
    return sorted(set(re.findall(r"(?m)(?:^  |, )(--?[a-z][a-z0-9-]*)", listing)))


def columns():
    table = pl.read_csv(DATA / "calendars.csv")
    extras = {**FITS, "log10": True, "intervals": True}
    regions = {"chr": [11], "start": [0], "end": [99]}
    with warnings.catch_warnings(action="ignore"):
        frames = {
            "adjust": sw.adjust(table, **FITS),
            "adjust with all": sw.adjust(table, **extras, prefix="sw_"),
            "discoveries": sw.discoveries(table.lazy(), **extras),
            "adjust with labels": sw.adjust(table, **FITS, labels=["less", "more"]),
            "summary": sw.summary(table, **FITS, by="district"),
            "summary with labels": sw.summary(table, **FITS, labels=["less", "more"]),
            "summary per block": sw.summary(
                table, **FITS, method="bh", block="district", per="block"
            ),
            "inspect": sw.inspect(table, **FITS),
            "compare": sw.compare(table, **FITS),
            "crosscheck": sw.crosscheck(table, **FITS),
            "simulate": sw.simulate(n_tests=2, replicates=2),
            "methods": sw.methods(),
            "critical_values": sw.critical_values("bh", 2),
            "assign_blocks": sw.assign_blocks(
                table, regions, chromosome="district", position="school"
            ),
        }
    return {name: [[c.name, str(c.dtype)] for c in frame] for name, frame in frames.items()}


def result(name, method, errors):
    """The calls' checksum, and two sums that move with any adjusted value."""
    options, block, id = TABLES[name]
    options = {**options, "block": block if method in BLOCKED else None}
    options["id"] = id if method == "procedure4_transposed" else None
    calls = sw.adjust(pl.read_csv(DATA / f"{name}.csv"), **options, method=method, errors=errors)
    adjusted = calls["p_adjusted"].fill_null(2).to_numpy()
    weights = 1 + np.arange(adjusted.size) % 7
    checksum = zlib.crc32(str(calls["direction"].to_list()).encode())
    return [checksum, float(weights @ adjusted), float(weights @ np.log(adjusted))]


def checks():
    """The names in the `check` column of `inspect`."""
    return sw.inspect(pl.read_csv(DATA / "calendars.csv"), **FITS)["check"].to_list()


def record():
    exact = sw.methods().filter(pl.col("dependence") != "known")["method"]
    runs = itertools.product(TABLES, exact, ("mixed", "sign"))
    return {
        "names": sw.__all__,
        "classes": {
            name: [base.__name__ for base in kind.__mro__]
            for name in sw.__all__
            if inspect.isclass(kind := getattr(sw, name))
        },
        "arguments": {name: arguments(function) for name, function in functions().items()},
        "flags": {command: flags(command) for command in COMMANDS},
        "columns": columns(),
        "checks": checks(),
        "results": {" ".join(run): result(*run) for run in runs},
    }


if __name__ == "__main__":
    sections = (
        f'"{name}": ' + json.dumps(section).replace('], "', '],\n  "').replace('}, "', '},\n "')
        for name, section in record().items()
    )
    print("{" + ",\n".join(sections) + "}")
