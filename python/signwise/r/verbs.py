"""The verbs that take or give something else in R than in Python."""

import inspect
from collections.abc import Callable
from typing import Any

import polars as pl

from signwise.common.arguments import one_of
from signwise.engine.counts import recount
from signwise.engine.stacking import stacking
from signwise.engine.validation import make_plan
from signwise.plot.scenes import SCENES
from signwise.plot.scenes.scene import COLOURS, Canvas
from signwise.r.fits import choose_rows
from signwise.reporting import page
from signwise.tables.table import Table
from signwise.verbs.p_adjust import adjust_columns

_PARTS: dict[str, Any] = {
    **dict.fromkeys(("part", "text", "kind", "tone", "colour"), pl.String),
    **dict.fromkeys(("x", "y", "x2", "y2"), pl.Float64),
    **{"panel": pl.Int32, "group": pl.Int32, "starts": pl.Boolean},
}


def _report(table: Table, **options: Any) -> pl.DataFrame:
    inspect.unwrap(page.report)(table, **options)
    return pl.DataFrame()


def _scene(table: Table, kind: str, panels: int = 12, **options: Any) -> pl.DataFrame:
    """A figure's marks, names, ticks and words, as rows that say which they are."""
    kind = one_of("kind", kind, tuple(SCENES))
    own = {key: options.pop(key, None) for key in ("along", "position") if kind == "manhattan"}
    canvas = Canvas(letters=60, lines=22, most_panels=int(panels))
    scene = SCENES[kind](recount(table, make_plan(options)), canvas, **own)
    words = [scene.title, scene.x_label, scene.y_label, scene.note, scene.log, str(scene.columns)]
    parts: list[dict[str, Any]] = [
        {"part": "words", "text": words},
        {"part": "limits", "x": scene.x_limits, "y": scene.y_limits},
        {"part": "panel", "text": [panel.title for panel in scene.panels]},
    ]
    for axis, ticks in (("x", scene.x_ticks), ("y", scene.y_ticks)):
        parts += [{"part": f"{axis}_tick", axis: ticks[0], "text": ticks[1]}] if ticks else []
    for number, panel in enumerate(scene.panels, 1):
        for group, marks in enumerate(panel.marks):
            tone = {"tone": marks.tone, "colour": COLOURS[marks.tone]}
            place = {key: getattr(marks, key) for key in ("x", "y", "x2", "y2")}
            parts.append({"part": marks.kind, "panel": number, "group": group, **tone, **place})
            if marks.legend:
                parts.append({"part": "legend", "text": marks.legend, "kind": marks.kind, **tone})
        parts += [{"part": "name", "panel": number, **name._asdict()} for name in panel.names]
    frames = (pl.DataFrame(part, {key: _PARTS[key] for key in part}) for part in parts)
    return pl.concat([pl.DataFrame(schema=_PARTS), *frames], how="diagonal")


def _stacking(table: Table) -> pl.DataFrame:
    """Which column goes where. R moves them itself, so that they keep their classes."""
    plan = stacking(table.names)
    plan.tell()
    rows = [(label, *pair) for label, part in plan.parts.items() for pair in part.items()]
    shared = [(None, name, name) for name in plan.shared]
    return pl.DataFrame(
        shared + rows, dict.fromkeys(["contrast", "new", "old"], pl.String), orient="row"
    )


OWN_VERBS: dict[str, Callable[..., pl.DataFrame]] = {
    "choose_rows": choose_rows,
    "p_adjust": adjust_columns,
    "report": _report,
    "scene": _scene,
    "stacking": _stacking,
}
