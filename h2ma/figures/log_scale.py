"""A logarithmic axis with a row of its own for exact zeros."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from h2ma._util.arrays import Array
from h2ma._util.wording import number, numbers
from h2ma.figures.style import axis

ZERO_NOTE = "Exact zeros are drawn on a separate row, marked 0."
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _power(exponent: int, plain: bool) -> str:
    if plain or not exponent:
        return number(10.0**exponent)
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


class LogScale:
    """A `small` one, for a panel, has fewer ticks."""

    def __init__(self, values: ArrayLike, small: bool = False) -> None:
        known = np.asarray(values, dtype=float).ravel()
        positive = known[(known > 0) & np.isfinite(known)]
        self.has_zeros = bool((known <= 0).any())
        self._has_negatives = bool((known < 0).any())
        positive = positive if len(positive) else np.ones(1)
        self._least, self._most = float(positive.min()), float(positive.max())
        self._low = math.floor(math.log10(self._least))
        self._high = math.ceil(math.log10(self._most))
        self._stride = max(1, math.ceil((self._high - self._low) / (5 if small else 8)))
        self._small = small
        self.zero = 10.0 ** (self._low - self._stride)

    @property
    def notes(self) -> tuple[str, ...]:
        if self._has_negatives:
            return ZERO_NOTE, "So are negative values."
        return (ZERO_NOTE,) if self.has_zeros else ()

    def place(self, values: ArrayLike) -> Array:
        array = np.asarray(values, dtype=float)
        return np.where(array <= 0, self.zero, array)

    def axis(self, title: str) -> dict[str, Any]:
        exponents = range(self._low, self._high + 1, self._stride)
        plain = self._least > 1e-4 and self._most < 1e5  # one notation for the whole axis
        ticks = {10.0**e: _power(e, plain) for e in exponents}
        if self._most < (10 if self._small else 300) * self._least:  # too few decades to read by
            wide = self._most > 5 * self._least or self.has_zeros
            digits = (2, 5) if wide else (1.5, 2, 3, 4, 5, 6, 8)
            values = [*ticks, *(d * 10.0**e for e in range(self._low, self._high) for d in digits)]
            ticks = dict(zip(values, numbers(*values), strict=True))
        if self.has_zeros:
            ticks[self.zero] = "0"
        bottom = math.log10(self.zero if self.has_zeros else self._least)
        top = math.log10(self._most)
        margin = max(0.05 * (top - bottom), 0.1)
        return axis(
            f"{title}, log scale",
            type="log",
            range=[bottom - margin, top + margin],
            tickvals=list(ticks),
            ticktext=list(ticks.values()),
        )
