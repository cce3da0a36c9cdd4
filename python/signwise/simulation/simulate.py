"""`simulate`: error rates and power for a design."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from signwise.common.arguments import check_alpha, one_of, whole
from signwise.common.arrays import Floats, Ints, Signs
from signwise.common.messages import arg
from signwise.engine.choice import allowed_methods, named_methods
from signwise.engine.dependence import check_size
from signwise.engine.validation import make_plan
from signwise.errors import ArgumentError
from signwise.evidence.values import q_and_sign
from signwise.procedures import tails
from signwise.procedures.adaptive import quantile_bins
from signwise.procedures.correlated.joint import Joint
from signwise.procedures.methods import Errors, MethodName
from signwise.procedures.segments import Segments, Tests
from signwise.process.forks import fork_safe
from signwise.process.progress import progress
from signwise.simulation.design import (
    Design,
    Noise,
    Structure,
    make_design,
    per_test_numbers,
    true_effects,
)

_BATCH_ROWS = 250_000
_COUNTED = ("md", "f1_", "type1_", "sign_")
RATES = (*(errors + rate for errors in _COUNTED for rate in ("fwer", "fdr")), "power")


@fork_safe
def simulate(
    effects: ArrayLike | None = None,
    *,
    n_tests: int | None = None,
    share: float | None = None,
    size: float | None = None,
    dependence: Structure | ArrayLike = "independent",
    rho: float | None = None,
    n_blocks: int | None = None,
    noise: Noise = "normal",
    dof: float | None = None,
    methods: Sequence[MethodName] | None = None,
    errors: Errors = "mixed",
    alpha: float = 0.05,
    replicates: int = 10_000,
    seed: int = 0,
    weights: ArrayLike | None = None,
    covariate: ArrayLike | None = None,
    min_effect: float | None = None,
) -> pl.DataFrame:
    """Estimate each method's error rates (the paper's Sections 1 and 2.2) and power.

    Parameters
    ----------
    effects, n_tests, share, size
        The true effects, in units of the noise's scale. Or else their number, with the share that
        is not zero and their size: those are evenly spread and alternate in sign.
    dependence, rho, n_blocks
        "independent", "equicorrelated", "ar1", "within_blocks", "between_blocks" (the j-th rows of
        all blocks are correlated) or a correlation matrix. `rho` is 0.5 by default. The blocks are
        `n_blocks` consecutive runs.
    noise, dof
        "normal", "cauchy", or "t" with `dof`. It is added to the effects.
    methods, errors, alpha
        As in `compare`. Every method sees the same draws. Those for a known correlation get the
        true one, and run only if they are named.
    replicates, seed
        The number of studies, and the seed of their random numbers.
    weights, covariate, min_effect
        As in `adjust`, with a number for each test in the first two. An effect up to `min_effect`
        in size then counts as zero.

    Returns
    -------
    A row for each method, with `assumptions_met` and the `bound` that then holds. `mdfwer` and
    `mdfdr` count all errors, `f1_*` those of `errors="sign"`, `type1_*` calls on a zero effect, and
    `sign_*` wrong signs. `power` is the share of non-zero effects called with the right sign. Each
    rate has its Monte Carlo standard error in a column that ends in `_se`.

    Examples
    --------
    >>> result = simulate(n_tests=20, methods=["procedure6"], errors="sign", replicates=20_000)
    >>> result.select(pl.col("f1_fdr", "mdfdr").round(2)).row(0)  # Remark 8, and twice that
    (0.05, 0.1)
    """
    design = make_design(
        true_effects(effects, n_tests, share, size), dependence, rho, n_blocks, noise, dof
    )
    errors, alpha = one_of("errors", errors, get_args(Errors)), check_alpha(alpha)
    replicates = whole("replicates", replicates, 2)
    rng = np.random.default_rng(whole("seed", seed, 0))
    n, extras = (
        design.effects.size,
        {"weights": weights, "covariate": covariate, "min_effect": min_effect},
    )
    # The plan checks the options, and needs a name wherever adjust takes a column.
    named = {name: name for name in ("weights", "covariate") if extras[name] is not None}
    options = {**named, "min_effect": min_effect, "errors": errors, "alpha": alpha}
    keys = {"block": "block", "id": "id"} if n_blocks else {}
    chosen = named_methods(allowed_methods(options | keys) if methods is None else methods)
    for method in chosen:
        if method.needs and not n_blocks:
            raise ArgumentError(f"{method.name} needs {arg('n_blocks')}.")
        options |= {name: name for name in method.needs}
    rules = make_plan(options, [method.name for method in chosen]).rules
    per_test = {name: per_test_numbers(name, extras[name], n) for name in named}
    truth = design.effects * (np.abs(design.effects) > (min_effect or 0))

    sums = np.zeros((len(chosen), 2, len(RATES)))  # of each rate, and of its square
    batch = max(_BATCH_ROWS // n, 1)
    with progress("Simulating", replicates) as advance:
        for done in range(0, replicates, batch):
            statistics = design.draw(rng, min(batch, replicates - done))
            tests = replace(_as_families(statistics, design, min_effect, **per_test), cap=alpha)
            if any(method.dependence == "known" for method in chosen):
                tests = replace(tests, joint=_joint(tests, design, alpha))
            for total, rule in zip(sums, rules, strict=True):
                calls = rule.run(tests)[1].reshape(statistics.shape)
                rates = _rates(calls, truth)
                total += rates.sum(axis=1), (rates**2).sum(axis=1)
            advance(len(statistics))

    mean = sums[:, 0] / replicates
    error = np.sqrt((sums[:, 1] / replicates - mean**2).clip(0) / (replicates - 1))
    return pl.DataFrame(
        {
            "method": [method.name for method in chosen],
            "control": [method.control for method in chosen],
            "errors": errors,
            "alpha": alpha,
            "bound": [rule.bound(n) for rule in rules],
            "assumptions_met": [design.meets(method) for method in chosen],
            **{
                rate + suffix: pl.Series(values[:, i], nan_to_null=True)
                for i, rate in enumerate(RATES)
                for suffix, values in (("", mean), ("_se", error))
            },
        }
    )


def promised_rate(control: str, errors: str) -> str:
    """The column of the rate that a method bounds."""
    return ("md" if errors == "mixed" else "f1_") + control


def _as_families(
    statistics: Floats,
    design: Design,
    min_effect: float | None,
    weights: Floats | None = None,
    covariate: Floats | None = None,
) -> Tests:
    """Each replicate as a family."""
    replicates, n = statistics.shape
    families = Segments.families(np.repeat(np.arange(replicates), n), np.full(replicates, n))

    def in_each(codes: Ints) -> Segments:
        sizes, starts = np.bincount(codes), np.arange(replicates)
        repeated = (starts[:, None] * sizes.size + codes).ravel()
        return families.blocks(repeated, np.tile(sizes, replicates), np.repeat(starts, sizes.size))

    values = {"estimate": statistics.ravel(), "std_error": np.array(1.0)}
    for name, value in (("dof", design.dof), ("threshold", min_effect)):
        values |= {} if value is None else {name: np.array(value)}
    q, signed = q_and_sign(values)
    one_family = Segments.families(None, np.array([n]))
    return Tests(
        q,
        np.sign(signed).astype(np.int8),
        families,
        in_each(design.block),
        np.tile(np.arange(n) / n, replicates),
        None if weights is None else np.tile(weights / weights.mean(), replicates),
        None if covariate is None else in_each(quantile_bins(covariate, one_family)),
    )


def _joint(tests: Tests, design: Design, alpha: float) -> Joint:
    """The true correlation, beside the z that has each statistic's p-value."""
    check_size(n := design.effects.size)
    x, dof = tests.sign * tails.quantile(tests.q, None), np.full(len(tests.segments), np.inf)
    return Joint(x, dof, design.correlation, np.arange(x.size) % n, alpha, level=alpha)


def _rates(calls: Signs, effects: Floats) -> Floats:
    """Each replicate's contribution to each of `RATES`."""
    truth = np.sign(effects).astype(np.int8)
    made = np.maximum(np.count_nonzero(calls, axis=1), 1)
    type1 = np.count_nonzero(calls[:, truth == 0], axis=1)
    sign = np.count_nonzero(calls * truth < 0, axis=1)
    f1 = sign + np.count_nonzero(calls[:, truth == 0] > 0, axis=1)
    right = np.count_nonzero(calls * truth > 0, axis=1)
    power = right / (np.count_nonzero(truth) or np.nan)
    wrong = (type1 + sign, f1, type1, sign)
    return np.array([*(rate for count in wrong for rate in (count > 0, count / made)), power])
