"""The verbs that take or give something else in R than in Python."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import polars as pl

from signwise.analysis import stored
from signwise.analysis.drawn import calls_to_draw
from signwise.analysis.result import Analysis, analysis_of, description_of, settled
from signwise.common.messages import Told
from signwise.display.text import widest
from signwise.engine.outputs import split_options
from signwise.engine.stacking import stacking
from signwise.engine.validation import make_plan
from signwise.r.fits import choose_rows
from signwise.r.tidy import confint, tidy
from signwise.reporting.page import check_name
from signwise.scenes import scene_of
from signwise.scenes.scene import COLOURS, Canvas, Scene
from signwise.tables.table import Table
from signwise.verbs.p_adjust import adjust_columns

_PARTS: dict[str, Any] = {
    **dict.fromkeys(("part", "text", "kind", "tone", "colour"), pl.String),
    **dict.fromkeys(("x", "y", "x2", "y2", "align"), pl.Float64),
    **dict.fromkeys(("panel", "group"), pl.Int32),
}


class Parts(NamedTuple):
    """An analysis for R: its tables and texts, and the bytes that its other views are made from."""

    frames: dict[str, pl.DataFrame]
    content: bytes


def _analyze(table: Table, told: Sequence[Told] = (), **options: Any) -> Parts:
    analysis = analysis_of(table, *split_options(options), told)
    texts = {
        "methods": analysis.methods_text,
        "print": repr(analysis),
        "html": analysis._repr_html_(),
    }
    frames = {"new": analysis._new_columns, "summary": analysis.summary, "checks": analysis.checks}
    return Parts(frames | {"texts": pl.DataFrame(texts)}, stored.dump(analysis))


def _formatted(analysis: Analysis, decimals: int | None = None) -> pl.DataFrame:
    return analysis.formatted(decimals=decimals)


def _report(
    data: Table | Analysis,
    path: str,
    title: str | None = None,
    told: Sequence[Told] = (),
    **options: Any,
) -> pl.DataFrame:
    check_name(path)
    if isinstance(data, Analysis):
        settled(data, options).report(path, title=title)
    else:
        description_of(data, make_plan(options), told).report(path, title=title)
    return pl.DataFrame()


def _scene(data: Table | Analysis, kind: str, panels: int = 12, **options: Any) -> pl.DataFrame:
    """A figure's marks, names, ticks and words, as rows that say which they are."""
    own = {name: options.pop(name, None) for name in ("along", "position", "highlight")}
    canvas = Canvas(letters=72, lines=24, widening=1, name_letters=28, most_panels=int(panels))
    scene = scene_of(calls_to_draw(data, options), kind, canvas, **own)
    parts = [*_frame_of(scene), *_panels_of(scene), *_table_of(scene)]
    frames = (pl.DataFrame(part, {key: _PARTS[key] for key in part}) for part in parts)
    return pl.concat([pl.DataFrame(schema=_PARTS), *frames], how="diagonal")


def _frame_of(scene: Scene) -> Iterator[dict[str, Any]]:
    words = [scene.title, scene.x_label, scene.y_label, scene.note, scene.log, str(scene.columns)]
    yield {"part": "words", "text": words}
    yield {"part": "limits", "x": scene.x_limits, "y": scene.y_limits}
    if scene.y_ticks:
        yield {"part": "y_tick", "y": scene.y_ticks[0], "text": scene.y_ticks[1]}


def _panels_of(scene: Scene) -> Iterator[dict[str, Any]]:
    for number, panel in enumerate(scene.panels, 1):
        (left, right), ticks = scene.x_axis(panel)
        yield {"part": "panel", "panel": number, "text": panel.title, "x": left, "x2": right}
        if ticks:
            yield {"part": "x_tick", "panel": number, "x": ticks[0], "text": ticks[1]}
        for group, marks in enumerate(panel.marks):
            tone = {"tone": marks.tone, "colour": COLOURS[marks.tone]}
            place = {key: getattr(marks, key) for key in ("x", "y", "x2", "y2")}
            yield {"part": marks.kind, "panel": number, "group": group, **tone, **place}
            if marks.legend:
                yield {"part": "legend", "text": marks.legend, "kind": marks.kind, **tone}
        for name in panel.names:
            yield {"part": "name", "panel": number, "colour": COLOURS[name.tone], **name._asdict()}


def _table_of(scene: Scene) -> Iterator[dict[str, Any]]:
    """Each column of a forest's text. It starts and ends so many letters from the axes."""
    start = 0
    for column in scene.table:
        assert scene.y_ticks is not None
        end = start + widest([column.heading, *column.cells])
        place = {"x": start, "x2": end, "align": float(column.is_number)}
        yield {"part": "heading", "text": column.heading, **place}
        yield {"part": "cell", "text": column.cells, "y": scene.y_ticks[0], **place}
        start = end + 2


def _stacking(table: Table) -> pl.DataFrame:
    """Which column goes where. R moves them itself, so that they keep their classes."""
    plan = stacking(table.names)
    plan.tell()
    rows = [(label, *pair) for label, part in plan.parts.items() for pair in part.items()]
    shared = [(None, name, name) for name in plan.shared]
    return pl.DataFrame(
        shared + rows, dict.fromkeys(["contrast", "new", "old"], pl.String), orient="row"
    )


OWN_VERBS: dict[str, Callable[..., pl.DataFrame | Parts]] = {
    "analyze": _analyze,
    "choose_rows": choose_rows,
    "confint": confint,
    "formatted": _formatted,
    "p_adjust": adjust_columns,
    "report": _report,
    "scene": _scene,
    "stacking": _stacking,
    "tidy": tidy,
}
