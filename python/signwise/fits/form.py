"""The one form that every fit takes: named estimates, with their tests and their covariance."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Floats
from signwise.common.messages import for_vectors, quoted, warn
from signwise.errors import ArgumentError, SignwiseNotice

INTERCEPT = re.compile(r"(.*[_:.-])?\(?(const|intercept)\)?(\[.*\])?", re.I)
#: What libraries call their thresholds, scales and variances.
NUISANCE = re.compile(
    r"(zm_|inflate_)?alpha|sigma2?([._].*)?|.* "
    r"(Var|Cov)|(sqrt\.)?(var|cov)\..*|scale|df|par\d+|.+/.+"
)


class Origin(NamedTuple):
    """What a fitted object says of its table."""

    library: str
    evidence: Mapping[str, Any] = {}  #: by argument. Without any, the columns are recognised.
    up: str = "a positive estimate or statistic"
    family: tuple[str, ...] = ()
    n_tests: int | None = None
    #: Of the rows. It may be dear, and it may refuse.
    correlation: Callable[[], Floats] | None = None
    null: float | None = None  #: that its statistic was tested against
    is_separate: bool = False  #: the rows come from several fits, each with its own variance


class Scores(NamedTuple):
    """Each subject's contribution to each estimate."""

    labels: Sequence[Any]
    values: Floats
    predictors: Mapping[str, Floats]  #: by which the data can be told from other data
    outcome: Floats


@dataclass(frozen=True)
class Fit:
    """Estimates and their z or t tests."""

    library: str
    names: dict[str, Any]  #: the columns that name the rows, such as `term`
    estimate: Floats
    std_error: Floats
    p_value: Floats | None = None  #: the tool's own
    dof: float | Floats | None = None  #: None for z, or where only the p-values show them
    statistic: Floats | None = None  #: the tool's own, which may be against another null value
    covariance: Callable[[], Any] | None = None
    scores: Callable[[], Scores] | None = None
    is_t: bool = False
    rows: Any = field(default_factory=lambda: slice(None))  #: of the covariance and the scores

    def without(self, is_left_out: Bools) -> "Fit":
        """The fit without its intercepts, thresholds, scales and variances."""
        kept = np.flatnonzero(~is_left_out)
        numbers = ("estimate", "std_error", "p_value", "dof", "statistic")
        changes = {name: v[kept] for name in numbers if np.ndim(v := getattr(self, name))}
        names = {name: np.asarray(values)[kept] for name, values in self.names.items()}
        if is_left_out.any():
            terms = dict.fromkeys(np.asarray(self.names["term"])[is_left_out])
            warn(
                f"Left out {quoted(terms)}: an intercept, a threshold or a variance is no effect "
                "to call.",
                SignwiseNotice,
            )
        return replace(self, names=names, rows=kept, **changes)

    def columns(self) -> dict[str, Any]:
        """The fit as a table, which ends with its statistic and its p-value."""
        from scipy import special

        with np.errstate(all="ignore"):
            x = self.estimate / self.std_error if self.statistic is None else self.statistic
            null = self.estimate - x * self.std_error
        columns = self.names | {"estimate": self.estimate}
        if (is_other := np.abs(null) > 1e-6 * (self.std_error + np.abs(self.estimate))).any():
            columns["null"] = np.array([float(f"{value:.10g}") for value in null * is_other])
        columns["std_error"], p = self.std_error, self.p_value
        if self.dof is not None:
            columns["dof"] = np.broadcast_to(self.dof, x.shape).astype(float)
        if p is None:
            p = 2 * special.stdtr(columns.get("dof", np.inf), -np.abs(x))
        return columns | {"t" if self.is_t or self.dof is not None else "z": x, "p_value": p}

    def correlation(self) -> Floats:
        """Of the estimates. A covariance that does not give the standard errors is of no use."""
        matrix = None
        with suppress(ValueError, AttributeError):  # as after a fit that did not converge
            matrix = (
                np.atleast_2d(floats(self.covariance(), flat=False)) if self.covariance else None
            )
        if matrix is not None and matrix.shape[0] == matrix.shape[1] >= self.estimate.size:
            matrix = matrix[self.rows][:, self.rows]
            if np.allclose(matrix.diagonal(), self.std_error**2, 1e-4, 0, equal_nan=True):
                return normalised(matrix)
        raise ArgumentError(
            f"This result of {self.library} has no covariance that matches its standard errors. "
            "Give one as `covariance`, or choose a method that assumes nothing."
        )


def normalised(covariance: Floats) -> Floats:
    """A covariance as a correlation."""
    with np.errstate(all="ignore"):
        return np.asarray(
            covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
        )


def floats(values: Any, *, flat: bool = True) -> Floats:
    """Any library's numbers as an array."""
    array = np.asarray(values, float)
    return array.ravel() if flat else array


def has(*attributes: str) -> Callable[[Any], bool]:
    """A test for these attributes, which computes none of them."""
    return lambda data: set(attributes) <= set(dir(data))


def unsigned(what: str, better: str) -> ArgumentError:
    """The refusal of a test without a sign."""
    return ArgumentError(
        f"This is {what}, whose statistic does not give the sign of one effect. Use {better}, or a "
        f"table with its raw p-values and a signed estimate.{for_vectors()}"
    )
