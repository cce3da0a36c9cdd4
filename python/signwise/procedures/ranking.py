"""Tests in ascending order inside each segment, with scans and searches that respect segments.

Both use complex numbers, which NumPy compares by real part first: with the segment as the real
part and the value as the imaginary part, one exact pass serves every segment.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from signwise.common.arrays import Bools, Floats, Ints
from signwise.procedures.segments import Segments, Tests
from signwise.procedures.sorting import sort_within
from signwise.process.chunks import CHUNK, each_chunk, filled

_COUNTING, _FIRST = np.arange(float(CHUNK)), np.zeros(1, np.int64)


class Step(NamedTuple):
    """Step j among `size` ranked tests, in a family of `n`."""

    j: Floats
    size: Floats
    n: Floats


@dataclass(frozen=True)
class Ranked:
    """Rows in order of segment, then of q."""

    rows: Ints
    q: Floats
    segments: Segments
    bounds: Ints  #: segment k takes the positions from bounds[k] up to bounds[k + 1]

    def segment(self, part: slice = slice(None)) -> Ints:
        """The segment of each position, or a single value where they share one."""
        if self.bounds.size == 2:
            return _FIRST
        start, stop, _ = part.indices(self.q.size)
        first, last = np.searchsorted(self.bounds, [start, stop - 1], "right") - 1
        if first >= last:
            return np.array([max(last, 0)])
        lengths = np.diff(self.bounds[first : last + 2].clip(start, stop))
        return np.repeat(np.arange(first, last + 1), lengths)

    def steps(self, segment: Ints, part: slice = slice(None)) -> Step:
        """The step at each position, given its segment."""
        start, stop, _ = part.indices(self.q.size)
        counting = _COUNTING[: stop - start] if stop - start <= CHUNK else np.arange(stop - start)
        j = counting + (start + 1.0 - self.bounds[segment])
        return Step(j, self.segments.size[segment], self.segments.n[segment])

    def only(self, chosen: Bools) -> "Ranked":
        """The chosen positions, in the same order."""
        kept = np.flatnonzero(chosen)
        return Ranked(self.rows[kept], self.q[kept], self.segments, kept.searchsorted(self.bounds))

    def search(self, rising: Floats, values: Floats, segment: Ints) -> Ints:
        """For each value, the first position in its segment where `rising` exceeds it.

        The values come in order of their segments, so a chunk of them looks at a short stretch.
        """
        plain, wanted = np.asarray(rising), np.asarray(values)
        segment = np.broadcast_to(segment, wanted.shape)

        def found(part: slice) -> Ints:
            first, last = segment[part][[0, -1]]
            near = slice(self.bounds[first], self.bounds[last + 1])
            among, sought = plain[near], wanted[part]
            if first < last:
                among, sought = _pair(self.segment(near), among), _pair(segment[part], sought)
            return np.asarray(among.searchsorted(sought, "right") + near.start)

        return filled(wanted.size, found, np.int64)

    def each(self, values: Callable[[slice, Ints], Floats]) -> Floats:
        """A value for each position, worked out for a chunk and its segments at a time."""
        result = np.empty_like(self.q)
        each_chunk(lambda at: result.__setitem__(at, values(at, self.segment(at))), result.size)
        return result

    def scan(
        self, level: Callable[[Step, Floats], Floats], *, up: bool, out: Floats | None = None
    ) -> Floats:
        """The running minimum of `level` from each segment's end if `up`, else its maximum."""
        best, way = (np.minimum, -1) if up else (np.maximum, 1)
        result = np.empty_like(self.q) if out is None else out
        plain = np.asarray(result)

        def alone(part: slice) -> tuple[slice, int]:
            segment = self.segment(part)
            values = np.asarray(level(self.steps(segment, part), self.q[part]))[::way]
            if segment.size == 1:
                best.accumulate(values, out=plain[part][::way])
            else:
                plain[part] = best.accumulate(_pair(segment[::way], values)).imag[::way]
            return part, segment[::way][0]

        for part, first in each_chunk(alone, self.q.size)[::way][1:]:  # each takes up from the last
            start, stop = self.bounds[first : first + 2]
            if start <= (before := part.stop if up else part.start - 1) < stop:
                rising = plain[max(start, part.start) : min(stop, part.stop)]
                at = rising.searchsorted(plain[before])
                rising[slice(at, None) if up else slice(at)] = plain[before]
        return result


def rank(tests: Tests, chosen: Bools | None) -> Ranked:
    """Rank the chosen rows, or all. For a procedure they must be each segment's smallest q."""
    segments = tests.segments
    rows, q = sort_within(tests.q, segments.codes, len(segments), chosen)
    bounds = np.zeros(len(segments) + 1, np.int64)
    (segments.at_hand(q.size) if chosen is None else segments.count(chosen)).cumsum(out=bounds[1:])
    return Ranked(rows, q, segments, bounds)


def _pair(segment: Ints, values: Floats) -> NDArray[Any]:
    pairs = np.empty(values.size, np.complex128)
    pairs.real, pairs.imag = segment, np.asarray(values)
    return pairs
