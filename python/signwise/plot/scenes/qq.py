"""Ranked p-values against those that chance alone would give."""

import numpy as np
from scipy.special import betaincinv

from signwise.engine.stages import Calls
from signwise.plot.scenes import rows
from signwise.plot.scenes.scene import (
    MINUS_LOG_P,
    Canvas,
    Cloud,
    Marks,
    Panel,
    Scene,
    line,
    span,
    title,
)


def scene(calls: Calls, canvas: Canvas) -> Scene:
    """The j-th smallest of n independent uniform p-values follows Beta(j, n + 1 - j)."""
    study, y = calls.study, rows.strength(calls.study)
    n, rank = max(study.n.sum(), 1), np.empty(y.size)
    rank[np.argsort(-y, kind="stable")] = np.arange(1, y.size + 1)
    cloud = Cloud(-np.log10(rank / (n + 1)), y, calls.direction)
    j = np.unique(np.geomspace(1, n, 120).round())
    along = -np.log10(j / (n + 1))
    low, high = (-np.log10(betaincinv(j, n + 1 - j, tail)) for tail in (0.975, 0.025))
    marks = [
        Marks("band", "pale", along, low, y2=high, legend="95% band"),
        line("dashed", "ink", (0, along[0]), (0, along[0]), "no effects"),
        *cloud.marks(study.plan.words, canvas.grid),
    ]
    note = "The band holds at each rank by itself, for independent tests with no effect."
    note += " The families are pooled." * int(np.count_nonzero(study.n) > 1)
    note += " Tests that are not in the table are taken to have larger p-values." * int(
        study.n.sum() > y.size
    )
    labels = f"expected {MINUS_LOG_P}", f"observed {MINUS_LOG_P}"
    limits = span(along, 0), span(y, high, 0)
    return Scene(title(calls.rule), *labels, *limits, [Panel(marks)], note=note)
