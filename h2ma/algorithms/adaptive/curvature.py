"""L-BFGS with a memory for each objective, so that one scalarisation informs the next."""

import math

import numpy as np

from h2ma._util.arrays import Array
from h2ma._util.compiled import kernel, subroutine
from h2ma.algorithms.adaptive.scalarisation import Scalarisation, soft_weights

_MEMORY = 60
_FIRST_STEP = 0.3  # in the unit box, while no curvature is known


class Curvature:
    def __init__(self, objectives: int, variables: int) -> None:
        # The newest steps first, and the change that each made in the Jacobian.
        self._steps = np.empty((0, variables))
        self._changes = np.empty((0, objectives, variables))

    def learn(self, step: Array, change: Array) -> None:
        self._steps = np.concatenate([step[None], self._steps[: _MEMORY - 1]])
        self._changes = np.concatenate([change[None], self._changes[: _MEMORY - 1]])

    def forget(self) -> bool:
        """False if there was nothing to forget."""
        known = len(self._steps) > 0
        self._steps, self._changes = self._steps[:0], self._changes[:0]
        return known

    @np.errstate(all="ignore")  # a model that overflows gives no direction
    def direction(
        self, scalarisation: Scalarisation, z: Array, f: Array, jacobian: Array, keeps_bounds: bool
    ) -> tuple[Array, float]:
        """The step to the optimum of a quadratic model, and the scalarisation's slope along it."""
        offsets, rows = (
            scalarisation.offsets(f),
            np.ascontiguousarray(jacobian / scalarisation.unit[:, None]),
        )
        weights = soft_weights(offsets, scalarisation.sharpness)
        gradient = (weights[:, None] * rows).sum(axis=0)
        is_held = (z == 0) & (keeps_bounds | (gradient >= 0))
        is_held |= (z == 1) & (keeps_bounds | (gradient <= 0))
        free = 1.0 - is_held
        norm = math.sqrt((gradient**2 * free).sum())
        if not 0 < norm < np.inf:
            return np.zeros(len(z)), 0.0

        newton = rows * free
        blend = weights / scalarisation.unit
        _divide_by_curvature(newton, self._steps, self._changes, blend, free, _FIRST_STEP / norm)
        if scalarisation.sharpness:
            _balance(
                weights, offsets, (rows[:, None] * newton).sum(axis=2), scalarisation.sharpness
            )
        direction = -(weights[:, None] * newton).sum(axis=0)
        direction[((z == 0) & (direction < 0)) | ((z == 1) & (direction > 0))] = 0
        slope = float((gradient * direction).sum())
        return direction, slope if math.isfinite(slope) else math.inf


@subroutine
def _dot(a: Array, b: Array) -> float:
    total = 0.0  # in one order on every processor, unlike BLAS
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel
def _divide_by_curvature(
    rows: Array, steps: Array, changes: Array, blend: Array, free: Array, stretch: float
) -> None:
    """The two-loop recursion on each row, for this blend of objectives and the free variables."""
    objectives, variables = rows.shape
    s, y = np.empty(steps.shape), np.empty(steps.shape)
    along, curvatures = np.empty((len(steps), objectives)), np.empty(len(steps))
    pairs = 0
    for age in range(len(steps)):
        for i in range(variables):
            change = 0.0
            for k in range(objectives):
                change += blend[k] * changes[age, k, i]
            s[pairs, i], y[pairs, i] = steps[age, i] * free[i], change * free[i]
        curvature, square = _dot(s[pairs], y[pairs]), _dot(y[pairs], y[pairs])
        if curvature > 1e-8 * math.sqrt(square * _dot(s[pairs], s[pairs])):
            stretch = stretch if pairs else curvature / square
            for k in range(objectives):
                along[pairs, k] = _dot(s[pairs], rows[k]) / curvature
                for i in range(variables):
                    rows[k, i] -= along[pairs, k] * y[pairs, i]
            curvatures[pairs] = curvature
            pairs += 1
    for k in range(objectives):
        for i in range(variables):
            rows[k, i] *= stretch
        for pair in range(pairs - 1, -1, -1):
            amount = along[pair, k] - _dot(y[pair], rows[k]) / curvatures[pair]
            for i in range(variables):
                rows[k, i] += amount * s[pair, i]


@kernel
def _balance(weights: Array, offsets: Array, gram: Array, sharpness: float) -> None:
    """Make the weights those that the scalarisation will have where their own step ends, which
    is at `offsets - gram @ weights`. Bisection settles two at a time."""
    for _ in range(1 if len(weights) == 2 else 10):
        for a in range(len(weights)):
            for b in range(a):
                total, low, high = weights[a] + weights[b], -40.0, 40.0
                for _ in range(30):
                    log_odds = (low + high) / 2
                    odds = math.exp(log_odds)
                    weights[a], weights[b] = total * odds / (1 + odds), total / (1 + odds)
                    lead = offsets[a] - offsets[b] - _dot(gram[a], weights) + _dot(gram[b], weights)
                    low, high = (log_odds, high) if sharpness * lead > log_odds else (low, log_odds)
