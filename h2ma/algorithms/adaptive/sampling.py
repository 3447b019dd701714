"""Random draws that the moves share."""

import math

import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel, subroutine
from h2ma.algorithms.adaptive.regions import REGIONS, Regions
from h2ma.algorithms.randomness import State, below, uniform


@subroutine
def normal(state: State) -> float:
    radius = math.sqrt(-2 * math.log(1 - uniform(state)))
    return radius * math.cos(2 * math.pi * uniform(state))


@kernel
def log_uniform(state: State, low: float, high: float) -> float:
    return low * (high / low) ** uniform(state)


@kernel
def uniform_rows(count: int, variables: int, state: State) -> Array:
    """Points of the unit box."""
    z = np.empty((count, variables))
    for row in range(count):
        for i in range(variables):
            z[row, i] = uniform(state)
    return z


@kernel
def normal_rows(count: int, variables: int, state: State) -> Array:
    z = np.empty((count, variables))
    for row in range(count):
        for i in range(variables):
            z[row, i] = normal(state)
    return z


def weighted_choice(weights: Array, state: State) -> int | None:
    """A place drawn in proportion to its weight; None if they are all 0."""
    totals = weights.cumsum()
    if not 0 < totals[-1] < np.inf:
        return None
    return int(totals.searchsorted(totals[-1] * (1 - uniform(state))))


def latin_hypercube(count: int, variables: int, state: State) -> Array:
    """Points of the unit box, with one in each of `count` equal slices of every variable."""
    slices = uniform_rows(count, variables, state).argsort(axis=0, kind="stable")
    return (slices + uniform_rows(count, variables, state)) / count


@kernel
def spread_members(space: Regions, count: int, state: State) -> Indices:
    """Slots drawn evenly over the front's area, however crowded a part of it is."""
    regions, objectives = space.counts[REGIONS], space.f.shape[1]
    total = 0.0
    for region in range(regions):
        total += space.sizes[region]
    slots = np.empty(count, dtype=np.int64)
    region, passed = 0, space.sizes[0]
    for k in range(count):
        mark = (k + uniform(state)) / count * total
        while passed < mark and region < regions - 1:
            region += 1
            passed += space.sizes[region]
        if total == 0:
            region = below(state, regions)
        slot = 0
        while slot < objectives:
            slot = space.solutions[region, below(state, objectives)]
        other = below(state, k + 1)  # shuffled as they come
        slots[k] = slots[other]
        slots[other] = slot
    return slots
