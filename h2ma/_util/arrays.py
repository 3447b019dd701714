"""Array type names shared by the whole package."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]


def row_key(row: Array) -> bytes:
    """For looking up equal rows in a dictionary."""
    return (row + 0.0).tobytes()  # the sum turns -0.0 into 0.0
