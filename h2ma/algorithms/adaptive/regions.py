"""The space that a set does not dominate, as one region below each of its outer corners.

A corner takes each coordinate from one member, and those members are the region's solutions. The
update is that of Klamroth, Lacour and Vanderpooten's local upper bounds, and the regions also cut
the space into disjoint boxes, which gives exact increments for any number of objectives.

`indicators/archive.py` has the paper's archive, which answers H2MA's line searches from Python: an
increment among 300 members takes 0.8 microseconds there, against 3.8 for a call into these
kernels. It also gives gradients, but keeps neither variables nor regions.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel, subroutine
from h2ma.problem.counter import FAILED

# Positions in `Regions.counts`.
REGIONS, VACANT = range(2)
# Rows of `Regions.frame`.
REFERENCE, SCALE = range(2)
_BLOCK = 64


class Regions(NamedTuple):
    """Arrays of a fixed capacity. The first M slots stand for the open sides of the space.

    Attributes:
        x, f: a member in each slot.
        uses: how many regions each slot borders; 0 for a vacant one.
        vacant: a stack of the vacant slots.
        corners: one column a region.
        solutions: the slots that each region's corner comes from.
        sizes: the area of front that each region spans, in units of the scale.
        priorities: its size, reduced by each prediction that failed there.
        hits: scratch space for the regions that hold a candidate.
    """

    x: Array
    f: Array
    uses: Indices
    vacant: Indices
    corners: Array
    solutions: Indices
    sizes: Array
    priorities: Array
    hits: Indices
    frame: Array
    counts: Indices


def whole_space(variables: int, frame: Array, members: int, regions: int) -> Regions:
    objectives = frame.shape[1]
    slots = objectives + members
    space = Regions(
        np.empty((slots, variables)),
        np.empty((slots, objectives)),
        np.zeros(slots, dtype=np.int64),
        np.arange(slots - 1, objectives - 1, -1),
        np.empty((objectives, regions)),
        np.empty((regions, objectives), dtype=np.int64),
        np.zeros(regions),
        np.zeros(regions),
        np.empty(regions, dtype=np.int64),
        frame.copy(),
        np.array([1, members]),
    )
    space.f[:objectives] = np.where(np.eye(objectives), np.inf, -np.inf)
    space.corners[:, 0] = np.inf
    space.solutions[0] = np.arange(objectives)
    return space


def members(space: Regions) -> Indices:
    """The slots that are in use."""
    objectives = space.f.shape[1]
    return space.uses[objectives:].nonzero()[0] + objectives


@subroutine
def locate(space: Regions, y: Array) -> int:
    """List in `hits` the regions that hold y, and count them; 0 if a member weakly dominates y."""
    corners, count = space.corners, space.counts[REGIONS]
    last = min(2, len(y) - 1)
    y0, y1, y2 = y[0], y[1], y[last]
    found, is_new = 0, False
    for start in range(0, count, _BLOCK):
        end = min(start + _BLOCK, count)
        first, second = corners[0, start:end], corners[1, start:end]
        third = corners[last, start:end]
        candidates = 0
        for k in range(end - start):  # without branches, so that it is vectorised
            candidates += (y0 <= first[k]) & (y1 <= second[k]) & (y2 <= third[k])
        if candidates:
            for region in range(start, end):
                holds = strictly = True
                for i in range(len(y)):
                    holds &= y[i] <= corners[i, region]
                    strictly &= y[i] < corners[i, region]
                if holds:
                    space.hits[found] = region
                    found += 1
                    is_new |= strictly
    return found if is_new else 0


@subroutine
def increment(space: Regions, y: Array, found: int) -> float:
    """The hypervolume that y adds, in units of the scale, after `locate`."""
    total = 0.0
    for hit in range(found):
        region, volume = space.hits[hit], 1.0
        for i in range(len(y)):
            low = y[i]
            for earlier in range(i):
                low = max(low, space.f[space.solutions[region, earlier], i])
            high = min(space.corners[i, region], space.frame[REFERENCE, i])
            volume *= max(high - low, 0.0) / space.frame[SCALE, i]
        total += volume
    return total


@kernel
def open_volume(space: Regions, low: Array) -> float:
    """What the members leave undominated between `low` and the reference, in units of the scale."""
    for region in range(space.counts[REGIONS]):
        space.hits[region] = region
    return increment(space, low, space.counts[REGIONS])


@subroutine
def _size(space: Regions, region: int) -> float:
    """From the box between the corner and the mean of the region's solutions."""
    objectives = space.f.shape[1]
    volume = 1.0
    for i in range(objectives):
        top = min(space.corners[i, region], space.frame[REFERENCE, i])
        side = 0.0
        for k in range(objectives):
            if space.solutions[region, k] >= objectives:
                side += max(top - space.f[space.solutions[region, k], i], 0.0)
        volume *= side / (objectives * space.frame[SCALE, i])
    return volume ** (1 - 1 / objectives)


@kernel
def measure(space: Regions) -> None:
    """Bring the sizes up to date with the frame."""
    for region in range(space.counts[REGIONS]):
        before, size = space.sizes[region], _size(space, region)
        space.priorities[region] = size * space.priorities[region] / before if before > 0 else size
        space.sizes[region] = size


@subroutine
def insert(space: Regions, x: Array, y: Array, found: int) -> bool:
    """Split the regions that hold y, after `locate`. False if there is no room."""
    objectives, count = len(y), space.counts[REGIONS]
    if not space.counts[VACANT] or count + found * objectives > len(space.sizes):
        return False
    space.counts[VACANT] -= 1
    slot = space.vacant[space.counts[VACANT]]
    for i in range(len(x)):
        space.x[slot, i] = x[i]
    for i in range(objectives):
        space.f[slot, i] = y[i]

    for hit in range(found):
        region = space.hits[hit]
        for cut in range(objectives):
            is_corner = True
            for k in range(objectives):
                is_corner &= k == cut or space.f[space.solutions[region, k], cut] < y[cut]
            if is_corner:
                for k in range(objectives):
                    member = slot if k == cut else space.solutions[region, k]
                    space.solutions[count, k] = member
                    space.corners[k, count] = space.f[member, k]
                    space.uses[member] += 1
                space.sizes[count] = space.priorities[count] = _size(space, count)
                count += 1

    for hit in range(found - 1, -1, -1):
        region = space.hits[hit]
        count -= 1
        for k in range(objectives):
            member = space.solutions[region, k]
            space.uses[member] -= 1
            if member >= objectives and not space.uses[member]:
                space.vacant[space.counts[VACANT]] = member
                space.counts[VACANT] += 1
            space.solutions[region, k] = space.solutions[count, k]
            space.corners[k, region] = space.corners[k, count]
        space.sizes[region], space.priorities[region] = space.sizes[count], space.priorities[count]
    space.counts[REGIONS] = count
    return True


@subroutine
def _displaces(space: Regions, y: Array, found: int) -> bool:
    """Whether y dominates a member, after `locate`."""
    for hit in range(found):
        for k in range(len(y)):
            dominates = True
            for i in range(len(y)):
                dominates &= y[i] <= space.f[space.solutions[space.hits[hit], k], i]
            if dominates:
                return True
    return False


@kernel
def offer(space: Regions, x: Array, f: Array, least: float) -> tuple[float, int]:
    """Insert the rows that gain at least `least` or displace a member. Gives their gain, and how
    many rows were dealt with before room ran out."""
    total = 0.0
    for row in range(len(f)):
        found = 0 if f[row, 0] == FAILED else locate(space, f[row])
        gain = increment(space, f[row], found)
        if found and (gain >= least or _displaces(space, f[row], found)):
            if not insert(space, x[row], f[row], found):
                return total, row
            total += gain
    return total, len(f)


@kernel
def are_new(space: Regions, f: Array) -> NDArray[np.bool_]:
    """Which rows no member weakly dominates."""
    new = np.empty(len(f), dtype=np.bool_)
    for row in range(len(f)):
        new[row] = locate(space, f[row]) > 0
    return new


@kernel
def uncrowded_increments(space: Regions, f: Array) -> Array:
    """Each row's increment, or if it has none, minus its distance to the nearest region."""
    result = np.empty(len(f))
    for row in range(len(f)):
        result[row] = increment(space, f[row], locate(space, f[row]))
        if result[row] == 0:
            least = np.inf
            for region in range(space.counts[REGIONS]):
                square = 0.0
                for i in range(f.shape[1]):
                    top = min(space.corners[i, region], space.frame[REFERENCE, i])
                    square += (max(f[row, i] - top, 0.0) / space.frame[SCALE, i]) ** 2
                least = min(least, square)
            result[row] = -np.sqrt(least)
    return result
