"""Units that bring badly scaled problems to ordinary size, and the derived reference point."""

import numpy as np
from numpy.typing import ArrayLike

from h2ma._util.arrays import Array

ORDINARY = (2.0**-4, 2.0**4)


def units(sizes: ArrayLike, ordinary: tuple[float, float] = ORDINARY) -> Array:
    """1 for an ordinary size, so that such problems run exactly as the paper defines them, and
    otherwise the nearest power of two, which divides without rounding."""
    size = np.asarray(sizes, dtype=float)
    keep = (size == 0) | ((ordinary[0] <= size) & (size <= ordinary[1]))
    return np.ldexp(1.0, np.round(np.log2(np.where(keep, 1.0, size))).astype(int))


def spread(f: Array) -> Array:
    """Each objective's range; where that is only rounding, its magnitude; failing that, 1."""
    extent, magnitude = np.ptp(f, axis=0), np.abs(f).max(axis=0)
    return np.where(extent > 1e-12 * magnitude, extent, np.where(magnitude > 0, magnitude, 1.0))


def derive_reference(f: Array) -> Array:
    """The worst value of each objective plus its spread."""
    return f.max(axis=0) + spread(f)
