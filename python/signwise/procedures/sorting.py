"""An exact sort by segment and value, several times as fast as an argsort.

Segment, leading bits of the value and row number are packed into one key, so a plain sort does
the work. Values that agree in their leading bits are then put right.
"""

import numpy as np

from signwise.common.arrays import Bools, Floats, Ints
from signwise.procedures.logscale import LogFloats
from signwise.process.chunks import CHUNK, chunks, each_chunk, filled, sort
from signwise.process.threads import in_threads

_WORTH_PACKING = 1024
#: Keys have 62 bits and this offset. Their bits then spell ordinary floats, which sort fastest.
_KEY_BITS, _OFFSET = 62, 1 << 52
_COUNTING = np.arange(CHUNK) + _OFFSET


def sort_within(
    values: Floats, codes: Ints | None, segments: int, chosen: Bools | None = None
) -> tuple[Ints, Floats]:
    """Return the chosen rows by segment and value, all in [0, 1], and the sorted values.

    >>> sort_within(np.array([0.3, 0.2, 0.1]), np.array([0, 1, 0]), 2)
    (array([2, 0, 1]), array([0.1, 0.3, 0.2]))
    """
    size = values.size if chosen is None else int(np.count_nonzero(chosen))
    chosen = chosen if size < values.size else None
    if size < _WORTH_PACKING or isinstance(values, LogFloats):
        if chosen is None and codes is None:
            return (rows := np.asarray(values).argsort()), values[rows]
        rows = np.arange(size) if chosen is None else np.flatnonzero(chosen)
        keys = [np.asarray(values)[rows]] + ([] if codes is None else [codes[rows]])
        rows = rows[np.lexsort(keys)]
        return rows, values[rows]
    if segments == 1 and chosen is None and _is_sorted(values):  # as result tables often are
        return filled(size, lambda part: np.arange(part.start, part.stop), np.int64), values

    row_mask = (1 << (values.size - 1).bit_length()) - 1
    packed, ordered = np.empty(size, np.int64), np.empty(size)
    _pack(packed, values, codes, (segments - 1).bit_length(), row_mask, chosen)
    sort(packed.view(float))
    each_chunk(lambda part: values.take(packed[part] & row_mask, None, ordered[part], "clip"), size)
    _repair(packed, row_mask, ordered)
    in_threads(lambda part: np.bitwise_and(packed[part], row_mask, out=packed[part]), size)
    return packed, ordered


def grouped(codes: Ints) -> Ints:
    """The order that brings equal codes together, and keeps each code's rows in their order."""
    row_bits = codes.size.bit_length()
    keys: Ints = (codes << row_bits) + np.arange(_OFFSET, _OFFSET + codes.size)
    sort(keys.view(float))
    return keys & ((1 << row_bits) - 1)


def _falls(values: Floats) -> Ints:
    """The positions whose next value is smaller."""
    found = each_chunk(
        lambda part: np.flatnonzero(values[1:][part] < values[part]) + part.start, values.size - 1
    )
    return np.concatenate(found)


def _is_sorted(values: Floats) -> bool:
    some = values[:: values.size // _WORTH_PACKING]
    return not ((some[1:] < some[:-1]).any() or _falls(values).size)


def _pack(
    packed: Ints,
    values: Floats,
    codes: Ints | None,
    segment_bits: int,
    row_mask: int,
    chosen: Bools | None,
) -> None:
    bits = values.view(np.int64)
    value_mask = ((1 << _KEY_BITS - segment_bits) - 1) & ~row_mask  # and so no sign, for -0.0

    def pack(share: slice) -> None:
        at = share.start if chosen is None else np.count_nonzero(chosen[: share.start])
        for part in chunks(values.size, share):
            taken = slice(part.stop - part.start) if chosen is None else chosen[part].nonzero()[0]
            rows = _COUNTING[taken]
            key = packed[at : at + rows.size]
            leading = bits[part][taken] >> segment_bits if segment_bits else bits[part][taken]
            np.bitwise_and(leading, value_mask, out=key)
            if codes is not None and segment_bits:
                key |= codes[part][taken] << _KEY_BITS - segment_bits
            key += rows
            if part.start:
                key += part.start
            at += rows.size

    in_threads(pack, values.size)


def _repair(keys: Ints, row_mask: int, ordered: Floats) -> None:
    """Sort, in place, each run of near-ties that came out of order."""
    falls = _falls(ordered)
    falls = falls[(keys[falls] ^ keys[falls + 1]) <= row_mask]
    if not falls.size:
        return
    prefix = keys[falls] & ~row_mask
    is_first = np.append(True, prefix[1:] != prefix[:-1])
    prefix, starts = prefix[is_first], falls[is_first]
    stops = starts + 2
    for edge, beyond, bound in ((starts, -1, prefix), (stops, 0, prefix + row_mask + 1)):
        is_longer = keys.take(edge + beyond, mode="clip") & ~row_mask == prefix  # most are pairs
        edge[is_longer] = np.searchsorted(keys, bound[is_longer])
    lengths = stops - starts
    run = np.repeat(np.arange(starts.size), lengths)
    places = np.arange(run.size) + (starts - lengths.cumsum() + lengths)[run]
    moved = places[np.argsort(run + 1j * ordered[places], kind="stable")]
    keys[places], ordered[places] = keys[moved], ordered[moved]
