"""Crossover and mutation: SBX and polynomial for reals, two-point and flip for integers."""

import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import inlined_kernel, kernel, subroutine
from h2ma.algorithms.randomness import State, below, uniform

# Positions in the `operators` array, which crosses into a kernel faster than five arguments.
CROSSOVER_PROBABILITY, CROSSOVER_ETA, MUTATION_PROBABILITY, MUTATION_ETA, INTEGER = range(5)


def breeding_workspace(variables: int) -> Array:
    """The `work` argument: each crossing variable's index, its two draws, and its spread."""
    return np.empty((4, variables))


@subroutine
def _simulated_binary(
    children: Array,
    parent: Array,
    mate: Array,
    bounds: Array,
    eta: float,
    state: State,
    work: Array,
) -> None:
    """Deb's SBX, with the spread's distribution cut off at the bounds.

    The draws come first, and then each of the two powers. Interleaved, every power would wait for
    a branch that cannot be predicted.
    """
    count = 0
    for i in range(len(parent)):
        choice = uniform(state)  # half the variables cross, and in half of those the first goes low
        crosses = (choice < 0.5) & (
            abs(parent[i] - mate[i]) > 1e-14 * (bounds[1, i] - bounds[0, i])
        )
        unspent = state[0]
        work[0, count], work[1, count], work[2, count] = i, choice, uniform(state)
        state[0] = state[0] if crosses else unspent
        count += crosses
    for k in range(len(children)):
        for j in range(count):
            i, down = int(work[0, j]), (work[1, j] < 0.25) == (k == 0)
            low, high = min(parent[i], mate[i]), max(parent[i], mate[i])
            under, over = low - bounds[0, i], bounds[1, i] - high
            work[3, j] = 1.0 + 2.0 * (under if down else over) / (high - low)
        for j in range(count):
            work[3, j] = work[2, j] * (2.0 - work[3, j] ** -(eta + 1.0))
        for j in range(count):
            work[3, j] = work[3, j] if work[3, j] <= 1.0 else 1.0 / (2.0 - work[3, j])
        for j in range(count):
            i, down = int(work[0, j]), (work[1, j] < 0.25) == (k == 0)
            spread = work[3, j] ** (1.0 / (eta + 1.0)) * (1.0 - 2.0 * down)
            value = 0.5 * (parent[i] + mate[i] + spread * abs(parent[i] - mate[i]))
            children[k, i] = min(max(value, bounds[0, i]), bounds[1, i])


@subroutine
def _polynomial(value: float, lower: float, upper: float, eta: float, draw: float) -> float:
    width = upper - lower
    downwards = draw < 0.5
    room = (value - lower if downwards else upper - value) / width
    side = 2.0 * (draw if downwards else 1.0 - draw)
    step = 1.0 - (side + (1.0 - side) * (1.0 - room) ** (eta + 1.0)) ** (1.0 / (eta + 1.0))
    return min(max(value + (-step if downwards else step) * width, lower), upper)


@subroutine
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


@inlined_kernel
def breed(
    children: Array,
    parent: Array,
    mate: Array,
    bounds: Array,
    operators: Array,
    state: State,
    work: Array,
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
        _simulated_binary(children, parent, mate, bounds, operators[CROSSOVER_ETA], state, work)
    for k in range(len(children)):
        _mutate(children[k], bounds, operators, state)


@inlined_kernel
def breed_from_random_pair(
    x: Array, size: int, bounds: Array, operators: Array, state: State, work: Array
) -> None:
    """Write the offspring of two different rows of `x[:size]` into `x[size]`."""
    parent = below(state, size)
    mate = (parent + 1 + below(state, size - 1)) % size
    breed(x[size : size + 1], x[parent], x[mate], bounds, operators, state, work)


@kernel
def breed_by_tournament(
    x: Array,
    fitness: Array,
    deck: Indices,
    bounds: Array,
    operators: Array,
    state: State,
    work: Array,
) -> None:
    """Fill the second half of `x` from the first. Each parent is the lower `fitness` of two.

    Entrants are dealt from a shuffled deck, so each member plays twice. With independent draws
    and one child a pair, good genes are lost by chance and SPEA2 falls well behind pymoo's.
    """
    size, left = len(deck), 0
    for row in range(size):
        deck[row] = row
    for row in range(size, 2 * size, 2):
        parent = mate = 0
        for k in range(4):
            left = (left if left else size) - 1
            drawn = below(state, left + 1)
            entrant = deck[drawn]
            deck[drawn], deck[left] = deck[left], entrant
            if k % 2 == 0:
                parent, mate = mate, entrant
            elif not fitness[mate] <= fitness[entrant]:
                mate = entrant
        breed(x[row : row + 2], x[parent], x[mate], bounds, operators, state, work)
