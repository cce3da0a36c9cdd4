"""Ranked p-values against those that chance alone would give."""

from collections.abc import Iterator

import numpy as np
from scipy.special import betaincinv, ndtri

from signwise.display import effects
from signwise.display.scan import is_gwas
from signwise.engine.stages import Calls
from signwise.engine.study import Study
from signwise.scenes.scene import (
    MINUS_LOG_P,
    STARTS,
    Canvas,
    Cloud,
    Marks,
    Name,
    Panel,
    Scene,
    finite,
    line,
    span,
    title,
    zero_p_notes,
)

_LARGE_P = 0.9  #: a whole scan all but surely has a p-value above this


def scene(calls: Calls, canvas: Canvas) -> Scene:
    """The j-th smallest of n independent uniform p-values follows Beta(j, n + 1 - j)."""
    study, strength = calls.study, effects.strength(calls.study)
    y = finite(strength)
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
    note = " ".join([*_notes(study), *zero_p_notes(strength)])
    labels = f"expected {MINUS_LOG_P}", f"observed {MINUS_LOG_P}"
    limits = span(along, 0), span(y, high, 0)
    names = []
    if inflation := _inflation_factor(study):
        text = f"inflation factor \N{GREEK SMALL LETTER LAMDA} = {inflation:.3f}"
        names.append(Name(0, 0.95 * limits[1][1], text, STARTS))
    return Scene(title(calls), *labels, *limits, [Panel(marks, names)], note=note)


def _notes(study: Study) -> Iterator[str]:
    yield "The band holds at each rank by itself, for independent tests with no effect."
    if study.n_families > 1:
        yield "The families are pooled."
    if study.n.sum() > study.tests.q.size:
        yield "Tests that are not in the table are taken to have larger p-values."


def _inflation_factor(study: Study) -> float | None:
    """For a GWAS, the median chi-square over the one that is expected without effects.

    A table that has been cut to its hits does not show that median.
    """
    q = study.tests.q
    is_whole = study.n.sum() == q.size and 2 * q.max(initial=0) > _LARGE_P
    if not (is_whole and is_gwas(study)) or study.plan.min_effect is not None:
        return None
    return float((ndtri(np.median(q)) / ndtri(0.25)) ** 2)
