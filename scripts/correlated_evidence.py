"""`python -m scripts.correlated_evidence` prints the tables on correlation in docs/evidence.md."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Floats
from signwise.procedures import tails
from signwise.procedures.correlated.joint import Joint
from signwise.procedures.methods import METHODS
from signwise.procedures.rule import Rule
from signwise.procedures.segments import Segments, Tests
from signwise.tables.adapters import as_table

NAMES = ("max_t", "max_t_2n", "dby")


class Rate(NamedTuple):
    """A method's directional FWER or FDR, whichever it bounds, and its power."""

    rate: float
    se: float
    power: float

    def __str__(self) -> str:
        return f"{self.rate:.3f} ± {self.se:.3f}"


def equal(n: int, rho: float) -> Floats:
    """One correlation between all tests."""
    return rho + (1 - rho) * np.eye(n)


def _of_rows(loadings: Floats) -> Floats:
    unit = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
    return np.asarray(unit @ unit.T)


_PAIRS = np.subtract(*np.eye(4)[np.array(np.triu_indices(4, 1))])
_SIGNS = np.array([1, -1, -1, 1, 1, -1])
#: Each design's correlation and degrees of freedom.
DESIGNS: dict[str, tuple[Floats, float]] = {
    "2 tests, -0.95": (equal(2, -0.95), np.inf),
    "AR(1), -0.9": ((-0.9) ** np.abs(np.subtract.outer(range(6), range(6))), np.inf),
    "±0.8, mixed": (equal(6, 0.8) * np.outer(_SIGNS, _SIGNS), np.inf),
    "all -0.2, rank 5": (equal(6, -0.2), np.inf),
    "random, rank 2": (_of_rows(np.random.default_rng(0).normal(size=(6, 2))), np.inf),
    "all pairs of 4 groups, rank 3, t(4)": (_of_rows(_PAIRS), 4),
    "2 tests, -0.95, t(2)": (equal(2, -0.95), 2),
    "±0.8, mixed, t(3)": (equal(6, 0.8) * np.outer(_SIGNS, _SIGNS), 3),
}
#: In units of the standard error. A design of two tests takes the first two.
EFFECTS = {
    "zero": np.zeros(6),
    "tiny": np.full(6, 0.001),
    "half": np.array([3, 0, -3, 0, 2, 0.0]),
    "one left": np.array([0.001, 6, -6, 6, 6, -6]),
    "one zero left": np.array([0.0, 6, -6, 6, 6, -6]),
}


def _noise(rng: np.random.Generator, correlation: Floats, *shape: int) -> Floats:
    return rng.multivariate_normal(np.zeros(len(correlation)), correlation, shape, method="eigh")


def _calls(x: Floats, dof: float, matrix: Floats, alpha: float, names: Sequence[str]) -> Floats:
    """Each method's calls on each row of statistics. The statistics are t with `dof`, or z."""
    studies, n = x.shape
    flat, places = x.ravel(), np.tile(np.arange(n), studies)
    tests = Tests(
        tails.tail(np.abs(flat), None if np.isinf(dof) else np.array(dof)),
        np.sign(flat).astype(np.int8),
        Segments.families(np.repeat(np.arange(studies), n), np.full(studies, n)),
        joint=Joint(flat, np.full(studies, dof), matrix, places, alpha, level=alpha),
        cap=alpha,
    )
    return np.array([Rule(METHODS[m], alpha=alpha).run(tests)[1].reshape(x.shape) for m in names])


def _rates(calls: Floats, effects: Floats, names: Sequence[str]) -> dict[str, Rate]:
    found = {}
    for name, own in zip(names, calls, strict=True):
        made, right = np.count_nonzero(own, axis=1), (own * effects > 0).sum(axis=1)
        is_fdr = METHODS[name].control == "fdr"
        errors = (made - right) / np.maximum(made, 1) if is_fdr else made > right
        power = right.mean() / max(np.count_nonzero(effects), 1)
        found[name] = Rate(errors.mean(), errors.std() / len(errors) ** 0.5, power)
    return found


def known(design: str, pattern: str, studies: int, alpha: float) -> dict[str, Rate]:
    """With the true correlation. For t, a study's statistics share one denominator."""
    correlation, dof = DESIGNS[design]
    rng = np.random.default_rng([list(DESIGNS).index(design), list(EFFECTS).index(pattern)])
    effects = EFFECTS[pattern][: len(correlation)]
    x = effects + _noise(rng, correlation, studies)
    if np.isfinite(dof):
        x /= np.sqrt(rng.chisquare(dof, (studies, 1)) / dof)
    return _rates(_calls(x, dof, correlation, alpha, NAMES), effects, NAMES)


def estimated(
    subjects: int, effects: Floats, given: str, studies: int, *, is_skewed: bool = False
) -> dict[str, Rate]:
    """One-sample t tests of outcomes with correlation 0.7, at alpha = 0.05.

    The methods are `given` the "sample" or the "true" correlation, with the degrees of freedom. Or
    they get the sample's without them: beside t read "as z", or beside its "p-values" and signs.
    Skewed outcomes are the exponentials of the normal ones.
    """
    rng, truth = np.random.default_rng(subjects), equal(effects.size, 0.7)
    dof = subjects - 1 if given in ("sample", "true") else np.inf
    names, calls = (*NAMES, "holm_2n", "by"), []
    for _ in range(studies):
        y = rng.normal(size=(subjects, effects.size)) * 0.3**0.5
        y += rng.normal(size=(subjects, 1)) * 0.7**0.5
        y = np.exp(y) - np.exp(0.5) if is_skewed else y
        t = (effects + y.mean(axis=0) * subjects**0.5) / y.std(axis=0, ddof=1)
        if given == "p-values":
            t = np.sign(t) * tails.quantile(tails.tail(np.abs(t), np.array(subjects - 1.0)), None)
        matrix = truth if given == "true" else np.corrcoef(y.T)
        calls.append(_calls(t[None], dof, matrix, 0.05, names))
    return _rates(np.concatenate(calls, axis=1), effects, names)


def clustered(n_clusters: int, studies: int, *, are_equal: bool) -> dict[str, dict[str, Rate]]:
    """Six outcomes of a trial that randomises whole clusters, with no effect, at alpha = 0.05.

    Each outcome is fitted by statsmodels with clustered errors, and the fits are joined. The rates
    are those of its "z" tests, and of "t" tests with one degree of freedom less than the clusters.
    """
    import statsmodels.api as sm

    rng, truth, names = np.random.default_rng(n_clusters), equal(6, 0.7), ("max_t_2n", "holm_2n")
    calls: dict[str, list[Floats]] = {"z": [], "t": []}
    for _ in range(studies):
        sizes = 20 * np.exp(rng.normal(0, 0 if are_equal else 0.75, n_clusters))
        cluster = np.repeat(np.arange(n_clusters), np.ceil(sizes).astype(int))
        outcomes = 2 * _noise(rng, truth, cluster.size) + _noise(rng, truth, n_clusters)[cluster]
        design = sm.add_constant(cluster % 2)
        errors = {"cov_type": "cluster", "cov_kwds": {"groups": cluster}, "use_t": True}
        table = as_table([sm.OLS(y, design).fit(**errors) for y in outcomes.T], ["x1"])
        assert table.origin and table.origin.correlation
        t = table.numbers("t")
        with_same_p = np.sign(t) * tails.quantile(table.numbers("p_value") / 2, None)
        for test, z in (("z", t), ("t", with_same_p)):
            calls[test].append(_calls(z[None], np.inf, table.origin.correlation(), 0.05, names))
    return {
        test: _rates(np.concatenate(made, axis=1), np.zeros(6), names)
        for test, made in calls.items()
    }


def _row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def _header(*names: str) -> str:
    return _row(*names) + "\n" + "|---" * len(names) + "|"


def known_table(studies: int = 2000) -> Iterator[str]:
    """Each method's largest rate over the patterns of effects, at alpha = 0.2."""
    yield _header("design", *NAMES, "largest with no zero effect")
    for design in DESIGNS:
        rates = {pattern: known(design, pattern, studies, 0.2) for pattern in EFFECTS}
        largest = (max(one[name] for one in rates.values()) for name in NAMES)
        signs = max(*rates["tiny"].values(), *rates["one left"].values())
        yield _row(design, *largest, signs)


def estimated_table(studies: int = 4000) -> Iterator[str]:
    """The chance of any call where every effect is zero."""
    names = ("max_t_2n", "dby", "holm_2n")
    yield _header("subjects", "outcomes", "given", *names)
    cases = [(subjects, 10, given) for given in ("sample", "as z") for subjects in (20, 50, 200)]
    cases += [(20, 10, "true"), (20, 40, "sample"), (20, 40, "true"), (20, 40, "p-values")]
    for subjects, n, given in cases:
        rates = estimated(subjects, np.zeros(n), given, studies)
        yield _row(subjects, n, given, *(rates[name] for name in names))
    for subjects in (20, 50, 200):
        rates = estimated(subjects, np.zeros(10), "sample", studies, is_skewed=True)
        yield _row(subjects, "10, log-normal", "sample", *(rates[name] for name in names))


def power_table(studies: int = 1000) -> Iterator[str]:
    """Power with the sample correlation and with the true one, where half the effects are 3."""
    yield _header("subjects", "given", *NAMES, "holm_2n", "by")
    for subjects in (20, 50, 200):
        for given in ("true", "sample"):
            rates = estimated(subjects, np.resize([3.0, 0, -3, 0], 10), given, studies)
            cells = (f"{one.power:.3f} ({one.rate:.3f})" for one in rates.values())
            yield _row(subjects, given, *cells)


def clustered_table(studies: int = 4000) -> Iterator[str]:
    """The chance of any call from joined, clustered fits, where every effect is zero."""
    yield _header("clusters", "sizes", "t, max_t_2n", "t, holm_2n", "z, max_t_2n", "z, holm_2n")
    for sizes in ("equal", "unequal"):
        for n_clusters in (10, 20, 30, 50, 100):
            rates = clustered(n_clusters, studies, are_equal=sizes == "equal")
            yield _row(n_clusters, sizes, *rates["t"].values(), *rates["z"].values())


if __name__ == "__main__":
    for table in (known_table, estimated_table, power_table, clustered_table):
        for line in table():
            print(line, flush=True)
        print()
