"""Choose a given number of points for their hypervolume.

Beyond two objectives this is lazy greedy inclusion ("Lazy Greedy Hypervolume Subset Selection from
Large Candidate Solution Sets"), except that any gain within a tolerance of the largest will do.
"""

import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel
from h2ma.algorithms.adaptive.regions import (
    REFERENCE,
    REGIONS,
    SCALE,
    Regions,
    increment,
    insert,
    locate,
    members,
    whole_space,
)
from h2ma.algorithms.scaling import derive_reference, spread
from h2ma.indicators.sets import non_dominated
from h2ma.indicators.subset import best_subset_rows

_ROOM = 200_000  # regions


def best_subset(f: Array, reference: Array | None, size: int) -> Indices:
    """The rows of at most `size` non-dominated points: the best there are for two objectives, and
    greedy for more. Points beyond the reference come last, the nearest first."""
    rows = non_dominated(f)
    if len(rows) <= size:
        return rows
    reference = derive_reference(f[rows]) if reference is None else reference
    sides = (reference - f[rows]) / spread(f[rows])
    inside = (sides > 0).all(axis=1)
    if inside.sum() <= size:
        return rows[np.argsort(-sides.min(axis=1), kind="stable")[:size]]
    rows, sides = rows[inside], sides[inside]
    if len(reference) == 2:
        return rows[best_subset_rows(sides, size)]
    frame = np.empty((2, len(reference)))
    frame[REFERENCE], frame[SCALE] = 0, 1
    space = whole_space(1, frame, size, _ROOM)
    fill_greedily(space, rows[:, None].astype(float), -sides, size, _ROOM, 0.99)
    return space.x[members(space), 0].astype(np.int64)


@kernel
def fill_greedily(
    space: Regions, x: Array, f: Array, room: int, region_count: int, tolerance: float
) -> float:
    """Insert rows that gain at least `tolerance` of the most that any could, until either number
    is reached, and give the last gain. Gains only shrink, so an old one is an upper bound."""
    bounds = np.empty(len(f))
    for row in range(len(f)):
        bounds[row] = increment(space, f[row], locate(space, f[row]))
    last = 0.0
    while True:
        bar = 0.0
        for row in range(len(f)):
            bar = max(bar, tolerance * bounds[row])
        is_done = True
        for row in range(len(f)):
            if bounds[row] >= bar:
                is_done, found = False, locate(space, f[row])
                bounds[row] = increment(space, f[row], found)
                if bounds[row] >= bar:
                    if found and insert(space, x[row], f[row], found):
                        room, last = room - 1, bounds[row]
                    if not room or space.counts[REGIONS] >= region_count:
                        return last
                    bounds[row] = -1.0
        if is_done:
            return last
