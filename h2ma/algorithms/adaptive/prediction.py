"""The moves that fill the largest regions for one evaluation each."""

from collections.abc import Iterator

import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel
from h2ma.algorithms.adaptive.evaluator import Evaluator
from h2ma.algorithms.adaptive.front import Front
from h2ma.algorithms.adaptive.regions import REGIONS, Regions
from h2ma.algorithms.adaptive.sampling import log_uniform
from h2ma.algorithms.randomness import State

_LANDMARKS = 64
_REPAIRS = 2  # steps
# In units of the front's extent: landmarks this close are one, and one this far behind is stale.
_APART, _BEHIND = 0.03, 0.005


class Landmarks:
    """Where descents ended. Other members are non-dominated but may lie well off the Pareto set,
    and a mean of them inherits that error however dense the front becomes."""

    def __init__(self, front: Front) -> None:
        self._front = front
        self.z, self.f = (table[:0] for table in front.members())

    def add(self, z: Array, f: Array) -> None:
        front = self._front
        kept = (front.separation(self.f, f) > _APART) & (self.f < f).any(axis=1)
        kept &= front.are_new(self.f - _BEHIND * front.scale)
        self.z = np.vstack([self.z[kept], z])[-_LANDMARKS:]
        self.f = np.vstack([self.f[kept], f])[-_LANDMARKS:]


def predict(evaluator: Evaluator, front: Front, state: State) -> Iterator[float]:
    """H2MA's first guess, with no search after it: the mean of a region's solutions."""
    while True:
        z = _means(front.space, _largest_regions(evaluator, front), state)
        yield _offer(z, evaluator, front) if len(z) else 0.0


def interpolate(evaluator: Evaluator, front: Front, landmarks: Landmarks) -> Iterator[float]:
    """The point of a curve, or surface, through the landmarks that should land in a region."""
    while True:
        regions = _largest_regions(evaluator, front)
        if len(landmarks.f) < front.objectives or not len(regions):
            yield 0.0
            continue
        z = fitted(landmarks.z, landmarks.f, _middles(front.space, regions), front.scale)
        yield _offer(z, evaluator, front)


def _offer(z: Array, evaluator: Evaluator, front: Front) -> float:
    """Evaluate the rows, and repair those that break a constraint. Gives the gain."""
    values = evaluator.evaluate(z)
    gain = front.add(z, values)
    for _ in range(_REPAIRS if evaluator.is_constrained else 0):
        z = evaluator.constraint_gradients.repaired(z, values, front)
        if not len(z):
            break
        values = evaluator.evaluate(z)
        gain += front.add(z, values)
    return gain


def _largest_regions(evaluator: Evaluator, front: Front) -> Indices:
    priorities = front.space.priorities[: front.space.counts[REGIONS]]
    return _largest(priorities, min(evaluator.batch_size, 1 + len(front) // 4))


@kernel
def _largest(values: Array, count: int) -> Indices:
    """The places of the largest positive values."""
    places = np.empty(count, dtype=np.int64)
    filled, least = 0, 0.0
    for place in range(len(values)):
        if values[place] > least:
            k = min(filled, count - 1)
            while k and values[places[k - 1]] < values[place]:
                places[k] = places[k - 1]
                k -= 1
            places[k] = place
            filled = min(filled + 1, count)
            least = values[places[count - 1]] if filled == count else 0.0
    return places[:filled]


@kernel
def _means(space: Regions, regions: Indices, state: State) -> Array:
    """A region that outlives its prediction waits for its turn again, with random weights."""
    objectives = space.f.shape[1]
    z = np.zeros((len(regions), space.x.shape[1]))
    for row in range(len(regions)):
        region, total = regions[row], 0.0
        is_retry = space.priorities[region] < 0.9 * space.sizes[region]
        space.priorities[region] /= 4
        for k in range(objectives):
            member = space.solutions[region, k]
            if member >= objectives:
                weight = log_uniform(state, 0.01, 1.0) if is_retry else 1.0
                total += weight
                for i in range(z.shape[1]):  # a running mean leaves shared values exact
                    z[row, i] += weight / total * (space.x[member, i] - z[row, i])
    return z


@kernel
def _middles(space: Regions, regions: Indices) -> Array:
    objectives = space.f.shape[1]
    middles = np.zeros((len(regions), objectives))
    for row in range(len(regions)):
        space.priorities[regions[row]] /= 2
        count = 0
        for k in range(objectives):
            member = space.solutions[regions[row], k]
            if member >= objectives:
                count += 1
                for i in range(objectives):
                    middles[row, i] += (space.f[member, i] - middles[row, i]) / count
    return middles


@kernel
def fitted(z: Array, f: Array, places: Array, scale: Array) -> Array:
    """Moving least squares: at each place, z as a linear function of the position along the front,
    with weights that fall so fast with distance that the fit passes through every sample."""
    count, terms = f.shape
    last = terms - 1
    result = np.zeros((len(places), z.shape[1]))
    basis, weights, solution = np.empty((count, terms)), np.empty(count), np.empty(terms)
    for row in range(len(places)):
        system = np.zeros((terms, terms))  # the lower half of the normal equations
        for k in range(count):
            level = (f[k, last] - places[row, last]) / scale[last]
            basis[k, 0], total, square = 1.0, 0.0, 0.0
            for i in range(last):
                side = basis[k, 1 + i] = (f[k, i] - places[row, i]) / scale[i] - level
                total, square = total + side, square + side * side
            weights[k] = (square - total * total / terms + 1e-8) ** -3.0
            for i in range(terms):
                for j in range(i + 1):
                    system[i, j] += weights[k] * basis[k, i] * basis[k, j]

        for i in range(1, terms):  # a ridge, for samples that do not span the front
            system[i, i] = system[i, i] * (1 + 1e-9) + 1e-300
        for pivot in range(terms - 1, 0, -1):
            for i in range(pivot):
                for j in range(i + 1):
                    system[i, j] -= system[pivot, i] / system[pivot, pivot] * system[pivot, j]
        for i in range(terms):
            solution[i] = 0.0 if i else 1.0
            for j in range(i):
                solution[i] -= system[i, j] * solution[j]
            solution[i] /= system[i, i]

        for k in range(count):
            share = 0.0
            for i in range(terms):
                share += weights[k] * basis[k, i] * solution[i]
            for i in range(z.shape[1]):
                result[row, i] += share * (z[k, i] - z[0, i])
        for i in range(z.shape[1]):
            value = z[0, i] + result[row, i]
            result[row, i] = min(value, 1.0) if value > 0 else 0.0  # a NaN too becomes a bound
    return result
