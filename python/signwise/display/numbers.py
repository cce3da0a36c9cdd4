"""Numbers as a paper prints them. Rounding never moves one across the value that decides a call."""

import math

_LEAST_IN_A_PAPER = 0.001  #: a smaller p-value is printed as <0.001
_SMALLEST_FLOAT = "<1e-300"
_MOST_DIGITS = 6  #: that are added to keep a number on its side
_MOST_DECIMALS, _LARGEST_PLAIN = 6, 1e7  #: beyond these, a number gets an exponent
_DECIMALS_OF_A_RATIO, _DIGITS_OF_A_FLOAT = 2, 15


def p_text(p: float, alpha: float, *, in_full: bool) -> str:
    """A p-value with three decimals, or `in_full` with three digits however small it is.

    >>> [p_text(p, 0.05, in_full=False) for p in (0.00002, 0.0123, 0.04996, 0.0503, 0.99999)]
    ['<0.001', '0.012', '0.04996', '0.0503', '>0.999']
    >>> p_text(0.00002, 0.05, in_full=True)
    '2.00e-05'
    """
    if math.isnan(p):
        return ""
    if in_full or alpha <= _LEAST_IN_A_PAPER:
        if p < _LEAST_IN_A_PAPER:
            return _on_its_side(p, alpha, 2, "e") if p > 0 else _SMALLEST_FLOAT
        return _on_its_side(p, alpha, max(2 - _magnitude(p), 3), "f")
    if p < _LEAST_IN_A_PAPER:
        return f"<{_LEAST_IN_A_PAPER}"
    if p > 1 - _LEAST_IN_A_PAPER:
        return f">{1 - _LEAST_IN_A_PAPER}"
    return _on_its_side(p, alpha, 3, "f")


def effect_text(value: float, decimals: int, null: float | None = None) -> str:
    """An estimate, or with its `null` value a limit, which must not be rounded onto that value.

    >>> effect_text(1.0031, 2), effect_text(1.0031, 2, null=1), effect_text(-0.001, 2)
    ('1.00', '1.003', '0.00')
    >>> effect_text(12341960, -2), effect_text(12341960, 0), effect_text(2.54e-9, 10)
    ('1.23420e+07', '12341960', '2.5e-09')
    """
    if not math.isfinite(value):
        return "" if math.isnan(value) else str(value).replace("inf", "Inf")
    is_long = decimals > _MOST_DECIMALS or (decimals < 0 and abs(value) >= _LARGEST_PLAIN)
    if is_long and value:
        digits = min(max(_magnitude(abs(value)) + decimals, 1), _DIGITS_OF_A_FLOAT)
        return _on_its_side(value, null, digits, "e")
    return _on_its_side(value, null, max(decimals, 0) if value or not is_long else 0, "f")


def ratio_text(value: float, decimals: int, null: float | None = None) -> str:
    """The same for a ratio, which keeps two digits however close to 0 it is."""
    needed = 1 - _magnitude(value) if 0 < value < 1 else 0
    if _LARGEST_PLAIN <= value < math.inf:  # as from a fit that has failed
        return f"{value:.1e}"
    return effect_text(value, max(decimals, needed), null)


def decimals_for(margin: float, *, is_ratio: bool) -> int:
    """Enough decimals for two digits of a margin of error. Ratios have two decimals by custom.

    The number is negative for a margin in the hundreds or more.
    """
    if not 0 < margin < math.inf:
        return _DECIMALS_OF_A_RATIO
    if is_ratio:
        return max(-_magnitude(margin), _DECIMALS_OF_A_RATIO)
    return 1 - _magnitude(margin)


def _magnitude(value: float) -> int:
    return math.floor(math.log10(value))


def _on_its_side(value: float, boundary: float | None, digits: int, style: str) -> str:
    """The value with as many more digits as keep it above, or below, the boundary."""
    for more in range(_MOST_DIGITS + 1):
        text = f"{value:z.{digits + more}{style}}"
        if boundary is None or _side(float(text), boundary) == _side(value, boundary):
            return text
    return f"{value:z.{digits}{style}}"  # it is as good as on the boundary


def _side(value: float, boundary: float) -> int:
    return int(value > boundary) - int(value < boundary)
