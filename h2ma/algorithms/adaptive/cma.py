"""A compact CMA-ES in the unit box, with active updates of the covariance.

It follows Hansen, "The CMA Evolution Strategy: A Tutorial" (arXiv:1604.00772), and is tested
against his `cma` package, whose generations cost far more than a cheap function's evaluations.
It differs in keeping a Cholesky factor in place of an eigendecomposition, in moving that factor's
size into the step, in capping the step, and in never stalling the covariance's path.
"""

import math

import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel, subroutine
from h2ma.algorithms.adaptive.sampling import normal
from h2ma.algorithms.randomness import State

_FULL_COVARIANCE = 100  # with more variables it would take too long to learn, so it is diagonal
_MARGIN = 0.02  # the half width of a fold


def usual_population(variables: int) -> int:
    return 2 * (2 + int(1.5 * math.log(variables)))


class Strategy:
    """`_shape` is the covariance's Cholesky factor, or a single column with its diagonal."""

    def __init__(self, mean: Array, step: float, population: int) -> None:
        n = len(mean)
        self._mean, self._step = _unfolded(mean), step
        self._shape = np.eye(n) if n <= _FULL_COVARIANCE else np.ones((n, 1))
        self._paths = np.zeros((2, n))
        self._z, self._y = np.empty((2, population, n))

        weights = np.array([math.log((population + 1) / 2 / (k + 1)) for k in range(population)])
        weights /= weights[weights > 0].sum()
        mu_eff = 1 / float((weights[weights > 0] ** 2).sum())
        speed = 1 if n <= _FULL_COVARIANCE else (n + 2) / 3
        rank_one = min(speed * 2 / ((n + 1.3) ** 2 + mu_eff), 0.3)
        rank_mu = min(speed * 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff), 0.6)
        most = min(
            1 + rank_one / rank_mu, (1 - rank_one - rank_mu) / (self._shape.shape[1] * rank_mu)
        )
        weights[weights < 0] *= most / -weights[weights < 0].sum()
        self._weights = weights
        self._step_rate = (mu_eff + 2) / (n + mu_eff + 5)
        path_rate = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)
        self._rates = np.array([self._step_rate, path_rate, rank_one, rank_mu, mu_eff])
        self._damping = 1 + self._step_rate + 2 * max(0, math.sqrt((mu_eff - 1) / (n + 1)) - 1)

    def ask(self, state: State) -> Array:
        return _sample(self._mean, self._step, self._shape, self._z, self._y, state)

    def tell(self, values: Array) -> None:
        order = values.argsort(kind="stable")
        length, growth = _update(
            self._mean,
            self._step,
            self._shape,
            self._paths,
            self._z,
            self._y,
            order,
            self._weights,
            self._rates,
        )
        change = math.exp(min(self._step_rate / self._damping * (length - 1), 1))
        self._step = min(self._step * change * growth, 0.5)


@subroutine
def _folded(value: float) -> float:
    """Mirror the line into [0, 1], with rounded folds. Clipping would leave the outside flat, and
    a search could stay there."""
    period = 2 + 4 * _MARGIN
    depth = abs((value + _MARGIN + period / 2) % period - period / 2)  # from the lower fold
    if depth < 2 * _MARGIN:
        return depth**2 / (4 * _MARGIN)
    return 1 - (period / 2 - depth) ** 2 / (4 * _MARGIN) if depth > 1 else depth - _MARGIN


def _unfolded(z: Array) -> Array:
    room = np.minimum(z, 1 - z)
    room = np.where(room < _MARGIN, 2 * np.sqrt(_MARGIN * room) - _MARGIN, room)
    return np.where(z < 0.5, room, 1 - room)


@kernel
def _sample(mean: Array, step: float, shape: Array, z: Array, y: Array, state: State) -> Array:
    points = np.empty(z.shape)
    for row in range(len(z)):
        for i in range(len(mean)):
            z[row, i] = normal(state)
            y[row, i] = shape[i, min(i, shape.shape[1] - 1)] * z[row, i]
            for k in range(min(i, shape.shape[1] - 1)):
                y[row, i] += shape[i, k] * z[row, k]
            points[row, i] = _folded(mean[i] + step * y[row, i])
    return points


@kernel
def _update(
    mean: Array,
    step: float,
    shape: Array,
    paths: Array,
    z: Array,
    y: Array,
    order: Indices,
    weights: Array,
    rates: Array,
) -> tuple[float, float]:
    """Gives the step path's length over its expected length, and the size taken out of `shape`."""
    step_rate, path_rate, rank_one, rank_mu, mu_eff = (
        rates[0],
        rates[1],
        rates[2],
        rates[3],
        rates[4],
    )
    n, is_full = len(mean), shape.shape[1] > 1
    length = 0.0
    for i in range(n):
        mean_z = mean_y = 0.0
        for rank in range(len(order) // 2):
            mean_z += weights[rank] * z[order[rank], i]
            mean_y += weights[rank] * y[order[rank], i]
        mean[i] += step * mean_y
        for k, rate, pull in ((0, step_rate, mean_z), (1, path_rate, mean_y)):
            paths[k, i] += math.sqrt(rate * (2 - rate) * mu_eff) * pull - rate * paths[k, i]
        length += paths[0, i] ** 2

    shares, kept = np.empty(len(z)), 1 - rank_one
    for rank in range(len(order)):
        row, square = order[rank], 0.0
        for i in range(n):
            square += z[row, i] ** 2
        shares[row] = rank_mu * weights[rank] * (n / square if weights[rank] < 0 else 1.0)
        kept -= rank_mu * weights[rank]

    new, trace = np.zeros(shape.shape), 0.0
    for i in range(n):
        for column in range(i + 1 if is_full else 1):
            j = column if is_full else i
            covariance = rank_one * paths[1, i] * paths[1, j]
            for k in range(column + 1):
                covariance += kept * shape[i, k] * shape[j, k]
            for row in range(len(z)):
                covariance += shares[row] * y[row, i] * y[row, j]
            trace += abs(covariance) if i == j else 0.0
            for k in range(column):
                covariance -= new[i, k] * new[j, k]
            if i == j:
                new[i, column] = math.sqrt(max(covariance, 0.01 * shape[i, column] ** 2, 1e-16))
            else:
                new[i, column] = covariance / new[j, column]
    size = math.sqrt(trace / n)
    for i in range(n):
        paths[1, i] /= size
        for column in range(shape.shape[1]):
            shape[i, column] = new[i, column] / size
    return math.sqrt(length / n) / (1 - 1 / (4 * n) + 1 / (21 * n * n)), size
