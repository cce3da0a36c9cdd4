"""Names for the kinds of array that the procedures pass around."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Signs: TypeAlias = NDArray[np.int8]

#: Rows handled at a time where a formula's temporaries should stay in the processor's cache.
CHUNK = 1 << 16


def chunks(length: int) -> list[slice]:
    """Cut `range(length)` into slices of at most `CHUNK` positions."""
    return [slice(start, min(start + CHUNK, length)) for start in range(0, length, CHUNK)]
