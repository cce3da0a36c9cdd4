"""Where the passes run: in this process, or as Dask tasks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np
import polars as pl

from signwise.common.arrays import Ints
from signwise.large import shortlist
from signwise.large.cluster import compute, load_dask
from signwise.large.parts import LazyPart, PandasPart, Part
from signwise.large.passes import Advance, Job, Survey, merge
from signwise.large.shortlist import Shortlist
from signwise.process.progress import progress

_FAN_IN = 8
_COUNTING = "Counting  "
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Here:
    """One part after another, in this process."""

    parts: list[Part]
    shortlists: list[Shortlist] = field(default_factory=list)

    def fold(
        self, label: str, visit: Callable[..., _Result], merge: Callable[[list[_Result]], _Result]
    ) -> _Result:
        """Visit every part, and merge the results."""
        first = self.parts[0]
        with progress(label, first.rows if isinstance(first, LazyPart) else None) as advance:
            return merge([visit(part, advance) for part in self.parts])

    def survey(self, job: Job) -> Survey:
        """Run the first pass."""
        self.shortlists.clear()

        def visit(part: Part, advance: Advance) -> Survey:
            self.shortlists.append(Shortlist(shortlist.ROOM / len(self.parts)))
            return job.survey(part, advance, self.shortlists[-1])

        return self.fold(_COUNTING, visit, merge)

    def collect(
        self, job: Job, heights: list[int], families: pl.DataFrame
    ) -> list[tuple[pl.DataFrame, Ints]]:
        """Run the second pass."""

        def collect(part: Part, height: int, kept: Shortlist) -> tuple[pl.DataFrame, Ints]:
            if not kept.is_whole:
                return job.collect(part, height, families, advance)
            rows = np.concatenate(kept.rows)
            frame, among = job.collect(kept, rows.size, families)
            advance(height)
            return frame, rows[among]

        with progress("Collecting", sum(heights)) as advance:
            return list(map(collect, self.parts, heights, self.shortlists))


@dataclass(frozen=True)
class OnDask:
    """A task for each part, on the current Dask scheduler, which redoes what a lost worker held."""

    parts: list[Any]  #: parts, or delayed ones

    @classmethod
    def of_frame(cls, frame: Any) -> "OnDask":
        """A part for each partition of a Dask DataFrame."""
        partitions = enumerate(frame.to_delayed())
        return cls([_task(PandasPart, one, f" of partition {i}") for i, one in partitions])

    def fold(
        self, label: str, visit: Callable[..., _Result], merge: Callable[[list[_Result]], _Result]
    ) -> _Result:
        """Visit every part. The workers merge the results, so the driver receives one."""
        tasks = [_task(visit, part) for part in self.parts]
        while len(tasks) > 1:
            tasks = [_task(merge, tasks[i : i + _FAN_IN]) for i in range(0, len(tasks), _FAN_IN)]
        return cast(_Result, compute(tasks)[0])

    def survey(self, job: Job) -> Survey:
        """Run the first pass."""
        return self.fold(_COUNTING, job.survey, merge)

    def collect(
        self, job: Job, heights: list[int], families: pl.DataFrame
    ) -> list[tuple[pl.DataFrame, Ints]]:
        """Run the second pass."""
        shared = load_dask().delayed(families, traverse=False)  # one copy in the graph
        pairs = zip(self.parts, heights, strict=True)
        return compute([_task(job.collect, part, height, shared) for part, height in pairs])


def _task(function: Any, *arguments: Any) -> Any:
    return load_dask().delayed(function, pure=False)(*arguments)
