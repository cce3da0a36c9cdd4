"""Each figure's geometry. matplotlib, the report and R only draw it."""

import inspect
from collections.abc import Callable
from typing import Any, Literal, TypeAlias, get_args

from signwise.common.arguments import one_of
from signwise.common.messages import arg
from signwise.display.scan import scan_of
from signwise.engine.stages import Calls
from signwise.engine.study import Study
from signwise.errors import ArgumentError
from signwise.scenes import families, forest, manhattan, qq, steps, volcano
from signwise.scenes.scene import Canvas, Scene

Kind: TypeAlias = Literal["auto", "steps", "volcano", "manhattan", "qq", "forest", "families"]

_FEW_TESTS, _FEW_ROWS = 60, 200  #: so many fit in a forest, and in a table, on one page
_SCENES: dict[str, Callable[..., Scene]] = {
    "steps": steps.scene,
    "volcano": volcano.scene,
    "manhattan": manhattan.scene,
    "qq": qq.scene,
    "forest": forest.scene,
    "families": families.scene,
}


def best_kind(study: Study) -> Kind:
    """The figure that suits a study: a forest if it is small, and a Manhattan plot for a scan."""
    if study.tests.q.size <= _FEW_TESTS and study.table.height <= _FEW_ROWS:
        return "forest"
    return "manhattan" if scan_of(study) else "volcano"


def scene_of(calls: Calls, kind: str, canvas: Canvas, **own: Any) -> Scene:
    """A figure of some calls. `own` has the arguments that only some kinds take."""
    is_chosen = one_of("kind", kind, get_args(Kind)) != "auto"
    kind = kind if is_chosen else best_kind(calls.study)
    given = {name: value for name, value in own.items() if value is not None}
    if unused := sorted(given.keys() - inspect.signature(_SCENES[kind]).parameters.keys()):
        raise ArgumentError(f"A {kind} plot has no use for {arg(unused[0])}. Leave it out.")
    return _SCENES[kind](calls, canvas, **given)
