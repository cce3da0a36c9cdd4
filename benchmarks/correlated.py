"""The methods for a known correlation, beside multcomp's single step. Each is run once."""

import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import signwise as sw
from benchmarks.measure import Line, apart, faster, reset_peak, resident, shown, slower, timed
from benchmarks.peers import HERE
from signwise.common.arrays import Floats

DESIGNS = ("AR(1) 0.5", "equicorrelation 0.9")
PEER = "multcomp on 100 tests"


class Run(NamedTuple):
    """One call of `adjust`."""

    seconds: float
    adjusted: Floats
    before: float  #: the process's megabytes, with its input
    peak: float
    notices: str


def study(design: str, n: int) -> tuple[Floats, Floats]:
    """Correlated z, of which a tenth is shifted by N(0, 9), and their correlation."""
    rng, lag = np.random.default_rng(0), np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    correlation = 0.5**lag if design == DESIGNS[0] else np.where(lag, 0.9, 1)
    effects = rng.normal(0, 3, n) * (np.arange(n) % 10 == 0)
    return np.linalg.cholesky(correlation) @ rng.normal(size=n) + effects, correlation


def _multcomp(z: Floats, correlation: Floats) -> tuple[float, Floats]:
    with tempfile.TemporaryDirectory() as folder:
        z.tofile(Path(folder, "z"))
        correlation.tofile(Path(folder, "correlation"))
        seconds = subprocess.check_output(["Rscript", HERE / "multcomp.R", folder])
        return float(seconds), np.fromfile(Path(folder, "answer"))


def _run(z: Floats, **options: Any) -> Run:
    sw.adjust({"z": [1.0, 2.0]}, statistic="z", covariance=np.eye(2))  # imports are not timed
    reset_peak()
    before = resident("VmRSS")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        seconds, calls = timed(lambda: sw.adjust({"z": z}, statistic="z", **options), 1)
    notices = "".join(f" ({warning.message})" for warning in caught)
    adjusted = np.asarray(calls["p_adjusted"])
    return Run(seconds, adjusted, before / 1e6, resident("VmHWM") / 1e6, notices)


def _from_matrix(design: str, n: int, method: str) -> Run:
    z, correlation = study(design, n)
    return _run(z, covariance=correlation, method=method)


def _from_draws(method: str) -> Run:
    rng = np.random.default_rng(0)
    return _run(rng.normal(0, 1.5, 20_000), draws=rng.normal(size=(10_000, 20_000)), method=method)


def covariance() -> Iterator[Line]:
    """From a matrix, on 100 tests and on 2,000."""
    for design in DESIGNS:
        theirs, answer = _multcomp(*study(design, 100))
        for method in ("max_t", "max_t_2n"):
            run = apart(_from_matrix, design, 100, method)
            if method == "max_t":  # multcomp aims at an absolute error of 0.001, and can miss it
                np.testing.assert_allclose(run.adjusted, answer, rtol=0.01, atol=0.005)
            work = f"{method}, 100 tests, {design}{run.notices}"
            yield faster(work, run.seconds, PEER, theirs, 50)
        for method in ("max_t", "max_t_2n", "dby"):
            run = apart(_from_matrix, design, 2000, method)
            work = f"{method}, 2,000 tests, {design}{run.notices}"
            yield slower(work, run.seconds, PEER, theirs, 1)
            yield Line("its peak memory", "the whole process", run.peak, "MB", at_most=1000)


def draws() -> Iterator[Line]:
    """Memory beyond 1.6 GB of resamples."""
    for method in ("max_t", "max_t_2n"):
        run, work = apart(_from_draws, method), f"{method}, 20,000 tests and 10,000 draws"
        yield Line(work, shown(run.seconds), run.peak - run.before, "MB more", at_most=500)
