"""SPEA2 (Zitzler, Laumanns and Thiele, 2001), with an archive of the population's size."""

import math
from dataclasses import dataclass

import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel, subroutine
from h2ma._util.parameters import documented, with_default
from h2ma.algorithms.base import Search
from h2ma.algorithms.evolution.settings import Evolutionary, GenerationalSearch
from h2ma.algorithms.randomness import Randomness
from h2ma.problem.counter import Counter

# Distances are compared by their bits, which sort as they do. Unlike the least of many floats,
# the least of many integers vectorises.
_FAR = int(np.array(np.inf).view(np.int64))


@documented
@dataclass(frozen=True, kw_only=True)
class SPEA2(Evolutionary):
    """The Strength Pareto Evolutionary Algorithm 2: one of the paper's baselines.

    Its archive has the population's size. A generation that the budget cannot pay for in full is
    not started.

    Args:
        {parameters}

    Raises:
        InputError: a parameter is out of range. `minimize` raises it for constraints or mixed
            variables.

    Examples:
        >>> import h2ma
        >>> h2ma.minimize(h2ma.zdt(1, 3), h2ma.SPEA2(population=20), budget=2_000).f.shape
        (20, 2)
    """

    mutation_eta: float = with_default(Evolutionary, "mutation_eta", 50.0)

    def begin(self, counter: Counter, randomness: Randomness) -> Search:
        return _SPEA2Search(self, counter, randomness)


class _SPEA2Search(GenerationalSearch):
    def select(self, f: Array, size: int) -> tuple[Indices, Array]:
        return select_archive(f, size)


def select_archive(f: Array, size: int) -> tuple[Indices, Array]:
    """The rows that survive, and their fitness (lower is better; below 1 is non-dominated)."""
    count = len(f)
    raw, distances = np.zeros(count), np.empty((count, count))
    _raw_fitness_and_distances(f.T.copy(), raw, distances, np.empty((2, count)))
    rows = (raw == 0).nonzero()[0]
    crowded = len(rows) > size
    if crowded:
        _truncate(distances.view(np.int64), rows, size, np.empty((2, count), dtype=np.int64))
        rows = rows[:size]
    else:  # density is below 1, so it only orders points of equal raw fitness
        rows = (raw <= np.sort(raw)[size - 1]).nonzero()[0]
    k = math.isqrt(count) - 1
    neighbours = distances.take(rows, axis=0)
    neighbours.view(np.int64).partition(k)
    fitness = raw[rows] + 1 / (np.sqrt(neighbours[:, k]) + 2)
    if crowded:
        return rows, fitness
    best = fitness.argsort(kind="stable")[:size]
    return rows[best], fitness[best]


@kernel
def _raw_fitness_and_distances(columns: Array, raw: Array, distances: Array, work: Array) -> None:
    """Add to `raw` each point's dominators' strengths, and write all squared distances."""
    objectives, count = columns.shape
    least, most = work[0], work[1]
    for a in range(count):
        squares = distances[a]
        for i in range(objectives):
            own = columns[i, a]
            for b in range(count):
                lead = columns[i, b] - own
                squares[b] = squares[b] + lead * lead if i else lead * lead
                least[b] = min(least[b], lead) if i else lead
                most[b] = max(most[b], lead) if i else lead
        squares[a] = np.inf
        strength = 0
        for b in range(count):
            strength += (least[b] >= 0) & (most[b] > 0)
        if strength:
            for b in range(count):
                raw[b] += strength * ((least[b] >= 0) & (most[b] > 0))


@subroutine
def _next_distance(distances: Indices, present: Indices, beyond: int) -> tuple[int, int]:
    """The least distance above `beyond`, and how many points are at it."""
    least, count = _FAR, 0
    for i in range(len(distances)):
        least = min(least, distances[i] if present[i] & (distances[i] > beyond) else _FAR)
    for i in range(len(distances)):
        count += present[i] & (distances[i] == least)
    return least, count


@subroutine
def _more_crowded(distances: Indices, one: int, other: int, present: Indices) -> bool:
    """Compare two points' sorted distances, reading only as far as the first difference."""
    if distances[one, other] == 0:
        differences = 0
        for i in range(len(present)):
            differences += distances[one, i] != distances[other, i]
        if differences == 2:  # twins, which differ only in which of the two is oneself
            return False
    level = -1
    while level < _FAR:
        mine, my_count = _next_distance(distances[one], present, level)
        level, other_count = _next_distance(distances[other], present, level)
        if mine != level or my_count != other_count:
            return mine < level or (mine == level and my_count > other_count)
    return False


@kernel
def _truncate(distances: Indices, rows: Indices, size: int, work: Indices) -> None:
    """Remove the most crowded point until `size` are left, at the start of `rows`."""
    present, nearest = work[0], work[1]  # by row, and by place in `rows`
    for row in range(len(present)):
        present[row] = 0
    for k in range(len(rows)):
        present[rows[k]] = 1
    removed = -1
    for count in range(len(rows), size, -1):
        for k in range(count):
            if removed < 0 or distances[removed, rows[k]] == nearest[k]:
                nearest[k] = _next_distance(distances[rows[k]], present, -1)[0]
        closest, worst = _FAR, -1
        for k in range(count):
            closest = min(closest, nearest[k])
        for k in range(count):
            if nearest[k] == closest and (
                worst < 0 or _more_crowded(distances, rows[k], rows[worst], present)
            ):
                worst = k
        removed = rows[worst]
        present[removed] = 0
        rows[worst], nearest[worst] = rows[count - 1], nearest[count - 1]
