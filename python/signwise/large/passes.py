"""The two passes over a large table.

A method's record names a step-up that calls all that it does. So the first pass counts tests and
takes a histogram of q, which bounds that step-up's cut-off. The second collects the rows under the
bound, and the usual procedures run on those alone.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from signwise.common.arrays import Floats, Ints
from signwise.common.messages import arg, speaking
from signwise.common.row_warnings import RowWarning, added
from signwise.engine.plan import Plan
from signwise.engine.regions import Locator
from signwise.engine.stages import study_of
from signwise.engine.study import Study, check_declared, mean_weights
from signwise.errors import DataError
from signwise.evidence.cells import Bounds, added_bounds
from signwise.evidence.values import read_evidence
from signwise.large.parts import Part
from signwise.large.sampling import Drawn, Sampler, merge_drawn
from signwise.large.shortlist import Shortlist, copy_rows
from signwise.procedures.adaptive import LARGE_Q
from signwise.procedures.segments import Segments
from signwise.tables import keys
from signwise.tables.numbers import as_floats
from signwise.tables.table import Column, Table

#: A bin of q is a float's exponent and the first two bits of its fraction: four to each doubling.
_SHIFT = 50
_BINS = 2**13
#: The first bin reaches down to 0. Weights are not scaled yet, so they need more room.
_LEAST, _LEAST_WEIGHTED = 2.0**-50, 2.0**-300
_MERGE_EVERY = 16
_SUMS = ("count", "large", "weight")

Advance = Callable[[int], None]


@dataclass(frozen=True)
class Survey:
    """What the first pass learns. Key columns are named by0, by1, ... and block0, block1, ..."""

    heights: list[int]  #: of each part
    sizes: (
        pl.DataFrame
    )  #: keys, with blocks if their sizes matter; `declared`; `count`, `large`, `weight`
    histogram: pl.DataFrame  #: family keys; `bin` of q / weight; `count`
    drawn: Drawn | None
    warnings: list[RowWarning]
    bounds: Bounds


def merge(surveys: list[Survey]) -> Survey:
    """The survey of several parts together."""

    def total(frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
        stacked = pl.concat(frames, how="vertical_relaxed")
        return stacked.group_by(pl.exclude(_SUMS)).agg(
            pl.selectors.by_name(_SUMS, require_all=False).sum()
        )

    heights = [height for survey in surveys for height in survey.heights]
    warnings = [warning for survey in surveys for warning in survey.warnings]
    samples = [survey.drawn for survey in surveys if survey.drawn]  # none, if no check needs one
    return Survey(
        heights=heights,
        sizes=total(survey.sizes for survey in surveys),
        histogram=total(survey.histogram for survey in surveys),
        drawn=merge_drawn(samples) if surveys[0].drawn else None,
        warnings=added(warnings),
        bounds=added_bounds(survey.bounds for survey in surveys),
    )


@dataclass(frozen=True)
class Job:
    """What every pass needs to know, wherever it runs."""

    plan: Plan
    sampler: Sampler | None
    locator: Locator | None
    language: str  #: of messages, which a worker cannot know by itself

    def survey(
        self, part: Part, advance: Advance = lambda rows: None, shortlist: Shortlist | None = None
    ) -> Survey:
        """The first pass over a part."""
        used: list[Column | None] = [
            *(column for _, column in self.plan.columns()),
            *(self.sampler.columns if self.sampler else ()),
        ]
        used += filter(None, [self.plan.reading.status, self.plan.reading.tested_if])
        if self.locator is not None:
            used = [
                *(c for c in used if c != "block"),
                self.locator.chromosome,
                self.locator.position,
            ]
        found: list[Survey] = []
        offset = 0
        for piece in part.pieces([str(name) for name in dict.fromkeys(used)]):
            with speaking(language=self.language, offset=offset, place=part.place):
                survey, within_reach = self._survey(piece)
            found.append(survey)
            if shortlist is not None:
                shortlist.add(piece, within_reach, offset)
            offset += piece.height
            advance(piece.height)
            found = [merge(found)] if len(found) >= _MERGE_EVERY else found
        return replace(merge(found), heights=[offset])

    def _survey(self, piece: Table) -> tuple[Survey, Ints]:
        piece, warnings = (piece, []) if self.locator is None else self.locator.extend(piece)
        rule, is_weighted = self.plan.rule, self.plan.weights is not None
        horizon = 0.5 if is_weighted else max(rule.reach, LARGE_Q * rule.reads_large) * 1.001
        exact_to = max(horizon, LARGE_Q * 1.001)
        study = study_of(piece, self.plan, exact_to, scale=False)
        tests, height = study.tests, study.tests.q.size
        is_large = rule.muted(tests).q > LARGE_Q if rule.reads_large else None
        by_block = self.plan.rule.method.sized
        segments = tests.by_block().segments if by_block else tests.segments
        counts = segments.at_hand(height)
        used = np.flatnonzero(counts)
        rows = study.source_rows(keys.any_rows(segments.codes, counts))
        declared = segments.n[used] * (self.plan.n_tests is not None)
        sizes = self.keys(piece, rows, blocks=by_block).with_columns(
            declared=declared,
            count=counts[used],
            large=0 if is_large is None else segments.count(is_large)[used],
            weight=np.bincount(segments.of_rows(height), tests.weights)[used]
            if is_weighted
            else 0.0,
        )

        scores = _scores(tests.q, tests.weights)
        small = np.flatnonzero(scores < np.inf if is_weighted else scores <= horizon)
        cells = scores[small].clip(self._least).view(np.int64) >> _SHIFT
        if tests.segments.codes is not None:
            cells += tests.segments.codes[small] * _BINS
        cell = keys.encode([pl.Series(cells)])
        counts = np.bincount(cell.codes) if cell.codes is not None else np.zeros(0, np.int64)
        at = keys.any_rows(cell.codes, counts)
        histogram = self.keys(piece, study.source_rows(small[at])).with_columns(
            bin=cells[at] % _BINS, count=counts[counts > 0]
        )

        drawn = self.sampler.draw(piece) if self.sampler else None
        evidence = study.evidence
        survey = Survey([], sizes, histogram, drawn, warnings + evidence.warnings, evidence.bounds)
        return survey, study.source_rows(small)

    def families(self, survey: Survey) -> pl.DataFrame:
        """Each family's keys, its `n`, and the `cutoff` above which no q is called."""
        by = self._key_names(blocks=False)
        families = survey.sizes.group_by(by).agg(
            pl.col(_SUMS).sum(),
            pl.col("declared").max(),
            pl.col("declared").n_unique().alias("kinds"),
        )
        if (families["kinds"] > 1).any():
            raise DataError(
                f'Column "{self.plan.n_tests}" varies inside a family. For {arg("n_tests")} it '
                "must hold one whole number throughout each."
            )
        n = families["count" if self.plan.n_tests is None else "declared"].cast(pl.Float64)
        check_declared(n.to_numpy(), families["count"].to_numpy())
        weight = np.ones(families.height)
        if self.plan.weights is not None:
            weight = mean_weights(families["weight"].to_numpy(), n.to_numpy(), self.plan.weights)
        families = families.select(*by, "large").with_columns(n=n, weight=weight)

        bins = _beside(survey.histogram.sort("bin"), families, by)
        j = bins.select(pl.col("count").cum_sum().over(by)).to_series().to_numpy().astype(float)
        sizes, index = bins["n"].to_numpy(), bins["bin"].to_numpy()
        critical = self.plan.rule.cutoff(j, sizes, bins["large"].to_numpy().astype(np.int64))
        critical = critical / bins["weight"].to_numpy() * (1 + 1e-9)
        lower_edge = (index << _SHIFT).view(float)
        lower_edge = lower_edge * (lower_edge > self._least)
        cutoffs = (
            bins.with_columns(cutoff=critical * (lower_edge <= critical))
            .group_by(by)
            .agg(pl.col("cutoff").max())
        )
        return _beside(families, cutoffs, by).with_columns(pl.col("cutoff").fill_null(0))

    def collect(
        self, part: Part, height: int, families: pl.DataFrame, advance: Advance = lambda rows: None
    ) -> tuple[pl.DataFrame, Ints]:
        """The second pass over a part: the rows that may be called, and where they stand in it."""
        highest = float(families["cutoff"].to_numpy().max(initial=0))
        frames, places, offset = [], [], 0
        for piece in part.pieces(None):
            piece = piece if self.locator is None else self.locator.extend(piece)[0]
            if self.plan.weights is None:
                q = read_evidence(piece, self.plan.reading, True, highest * 1.001 + 1e-300).q
            else:
                weights = as_floats(piece.column(self.plan.weights, "weights"), "weights")[0]
                q = _scores(read_evidence(piece, self.plan.reading, True).q, weights)
            rows = np.flatnonzero(q <= highest)
            if self.plan.by:
                found = _beside(self.keys(piece, rows), families, self._key_names(blocks=False))
                if found["cutoff"].has_nulls():
                    raise _changed("a family appeared that the first pass did not see")
                rows = rows[q[rows] <= found["cutoff"].to_numpy()]
            frames.append(copy_rows(piece, rows))
            places.append(rows + offset)
            offset += piece.height
            advance(piece.height)
        if offset != height:
            raise _changed(f"it had {height:,} rows in the first pass and {offset:,} in the second")
        return pl.concat(frames, how="vertical_relaxed"), np.concatenate(places)

    def study(self, tail: Table, survey: Survey, families: pl.DataFrame) -> Study:
        """The collected rows, with the sizes of their whole families and blocks."""
        study = study_of(tail, replace(self.plan, n_tests=None), scale=False)
        tests, rows = study.tests, np.arange(tail.height)

        def look_up(segments: Segments, source: pl.DataFrame, name: str, *, blocks: bool) -> Floats:
            found = _beside(
                self.keys(tail, rows, blocks=blocks), source, self._key_names(blocks=blocks)
            )
            values = np.zeros(len(segments))
            values[segments.of_rows(rows.size)] = found[name].to_numpy()
            return values

        n = look_up(tests.segments, families, "n", blocks=False)
        segments, blocks = Segments.families(tests.segments.codes, n), tests.blocks
        if blocks is not None:
            size = n[blocks.family]  # an upper bound will do, unless the method uses the size
            if self.plan.rule.method.sized:
                size = look_up(blocks, survey.sizes, "count", blocks=True)
            blocks = segments.blocks(blocks.codes, size, blocks.family)
        whole = partial(look_up, tests.segments, families, blocks=False)
        weights = (
            None if tests.weights is None else tests.weights / segments.spread(whole("weight"))
        )
        tests = replace(
            tests, segments=segments, blocks=blocks, weights=weights, large=whole("large")
        )
        evidence = replace(study.evidence, warnings=survey.warnings, bounds=survey.bounds)
        return replace(study, evidence=evidence, plan=self.plan, n=n, tests=tests)

    @property
    def _least(self) -> float:
        return _LEAST if self.plan.weights is None else _LEAST_WEIGHTED

    def keys(self, piece: Table, rows: Ints, *, blocks: bool = False) -> pl.DataFrame:
        """The keys of some rows, in types that agree from piece to piece."""
        columns = {"all": pl.Series(np.zeros(rows.size, np.int8))}  # a key even with no `by`
        for name, (argument, column) in self._key_columns(blocks=blocks).items():
            named = piece.column(column, argument)
            values = keys.as_key(named._replace(values=named.values[rows]))
            columns[name] = (
                values.cast(pl.String) if values.dtype in (pl.Categorical, pl.Enum) else values
            )
        return pl.DataFrame(columns)

    def _key_columns(self, *, blocks: bool) -> dict[str, tuple[str, Column]]:
        wanted = {"by": self.plan.by or (), "block": self.plan.block if blocks else ()}
        return {f"{kind}{i}": (kind, key) for kind in wanted for i, key in enumerate(wanted[kind])}

    def _key_names(self, *, blocks: bool) -> list[str]:
        return ["all", *self._key_columns(blocks=blocks)]


def _scores(q: Floats, weights: Floats | None) -> Floats:
    with np.errstate(all="ignore"):
        return q if weights is None else np.where(weights > 0, q / weights, np.inf)


def _changed(how: str) -> DataError:
    return DataError(f"The table changed while it was read: {how}. Save it to a file first.")


def _beside(left: pl.DataFrame, right: pl.DataFrame, on: list[str]) -> pl.DataFrame:
    left = left.cast({name: right.schema[name] for name in on})
    return left.join(right, on=on, how="left", nulls_equal=True, maintain_order="left")
