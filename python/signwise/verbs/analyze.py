"""`analyze`: a table or a fit in, and one result out that prints, plots and goes into a paper."""

from typing import Unpack

from signwise.analysis.result import Analysis, analysis_of, settled
from signwise.engine.options import spelled_out
from signwise.engine.outputs import split_options
from signwise.process.forks import fork_safe
from signwise.tables.adapters import detached
from signwise.verbs.adjust import AdjustOptions


@spelled_out(AdjustOptions)
@fork_safe
def analyze(data: object, **options: Unpack[AdjustOptions]) -> Analysis:
    """Call each effect up, down or neither, and keep the result for every view of it.

    Parameters
    ----------
    data
        A table, a fitted model, or a list or dict of fits, as for `adjust`.
    **options
        Those of `adjust`. They are given here once, and to none of the views.

    Returns
    -------
    Analysis
        It prints as a table with the method and its guarantee. It has the `table`, the `summary`
        and the `checks`, a `formatted()` table and a `methods_text` for a paper, a `plot()` and a
        `report()`. The figures, `report`, `write` and `crosscheck` take it in place of the data.

    Examples
    --------
    >>> trial = {"outcome": ["stroke", "bleeding"], "hr": [0.62, 1.2], "se": [0.15, 0.2]}
    >>> result = analyze(trial, ratio="hr", std_error="se", method="bonferroni")
    >>> result.formatted().row(0)
    ('stroke', '0.62 (0.44 to 0.87)', '0.001', '0.003', 'down')
    """
    if isinstance(data, Analysis):
        return settled(data, options)
    return analysis_of(detached(data), *split_options(options))
