"""From a user's matrix to the joint distribution of a study's tests, with its faults refused."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import polars as pl

from signwise.common.arrays import Bools, Floats, Ints
from signwise.common.messages import arg, count, quoted, row, warn
from signwise.engine.caveats import with_caveat
from signwise.engine.clusters import check_clusters
from signwise.engine.study import Study
from signwise.errors import ArgumentError, DataError, SignwiseError, SignwiseNotice
from signwise.evidence.facts.rounding import Rounded
from signwise.evidence.values import statistic_of
from signwise.fits.joint import normalised
from signwise.fits.refusals import without_correlation
from signwise.procedures import tails
from signwise.procedures.correlated.joint import Joint
from signwise.tables.matrices import Matrix
from signwise.tables.numbers import numeric_cells

MOST_DENSE = 5000  #: tests in a family. The work grows with the square of their number.
_ROUNDING = 0.005  #: of a correlation that was saved with two decimals
_NOTABLE, _MOST_TO_TELL = 0.3, 2000  #: a correlation worth a notice, and the rows to look through
_SORTED = 8  #: so many p-values stand in order by chance once in 40,000 tables
_OFF_CENTRE = 0.5  #: standard deviations. The bias of a bootstrap is far smaller.
_DRAWS_TO_JUDGE = 10  #: fewer say little of their mean or their spread
#: The standard deviation of a resampled statistic is near 1, or well above with few subjects.
_LEAST_SPREAD, _MOST_SPREAD = 0.5, 5
_FEW_DOF = 100  #: with more, it hardly matters whether the tests share a variance estimate


def with_joint(study: Study) -> Study:
    """The study with what its methods need to know of the dependence."""
    plan = study.plan
    origin = study.table.origin
    if not plan.is_joint:
        _tell_correlation(study)
        return study
    name, matrix = ("draws", plan.draws) if plan.draws else ("covariance", plan.covariance)
    is_own = matrix is None  # the user gave none, so it must come from a fit
    if is_own and origin and origin.correlation:
        check_size(int(study.n.max(initial=0)))
        matrix = Matrix(origin.correlation())
        check_clusters(origin.cluster_sizes(), _dof_of_tests(study))
    if matrix is None:
        raise ArgumentError(
            f"{arg('dependence', 'known')} and its methods need the tests' correlation. Give "
            f"{arg('covariance')}, or resampled statistics as {arg('draws')}."
        )
    if name == "covariance":
        check_size(int(study.n.max(initial=0)))
    places = _places(study, matrix, name)
    x, dof, is_mixed = _statistics(study, are_raw=name == "draws")
    if name == "draws":
        _check_draws(study, matrix, places)
    else:
        _check_covariance(study, matrix, places, is_own=is_own)
    joint = Joint(x, dof, matrix.values, places, plan.rule.alpha, name == "draws")
    study = replace(study, tests=replace(study.tests, joint=joint))
    are_all_z = bool(np.isinf(_dof_of_tests(study)).all())
    return with_caveat(study, are_all_z=are_all_z, were_turned_into_z=is_mixed)


def _tell_correlation(study: Study) -> None:
    """Say so, if a fit's own estimates are not as independent as the method assumes."""
    origin, rules, family = study.table.origin, study.plan.rules, study.tests.segments
    if not (origin and origin.correlation) or study.table.height > _MOST_TO_TELL:
        return
    if len(rules) > 1 or rules[0].method.dependence != "independent":
        return
    rows = study.tested_rows
    with suppress(SignwiseError):  # then the fit does not know its correlation
        codes, rho = family.of_rows(rows.size), origin.correlation()[np.ix_(rows, rows)]
        pairs = np.nan_to_num(rho[np.triu(codes[:, None] == codes, 1)])
        if np.abs(pairs).max(initial=0) >= _NOTABLE:
            warn(
                "This method assumes independent tests, but these estimates have correlations up "
                f"to {pairs[np.abs(pairs).argmax()]:.2f}. {arg('dependence', 'known')} allows for "
                "them.",
                SignwiseNotice,
            )


def check_size(n: int) -> None:
    """Refuse a family that is too large for a dense matrix."""
    if n > MOST_DENSE:
        raise DataError(
            f"A family of {n:,} tests is too large for {arg('covariance')}, which takes up to "
            f"{MOST_DENSE:,}. Give resampled statistics as {arg('draws')}, or cut the tests into "
            f"independent blocks and use {arg('method', 'block_bh')}."
        )


def _places(study: Study, matrix: Matrix, name: str) -> Ints:
    """Each test's column of the matrix."""
    table, key = study.table, study.plan.id
    if matrix.labels is None:
        if matrix.values.shape[1] != table.height or (key is not None and not study.plan.block):
            raise DataError(
                f"{arg(name)} is {matrix} with no labels, and the table has "
                f"{count(table.height, 'row')}. It needs a column for each row, in their order and "
                f"with no {arg('id')}; or else labels, to be matched to the column {arg('id')}."
            )
        return study.tested_rows
    if key is None:
        raise _needs_id(study, matrix.labels, name)
    column = table.column(key, "id")
    ids = _as_text(column.values if study.tested is None else column.values.filter(study.tested))
    places = ids.cast(pl.Enum(matrix.labels), strict=False).to_physical()
    if places.has_nulls():
        absent = places.is_null().arg_true().to_numpy()
        raise DataError(
            f'Column "{column.name}" has {count(absent.size, "label")} that {arg(name)} lacks; the '
            f"first is {ids[int(absent[0])]!r}, in {row(study.source_rows(absent)[0])}. Its labels "
            f"are {quoted(matrix.labels, 5)}."
        )
    found = places.to_numpy().astype(np.int64)
    keys = pl.Series(study.tests.segments.of_rows(found.size) * len(matrix.labels) + found)
    if (repeats := (~keys.is_first_distinct()).arg_true().to_numpy()).size:
        raise DataError(
            f'Column "{column.name}" repeats {ids[int(repeats[0])]!r} inside a family, in '
            f"{row(study.source_rows(repeats)[0])}. Give each test its own label, or part the "
            f"families with {arg('by')}."
        )
    return found


def _as_text(values: pl.Series) -> pl.Series:
    is_whole = values.dtype.is_float() and (values % 1 == 0).all()
    return (values.cast(pl.Int64) if is_whole else values).cast(pl.String)


def _needs_id(study: Study, labels: list[str], name: str) -> DataError:
    table, rows = study.table, study.source_rows(np.arange(min(study.tests.q.size, 100)))
    cells = ((key, table.cells(key, rows)) for key in table.names[:50])
    fits = [
        key
        for key, values in cells
        if not values.dtype.is_nested() and not values.dtype.is_object()
        if _as_text(values).is_in(labels).fill_null(False).all()
    ]
    advice = (
        f"Give {arg('id', fits[0])}" if fits else f"Name the column that has them as {arg('id')}"
    )
    return DataError(
        f"{arg(name)} has the labels {quoted(labels, 3)}, and they must be matched to the rows. "
        f"{advice}. A matrix without labels follows the order of the rows."
    )


def _dof_of_tests(study: Study) -> Floats:
    """Each test's degrees of freedom, which are infinite for a z test."""
    given = study.evidence.values.get("dof", study.plan.reading.shown.get("dof", np.inf))
    given = study.table.numbers(given) if isinstance(given, str) else given
    dof = study.of_tests(np.broadcast_to(given, study.table.height))
    return np.where(np.isnan(dof), np.inf, dof)


def _statistics(study: Study, *, are_raw: bool) -> tuple[Floats, Floats, bool]:
    """Each test's statistic, each family's degrees of freedom, and whether a family had several."""
    tests, values, dof = study.tests, study.evidence.values, _dof_of_tests(study)
    family = tests.segments.of_rows(dof.size)
    own = np.full(len(tests.segments), np.inf)
    own[family] = dof
    is_mixed = np.bincount(family, dof != own[family], own.size) > 0
    origin, layout = study.table.origin, study.plan.reading.layout
    if (origin and origin.is_separate) or (layout and not layout.is_one_fit):
        is_mixed |= np.isfinite(own)
    own[is_mixed | (own > 1e7)] = np.inf
    is_told = origin or layout or are_raw or "dof" in values or study.plan.is_group
    if not is_told and own.min(initial=np.inf) <= _FEW_DOF:
        warn(
            "The p-values show t tests, which are taken to share one variance estimate, as in one "
            "fitted model. If they come from separate outcomes or fits, give as "
            f"{arg('statistic')} the z that has each row's p-value and sign, with no {arg('dof')}.",
            SignwiseNotice,
        )
    size = np.where(
        np.isinf(own[family]),
        tails.quantile(tests.q, None),
        tails.quantile(tests.q, own[family].clip(max=1e7)),
    )
    size[tests.q == 0] = np.inf
    has_p = not values.keys().isdisjoint(("p_value", "neg_log10_p", "log10_p", "p_upper"))
    if are_raw and ("statistic" in values or not has_p):  # draws are on the statistic's own scale
        size = np.abs(study.of_tests(statistic_of(values)))
    return np.where(tests.sign != 0, np.copysign(size, tests.sign), 0), own, bool(is_mixed.any())


def _where(study: Study, matrix: Matrix, place: int) -> str:
    return f'"{matrix.labels[place]}"' if matrix.labels else row(place)


def _check_covariance(study: Study, matrix: Matrix, places: Ints, *, is_own: bool) -> None:
    """Only what the tests use must be sound: an untested row's covariances may well be missing."""
    family = study.tests.segments.of_rows(places.size)
    order = np.lexsort([places, family])
    parts = np.split(places[order], np.flatnonzero(np.diff(family[order])) + 1)
    is_exchangeable = True
    for part in {part.tobytes(): part for part in parts if part.size}.values():
        values = matrix.values[np.ix_(part, part)].astype(float, copy=False)

        def refuse(bad: Bools, fault: str, part: Ints = part) -> None:
            if bad.any():
                first = part[np.argwhere(bad)[0]]
                at = " and ".join(dict.fromkeys(_where(study, matrix, int(i)) for i in first))
                raise DataError(f"{arg('covariance')} {fault.format(at)}")

        if is_own and not np.isfinite(values).all():
            raise without_correlation(
                "The fit does not give the correlation of every pair of tests in a family. If its "
                f"rows come in separate sets, keep those apart with {arg('by')}."
            )
        refuse(
            ~np.isfinite(values),
            "is NaN or infinite for {}. Fill that in, or make that test missing.",
        )
        refuse(
            values.diagonal() <= 0,
            "has a variance that is not above 0, for {}. Make that test missing.",
        )
        rho = normalised(values)
        refuse(
            np.abs(rho - rho.T) > _ROUNDING,
            "is not symmetric: see {}. Give the whole matrix, with rows and columns in one order.",
        )
        refuse(np.abs(rho) > 1 + _ROUNDING, "is no covariance: it gives {} a correlation beyond 1.")
        error = (Rounded.of(first := values[0, :2000]).high - first) / np.sqrt(
            values[0, 0] * values.diagonal()[:2000]
        )
        slack = 1e-8 + 2 * min(error.max(), _ROUNDING) * np.sqrt(part.size)  # what rounding can do
        try:
            np.linalg.cholesky(rho + slack * np.eye(part.size))
        except np.linalg.LinAlgError:
            raise DataError(
                f"{arg('covariance')} is no covariance: as a correlation matrix it has the "
                f"eigenvalue {np.linalg.eigvalsh(rho)[0]:.3g}. Correlations from pairwise "
                "complete rows can "
                "do that. Compute them all from the same rows."
            ) from None
        if part.size > 1:
            is_exchangeable &= bool(np.ptp(rho[np.triu_indices(min(part.size, 50), 1)]) < 1e-9)
    if not (is_own or _check_variances(study, matrix, places) or is_exchangeable):
        _check_order(study, matrix, "covariance")


def _check_variances(study: Study, matrix: Matrix, places: Ints) -> bool:
    """Variances must follow the squared standard errors. Say whether that shows the order."""
    name = study.plan.reading.columns.get("std_error", study.plan.reading.shown.get("std_error"))
    variances = matrix.values.diagonal()[places].astype(float)
    if not isinstance(name, str | pl.Expr) or np.allclose(variances, 1, 0, _ROUNDING):
        return False
    column = study.table.column(name, "std_error")
    errors = study.of_tests(numeric_cells(column.values))
    ratio = Rounded.of(errors, 2).joined(
        np.divide, Rounded.of(variances, 2).through(lambda v: np.sqrt(v.clip(1e-300)))
    )
    family = study.tests.segments.of_rows(places.size)
    low = np.zeros(len(study.tests.segments))
    np.fmax.at(low, family, ratio.low)
    if (bad := np.flatnonzero(ratio.high * 1.01 < low[family])).size:
        raise DataError(
            f'The variances in {arg("covariance")} do not follow column "{column.name}"; see '
            f"{row(study.source_rows(bad)[0])}. The table may have been sorted since the matrix "
            f"was made. Label the matrix and give {arg('id')}, or restore the order. If the "
            "standard "
            "errors are of another kind, give the correlation matrix."
        )
    return bool(np.ptp(variances) > 0.05 * variances.max())


def _check_order(study: Study, matrix: Matrix, name: str) -> None:
    steps = np.diff(study.tests.q)
    is_sorted_by_p = (steps >= 0).all() and (steps > 0).sum() >= _SORTED - 1
    is_matched_by_position = matrix.labels is None
    if study.plan.check and is_matched_by_position and is_sorted_by_p:
        warn(
            f"The table is sorted by its p-values, and {arg(name)} follows the order of the rows. "
            f"If it was made before the sort, the calls are wrong. Label it, and give {arg('id')}."
        )


def _check_draws(study: Study, matrix: Matrix, places: Ints) -> None:
    draws, used = matrix.values, np.unique(places)
    sums, step = np.zeros((2, used.size)), max((1 << 20) // max(used.size, 1), 1)
    for start in range(0, len(draws), step):
        part = draws[start : start + step].take(used, axis=1).astype(float, copy=False)
        sums += part.sum(axis=0), np.einsum("ij,ij->j", part, part)
    if (bad := used[~np.isfinite(sums[1])]).size:
        raise DataError(
            f"{arg('draws')} has NaN or infinite values for {_where(study, matrix, bad[0])}. "
            "Leave out the resamples that failed."
        )
    b, alpha = len(draws), study.plan.rule.alpha
    mean = sums[0] / max(b, 1)
    spread = np.sqrt((sums[1] / max(b, 1) - mean**2).clip(0))
    if (
        b >= _DRAWS_TO_JUDGE
        and (bad := np.flatnonzero(np.abs(mean) > spread * (_OFF_CENTRE + 6 / np.sqrt(b)))).size
    ):
        raise DataError(
            f"{arg('draws')} is not centred: for {_where(study, matrix, used[bad[0]])} its mean is "
            f"{mean[bad[0]]:.3g}. Keep the signs, and subtract the observed estimate from each "
            "bootstrap estimate before you divide by its standard error."
        )
    if (b + 1) * alpha < 1:
        warn(
            f"With {count(b, 'resample')} in {arg('draws')}, no adjusted p-value can reach "
            f"{alpha:g}. Give thousands."
        )
    if b >= _DRAWS_TO_JUDGE and used.size:
        _check_spread(float(np.median(spread)))
    _check_order(study, matrix, "draws")


def _check_spread(typical: float) -> None:
    if not _LEAST_SPREAD < typical < _MOST_SPREAD:
        warn(
            f"The columns of {arg('draws')} have a standard deviation of about {typical:.2g}, "
            "where a z or t statistic has 1. Divide each resampled estimate by its standard "
            "error."
        )
