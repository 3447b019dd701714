"""Objectives in machine code, which a compiled loop can call without returning to Python."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from h2ma._util.arrays import Array
from h2ma._util.compiled import VectorFunction, over_rows


@dataclass(frozen=True, eq=False)
class CompiledObjectives:
    """`function(constants, x, f)` writes `count` values into `f`, and makes no array."""

    function: VectorFunction
    constants: Array
    count: int

    def __call__(self, x: ArrayLike) -> Array:
        """The objectives at one point, or at each row of a matrix."""
        x = np.ascontiguousarray(x, float)
        if x.ndim == 1:
            f = np.empty(self.count)
            over_rows(self.function)(self.constants, x[None], f[None])
        else:
            f = np.empty((len(x), self.count))
            over_rows(self.function)(self.constants, x, f)
        return f
