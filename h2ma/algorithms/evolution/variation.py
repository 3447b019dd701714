"""Crossover and mutation: SBX and polynomial for reals, two-point and flip for integers."""

import numpy as np

from h2ma.algorithms.randomness import State, below, uniform
from h2ma.arrays import Array
from h2ma.compiled import kernel

# Positions in the `operators` array, which crosses into a kernel faster than five arguments.
CROSSOVER_PROBABILITY, CROSSOVER_ETA, MUTATION_PROBABILITY, MUTATION_ETA, INTEGER = range(5)


@kernel
def _sbx_spread(room: float, distance: float, eta: float, draw: float) -> float:
    """Deb's spread factor, with its distribution cut off at a bound `room` away."""
    mass = draw * (2.0 - (1.0 + 2.0 * room / distance) ** -(eta + 1.0))
    return (mass if mass <= 1.0 else 1.0 / (2.0 - mass)) ** (1.0 / (eta + 1.0))


@kernel
def _simulated_binary(child: Array, mate: Array, bounds: Array, eta: float, state: State) -> None:
    for i in range(len(child)):
        choice = uniform(state)  # half the variables cross, and half of those move downwards
        low, high = min(child[i], mate[i]), max(child[i], mate[i])
        distance = high - low
        if choice >= 0.5 or distance <= 1e-14 * (bounds[1, i] - bounds[0, i]):
            continue
        if choice < 0.25:
            offset = -_sbx_spread(low - bounds[0, i], distance, eta, uniform(state))
        else:
            offset = _sbx_spread(bounds[1, i] - high, distance, eta, uniform(state))
        child[i] = min(max(0.5 * (low + high + offset * distance), bounds[0, i]), bounds[1, i])


@kernel
def _polynomial(value: float, lower: float, upper: float, eta: float, draw: float) -> float:
    width = upper - lower
    downwards = draw < 0.5
    room = (value - lower if downwards else upper - value) / width
    side = 2.0 * (draw if downwards else 1.0 - draw)
    step = 1.0 - (side + (1.0 - side) * (1.0 - room) ** (eta + 1.0)) ** (1.0 / (eta + 1.0))
    return min(max(value + (-step if downwards else step) * width, lower), upper)


@kernel
def breed(
    child: Array, parent: Array, mate: Array, bounds: Array, operators: Array, state: State
) -> None:
    """Write one offspring into `child`. `bounds` has the lower row, then the upper."""
    n = len(child)
    for i in range(n):
        child[i] = parent[i]
    if uniform(state) < operators[CROSSOVER_PROBABILITY]:
        if operators[INTEGER]:
            one, other = below(state, n), below(state, n)
            for i in range(min(one, other), max(one, other) + 1):
                child[i] = mate[i]
        else:
            _simulated_binary(child, mate, bounds, operators[CROSSOVER_ETA], state)
    for i in range(n):
        lower, upper = bounds[0, i], bounds[1, i]
        if uniform(state) >= operators[MUTATION_PROBABILITY] or lower == upper:
            continue
        if operators[INTEGER]:
            other_value = lower + np.floor(uniform(state) * (upper - lower))
            child[i] = other_value + (other_value >= child[i])
        else:
            child[i] = _polynomial(child[i], lower, upper, operators[MUTATION_ETA], uniform(state))


@kernel
def breed_from_random_pair(
    x: Array, size: int, bounds: Array, operators: Array, state: State
) -> None:
    """Write the offspring of two different rows of `x[:size]` into `x[size]`."""
    parent = below(state, size)
    mate = (parent + 1 + below(state, size - 1)) % size
    breed(x[size], x[parent], x[mate], bounds, operators, state)


@kernel
def breed_by_tournament(
    x: Array, fitness: Array, bounds: Array, operators: Array, state: State
) -> Array:
    """As many offspring as parents, each parent the lower `fitness` of two drawn at random."""
    offspring = np.empty_like(x)
    pair = np.empty(2, dtype=np.int64)
    for row in range(len(x)):
        for k in range(2):
            one, other = below(state, len(x)), below(state, len(x))
            pair[k] = one if fitness[one] <= fitness[other] else other
        breed(offspring[row], x[pair[0]], x[pair[1]], bounds, operators, state)
    return offspring
