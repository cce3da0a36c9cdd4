"""From a command's flags to a table and the library's options."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from signwise.common.messages import arg
from signwise.engine.choice import MATRICES
from signwise.engine.plan import Plan
from signwise.engine.regions import Locator, load_regions
from signwise.engine.stacking import stacked
from signwise.errors import ArgumentError, FileError
from signwise.io.carried import Carried
from signwise.io.columnar import files_of
from signwise.io.dialect import Notes
from signwise.io.load import Cells, Hints, read_as_typed, reshaped
from signwise.io.matrix import read_matrix
from signwise.io.source import Source
from signwise.io.target import check_writable, is_stream
from signwise.io.writing import is_text
from signwise.process import signals, supervisor
from signwise.tables.table import Table


@dataclass(frozen=True)
class Request:
    """A command's flags, sorted by what they are for."""

    hints: Hints
    locator: Locator | None
    options: dict[str, Any]
    stack: bool = False
    regions_file: str = ""

    @classmethod
    def of(cls, flags: dict[str, Any]) -> "Request":
        """Sort the flags. Those not given are left out."""
        options = typed_flags(flags)
        if options.pop("no_check", False):
            options["check"] = False
        stack = options.pop("stack", False)
        options |= {name: read_matrix(options[name], name) for name in MATRICES if name in options}
        hints = Hints(**{name: options.pop(name, None) for name in vars(Hints())})
        names = ("regions", "chromosome", "position", "outside")
        regions = {name: options.pop(name) for name in names if name in options}
        if not regions:
            return cls(hints, None, options, stack)
        if "regions" not in regions:
            raise ArgumentError(f"{arg(next(iter(regions)))} needs {arg('regions', 'BED')}.")
        if "block" in options:
            raise ArgumentError(
                f"{arg('regions')} and {arg('block')} both give the blocks. Give one."
            )
        locator = Locator(
            load_regions(regions["regions"]),
            regions.get("chromosome"),
            regions.get("position"),
            regions.get("outside", "null"),
        )
        return cls(
            hints, locator, {**options, "block": "block"}, stack, Path(regions["regions"]).name
        )

    def noted_in(self, plan: Plan) -> Plan:
        """The plan, with the name of the file that its blocks come from."""
        return replace(plan, regions_file=self.regions_file)

    def table(self, file: str, *, needs_all: bool = False) -> Table:
        """The file, with its blocks if they come from regions."""
        table = read_as_typed(file, self.hints, needs_all=needs_all or self.stack)
        table = reshaped(table, stacked) if self.stack else table
        return table if self.locator is None else self.locator.apply(table)


def typed_flags(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that the user typed."""
    return {
        name: value for name, value in flags.items() if not (value in (None, ()) or value is False)
    }


def spare_inputs(flags: Mapping[str, Any], *, in_place: bool) -> None:
    """Refuse an output that would replace an input, or another output.

    With `in_place` the table may go back to its own file, since all of it comes back.
    """
    outputs = {key: flags[key] for key in ("output", "plot") if flags.get(key) not in (None, "-")}
    outputs = {key: Path(path).expanduser() for key, path in outputs.items() if not is_stream(path)}
    if len({path.resolve() for path in outputs.values()}) < len(outputs):
        raise ArgumentError(f"{arg('output')} and {arg('plot')} name the same file. Change one.")
    named = flags.get("file", ())
    tables = [
        file for name in ([named] if isinstance(named, str) else named) for file in files_of(name)
    ]
    others = [flags[key] for key in ("regions", "correlation", *MATRICES) if flags.get(key)]
    for key, path in outputs.items():
        check_writable(path)
        is_table = key == "output" and len(tables) == 1
        may_be_table = in_place and is_table and not _is_workbook(path)
        for file in others if may_be_table else others + tables:
            with suppress(OSError, ValueError):  # such as a file that is not there
                held = (
                    os.fstat(sys.stdin.fileno()) if file == "-" else Path(file).expanduser().stat()
                )
                if os.path.samestat(held, path.stat()):
                    break
        else:
            continue
        raise FileError(f'{arg(key, path)} would replace the input "{file}". Choose another name.')


def _is_workbook(path: Path) -> bool:
    """Whether a file is a workbook, by its name or its content. One holds more than its table."""
    if path.suffix.lower() in (".xlsx", ".xlsb", ".xls", ".ods"):
        return True
    with suppress(OSError):  # such as a file that is not there yet
        return Source(str(path), path).kind == "workbook"
    return False


@contextmanager
def spooled(files: tuple[str, ...]) -> Iterator[list[str]]:
    """The files, with standard input saved to disk so that it can be read twice."""
    if "-" not in files:
        yield list(files)
        return
    with signals.tidy_exit(), ExitStack() as stack:
        try:
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), "standard input")
            supervisor.tell("scratch", copy.parent)
            with copy.open("wb") as stream:
                shutil.copyfileobj(sys.stdin.buffer, stream)
        except OSError as error:
            raise FileError(
                "Standard input must be read twice, and its copy cannot be saved: "
                f"{error.strerror}. Set TMPDIR to a folder with room for it, or name a file."
            ) from error
        yield [str(copy) if file == "-" else file for file in files]


def what_to_keep(
    file: str, output: str | None, table: Table | None = None
) -> Carried | Notes | None:
    """What goes out with the table: Arrow's metadata, or the notes of a text that is replaced."""
    first = Path(files_of(file)[0]).expanduser()
    if output in (None, "-") or file == "-" or not first.is_file():
        return None
    assert output is not None
    if not is_text(output):
        return Carried.of_file(Source.at(first))
    is_in_place = Path(output).expanduser().exists() and first.samefile(Path(output).expanduser())
    return table.dialect.notes if is_in_place and isinstance(table, Cells) else None
