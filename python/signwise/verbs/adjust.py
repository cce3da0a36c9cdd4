"""`adjust`: a table in, the same table with adjusted p-values and signed calls out."""

from collections.abc import Mapping
from typing import Any, Unpack, overload

import polars as pl

from signwise.analysis.result import Analysis, analysis_of, settled
from signwise.engine.options import Options, spelled_out
from signwise.engine.outputs import Outputs, split_options
from signwise.engine.plan import Plan
from signwise.process.forks import fork_safe
from signwise.tables.adapters import check_no_terms
from signwise.tables.table import locate


class AdjustOptions(Options, total=False):
    """The shared options, and those that shape the new columns."""

    prefix: str
    log10: bool


@overload
def adjust(data: pl.LazyFrame, **options: Unpack[AdjustOptions]) -> pl.LazyFrame: ...
@overload
def adjust(
    data: pl.DataFrame | Mapping[str, Any], **options: Unpack[AdjustOptions]
) -> pl.DataFrame: ...
@overload
def adjust(data: object, **options: Unpack[AdjustOptions]) -> Any: ...
@spelled_out(AdjustOptions)
@fork_safe
def adjust(data: object, **options: Unpack[AdjustOptions]) -> Any:
    """Call each row up, down or neither, with a bound on the errors of sign.

    The methods are those of Guo and Romano, "On Stepwise Control of Directional Errors under
    Independence and Some Dependence". The default is their Procedure 6 (Theorem 5).

    Parameters
    ----------
    data
        A Polars DataFrame or LazyFrame, a pandas DataFrame, an Arrow table or a dict of arrays.
        Or a fitted model or test result, or a list or dict of them.
    statistic, estimate, ratio, std_error, dof, p_value, neg_log10_p, p_upper
        The evidence, as column names or Polars expressions: a z `statistic` (t with `dof`); an
        `estimate` or `ratio` with its `std_error`; a two-sided `p_value` or `neg_log10_p` beside
        any signed column; or `p_upper` alone. Without any, a known layout is recognised.
    null
        The value that an `estimate` or a `ratio` is tested against, as a number or a column. Up
        then means above it. The default is 0, or 1 for a ratio.
    terms
        The rows of a fit, or of each of several fits, to test: a name or a list. A factor's name
        takes all its levels, and an intercept can be named. They are one family unless `by` is
        given. The default is every effect, with a family for each term of several fits.
    by, block, id, n_tests
        The families; the blocks inside them; each test's name, for `procedure4_transposed` or
        a labelled matrix; and the full size of a family whose top hits alone are in the table.
    weights, covariate, min_effect
        Weights that were fixed in advance; for "adaptive_bh", a column such as the mean count; and
        a size T, so that up claims an effect above T and down one under -T.
    covariance, draws
        The tests' covariance or correlation matrix, or else centred, resampled statistics. Either
        follows the table's rows, or has labels that are matched to the column `id`.
    control, dependence, method, split
        The error rate ("fdr" or "fwer") and what may depend on what ("independent",
        "within_blocks", "between_blocks", "positive", "arbitrary" or "known"), or else a name from
        `methods()`. `split` is the share of alpha that Procedure 5 spends on up calls.
    errors, alpha
        "mixed" (default) counts a wrong sign and any call on a zero effect. Under "sign", -1
        means "not positive". The error rate is at most `alpha` (0.05) in each family.
    on_invalid
        "raise" (default), or "skip" to treat impossible values as missing, with a warning.
    check
        False skips the checks that catch a misread table. `inspect` shows what they find.
    labels
        Your words for down and for up, which go into a column `call`.
    intervals
        Add `conf_low` and `conf_high`, which allow for the many tests. For the FWER with a known
        correlation, this chooses "max_t", since the step-down has no intervals.
    prefix, log10
        A prefix for the new names, and whether to add `neg_log10_p_adjusted`.

    Returns
    -------
    Every row and column of `data`, in the same kind of table (Polars for a dict), with
    `p_adjusted`, the smallest level that calls the row, and `direction`: 1, -1 or 0. Both are
    null where evidence is missing.

    Examples
    --------
    >>> calls = adjust({"z": [3.5, -2.9, 0.4, None]}, statistic="z", control="fwer")
    >>> calls["direction"].to_list()
    [1, -1, 0, None]
    """
    if isinstance(data, Analysis):
        return settled(data, options).table
    plan, outputs = split_options(options)
    if not isinstance(data, pl.LazyFrame):
        return _adjust(data, plan, outputs)
    check_no_terms(plan.terms)
    schema = data.collect_schema()
    for argument, column in plan.columns():
        if isinstance(column, str):
            locate(schema.names(), column, argument)
    # Every value depends on every row, so nothing may be pushed below this step.
    return data.map_batches(
        lambda frame: _adjust(frame, plan, outputs),
        schema={**schema, **outputs.schema(schema.names(), plan)},
        predicate_pushdown=False,
        projection_pushdown=False,
        slice_pushdown=False,
        streamable=False,
    )


def _adjust(data: object, plan: Plan, outputs: Outputs) -> Any:
    return analysis_of(data, plan, outputs).table
