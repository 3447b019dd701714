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
def _simulated_binary(
    children: Array, parent: Array, mate: Array, bounds: Array, eta: float, state: State
) -> None:
    for i in range(len(parent)):
        choice = uniform(state)  # half the variables cross, and in half of those the first goes low
        low, high = min(parent[i], mate[i]), max(parent[i], mate[i])
        distance = high - low
        if choice >= 0.5 or distance <= 1e-14 * (bounds[1, i] - bounds[0, i]):
            continue
        draw = uniform(state)
        for k in range(len(children)):
            if (choice < 0.25) == (k == 0):
                offset = -_sbx_spread(low - bounds[0, i], distance, eta, draw)
            else:
                offset = _sbx_spread(bounds[1, i] - high, distance, eta, draw)
            value = 0.5 * (low + high + offset * distance)
            children[k, i] = min(max(value, bounds[0, i]), bounds[1, i])


@kernel
def _polynomial(value: float, lower: float, upper: float, eta: float, draw: float) -> float:
    width = upper - lower
    downwards = draw < 0.5
    room = (value - lower if downwards else upper - value) / width
    side = 2.0 * (draw if downwards else 1.0 - draw)
    step = 1.0 - (side + (1.0 - side) * (1.0 - room) ** (eta + 1.0)) ** (1.0 / (eta + 1.0))
    return min(max(value + (-step if downwards else step) * width, lower), upper)


@kernel
def _mutate(child: Array, bounds: Array, operators: Array, state: State) -> None:
    for i in range(len(child)):
        lower, upper = bounds[0, i], bounds[1, i]
        if uniform(state) >= operators[MUTATION_PROBABILITY] or lower == upper:
            continue
        if operators[INTEGER]:
            other_value = lower + np.floor(uniform(state) * (upper - lower))
            child[i] = other_value + (other_value >= child[i])
        else:
            child[i] = _polynomial(child[i], lower, upper, operators[MUTATION_ETA], uniform(state))


@kernel
def breed(
    children: Array, parent: Array, mate: Array, bounds: Array, operators: Array, state: State
) -> None:
    """Fill the one or two rows of `children`. `bounds` has the lower row, then the upper."""
    n = len(parent)
    crossed = uniform(state) < operators[CROSSOVER_PROBABILITY]
    first, last = 0, -1  # the segment that integer parents swap
    if crossed and operators[INTEGER]:
        one, other = below(state, n), below(state, n)
        first, last = min(one, other), max(one, other)
    for k in range(len(children)):
        for i in range(n):
            children[k, i] = mate[i] if (first <= i <= last) == (k == 0) else parent[i]
    if crossed and not operators[INTEGER]:
        _simulated_binary(children, parent, mate, bounds, operators[CROSSOVER_ETA], state)
    for k in range(len(children)):
        _mutate(children[k], bounds, operators, state)


@kernel
def breed_from_random_pair(
    x: Array, size: int, bounds: Array, operators: Array, state: State
) -> None:
    """Write the offspring of two different rows of `x[:size]` into `x[size]`."""
    parent = below(state, size)
    mate = (parent + 1 + below(state, size - 1)) % size
    breed(x[size : size + 1], x[parent], x[mate], bounds, operators, state)


@kernel
def breed_by_tournament(
    x: Array, fitness: Array, bounds: Array, operators: Array, state: State
) -> Array:
    """As many offspring as parents, two a pair. Each parent is the lower `fitness` of two.

    Entrants are dealt from a shuffled deck, so each member plays twice. With independent draws
    and one child a pair, good genes are lost by chance and SPEA2 falls well behind pymoo's.
    """
    offspring = np.empty_like(x)
    deck, left = np.arange(len(x)), 0
    entrants = np.empty(4, dtype=np.int64)
    for row in range(0, len(x), 2):
        for k in range(4):
            left = (left if left else len(x)) - 1
            drawn = below(state, left + 1)
            deck[drawn], deck[left] = deck[left], deck[drawn]
            entrants[k] = deck[left]
        a, b, c, d = entrants
        parent, mate = a if fitness[a] <= fitness[b] else b, c if fitness[c] <= fitness[d] else d
        breed(offspring[row : row + 2], x[parent], x[mate], bounds, operators, state)
    return offspring
