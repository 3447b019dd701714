"""The largest hypervolume that a given number of a set's points can have (two objectives).

The recurrence is the k-link shortest path of Kuhn, Fonseca, Paquete, Ruzika and Figueira,
"Hypervolume Subset Selection in Two Dimensions" (Evolutionary Computation 24(3)). Each round finds
the best predecessors on an upper envelope of lines, where they use the Monge property.
"""

import numpy as np
from numpy.typing import NDArray

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel
from h2ma.indicators.sets import hypervolume, non_dominated


def best_subset_hypervolume(f: Array, reference: Array, size: int) -> float:
    """Exact, in O(size * len(f)) after sorting."""
    inside = f[(f < reference).all(axis=1)]
    if len(inside) <= size:
        return hypervolume(inside, reference)
    sides = reference - inside[non_dominated(inside)]
    last_round = np.empty((1, len(sides)), np.int32)
    return float(_best_areas(sides, size, last_round).max())


def best_subset_rows(sides: Array, size: int) -> Indices:
    """The rows that reach it, given `reference - f` of a non-dominated set in order of f1."""
    predecessors = np.zeros((size, len(sides)), np.int32)
    rows = [_best_areas(sides, size, predecessors).argmax()]
    for of_round in predecessors[:0:-1]:
        rows.append(of_round[rows[-1]])
    return np.unique(rows)


@kernel
def _best_areas(sides: Array, size: int, predecessors: NDArray[np.int32]) -> Array:
    """The largest area of a subset that ends with each point. Adding i after j gains
    width[i] * (height[i] - height[j]), a line in width[i]."""
    width, height = sides[:, 0].copy(), sides[:, 1].copy()
    best, before = np.empty(len(width)), np.empty(len(width))
    hull = np.empty(len(width), np.int64)
    for i in range(len(best)):
        best[i] = width[i] * height[i]
    for points in range(1, size):
        chosen = predecessors[points % len(predecessors)]
        for i in range(len(best)):
            before[i] = best[i]
        head = tail = 0
        for i in range(1, len(width)):
            new = i - 1
            while tail - head >= 2:
                a, b = hull[tail - 2], hull[tail - 1]
                if (before[b] - before[a]) * (height[new] - height[b]) > (
                    before[new] - before[b]
                ) * (height[b] - height[a]):
                    break
                tail -= 1
            hull[tail] = new
            tail += 1
            while tail - head >= 2:
                a, b = hull[head], hull[head + 1]
                if before[b] - before[a] < width[i] * (height[b] - height[a]):
                    break
                head += 1
            j = chosen[i] = hull[head]
            best[i] = max(before[i], before[j] + width[i] * (height[i] - height[j]))
    return best
