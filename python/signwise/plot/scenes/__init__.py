"""Each figure's geometry. matplotlib, the report and R only draw it."""

from collections.abc import Callable

from signwise.plot.scenes import families, forest, manhattan, qq, steps, volcano
from signwise.plot.scenes.scene import Scene

SCENES: dict[str, Callable[..., Scene]] = {
    "steps": steps.scene,
    "volcano": volcano.scene,
    "manhattan": manhattan.scene,
    "qq": qq.scene,
    "forest": forest.scene,
    "families": families.scene,
}
