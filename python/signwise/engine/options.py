"""The arguments that `adjust` and its kin share, declared and documented once."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

from signwise.procedures.methods import Control, Dependence, Errors, MethodName
from signwise.tables.table import Column

_Function = TypeVar("_Function", bound=Callable[..., Any])
OnInvalid: TypeAlias = Literal["raise", "skip"]


class Options(TypedDict, total=False):
    """Keyword arguments for the evidence, the families and the method. None means not given."""

    statistic: Column | None
    estimate: Column | None
    ratio: Column | None
    std_error: Column | None
    dof: Column | float | None
    p_value: Column | None
    neg_log10_p: Column | None
    p_upper: Column | None
    null: Column | float | None
    by: Column | Sequence[Column] | None
    block: Column | Sequence[Column] | None
    id: Column | None
    n_tests: Column | int | None
    weights: Column | None
    covariate: Column | None
    min_effect: float | None
    covariance: object
    draws: object
    method: MethodName | None
    control: Control | None
    dependence: Dependence | None
    split: float | None
    errors: Errors | None
    alpha: float | None
    on_invalid: OnInvalid | None
    check: bool | None
    labels: Sequence[str] | None


#: One line on each option, for the command line's help and the docs.
HELP = {
    "statistic": "A signed z statistic, or a t statistic if dof is given.",
    "estimate": "A signed effect, to go with a standard error or a p-value.",
    "ratio": "An odds or hazard ratio. Its logarithm is the estimate.",
    "std_error": "The standard error of the estimate, or of the ratio's logarithm.",
    "dof": "Degrees of freedom of a t statistic: a number or a column.",
    "p_value": "A two-sided p-value. The statistic, estimate or ratio gives its sign alone.",
    "neg_log10_p": "The same as -log10(p).",
    "p_upper": "The one-sided p-value against effect <= 0. It needs no other column.",
    "null": "The value that the estimate or ratio is tested against: a number or a column.",
    "by": "The columns that define families. Each family is controlled by itself.",
    "block": "The columns that define blocks inside a family.",
    "id": "Each test's label, to match a labelled matrix, or to order procedure4_transposed.",
    "n_tests": "The full size of a family whose top hits alone are here: a number or a column.",
    "weights": "Weights that were fixed before the data were seen. More weight, more power.",
    "covariate": (
        "For adaptive_bh: a column, such as a mean count, that tells which rows have power."
    ),
    "min_effect": "Call only effects that are beyond this size, with the guarantee on that claim.",
    "covariance": "The tests' covariance or correlation matrix, for max_t, max_t_2n and dby.",
    "draws": "Centred, resampled statistics: a row for each resample and a column for each test.",
    "method": "A method by name, in place of control and dependence.",
    "control": "The error rate: fdr (default), the share of wrong calls, or fwer, any wrong call.",
    "dependence": "What may depend on what. The default is independent.",
    "split": "For procedure5: the share of alpha spent on up calls. The default is 0.5.",
    "errors": "mixed (default) counts any call on a zero effect as wrong, sign only an up call.",
    "alpha": "The bound on the error rate, between 0 and 0.5. The default is 0.05.",
    "on_invalid": "raise (default) stops at an impossible value; skip makes it missing, and warns.",
    "check": "Compare the columns with each other, to catch a misread table. The default is on.",
    "labels": "Your words for down and for up. adjust puts them in a column named call.",
}


def spelled_out(options: type) -> Callable[[_Function], _Function]:
    """Show the keywords behind `**options` to `help`, `inspect.signature` and notebooks."""

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
            for name in options.__annotations__
        ]
        function.__signature__ = signature.replace(parameters=own + keywords)  # type: ignore[attr-defined]
        return function

    return decorate
