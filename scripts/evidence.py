"""The simulation behind docs/evidence.md: every method under its own assumption."""

from typing import Any

import numpy as np
import polars as pl

import signwise as sw
from signwise.simulation.simulate import promised_rate

_SIGNS = np.tile([1.0, -1.0], 10)
EFFECTS = {
    "zero": 0 * _SIGNS,
    "tiny": 0.01 * _SIGNS,
    "mixed": np.tile([0, 0, 0.5, 2, 4], 4) * _SIGNS,
    "strong": np.tile([6, 6, 6, 6, 0.01], 4) * _SIGNS,
}
DESIGNS: dict[str, dict[str, Any]] = {
    "independent": {},
    "between_blocks": {"dependence": "between_blocks", "n_blocks": 4, "rho": 0.7},
    "within_blocks": {"dependence": "within_blocks", "n_blocks": 4, "rho": 0.7},
    "positive": {"dependence": "equicorrelated", "rho": 0.3},
    "arbitrary": {"dependence": "ar1", "rho": -0.7},
}
REPLICATES = 40_000


def rates(errors: Any) -> pl.DataFrame:
    """Each method's promised error rate, for each pattern of effects."""
    found = []
    for dependence, design in DESIGNS.items():
        methods = sw.methods().filter(dependence=dependence)["method"].to_list()
        for seed, (name, effects) in enumerate(EFFECTS.items()):
            result = sw.simulate(
                effects, **design, methods=methods, errors=errors, replicates=REPLICATES, seed=seed
            )
            for row in result.rows(named=True):
                column = promised_rate(row["control"], errors)
                found.append(
                    {**row, "effects": name, "rate": row[column], "se": row[column + "_se"]}
                )
    return pl.DataFrame(found)


def table(errors: str) -> pl.DataFrame:
    """The rates with their standard errors, a method to a row."""
    cells = rates(errors).with_columns(
        cell=pl.struct("rate", "se").map_elements(
            lambda r: f"{r['rate']:.4f} ± {r['se']:.4f}", pl.String
        )
    )
    return cells.pivot("effects", index=["method", "control"], values="cell")
