"""What a run has learnt about a problem's constraints."""

import math

import numpy as np

from h2ma._util.arrays import Array, row_key


class Feasibility:
    """Remembers the feasible evaluations, so that no algorithm can return another.

    Attributes:
        least_violation: the least sum of the constraints' positive parts at any point so far.
        least_violating: that point, or None before any evaluation has succeeded.
    """

    def __init__(self) -> None:
        self.least_violation = math.inf
        self.least_violating: Array | None = None
        self._feasible: dict[bytes, Array] = {}

    def add(self, x: Array, f: Array, g: Array) -> None:
        for row, violation in enumerate(np.maximum(g, 0).sum(axis=1).tolist()):
            if violation == 0:
                self._feasible[_key(x[row], f[row])] = g[row].copy()
            if violation < self.least_violation:
                self.least_violation, self.least_violating = violation, x[row].copy()

    def constraints_if_feasible(self, x: Array, f: Array) -> Array | None:
        """g, if x was evaluated, gave f and was feasible."""
        return self._feasible.get(_key(x, f))


def _key(x: Array, f: Array) -> bytes:
    return row_key(np.concatenate([x, f]))
