"""An analysis as bytes that later releases can open. Pickles and R's saved results hold these.

They are a zip archive of JSON, Arrow and NumPy files, which docs/arrow-format.md describes. No
class of signwise is in them. What the analysis decided and said is stored as it was. The tests
behind it, which the figures need, are read from the table again by the settled options.
"""

import io
import json
import zipfile
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from signwise.analysis.result import Analysis
from signwise.common.messages import Told
from signwise.display.cells import Column as TextColumn
from signwise.display.effects import effect_column
from signwise.engine.outputs import Outputs
from signwise.engine.plan import Plan
from signwise.engine.review import Review
from signwise.engine.stages import Calls, study_of
from signwise.engine.study import Study
from signwise.errors import DataError, FileError
from signwise.evidence.reading import Reading
from signwise.fits.form import Origin
from signwise.procedures.correlated.joint import Joint
from signwise.procedures.methods import METHODS
from signwise.procedures.rule import Rule
from signwise.reporting.printout import Printout
from signwise.tables.adapters import as_table
from signwise.tables.matrices import Matrix
from signwise.tables.table import Column, Table
from signwise.version import __version__

FORMAT_VERSION = 1
#: The fields that are stored under their own names. To rename one is to change the format.
_OF_RULE = ("errors", "alpha", "split", "null", "caveat")
_OF_PLAN = ("terms", "by", "block", "id", "n_tests", "weights", "covariate", "min_effect", "null")
_SWITCHES = ("wants_intervals", "on_invalid", "check")
_OF_READING = (
    "columns", "is_computed", "labels", "has_words", "origin", "up", "shown", "status", "tested_if",
    "own_sign", "min_effect",
)  # fmt: skip
_OF_JOINT = ("x", "dof", "matrix", "places")


def dump(analysis: Analysis) -> bytes:
    """The bytes of an analysis."""
    if isinstance(analysis, _Restored):
        return analysis._content
    calls = analysis._shown
    study, origin, joint = calls.study, calls.study.table.origin, calls.study.tests.joint
    plan, computed = _with_named_columns(study)
    description = {
        "format_version": FORMAT_VERSION,
        "signwise_version": __version__,
        "rule": {"method": calls.rule.method.name, **_fields(calls.rule, _OF_RULE)},
        "plan": _fields(plan, (*_OF_PLAN, *_SWITCHES)),
        "reading": {"effect": effect_column(study), **_fields(plan.reading, _OF_READING)},
        "computed": {key: values.name for key, values in computed.items()},
        "origin": origin and {"library": origin.library, "ratios": list(origin.ratios)},
        "matrix": joint and ("draws" if joint.is_resampled else "covariance"),
        "is_matrix_given": bool(plan.covariance or plan.draws),
        "outputs": vars(analysis._outputs),
        "messages": analysis._told,
        "methods": analysis._methods,
        "printout": analysis._printout._asdict(),
    }
    frames = {
        "data": study.table.to_polars(),
        "computed": pl.DataFrame(computed),
        "new": analysis._new_columns,
        "summary": analysis.summary,
        "checks": analysis.checks,
    }
    arrays = {"sign": study.tests.sign, **_fields(calls, ("adjusted", "direction"))}
    arrays |= {} if calls.limits is None else {"limits": calls.limits}
    arrays |= _fields(joint, _OF_JOINT) if joint else {}
    return _zipped(description, frames, arrays)


def _fields(record: object, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names}


def _with_named_columns(study: Study) -> tuple[Plan, dict[str, pl.Series]]:
    """The plan with a key for each expression and each derived column, and the values of those."""
    computed: dict[str, pl.Series] = {}

    def key_for(name: str, values: pl.Series) -> str:
        key = f"computed {len(computed)}"
        while key in study.table.names:
            key += "'"
        computed[key] = values.alias(name)
        return key

    def named(column: Column) -> str:
        if isinstance(column, str):
            return column
        name, values = study.table.column(column, "")
        return name if column.meta.is_column() else key_for(name, values)

    plan = study.plan.with_columns(named)
    if derived := plan.reading.derived:
        key = key_for(*study.evidence.columns[derived.argument])
        columns = {**plan.reading.columns, derived.argument: key}
        plan = replace(plan, reading=replace(plan.reading, columns=columns))
    return plan, computed


def _zipped(
    description: dict[str, Any], frames: dict[str, pl.DataFrame], arrays: dict[str, NDArray[Any]]
) -> bytes:
    for name, kind in frames["data"].schema.items():
        if kind == pl.Object:
            raise DataError(
                f'Column "{name}" holds Python objects, which an analysis cannot be saved with. '
                "Convert it to text, or leave it out."
            )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("analysis.json", json.dumps(description, default=np.generic.item))
        for name, frame in frames.items():
            archive.writestr(f"{name}.arrow", frame.write_ipc(None).getbuffer())
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.save(file, array, allow_pickle=False)
    return content.getvalue()


def restore(content: bytes, table: object = None) -> Analysis:
    """The analysis that `dump` has stored, with its `table` if that is not one of Polars.

    Pickles name this function, so it must stay where it is.
    """
    return _Restored(content, table)


class _Restored(Analysis):
    """A stored analysis. It prints, and gives its tables, without any computation."""

    def __init__(self, content: bytes, table: object) -> None:
        self._content, self._archive = content, zipfile.ZipFile(io.BytesIO(content))
        self._description = description = json.loads(self._archive.read("analysis.json"))
        if description["format_version"] > FORMAT_VERSION:
            raise FileError(
                f"This analysis was saved by signwise {description['signwise_version']}, in a "
                f"format that signwise {__version__} does not know. Upgrade signwise to open it."
            )
        self._outputs = Outputs(**description["outputs"])
        self._told = [Told(*message) for message in description["messages"]]
        self._methods = description["methods"]
        printed = description["printout"]
        columns = {
            part: [TextColumn(*one) for one in printed[part]] for part in ("names", "results")
        }
        self._printout = Printout(**printed | columns)
        self._data, self._new_columns = self._frame("data"), self._frame("new")
        self.table = self._data.hstack(self._new_columns) if table is None else table
        self.summary, self.checks = self._frame("summary"), self._frame("checks")

    def _frame(self, name: str) -> pl.DataFrame:
        return pl.read_ipc(self._archive.read(f"{name}.arrow"))

    def _array(self, name: str) -> Any:
        if f"{name}.npy" not in self._archive.namelist():
            return None
        return np.load(io.BytesIO(self._archive.read(f"{name}.npy")), allow_pickle=False)

    @cached_property
    def _shown(self) -> Calls:
        plan = self._plan()
        study = study_of(self._table(), plan)
        tests = replace(study.tests, sign=self._array("sign"), joint=self._joint(plan))
        if tests.joint and self._description["is_matrix_given"]:
            given: dict[str, Any] = {self._description["matrix"]: Matrix(tests.joint.matrix)}
            plan = replace(plan, **given)
        study = replace(study, plan=plan, tests=tests)
        adjusted, direction, limits = map(self._array, ("adjusted", "direction", "limits"))
        return Calls(study, plan.rule, adjusted, direction, Review(plan), limits)

    @property
    def _calls(self) -> Calls:  # type: ignore[override]
        return self._shown

    def _table(self) -> Table:
        said = self._description["origin"]
        origin = Origin(said["library"], ratios=said["ratios"]) if said else None
        return replace(as_table(self._data), origin=origin)

    def _plan(self) -> Plan:
        rule, options, reading = (dict(self._description[n]) for n in ("rule", "plan", "reading"))
        for fields in (options, reading):  # JSON has made lists of the tuples
            fields |= {name: tuple(v) for name, v in fields.items() if isinstance(v, list)}
        method = METHODS[rule.pop("method")]
        plan = Plan((Rule(method, **rule),), Reading(**reading), **options)
        names, computed = self._description["computed"], self._frame("computed")
        return plan.with_columns(
            lambda key: pl.lit(computed[str(key)]).alias(names[key]) if key in names else key
        )

    def _joint(self, plan: Plan) -> Joint | None:
        if (kind := self._description["matrix"]) is None:
            return None
        x, dof, matrix, places = map(self._array, _OF_JOINT)
        return Joint(x, dof, matrix, places, plan.rule.alpha, is_resampled=kind == "draws")
