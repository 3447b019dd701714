"""Steps back onto the constraints, along the gradients that descents have paid for."""

from collections import deque

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.adaptive.front import Front

_REMEMBERED = 256
_OVERSHOOT = 1.1  # since the gradients were taken elsewhere


class ConstraintGradients:
    """On a curved constraint, the mean of feasible points is often just outside it."""

    def __init__(self) -> None:
        self._points: deque[Array] = deque(maxlen=_REMEMBERED)
        self._gradients: deque[Array] = deque(maxlen=_REMEMBERED)

    def add(self, z: Array, gradients: Array) -> None:
        self._points.append(z)
        self._gradients.append(gradients)

    def repaired(self, z: Array, values: Array, front: Front) -> Array:
        """A Newton step on the violated constraints, for each row that only they keep out."""
        g = values[:, front.objectives :]
        rows = (g > 0).any(axis=1) & (front.uncrowded_increments(values) > 0)
        if not self._points or not rows.any():
            return z[:0]
        points, moved = np.array(self._points), z[rows]
        for point, excess in zip(moved, g[rows], strict=True):
            nearest = int(((points - point) ** 2).sum(axis=1).argmin())
            gradients = self._gradients[nearest][excess > 0] * ((point > 0) & (point < 1))
            point -= _OVERSHOOT * np.linalg.lstsq(gradients, excess[excess > 0])[0]
        moved = np.fmin(np.fmax(moved, 0), 1)
        return moved[(moved != z[rows]).any(axis=1)]
