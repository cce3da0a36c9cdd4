"""Which kind of test turns a table's statistic into its p-value, within their printed digits.

Each kind is one function that predicts p. A table that none explains is not thereby unsound, since
Firth, score and saddle-point tests follow no simple formula.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from signwise.common.arrays import Floats, Ints
from signwise.evidence.printed import Printed, simplest
from signwise.evidence.statistics import Z_95, Statistic, agreement
from signwise.procedures import tails

#: None for z, a value for each row, or a column of values that are all tried at once.
Dof: TypeAlias = Floats | None
SOUND = ("two-sided", "like t", "square", "threshold")
_DOFS = np.append(np.geomspace(1, 3e4, 56), 1e9)[:, None]
_NEARLY_ALL, _MOST = 0.9, 0.6  #: shares of the rows that must fit
#: Digits of agreement that chance does not give, and one more is needed for each fitted number.
_FIRM = 1.5


class Pair(NamedTuple):
    """A statistic beside the p-values of the same rows, which rise."""

    statistic: Statistic
    effect: Printed
    error: Printed
    p: Printed
    dof: Dof  #: as the table states it
    rank: Floats  #: of each p-value among `n`, or NaN where that is not known
    n: float
    has_sign: bool
    is_alone: bool  #: no estimate over its standard error says otherwise
    is_log: bool  #: the p-values came as logarithms
    is_z: bool  #: the tool makes no t tests

    def x(self, dof: Dof, effect: Printed | None = None) -> Printed:
        """The statistic, or that of another effect. An interval's depends on the distribution."""
        x = (effect or self.effect).joined(np.divide, self.error)
        if len(self.statistic.errors) < 2 or dof is None:
            return x
        return x.through(lambda values: values * tails.quantile(np.array(0.025), dof) / Z_95)

    def only(self, rows: Ints) -> "Pair":
        """Some of the rows."""
        parts = {name: getattr(self, name).at(rows) for name in ("effect", "error", "p")}
        dof = None if self.dof is None else self.dof[rows]
        return self._replace(**parts, dof=dof, rank=self.rank[rows])


class Kind(NamedTuple):
    """A kind of test."""

    name: str
    predict: Callable[[Pair, Dof], Printed]
    applies: Callable[[Pair], bool] = lambda pair: True
    number: Callable[[Pair, Dof], Printed] | None = None  #: what it fits besides the dof


class Explanation(NamedTuple):
    """A kind of test, and the statistic that shows it."""

    kind: Kind
    pair: Pair
    dof: Dof  #: of each of the pair's rows, or a single fitted value
    is_fitted: bool = False  #: the degrees of freedom are not stated
    is_firm: bool = False  #: too many digits agree for it to be chance
    is_complete: bool = True  #: it holds in nearly every row

    @property
    def is_sound(self) -> bool:
        """Whether these are raw, two-sided p-values of one effect."""
        return self.kind.name in SOUND

    @property
    def is_shown(self) -> bool:
        """Whether it is a z or t test, and not just one that some degrees of freedom would fit."""
        return self.kind.name == "two-sided" and (self.is_firm or not self.is_fitted)

    @property
    def is_exact(self) -> bool:
        """Whether a formula gives the p-values from a signed statistic, or from an omnibus one."""
        return self.kind.name not in ("like t", "adjusted somehow", "square")

    @property
    def statistic(self) -> Statistic:
        """The columns that give the p-values."""
        return self.pair.statistic

    def fitted_dof(self) -> float:
        """The degrees of freedom that fit best, as simply written as the digits allow."""
        assert self.dof is not None
        centre, best = float(self.dof[0]), self.dof
        for span in (1.6, 1.03):  # two rounds, each within a few steps of the one before
            grid = centre * np.geomspace(1 / span, span, 61)[:, None]
            shares = self.pair.p.meets(_between(self.kind.predict(self.pair, grid))).sum(axis=1)
            best = grid[:, 0][[*np.flatnonzero(shares == shares.max())[[0, -1]] + [0, 1]]]
            centre = math.sqrt(best[0] * best[1])
            if best[1] > 1.05 * best[0]:
                break
        return float(round(centre)) if best[0] <= round(centre) <= best[1] else simplest(*best)

    def number(self) -> float:
        """The null value, the margin, or the number of coefficients."""
        assert self.kind.number is not None
        dof = np.array([[self.fitted_dof()]]) if self.is_fitted else self.dof
        low, high = self.kind.number(self.pair, dof)
        return simplest(low.item(), high.item())


def explain(
    pairs: Sequence[Callable[[], Pair | None]], is_rough: bool = False
) -> Explanation | None:
    """The first kind of test that a pair bears out. Those with less to fit come first.

    With `is_rough`, tests that follow no exact formula are tried too.
    """

    def each() -> Iterator[Pair]:
        return filter(None, (make() for make in pairs))

    for fit, kinds in _ROUNDS:
        found = filter(None, (fit(kind, pair) for kind in kinds for pair in each()))
        found = filter(lambda one: one.is_firm or one.kind in _PLAIN, found)
        # In a few rows, one number can make up for another kind of test. Then the closest wins.
        if (
            best := min(found, key=_misfit, default=None)
            if kinds is _SHIFTED
            else next(found, None)
        ):
            return best
    return next(filter(None, (rough(pair) for rough in _ROUGH * is_rough for pair in each())), None)


def _misfit(found: Explanation) -> float:
    dof = np.array([[found.fitted_dof()]]) if found.is_fitted else found.dof
    logs = np.log(np.array(found.kind.predict(found.pair, dof)).clip(1e-300)).mean(axis=0)
    return float(np.nanmean(np.abs(logs - np.log(found.pair.p.middle))))


def _with_known_dof(kind: Kind, pair: Pair, least: float = _NEARLY_ALL) -> Explanation | None:
    for dof in ([] if pair.dof is None else [pair.dof]) + [None] if kind.applies(pair) else []:
        predicted = kind.predict(pair, dof)
        if dof is not None and (dof % 1).any():  # they are rounded too
            ends = np.array([kind.predict(pair, end) for end in Printed.of(dof)])
            predicted = Printed(ends[:, 0].min(axis=0), ends[:, 1].max(axis=0))
        if pair.p.meets(predicted).mean() >= least:
            return Explanation(
                kind,
                pair,
                dof,
                False,
                _is_firm(
                    pair, predicted, kind in _SHIFTED or bool(kind.number and pair.p.low.size == 1)
                ),
            )
    return None


def _with_any_dof(kind: Kind, pair: Pair, least: float = _NEARLY_ALL) -> Explanation | None:
    if pair.is_z or not kind.applies(pair):
        return None
    rows = pair.p.low.size
    if rows > 12:  # a few rows rule most kinds out sooner
        few = pair.only(np.arange(0, rows, rows // 6))
        if few.p.meets(_between(kind.predict(few, _DOFS))).mean(axis=1).max() < least - 0.2:
            return None
    predicted = _between(kind.predict(pair, _DOFS))
    if (shares := pair.p.meets(predicted).mean(axis=1)).max() < least:
        return None
    best = np.flatnonzero(shares == shares.max())
    at = best[best.size // 2]
    if kind is _TWO_SIDED and rows < 4 and _has_whole_dof(pair):
        return Explanation(kind, pair, _DOFS[at], True, True)
    return Explanation(
        kind, pair, _DOFS[at], True, _is_firm(pair, predicted.at(at), 1 + (kind in _SHIFTED))
    )


def _has_whole_dof(pair: Pair) -> bool:
    """Even one row shows a t test, if it has the digits to pin a whole number of degrees."""
    from scipy import special

    ends = special.stdtridf(np.array(pair.p) / 2, -np.array(pair.x(None).size))
    return bool(np.ptp(ends) < 0.05 and (np.abs(ends - ends.round()) < 0.05).all())


def _between(p: Printed) -> Printed:
    """What lies between the predictions for neighbouring degrees of freedom."""
    return Printed(np.minimum(p.low[1:], p.low[:-1]), np.maximum(p.high[1:], p.high[:-1]))


def _is_firm(pair: Pair, predicted: Printed, fitted: int) -> bool:
    """Count the digits that agree. Each fitted number can make one row agree by itself."""
    logs = [np.log(end.clip(1e-300, 1)) for end in (*pair.p, *predicted)]
    scale = np.maximum(-logs[0], (pair.x(None).size.low ** 2 / 2).clip(max=10))
    digits = np.log10(scale / (logs[1] - logs[0] + logs[3] - logs[2] + 1e-9))
    digits = np.sort(np.nan_to_num(digits).clip(0, 2) * pair.p.meets(predicted), axis=None)
    return bool(digits[: digits.size - fitted].sum() >= _FIRM + fitted * 0.5)


def _above(x: Printed, dof: Dof) -> Printed:
    """The upper tail. The normal needs no SciPy, which is slow to load."""
    if dof is None:
        return x.through(lambda v: np.array([*map(math.erfc, (v / math.sqrt(2)).tolist())]) / 2)
    return x.through(lambda values: tails.upper(values + 0 * dof, dof))


def _times(p: Printed, factor: float | Floats) -> Printed:
    return p.through(lambda values: np.minimum(values * factor, 1))


def _two_sided(pair: Pair, dof: Dof) -> Printed:
    return _times(_above(pair.x(dof).size, dof), 2)


def _one_tail(way: int, pair: Pair, dof: Dof) -> Printed:
    return _above(pair.x(dof).through(lambda x: way * x), dof)


def _f_test(k: int, pair: Pair, dof: Dof) -> Printed:
    from scipy import special

    return pair.effect.size.through(partial(special.fdtrc, k, 1e9 if dof is None else dof))


def _coefficients(pair: Pair, dof: Dof) -> Printed:
    """The degrees of freedom of the chi-square that is nearest to the smallest p-value."""
    from scipy import special

    k = np.arange(2.0, 61)
    misses = np.abs(np.log(special.chdtrc(k, pair.effect.middle[0]) / pair.p.middle[0]))
    return Printed(*[k[[np.nan_to_num(misses, nan=np.inf).argmin()]]] * 2)


def _chi_square(pair: Pair, dof: Dof) -> Printed:
    from scipy import special

    return pair.effect.size.through(partial(special.chdtrc, _coefficients(pair, dof).low))


def _bh(pair: Pair, dof: Dof) -> Printed:
    """A pair has the weakest row of each value, which is the one that sets it."""
    raw = _two_sided(pair, dof)
    low, high = _times(raw, pair.n / pair.rank)
    return Printed(np.fmax(low, raw.low), np.fmin(high, 1))


def _shifted(name: str, way: int, sides: int, of_size: bool = False, far: bool = False) -> Kind:
    """A test of the effect, or of its size, against a number that one row reveals.

    It looks for effects on one `way` from that number, with p spent on 1 or 2 `sides`. With `far`,
    the tail beyond the number's negative is added, as in limma's `treat`.
    """

    def number(pair: Pair, dof: Dof) -> Printed:
        def implied(rows: Pair, dof: Dof) -> Printed:
            areas = rows.p.through(lambda p: (p / sides).clip(1e-300, 1 - 1e-12))
            margin = rows.error.joined(
                np.multiply, areas.through(lambda a: way * tails.quantile(a, dof))
            )
            return (rows.effect.size if of_size else rows.effect).joined(np.subtract, margin)

        is_tried = dof is not None and dof.ndim > 1  # then take the row where they matter least
        spread = (
            np.abs(pair.p.middle / sides - 0.5) if is_tried else np.ptp(implied(pair, dof), axis=0)
        )
        at = np.array([0 if of_size and way > 0 else spread.argmin()])
        found = implied(pair.only(at), dof if dof is None or is_tried else dof[at])
        is_valid = (found.low > 0) | ((found.high < 0) & (not of_size))
        return found.through(lambda values: np.where(is_valid, values, np.nan))

    def predict(pair: Pair, dof: Dof) -> Printed:
        effect, centre = pair.effect.size if of_size else pair.effect, number(pair, dof)
        slack = 0.02 * pair.error.high[0] * far  # the number was found as if there were no far tail
        centre = Printed(centre.low - slack, centre.high + slack)
        x = pair.x(dof, effect.joined(np.subtract, centre))
        p = _above(x.size if name == "offset" else x.through(lambda v: way * v), dof)
        return _times(
            p.joined(np.add, _above(pair.x(dof, effect.joined(np.add, centre)), dof)) if far else p,
            sides,
        )

    return Kind(name, predict, _is_far_from_z, number)


def _is_far_from_z(pair: Pair) -> bool:
    """Whether the p-values are not even roughly those of the estimate over its error."""
    if not pair.statistic.errors or pair.statistic.is_delta or pair.p.low.size < 2:
        return False
    size = np.abs(pair.effect.middle / pair.error.middle)
    return bool(
        (np.abs(size - tails.quantile(pair.p.middle / 2, None)) > 0.1 + 0.1 * size).mean() > 0.1
    )


def _is_unsigned(pair: Pair) -> bool:
    return not pair.has_sign


def _has_both_sides(pair: Pair) -> bool:
    """A threshold test is one-sided on the near side, so it takes a weak row to tell them apart."""
    return pair.is_alone and bool(pair.statistic.errors or (pair.x(None).size.high < 1).any())


_TWO_SIDED = Kind("two-sided", _two_sided)
_SQUARE = Kind(
    "square",
    lambda pair, dof: _two_sided(pair._replace(effect=pair.effect.size.through(np.sqrt)), dof),
    _is_unsigned,
)
_PLAIN = (_TWO_SIDED, _SQUARE)  #: these need no more proof than that they fit
_SIMPLE = (
    *_PLAIN,
    Kind("upper", partial(_one_tail, 1), lambda pair: pair.is_alone),
    Kind("lower", partial(_one_tail, -1), lambda pair: pair.is_alone),
    Kind("halved", lambda pair, dof: _times(_two_sided(pair, dof), 0.5), _has_both_sides),
    Kind(
        "natural log",
        lambda pair, dof: _two_sided(pair, dof).through(lambda p: p ** np.log(10)),
        lambda pair: pair.is_log,
    ),
    Kind(
        "no log",
        lambda pair, dof: _two_sided(pair, dof).through(lambda p: 10**-p),
        lambda pair: pair.is_log,
    ),
    Kind(
        "log2",
        lambda pair, dof: _two_sided(pair, dof).through(lambda p: p ** np.log2(10)),
        lambda pair: pair.is_log,
    ),
    Kind("adjusted", _bh),
    Kind("adjusted", lambda pair, dof: _times(_two_sided(pair, dof), pair.n)),
)
_F_TESTS = [
    Kind("omnibus", partial(_f_test, k), _is_unsigned, lambda *_, k=k: Printed(*np.full((2, 1), k)))
    for k in range(2, 9)
]
_SHIFTED = (
    _shifted("threshold", 1, 1, of_size=True, far=True),
    _shifted("threshold", 1, 2, of_size=True),
    _shifted("equivalence", -1, 1, of_size=True),
    *(
        _shifted(name, way, sides)
        for name, sides in (("offset", 2), ("margin", 1))
        for way in (1, -1)
    ),
)
_ROUNDS: list[tuple[Callable[[Kind, Pair], Explanation | None], Sequence[Kind]]] = [
    (_with_known_dof, (*_SIMPLE, Kind("omnibus", _chi_square, _is_unsigned, _coefficients))),
    (_with_any_dof, (*_SIMPLE, *_F_TESTS)),
    (_with_known_dof, _SHIFTED),
    (_with_any_dof, _SHIFTED),
]


def _adjusted_somehow(pair: Pair) -> Explanation | None:
    """Never under the raw p-value, mostly well over it, and in its order."""
    raw, rows = _two_sided(pair, pair.dof), pair.p.low.size
    telling = raw.high < 0.5
    if not (pair.has_sign or pair.dof is not None) or len(pair.statistic.errors) > 1:
        return None
    if not (telling.any() and pair.p.meets(raw._replace(high=raw.high + 1)).all()):
        return None
    is_over = (pair.p.low > 1.05 * raw.high)[telling].mean() >= 0.5
    if pair.dof is None:  # then it must be too large for any t
        under = pair.p.middle < 0.999  # the cap at 1 makes ties
        is_over &= (pair.p.low > 1.02 * _two_sided(pair, _DOFS[0]).high).mean() > 0.15
        is_over &= agreement(-pair.x(None).size.middle[under], pair.p.middle[under]) > 0.98
        is_over &= rows >= (8 if pair.statistic.errors else 2)
    return Explanation(Kind("adjusted somehow", _two_sided), pair, pair.dof) if is_over else None


def _like_t(pair: Pair) -> Explanation | None:
    """Each row may have degrees of freedom of its own, as in Welch's test."""
    between = Printed(_two_sided(pair, None).low, _two_sided(pair, _DOFS[0]).high)
    fits = pair.p.meets(between).mean() >= _NEARLY_ALL
    return Explanation(Kind("like t", _two_sided), pair, None) if fits else None


def _in_most_rows(pair: Pair) -> Explanation | None:
    found = _with_known_dof(_TWO_SIDED, pair, _MOST) or _with_any_dof(_TWO_SIDED, pair, _MOST)
    return found._replace(is_complete=False) if found and found.is_firm else None


_ROUGH = (_adjusted_somehow, _like_t, _in_most_rows)
