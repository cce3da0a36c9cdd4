"""Columns cross to a real R and back, and R sees what it should."""

import struct

import numpy as np
import polars as pl
import pyarrow as pa
import pytest

import signwise as sw
from signwise.io import arrow
from signwise.r import session


def in_r(code, *arrays):
    """Evaluate R code, with the decoded arrays as x[[1]] and so on, and decode its value."""
    r, scripts = session._start()
    scripts["probe"] = r.evalr(
        f"function(...) {{ x <- lapply(list(...), from_arrow); to_arrow({code}) }}", envir=scripts
    )
    return arrow.from_r(session.call("probe", *map(arrow.to_r, arrays)))


CASES = {
    "c(1.5, NA, Inf)": pa.array([1.5, None, float("inf")]),
    "c(1L, NA, -2147483647L)": pa.array([1, None, -2147483647], pa.int32()),
    "rep(c(TRUE, NA, FALSE), 7)": pa.array([True, None, False] * 7),
    r'c("a", NA, "NA", "", "\u00e9\U0001F600")': pa.array(["a", None, "NA", "", "é😀"]),
    'strrep("x", 50000)': pa.array(["x" * 50000]),
    'c("", "")': pa.array(["", ""]),
    "NA_character_": pa.array([None], pa.string()),
    "character()": pa.array([], pa.string()),
    "numeric()": pa.array([], pa.float64()),
    "logical()": pa.array([], pa.bool_()),
    'ordered(c("lo", NA, "NA"), c("NA", "lo", "hi"))': pa.DictionaryArray.from_arrays(
        pa.array([1, None, 0], pa.int32()), ["NA", "lo", "hi"], ordered=True
    ),
}


@pytest.mark.parametrize("code", CASES)
def test_both_ways(code):
    array = CASES[code]
    assert in_r(code).equals(array)
    assert in_r(f"identical(x[[1]], {code})", array).to_pylist() == [True]
    assert in_r(f"identical(x[[1]], ({code})[-1])", array[1:]).to_pylist() == [True]


def test_doubles_are_the_same_bit_for_bit():
    bits = np.random.default_rng(0).integers(2**64, size=5000, dtype=np.uint64)
    values = np.append(bits.view(float), [-0.0, 5e-324, np.nan])
    back = in_r("x[[1]]", pa.array(values))
    assert back.null_count == 0 and back.to_numpy().tobytes() == values.tobytes()
    assert struct.pack("d", in_r("0.1 + 0.2")[0].as_py()) == struct.pack("d", 0.1 + 0.2)


def test_other_encodings_arrive_as_utf8():
    assert in_r(r'iconv("caf\u00e9", "UTF-8", "latin1")').to_pylist() == ["café"]


def test_wide_integers_stay_distinct_and_nul_is_refused():
    assert in_r("x[[1]]", pa.array([-(2**31), 2**53])).to_pylist() == [-(2**31), 2**53]
    assert in_r("x[[1]]", pa.array([2**53 + 1])).to_pylist() == [str(2**53 + 1)]
    with pytest.raises(sw.DataError, match="NUL"):
        arrow.series_to_r(pl.Series(["a\0b"]))
