"""The one form that every fit takes: named estimates, with their own tests."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from signwise.common.arrays import Floats, Ints

POSITIVE = "a positive estimate or statistic"
ABOVE_NULL = "the estimate is above its null value"


class Role(StrEnum):
    """The part that a parameter plays in its model. Only effects are tested by default."""

    EFFECT = "effect"
    INTERCEPT = "intercept"
    THRESHOLD = "threshold"
    SCALE = "scale"  #: also a variance, a dispersion or another parameter of the errors
    SMOOTH = "smooth"  #: a smooth term, or a coefficient of its basis
    ALIASED = "aliased"  #: it cannot be told from other terms, so its estimate is arbitrary
    OTHER = "other"  #: any other parameter that belongs to no term, such as a chance of transition
    #: The model shows no structure, and the name suggests no effect. It is tested, with a warning.
    DOUBTFUL = "doubtful"


class Basis(StrEnum):
    """What is known of a fit's p-values."""

    STATISTIC = "statistic"  #: they should follow from a z or t statistic
    OTHER_TEST = "other_test"  #: they are two-sided, from a test such as Fisher's exact one
    TABLE = "table"  #: nothing is known, so the rows get the checks that any table gets


class CorrelationSource(StrEnum):
    """Where the correlation of some tests comes from, which says whether it is exact."""

    USER = "user"
    RESAMPLES = "resamples"
    DESIGN = "design"  #: it is exact, as in a linear model with ordinary standard errors
    MODEL = "model"  #: the fit estimated it
    UNSTATED = "unstated"  #: a fit gave it, and does not show how it was made
    SUBJECTS = "subjects"  #: it was estimated across several fits, from their scores
    CLUSTERS = "clusters"  #: the same, with the scores summed in each cluster


class Ratio(StrEnum):
    """A ratio whose natural logarithm is a model's coefficient."""

    ODDS = "odds ratio"
    HAZARD = "hazard ratio"
    RATE = "rate ratio"
    RISK = "risk ratio"


class Scores(NamedTuple):
    """Each row of the data, with its contribution to each estimate."""

    labels: NDArray[Any]
    values: Floats  #: a column for each of the fit's parameters
    #: These two show whether another fit has the same subjects. They hold numbers or text.
    predictors: Mapping[str, NDArray[Any]]
    outcomes: Sequence[NDArray[Any]]
    clusters: NDArray[Any] | None = None


@dataclass(frozen=True)
class Fit:
    """What a library says of each parameter. A field that it does not give is None."""

    library: str
    terms: Sequence[str]
    estimate: Floats
    std_error: Floats
    statistic: Floats | None = None
    p_value: Floats | None = None
    dof: Floats | float | None = None
    null: Floats | float | None = 0.0  #: None where only the statistic shows it
    roles: Sequence[Role] | None = None  #: None if all are effects
    sources: Sequence[str] | None = None  #: the term of the formula that each row comes from
    equations: Sequence[str] | None = None
    basis: Basis = Basis.STATISTIC
    up: str = POSITIVE
    has_several_outcomes: bool = False  #: each with its own estimate of the variance
    ratio: Ratio | None = None  #: if the effects are logarithms of ratios
    covariance: Callable[[], Any] | None = None
    correlation_from: CorrelationSource = CorrelationSource.UNSTATED
    scores: Callable[[], Scores] | None = None
    #: Where the rows stand among all parameters, which the covariance and the scores still have.
    places: Ints | None = field(default=None, repr=False)

    def take(self, rows: Ints) -> "Fit":
        """The fit with only these rows."""
        taken: dict[str, Any] = {"places": rows}
        for name in ("estimate", "std_error", "statistic", "p_value", "dof", "null"):
            if np.ndim(numbers := getattr(self, name)):
                taken[name] = numbers[rows]
        for name in ("terms", "roles", "sources", "equations"):
            if (words := getattr(self, name)) is not None:
                taken[name] = [words[row] for row in rows]
        return replace(self, **taken)

    @property
    def ratios(self) -> list[str]:
        """For each row, the ratio whose logarithm it is. An intercept or a scale has none."""
        roles = self.roles or [Role.EFFECT] * len(self.terms)
        return [self.ratio if self.ratio and role is Role.EFFECT else "" for role in roles]


class Origin(NamedTuple):
    """What a fitted object says of its table."""

    library: str
    evidence: Mapping[str, Any] = {}  #: by argument. Without any, the columns are recognised.
    up: str = POSITIVE
    family: tuple[str, ...] = ()
    n_tests: int | None = None
    null: float | None = None  #: that its statistic was tested against
    #: The columns of the z or t test behind the p-values, as `Reading.shown` has them. Only a fit
    #: whose test has been verified has this, and its table needs no checks of the reading.
    verified_test: Mapping[str, str] | None = None
    is_separate: bool = False  #: the rows have separate estimates of the variance
    has_terms: bool = False  #: `terms` has chosen its rows, or could have
    #: The correlation of the rows. It may be slow to compute, and it may refuse.
    correlation: Callable[[], Floats] | None = None
    correlation_from: CorrelationSource = CorrelationSource.UNSTATED
    #: For each row, the ratio whose logarithm is its estimate, or "". Empty if no row has one.
    ratios: Sequence[str] = ()
    #: The number of rows in each cluster, if that correlation was estimated from clusters.
    cluster_sizes: Callable[[], Ints | None] = lambda: None


def common_meaning(meanings: Iterable[str]) -> str:
    """What up means for several results together."""
    distinct = set(meanings)
    return distinct.pop() if len(distinct) == 1 else POSITIVE


def floats(values: Any) -> Floats:
    """Any library's numbers as a flat array."""
    return np.asarray(values, float).ravel()


def names(labels: Any) -> list[str]:
    """A pandas index as text. The parts of a label are joined by colons."""
    return [":".join(map(str, one)) if isinstance(one, tuple) else str(one) for one in labels]


def has(*attributes: str) -> Callable[[Any], bool]:
    """A test for these attributes, which computes none of them."""
    return lambda data: set(attributes) <= set(dir(data))


def is_from(library: str, *classes: str) -> Callable[[Any], bool]:
    """A test for an instance of one of a library's classes, which need not be imported."""

    def accepts(data: Any) -> bool:
        ancestors = type(data).__mro__
        return any(
            kind.__module__.partition(".")[0] == library and kind.__name__ in classes
            for kind in ancestors
        )

    return accepts


def roles_of_design(design: Any) -> list[Role]:
    """A constant column of a design matrix is an intercept, and any other is an effect."""
    values = np.asarray(design, float).reshape(len(design), -1)
    is_constant = (values.min(axis=0) == values.max(axis=0)) & (values[0] != 0)
    return [Role.INTERCEPT if constant else Role.EFFECT for constant in is_constant]


def roles_by_own_name(terms: Sequence[str], *intercepts: str) -> list[Role]:
    """For a library that keeps no design matrix, and reserves these names for its intercept."""
    return [Role.INTERCEPT if term in intercepts else Role.EFFECT for term in terms]
