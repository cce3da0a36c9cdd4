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
    terms: str | Sequence[str] | None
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
    intervals: bool | None
    on_invalid: OnInvalid | None
    check: bool | None
    labels: Sequence[str] | None


#: What each option means, for the command line's help and the docs.
HELP = {
    "statistic": "A signed z statistic, or a t statistic if dof is given.",
    "estimate": "A signed effect, to go with a standard error or a p-value.",
    "ratio": "An odds or hazard ratio. Its logarithm is the estimate.",
    "std_error": "The standard error of the estimate, or of the ratio's logarithm.",
    "dof": "Degrees of freedom of a t statistic: a number or a column.",
    "p_value": "A two-sided p-value. The statistic, estimate or ratio then gives only the sign.",
    "neg_log10_p": "A two-sided p-value, written as -log10(p).",
    "p_upper": "A one-sided p-value that is small for a positive effect. It needs no other column.",
    "null": "The value that the estimate or ratio is tested against: a number or a column.",
    "terms": (
        "For a fit or a list of fits: the rows to test, as a name or a list. A factor's name takes "
        "all its levels. They are one family, unless by says otherwise."
    ),
    "by": "The columns that split the tests into families. Each family has its own error rate.",
    "block": "The columns that group a family's tests into blocks, such as chromosomes.",
    "id": (
        "Each test's name. It matches the test to a labelled matrix, and gives "
        "procedure4_transposed its order inside a block."
    ),
    "n_tests": (
        "The number of tests in the whole family, if the table holds only the top hits: a number "
        "or a column."
    ),
    "weights": "Weights chosen before seeing the data. More weight gives a test more power.",
    "covariate": "For adaptive_bh: a column that predicts a test's power, such as a mean count.",
    "min_effect": "Test whether each effect exceeds this size, and not just whether it is zero.",
    "covariance": "The tests' covariance or correlation matrix, for max_t, max_t_2n and dby.",
    "draws": (
        "Resampled statistics, as from a bootstrap, centred at zero: a row for each resample and a "
        "column for each test. For max_t and max_t_2n."
    ),
    "method": "A method by name, in place of control and dependence.",
    "control": (
        "The error rate to control. fdr (default): the expected share of calls that are wrong. "
        "fwer: the chance of any wrong call."
    ),
    "dependence": "How the tests depend on each other. The default is independent.",
    "split": "For procedure5: the share of alpha spent on up calls. The default is 0.5.",
    "errors": (
        "Which calls count as errors. mixed (default): a wrong sign, or any call on a true zero. "
        "sign: only a wrong sign, with zero counted as down."
    ),
    "alpha": "The level at which the error rate is held, between 0 and 0.5. The default is 0.05.",
    "intervals": (
        "Require intervals that allow for the many tests, which adjust adds as conf_low and "
        "conf_high. For the FWER with a known correlation, this chooses max_t."
    ),
    "on_invalid": (
        "What to do with an impossible value, such as a p-value above 1. raise (default): stop. "
        "skip: treat it as missing, and warn."
    ),
    "check": "Compare the columns with each other, to catch a misread table. The default is on.",
    "labels": "Your words for down and for up. adjust puts them in a column named call. A column "
    "of these words can give the sign.",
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
