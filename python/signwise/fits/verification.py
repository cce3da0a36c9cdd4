"""The check that what an adapter took from a fit is one consistent test for each row."""

from typing import NamedTuple

import numpy as np

from signwise.common.arrays import Bools, Floats
from signwise.common.messages import count
from signwise.errors import ArgumentError
from signwise.fits.form import Basis, Fit

_RELATIVE_ERROR = 1e-5  #: between two computations of one number
_ERROR_OF_ONE_MINUS = 1e-15  #: a p-value that was computed as 1 - cdf has no digits below this
_LEAST_P = 1e-300  #: a float loses its digits below this
#: A p-value says most of its degrees of freedom if it is small and still has all of its digits.
_MOST_TELLING_P, _GREATEST_TELLING_P = 1e-5, 0.99
_DIGITS_IF_ROUNDED = 6  #: a computed number has 15 or so
_ROUNDING_OF_STATISTIC = 0.0051  #: to two decimals
_DIGITS_OF_NULL = 10  #: a null value that is computed back from a statistic loses the rest
_REMEDY = "Put the estimates in a table with their raw, two-sided p-values, and give that."


class Tests(NamedTuple):
    """The test of each of a fit's rows, with nothing left open."""

    null: Floats
    statistic: Floats
    dof: Floats  #: infinite for a z test, and NaN where they are not known
    p_value: Floats
    is_verified: bool  #: otherwise, the rows get the checks that any table gets
    is_wald: bool  #: the statistic is also the estimate, less its null value, over its error


def check_shape(fit: Fit, subject: str) -> None:
    """Refuse a fit that does not have one name, error and test for each estimate."""
    parts = {
        "name": fit.terms,
        "standard error": fit.std_error,
        "statistic": fit.statistic,
        "p-value": fit.p_value,
        "known parameter": fit.roles,
    }
    for noun, values in parts.items():
        if values is not None and len(values) != fit.estimate.size:
            raise ArgumentError(
                f"{subject} has {count(fit.estimate.size, 'estimate')} and "
                f"{count(len(values), noun)}, so they cannot be matched. {_REMEDY}"
            )


def verified(fit: Fit, subject: str) -> Tests:
    """The fit's own tests. Refuse them if a sign or a p-value is at odds with its statistic."""
    with np.errstate(all="ignore"):
        null = _null_values(fit)
        quotient = (fit.estimate - null) / fit.std_error
        statistic = _unrounded(fit.statistic, quotient)
        stated_dof = np.broadcast_to(np.nan if fit.dof is None else fit.dof, statistic.shape)
        if fit.p_value is None:
            dof = np.where(np.isnan(stated_dof), np.inf, stated_dof)
            p = two_sided(statistic, dof)
        else:
            p = fit.p_value
            dof = stated_dof.astype(float) if fit.dof is not None else _implied_dof(statistic, p)
        if fit.basis is not Basis.STATISTIC:
            return Tests(null, statistic, dof, p, fit.basis is Basis.OTHER_TEST, is_wald=False)
        _check_signs(fit, null, statistic, subject)
        is_astray = ~_follows(p, statistic, dof)
        if is_astray.any() and not _may_be_sound(fit, statistic, p):
            raise _p_does_not_follow(fit, statistic, p, int(is_astray.argmax()), subject)
        is_quotient = np.isclose(statistic, quotient, _RELATIVE_ERROR, _RELATIVE_ERROR)
    is_verified = not is_astray.any()
    is_wald = is_verified and bool((is_quotient | ~np.isfinite(statistic)).all())
    return Tests(null, statistic, dof, p, is_verified, is_wald)


def two_sided(statistic: Floats, dof: Floats | float) -> Floats:
    """The p-value of a t test, or of a z test where the degrees of freedom are infinite."""
    from scipy import special

    return np.asarray(2 * special.stdtr(dof, -np.abs(statistic)))


def is_beyond_t_tests(statistic: Floats, p: Floats) -> Bools:
    """Whether no two-sided t test, with one degree of freedom or more, can give each p-value."""
    least, greatest = two_sided(statistic, np.inf), two_sided(statistic, 1)
    is_too_small = p < least * (1 - _RELATIVE_ERROR) - _ERROR_OF_ONE_MINUS
    return np.asarray(is_too_small | (p > greatest * (1 + _RELATIVE_ERROR)))


def implied_null(estimate: Floats, std_error: Floats, statistic: Floats) -> Floats:
    """The value that each estimate was tested against, for a result that does not record it."""
    with np.errstate(all="ignore"):
        null = estimate - statistic * std_error
        is_zero = ~(np.abs(null) > 10.0**-_DIGITS_OF_NULL * (std_error + np.abs(estimate)))
    null = np.where(is_zero, 0, null)
    null[~is_zero] = [float(f"{value:.{_DIGITS_OF_NULL}g}") for value in null[~is_zero]]
    return null


def _null_values(fit: Fit) -> Floats:
    if fit.null is not None:
        return np.broadcast_to(fit.null, fit.estimate.shape).astype(float)
    assert fit.statistic is not None
    return implied_null(fit.estimate, fit.std_error, fit.statistic)


def _unrounded(statistic: Floats | None, quotient: Floats) -> Floats:
    """The fit's statistic, or else the quotient if it has none or only a rounded copy of that."""
    if statistic is None:
        return quotient
    is_copy = (np.abs(statistic - quotient) <= _ROUNDING_OF_STATISTIC) | np.isnan(statistic)
    return quotient if is_copy.all() and _is_rounded(statistic) else statistic


def _is_rounded(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return all(float(f"{one:.{_DIGITS_IF_ROUNDED}g}") == one for one in known)


def _follows(
    p: Floats, statistic: Floats, dof: Floats | float, slack: float = _ERROR_OF_ONE_MINUS
) -> Bools:
    """Whether each p-value is that of its statistic. A row with no test has nothing to follow."""
    expected = two_sided(statistic, dof)
    is_same = np.abs(p - expected) <= _RELATIVE_ERROR * expected + slack
    both_underflow = (p < _LEAST_P) & (expected < _LEAST_P)
    has_no_test = np.isnan(p + statistic)
    return np.asarray(is_same | both_underflow | has_no_test)


def _implied_dof(statistic: Floats, p: Floats) -> Floats:
    """The degrees of freedom that give all of these p-values, or NaN if no one number does."""
    candidates = [np.inf, *_likely_dof(statistic, p)]
    # Tiny p-values tell t from z only by their exact digits, so those are tried first.
    for slack in (0, _ERROR_OF_ONE_MINUS):
        for dof in candidates:
            if _follows(p, statistic, dof, slack).all():
                return np.full(p.shape, dof)
    return np.full(p.shape, np.nan)


def _likely_dof(statistic: Floats, p: Floats) -> list[float]:
    """What the most telling row's p-value implies: first as a whole number, then as it is."""
    from scipy import special

    telling = np.flatnonzero((p > _LEAST_P) & (p < _GREATEST_TELLING_P))
    if not telling.size:
        return []
    row = telling[np.abs(np.log(p[telling] / _MOST_TELLING_P)).argmin()]
    dof = float(special.stdtridf(p[row] / 2, -np.abs(statistic[row])))
    whole = float(np.round(dof))
    # Some fraction always fits a single row, and so it would prove nothing.
    return [whole] if telling.size == 1 else [whole, dof]


def _may_be_sound(fit: Fit, statistic: Floats, p: Floats) -> bool:
    """Whether there is a harmless reason why the p-values cannot be computed again."""
    if fit.statistic is None:  # the fit does not claim a Wald test
        return True
    if _is_rounded(p):
        return True
    # Each row may have degrees of freedom of its own, which the fit does not show.
    return fit.dof is None and not is_beyond_t_tests(statistic, p).any()


def _check_signs(fit: Fit, null: Floats, statistic: Floats, subject: str) -> None:
    is_opposite = (fit.estimate - null) * statistic < 0
    is_opposite &= np.abs(statistic) > _RELATIVE_ERROR
    if is_opposite.any():
        row = int(is_opposite.argmax())
        raise ArgumentError(
            f'{subject} gives "{fit.terms[row]}" the estimate {fit.estimate[row]:.4g} and the '
            f"statistic {statistic[row]:.4g}. Against a null value of {null[row]:g}, those point "
            f"in opposite directions, so the sign is not known. {_REMEDY}"
        )


def _p_does_not_follow(
    fit: Fit, statistic: Floats, p: Floats, row: int, subject: str
) -> ArgumentError:
    if fit.dof is None:  # any row may be at fault, so show one that no t test can give
        row = int(is_beyond_t_tests(statistic, p).argmax())
    return ArgumentError(
        f'{subject} gives "{fit.terms[row]}" the p-value {p[row]:.4g}, which is not the two-sided '
        f"p-value of its statistic, {statistic[row]:.4g}. If it is one-sided or adjusted, ask the "
        f"library for the plain two-sided test. Otherwise, {_REMEDY[0].lower()}{_REMEDY[1:]}"
    )
