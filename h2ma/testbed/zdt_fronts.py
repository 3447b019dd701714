"""True fronts of the continuous ZDT problems, and their hypervolumes in closed form."""

import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from h2ma._util.arrays import Array

SAMPLES = 1000
_WAVE = 10 * math.pi


def curve(number: int, f1: Array | float) -> Array:
    """f2 where g is 1."""
    f1 = np.asarray(f1, dtype=float)
    if number in (2, 6):
        return 1 - f1**2
    return 1 - np.sqrt(f1) - (f1 * np.sin(_WAVE * f1) if number == 3 else 0)


def _area_under_curve(number: int, f1: float) -> float:
    if number in (2, 6):
        return f1 - f1**3 / 3
    wave = math.sin(_WAVE * f1) / _WAVE**2 - f1 * math.cos(_WAVE * f1) / _WAVE
    return f1 - 2 / 3 * f1**1.5 - (wave if number == 3 else 0)


def first_true(condition: Callable[[float], bool], low: float, high: float) -> float:
    """Bisect for where a condition starts to hold; `high` if it never does."""
    if condition(low):
        return low
    for _ in range(80):
        middle = (low + high) / 2
        low, high = (low, middle) if condition(middle) else (middle, high)
    return high


def _first_below(number: int, level: float, low: float, high: float) -> float:
    return first_true(lambda f1: bool(curve(number, f1) < level), low, high)


@cache
def pieces(number: int) -> tuple[tuple[float, float], ...]:
    """The intervals of f1 in which the curve is not dominated."""
    if number == 6:
        x = math.atan(9 * math.pi) / (6 * math.pi)  # the first minimum of f1
        return ((1 - math.exp(-4 * x) * math.sin(6 * math.pi * x) ** 6, 1.0),)
    if number != 3:
        return ((0.0, 1.0),)

    def rising(f1: float) -> bool:
        return -0.5 / math.sqrt(f1) - math.sin(_WAVE * f1) - _WAVE * f1 * math.cos(_WAVE * f1) > 0

    ends = [first_true(rising, 0.2 * k + 0.02, 0.2 * k + 0.1) for k in range(5)]
    starts = [
        _first_below(3, float(curve(3, previous)), end - 0.1, end)
        for previous, end in pairwise(ends)
    ]
    return tuple(zip([0.0, *starts], ends, strict=True))


def sample(number: int) -> tuple[Array, ...]:
    """About `SAMPLES` points, evenly spaced in f1."""
    length = sum(end - start for start, end in pieces(number))
    grids = [np.linspace(a, b, round(SAMPLES * (b - a) / length)) for a, b in pieces(number)]
    return tuple(np.column_stack([f1, curve(number, f1)]) for f1 in grids)


def whole_hypervolume(number: int, reference: Array) -> float:
    right, top = map(float, reference)
    following_starts = [start for start, _ in pieces(number)[1:]] + [math.inf]
    total = 0.0
    for (start, end), following in zip(pieces(number), following_starts, strict=True):
        first, last = _first_below(number, top, start, end), min(end, right)
        if first < last:
            under = _area_under_curve(number, last) - _area_under_curve(number, first)
            total += top * (last - first) - under
        total += max(min(following, right) - end, 0) * max(top - float(curve(number, end)), 0)
    return total


def level(number: int, f1: Array) -> Array:
    """The least f2 that the front has at or before each f1."""
    starts, ends = np.array(pieces(number)).T
    f1 = np.maximum(f1, starts[0])
    return curve(number, np.minimum(f1, ends[np.searchsorted(starts, f1, side="right") - 1]))


def shortfall(number: int, f: Array) -> Array:
    """How far each point lies under the front, or to the left of its first point."""
    # Rounding f1 by a digit matters where the curve is vertical, so give it the benefit.
    return np.maximum(level(number, f[:, 0] + 1e-6) - f[:, 1], pieces(number)[0][0] - f[:, 0])
