"""Round places along an axis, with their labels."""

import math
from typing import TypeAlias

import numpy as np

from signwise.common.arrays import Floats

Limits: TypeAlias = tuple[float, float]
Ticks: TypeAlias = tuple[Floats, list[str]]

_FEWEST = 3  #: with fewer, a reader cannot see the scale
_NEARLY_LINEAR = 4  #: a logarithmic axis that spans a smaller factor takes evenly spaced numbers


def round_numbers(limits: Limits, most: int = 6) -> Floats:
    """Evenly spaced places: as many as `most` allows, and never fewer than three."""
    low, high = limits
    power = 10 ** np.floor(np.log10(high / most - low / most))
    chosen = np.empty(0)
    for step in power * np.array([0.2, 0.5, 1, 2, 5, 10]):
        places = step * np.arange(np.ceil(low / step), np.floor(high / step + 1e-9) + 1) + 0.0
        if places.size < _FEWEST:
            break
        chosen = places
        if places.size <= most:
            break
    return chosen


def round_ratios(limits: Limits, most: int = 6) -> Floats:
    """Places on a logarithmic axis, with a ratio and its inverse treated alike."""
    low, high = limits
    if high < _NEARLY_LINEAR * low:
        return round_numbers(limits, most)
    base = 2 if math.log2(high / low) <= most + 1 else 10
    powers = np.arange(math.ceil(math.log(low, base)), math.floor(math.log(high, base)) + 1)
    if base == 10 and powers.size < _FEWEST:
        places = np.outer(10.0 ** np.arange(powers[0] - 1, powers[-1] + 1), [1, 3]).ravel()
        return places[(low <= places) & (places <= high)]
    step = math.ceil(powers.size / (most + 1))
    return np.asarray(float(base) ** powers[powers % step == 0])


def ticks(limits: Limits, most: int = 6, *, is_log: bool = False) -> Ticks:
    """Round places, with their numbers as labels."""
    places = (round_ratios if is_log else round_numbers)(limits, most)
    return places, [f"{place:,.7g}".replace("-", "\N{MINUS SIGN}") for place in places]


def spaced(found: Ticks, limits: Limits, letters: float) -> Ticks:
    """The ticks whose labels do not touch, on an axis that has room for so many letters."""
    places, labels = found
    letter = (limits[1] - limits[0]) / letters
    kept, edge = [], -math.inf
    for index, (place, label) in enumerate(zip(places, labels, strict=True)):
        half = letter * (len(label) + 0.5) / 2
        if place - half >= edge:
            kept.append(index)
            edge = place + half
    return places[kept], [labels[index] for index in kept]
