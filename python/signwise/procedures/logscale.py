"""Numbers too small for a float, so that the same formulas run on p-values such as 1e-400."""

from collections.abc import Callable
from typing import Any

import numpy as np

from signwise.common.arrays import Floats

_ARITHMETIC: dict[np.ufunc, Callable[[Floats, Floats], Floats]] = {
    np.multiply: np.add,
    np.divide: np.subtract,
    np.add: np.logaddexp,
    np.subtract: lambda a, b: a + np.log1p(-np.exp(b - a)),
    np.minimum: np.minimum,
    np.maximum: np.maximum,
}


class LogFloats(np.ndarray[Any, np.dtype[np.float64]]):
    """Non-negative numbers, stored as natural logarithms.

    Arithmetic acts on the numbers, and any operation not listed above raises `TypeError`.
    `np.asarray` gives the logarithms, which sort as the numbers do.

    >>> tiny = np.array([-1000.0]).view(LogFloats)
    >>> np.asarray(np.e * tiny / (1 - tiny))
    array([-999.])
    """

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **kwargs: Any) -> Any:
        if method != "__call__" or kwargs or ufunc not in (*_ARITHMETIC, np.less_equal):
            return NotImplemented
        with np.errstate(divide="ignore"):
            a, b = (np.asarray(x) if isinstance(x, LogFloats) else np.log(x) for x in inputs)
        return a <= b if ufunc is np.less_equal else _ARITHMETIC[ufunc](a, b).view(LogFloats)
