"""The correlation of estimates: within one fit, and between fits that share their subjects.

Fits are joined as in Pipper, Ritz and Bisgaard's multiple marginal models. To first order, each
estimate is a sum of one contribution from each subject. The contributions are summed within any
clusters, and their cross products estimate the joint covariance.
"""

import itertools
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from signwise.common.arrays import Floats, Ints
from signwise.common.messages import arg
from signwise.errors import ArgumentError
from signwise.fits.form import CorrelationSource, Fit, Origin, Scores
from signwise.fits.refusals import NoScoresError, without_correlation

_ERROR_OF_VARIANCE = 1e-4  #: relative, between a covariance matrix and the standard errors
#: The contributions of a plain fit sum to zero. This is in standard errors of the estimate.
_MOST_SUM_OF_SCORES = 0.25
_SAME = 1 - 1e-9  #: the agreement of two variables that differ at most in their units
#: Variables of one name agree at least this well, even if each fit made its own spline basis.
_ALIKE = 0.9
_STEPS_THAT_SHOW_A_SORT = 10  #: so many go one way by chance once in 500 times at most
_LEAST_SHARE_OF_ROWS = 0.5  #: of the smaller fit, that another fit of the same subjects has too


def normalised(covariance: Floats) -> Floats:
    """A covariance as a correlation."""
    with np.errstate(all="ignore"):
        spread = np.sqrt(covariance.diagonal())
        return np.asarray(covariance / np.outer(spread, spread))


def own_correlation(fit: Fit) -> Floats:
    """The correlation of a fit's chosen rows, from its own covariance."""
    matrix = np.empty((0, 0))
    with suppress(ValueError, AttributeError, IndexError):  # as after a fit that did not converge
        if fit.covariance is not None:
            whole = np.atleast_2d(np.asarray(fit.covariance(), float))
            matrix = whole if fit.places is None else whole[np.ix_(fit.places, fit.places)]
    return checked_correlation(matrix, fit.std_error, fit.library)


def checked_correlation(covariance: Floats, std_error: Floats, library: str) -> Floats:
    """A covariance is of no use unless it gives the standard errors."""
    if not gives_errors(covariance, std_error):
        raise without_correlation(
            f"This result of {library} has no covariance that matches its standard errors. If you "
            f"have one, give it as {arg('covariance')}."
        )
    return normalised(covariance)


def gives_errors(covariance: Floats, std_error: Floats) -> bool:
    """Whether a matrix has the squares of these errors on its diagonal, up to a common factor."""
    if covariance.shape != (std_error.size, std_error.size):
        return False
    is_tested = std_error > 0
    factors = covariance.diagonal()[is_tested] / std_error[is_tested] ** 2
    return bool((factors > 0).all() and np.allclose(factors, factors[:1], _ERROR_OF_VARIANCE, 0))


def covariance_of_pairs(first: Ints, second: Ints, std_error: Floats) -> Floats:
    """For all differences between independent means, given the groups and the error of each."""
    groups = np.eye(max(first.max(), second.max()) + 1)
    contrasts = groups[first] - groups[second]
    of_means = np.linalg.lstsq(np.abs(contrasts), std_error**2)[0]  # a pair's is the sum of its two
    return np.asarray(contrasts * of_means @ contrasts.T)


def scores_of(fit: Fit) -> Scores:
    """The contributions to the fit's chosen rows."""
    if fit.scores is None:
        raise NoScoresError(f"is a result of {fit.library} that keeps no scores")
    scores = fit.scores()
    return scores if fit.places is None else scores._replace(values=scores.values[:, fit.places])


class JoinedFits:
    """Fits that may share their subjects. Nothing is computed until it is asked for."""

    def __init__(self, scores: Mapping[str, Callable[[], Scores]]) -> None:
        self._makers = scores

    def described(self, origin: Origin) -> Origin:
        """The origin of the fits' table, with what follows from joining them."""
        return origin._replace(
            correlation=self.correlation,
            correlation_from=CorrelationSource.SUBJECTS,
            cluster_sizes=self.cluster_sizes,
        )

    def correlation(self) -> Floats:
        """Of all the fits' estimates, one fit after another."""
        return self._joined[0]

    def cluster_sizes(self) -> Ints | None:
        """How many rows each of the fits' clusters has. None if no fit is clustered."""
        return self._joined[1]

    @cached_property
    def _joined(self) -> tuple[Floats, Ints | None]:
        scores = {name: _checked(name, make) for name, make in self._makers.items()}
        rows = _rows_among_all(scores)
        _check_subjects(scores, rows)
        units = _independent_units(scores, rows)
        n_units = int(units.max()) + 1
        sums: Floats = np.column_stack(
            [
                np.bincount(units[rows[name]], column, n_units)  # a missing subject adds nothing
                for name, one in scores.items()
                for column in one.values.T
            ]
        )
        is_clustered = any(one.clusters is not None for one in scores.values())
        return normalised(sums.T @ sums), np.bincount(units) if is_clustered else None


def _checked(name: str, make: Callable[[], Scores]) -> Scores:
    """A fit's scores, if it has any and they solve its estimating equations."""

    def refusal(reason: object) -> ArgumentError:
        return without_correlation(f'"{name}" {reason}, so it cannot be joined with other fits.')

    try:
        with np.errstate(all="ignore"):
            scores = make()
    except NoScoresError as reason:
        raise refusal(reason) from None
    except (AttributeError, LookupError, TypeError, ValueError) as error:  # inside its library
        raise refusal(f"does not give its scores ({error})") from error
    if len(scores.values) != scores.labels.size:
        raise refusal("has dropped rows without their labels")
    size = np.sqrt((scores.values**2).sum(axis=0))
    if not (np.abs(scores.values.sum(axis=0)) <= _MOST_SUM_OF_SCORES * size).all():
        raise refusal(
            "has scores that do not sum to zero, as after a penalised fit or one that did not "
            "converge"
        )
    return scores


def _rows_among_all(scores: Mapping[str, Scores]) -> dict[str, Ints]:
    """Where each fit's rows stand among the rows of all fits, going by their labels."""
    first, *others = (one.labels for one in scores.values())
    if all(np.array_equal(first, labels) for labels in others):
        return dict.fromkeys(scores, np.arange(first.size))
    places: dict[str, int] = {}
    rows = {}
    for name, one in scores.items():
        labels = map(str, one.labels.tolist())
        rows[name] = np.array([places.setdefault(label, len(places)) for label in labels])
        if np.unique(rows[name]).size < rows[name].size:
            raise ArgumentError(
                f'The rows of "{name}" repeat a label. Give the data a unique index.'
            )
    return rows


def _shared(rows: Ints, other_rows: Ints) -> tuple[Ints, Ints]:
    """Where the rows that two fits share stand in each."""
    _, mine, theirs = np.intersect1d(rows, other_rows, assume_unique=True, return_indices=True)
    return mine, theirs


def _check_subjects(scores: Mapping[str, Scores], rows: Mapping[str, Ints]) -> None:
    """Compare each fit with the first, and with the first that has each of its predictors."""
    first, first_with = next(iter(scores)), dict[str, str]()
    for name, other in scores.items():
        for predictor in other.predictors:
            first_with.setdefault(predictor, name)
        references = dict.fromkeys([first, *(first_with[one] for one in other.predictors)])
        references.pop(name, None)
        for reference in references:
            one, shared = scores[reference], _shared(rows[reference], rows[name])
            fault = _contradiction(one, other, *shared)
            if reference == first:
                fault = fault or _missing_link(one, other, *shared)
            if fault:
                raise ArgumentError(
                    f'"{reference}" and "{name}" were not fitted to the same subjects: {fault}. '
                    "Fit all to one table, with its row labels kept and each variable under its "
                    "own name. For separate samples, choose a method for independent tests, such "
                    "as the default."
                )


def _contradiction(one: Scores, other: Scores, mine: Ints, theirs: Ints) -> str:
    """What shows that the rows which two fits have under one label are of different subjects."""
    if not mine.size:
        return ""
    for a, b in itertools.product(one.outcomes, other.outcomes):
        if _agreement(a[mine], b[theirs]) > _SAME:  # separate samples never share an outcome
            return ""
    are_sorted = _is_sorted_by_outcome(one) and _is_sorted_by_outcome(other)
    if are_sorted and not _has_same_order(one.outcomes[0][mine], other.outcomes[0][theirs]):
        return "the rows of each are sorted by its own outcome"
    for name, values in one.predictors.items():
        if name not in other.predictors:
            continue
        agreement = _agreement(values[mine], other.predictors[name][theirs])
        if agreement < _ALIKE or (agreement < _SAME and _holds_groups(values)):
            return f'rows with the same label differ in "{name}"'
    return ""


def _missing_link(one: Scores, other: Scores, mine: Ints, theirs: Ints) -> str:
    """Why nothing shows that two fits have the same subjects, if that is so."""
    sizes = one.labels.size, other.labels.size
    if mine.size < _LEAST_SHARE_OF_ROWS * min(sizes):
        return "most of their rows have different labels"
    has_same_rows = mine.size == max(sizes)
    if has_same_rows or not (one.predictors and other.predictors):
        return ""
    pairs = itertools.product(_variables(one), _variables(other))
    is_linked = any(_agreement(a[mine], b[theirs]) > _SAME for a, b in pairs)
    return "" if is_linked else "they have other rows, and no variable in common"


def _holds_groups(values: NDArray[Any]) -> bool:
    """Labels or an indicator, as opposed to a basis that each fit may have made for itself."""
    return values.dtype.kind != "f" or np.unique(values).size == 2


def _is_sorted_by_outcome(scores: Scores) -> bool:
    """Whether the outcome runs one way wherever the predictors stay the same from row to row.

    Separate samples of one design would then seem to be closely correlated.
    """
    if not scores.outcomes or scores.outcomes[0].dtype.kind not in "iuf":
        return False
    is_within_group = np.ones(scores.labels.size - 1, bool)
    for values in scores.predictors.values():
        is_within_group &= values[1:] == values[:-1]
    steps = np.diff(scores.outcomes[0].astype(float))[is_within_group]
    ups, downs = int((steps > 0).sum()), int((steps < 0).sum())
    return min(ups, downs) == 0 and max(ups, downs) >= _STEPS_THAT_SHOW_A_SORT


def _has_same_order(a: NDArray[Any], b: NDArray[Any]) -> bool:
    """As an outcome and its logarithm have."""
    return np.array_equal(a.argsort(stable=True), b.argsort(stable=True))


def _variables(scores: Scores) -> list[NDArray[Any]]:
    clusters = [] if scores.clusters is None else [scores.clusters]
    return [*scores.predictors.values(), *scores.outcomes, *clusters]


def _agreement(a: NDArray[Any], b: NDArray[Any]) -> float:
    """The correlation of numbers, or the share of equal labels. NaN where one is constant."""
    if (a == a[0]).all() or (b == b[0]).all():
        return np.nan
    if a.dtype.kind in "biuf" and b.dtype.kind in "biuf":
        with np.errstate(all="ignore"):
            return float(np.corrcoef(a, b)[0, 1])
    return float(np.mean(a.astype(str) == b.astype(str)))


def _independent_units(scores: Mapping[str, Scores], rows: Mapping[str, Ints]) -> Ints:
    """A number for each row. Rows that share a cluster in any fit get the same one.

    The rows link the clusters, since two fits may number the same clusters differently.
    """
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    n_rows = max(int(own.max()) for own in rows.values()) + 1
    members, clusters, sizes = [], [], {}
    n_nodes = n_rows
    for name, one in scores.items():
        if one.clusters is not None:
            labels = one.clusters.astype(str) if one.clusters.dtype == object else one.clusters
            codes = np.unique(labels, return_inverse=True)[1]
            members.append(rows[name])
            clusters.append(n_nodes + codes)
            sizes[name] = int(codes.max()) + 1
            n_nodes += sizes[name]
    if not sizes:
        return np.arange(n_rows)
    links = np.concatenate(members), np.concatenate(clusters)
    graph = sparse.coo_array((np.ones(links[0].size), links), shape=(n_nodes, n_nodes))
    units = connected_components(graph, directed=False)[1]
    n_clusters = np.unique(units[n_rows:]).size
    if n_clusters < min(sizes.values()):  # nested clusters leave as many as the coarsest fit has
        raise without_correlation(
            "The fits are clustered in ways that cut across each other, so they cannot be joined. "
            "Cluster all of them by one variable."
        )
    return np.asarray(units[:n_rows], np.int64)
