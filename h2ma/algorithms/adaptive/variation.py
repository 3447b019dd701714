"""The evolutionary moves, which need no gradient and no smoothness."""

import math
from collections.abc import Iterator

import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel, subroutine
from h2ma.algorithms.adaptive.evaluator import Evaluator
from h2ma.algorithms.adaptive.front import Front
from h2ma.algorithms.adaptive.regions import REGIONS, SCALE, Regions
from h2ma.algorithms.adaptive.sampling import log_uniform, normal, spread_members
from h2ma.algorithms.randomness import State, below, uniform

_FROM_AN_END = 0.4  # of the parents
_ALONG_THE_FRONT = 0.2  # of the mutations
_REMEMBERED_JUMPS = 32


def mutate(evaluator: Evaluator, front: Front, state: State) -> Iterator[float]:
    """Change a variable or so, by a length of any scale or by about one that succeeded before."""
    jumps, successes = np.zeros(_REMEMBERED_JUMPS), 0
    while True:
        parents = _parents(evaluator, front, state)
        z, before = front.space.x[parents], front.space.f[parents]
        mates = front.space.x[spread_members(front.space, len(z), state)]
        lengths = _mutate(z, mates, jumps[:successes], evaluator.levels, state)
        values = evaluator.evaluate(z)
        f = values[:, : front.objectives]
        for length in lengths[(f <= before).all(axis=1) & (f < before).any(axis=1)]:
            jumps[successes % len(jumps)] = length
            successes += 1
        yield front.add(z, values)


def cross(evaluator: Evaluator, front: Front, state: State) -> Iterator[float]:
    """Take some of the variables of a member from anywhere on the front."""
    while True:
        parents = _parents(evaluator, front, state)
        mates = spread_members(front.space, len(parents), state)
        z = _crossed(front.space.x[parents], front.space.x[mates], state)
        yield front.add(z, evaluator.evaluate(z)) if len(z) else 0.0


def shift(evaluator: Evaluator, front: Front, state: State) -> Iterator[float]:
    """Step along the difference of two neighbours, which follows the Pareto set past its ends."""
    while True:
        z = _shifted(front.space, _parents(evaluator, front, state), state)
        yield front.add(z, evaluator.evaluate(z)) if len(z) else 0.0


def _parents(evaluator: Evaluator, front: Front, state: State) -> Indices:
    slots = spread_members(front.space, evaluator.batch_size, state)
    _swap_for_ends(slots, front.ends, front.space.uses, _FROM_AN_END, state)
    return slots


@kernel
def _swap_for_ends(
    slots: Indices, ends: Indices, uses: Indices, share: float, state: State
) -> None:
    for k in range(len(slots)):
        end = ends[below(state, len(ends))]
        if uniform(state) < share and uses[end]:
            slots[k] = end


@subroutine
def _variable(z: Array, mate: Array, state: State) -> int:
    """Any variable, or at times one that changes along the front: it may lead to another piece."""
    chosen, total = below(state, len(z)), 0.0
    if uniform(state) < _ALONG_THE_FRONT:
        for i in range(len(z)):
            weight = (z[i] - mate[i]) ** 2
            total += weight
            if weight and uniform(state) * total < weight:
                chosen = i
    return chosen


@kernel
def _mutate(z: Array, mates: Array, jumps: Array, levels: Array, state: State) -> Array:
    """Edits the rows, and gives the length of the last change to each."""
    lengths = np.empty(len(z))
    for row in range(len(z)):
        while True:
            i = _variable(z[row], mates[row], state)
            if len(jumps) and uniform(state) < 0.4:
                blur = log_uniform(state, 0.003, 0.3) * normal(state)
                length = jumps[below(state, len(jumps))] * math.exp(blur)
            else:
                length = log_uniform(state, 0.03 if uniform(state) < 0.85 else 1e-4, 1.0)
            if levels[i]:
                length = max(length, 1 / levels[i])
            old = z[row, i]
            is_down = old == 1 or (old > 0 and uniform(state) < 0.5)
            z[row, i] = max(old - length, 0.0) if is_down else min(old + length, 1.0)
            if not levels[i] and z[row, i] % 1 == 0 and uniform(state) < 0.5:
                # Much may happen in a thin layer at either bound, which steps would jump over.
                bound = below(state, 2)
                z[row, i] = bound + (old - bound) * log_uniform(state, 1e-3, 1.0)
            lengths[row] = abs(z[row, i] - old)
            if uniform(state) >= (0.5 if levels[i] else 0.1):
                break
    return lengths


@kernel
def _crossed(parents: Array, mates: Array, state: State) -> Array:
    """Only the children that differ from both their parents."""
    z, made = parents.copy(), 0
    for row in range(len(parents)):
        rate = log_uniform(state, 0.1, 0.7)
        has_kept = has_taken = False
        for i in range(z.shape[1]):
            takes = uniform(state) < rate
            z[made, i] = mates[row, i] if takes else parents[row, i]
            if mates[row, i] != parents[row, i]:
                has_taken |= takes
                has_kept |= not takes
        made += has_kept and has_taken
    return z[:made]


@kernel
def _shifted(space: Regions, parents: Indices, state: State) -> Array:
    z, made = np.empty((len(parents), space.x.shape[1])), 0
    for row in range(len(parents)):
        parent = parents[row]
        head = parent if uniform(state) < 0.5 else _neighbour(space, parent, state)
        tail = _neighbour(space, head, state)
        factor = log_uniform(state, 0.1, 1.5)
        has_moved = False
        for i in range(z.shape[1]):
            value = space.x[parent, i] + factor * (space.x[head, i] - space.x[tail, i])
            z[made, i] = min(max(value, 0.0), 1.0)
            has_moved |= z[made, i] != space.x[parent, i]
        made += has_moved
    return z[:made]


@subroutine
def _neighbour(space: Regions, slot: int, state: State) -> int:
    """The nearest of a few other members or of many, so that all distances occur."""
    objectives = space.f.shape[1]
    nearest, least = slot, np.inf
    for _ in range(int(log_uniform(state, 2.0, 64.0))):
        other = space.solutions[below(state, space.counts[REGIONS]), below(state, objectives)]
        if other >= objectives and other != slot:
            square = 0.0
            for i in range(objectives):
                square += ((space.f[slot, i] - space.f[other, i]) / space.frame[SCALE, i]) ** 2
            if square < least:
                nearest, least = other, square
    return nearest
