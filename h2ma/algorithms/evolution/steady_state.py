"""A (mu + 1) population and its survival rules, for SMS-EMOA and H2MA's stochastic phase."""

from functools import partial

import moocore
import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import VectorFunction, inlined_kernel, kernel, subroutine
from h2ma.algorithms.evolution.variation import breed_from_random_pair, breeding_workspace
from h2ma.algorithms.randomness import State
from h2ma.problem.counter import Counter, evaluate_compiled

# The rows of `fronts`: the members sorted by their objectives; each one's rank and its number of
# dominators; and room to work in, where `_admit` leaves the last front.
_ORDER, _RANK, _DOMINATORS, _LAST = range(4)


class SteadyPopulation:
    """Rows below `size` are members, and row `size` is the offspring under test.

    The fronts are kept from step to step. Only the last front ever loses a member, and it dominates
    nobody. An offspring moves only the points that it dominates, and by one front at most.
    """

    def __init__(self, x: Array, f: Array) -> None:
        self.size = 0
        self.x, self.f = np.vstack([x, x[:1]]), np.vstack([f, f[:1]])
        self._fronts = np.zeros((4, len(self.x)), dtype=np.int64)
        self._work = breeding_workspace(x.shape[1])
        for member in zip(x, f, strict=True):
            self.grow(*member)

    def breed(self, bounds: Array, operators: Array, state: State) -> Array:
        breed_from_random_pair(self.x, self.size, bounds, operators, state, self._work)
        return self.x[self.size]

    def grow(self, x: Array, f: Array) -> None:
        """Add a member without removing one."""
        self.x[self.size] = x
        self.admit(f)
        self.size += 1
        if self.size == len(self.x):
            self.x, self.f = np.vstack([self.x, self.x]), np.vstack([self.f, self.f])
            self._fronts = np.tile(self._fronts, 2)

    def admit(self, offspring_f: Array) -> Indices:
        """Rank the offspring with the members, and return the last front. `remove` must follow."""
        self.f[self.size] = offspring_f
        return self._fronts[_LAST, : _admit(self.f, self._fronts, self.size)]

    def most_dominated(self, rows: Indices) -> int:
        return _most_dominated(self._fronts[_DOMINATORS], rows)

    def remove(self, row: int) -> None:
        _remove(self.x, self.f, self._fronts, self.size, row)

    def survive(self, offspring_f: Array, margin: Array, by_count: bool) -> None:
        """SMS-EMOA's rule, with the reference point `margin` beyond the worst values."""
        if len(margin) == 2:
            self.f[self.size] = offspring_f
            _survive_2d(self.x, self.f, self._fronts, self.size, margin, by_count)
            return
        last = self.admit(offspring_f)
        if len(last) == 1 or (by_count and len(last) <= self.size):
            self.remove(self.most_dominated(last))
        else:
            reference = self.f[: self.size + 1].max(axis=0) + margin
            self.remove(int(last[moocore.hv_contributions(self.f[last], ref=reference).argmin()]))

    def evolve(
        self,
        counter: Counter,
        bounds: Array,
        operators: Array,
        state: State,
        margin: Array,
        by_count: bool,
    ) -> None:
        """Breed, evaluate and `survive` until the counter ends the run."""
        if counter.is_compiled and len(margin) == 2:
            members = self.x, self.f, self._fronts, self.size
            variation = bounds, operators, state, self._work
            loop = partial(_evolve_2d, *members, *variation, margin, by_count)
            while True:
                counter.evaluate_in_loop(loop)
        while True:
            self.survive(counter.evaluate(self.breed(bounds, operators, state)), margin, by_count)


@subroutine
def _dominates(f: Array, a: int, b: int) -> bool:
    if f.shape[1] == 2:
        a1, a2, b1, b2 = f[a, 0], f[a, 1], f[b, 0], f[b, 1]
        return (a1 <= b1) & (a2 <= b2) & ((a1 < b1) | (a2 < b2))
    no_worse, better = True, False
    for i in range(f.shape[1]):
        no_worse &= f[a, i] <= f[b, i]
        better |= f[a, i] < f[b, i]
    return no_worse & better


@kernel
def _admit(f: Array, fronts: Indices, size: int) -> int:
    """Sort and rank row `size` into the others. Gives the size of the last front."""
    order, rank, moved = fronts[_ORDER], fronts[_RANK], fronts[_LAST]
    place, high = 0, size
    while place < high:
        middle, i = (place + high) >> 1, 0
        while f[order[middle], i] == f[size, i] and i < f.shape[1] - 1:
            i += 1
        place, high = (middle + 1, high) if f[order[middle], i] <= f[size, i] else (place, middle)
    for k in range(size, place, -1):
        order[np.uint64(k)] = order[np.uint64(k - 1)]  # unsigned indices let it vectorise
    order[place] = size

    own = last = beaten = beaten_by = 0
    dominators = fronts[_DOMINATORS]
    for row in range(size):
        loses, wins = _dominates(f, row, size), _dominates(f, size, row)
        own, last = max(own, (rank[row] + 1) * loses), max(last, rank[row])
        beaten, beaten_by = beaten + wins, beaten_by + loses
    dominators[size] = beaten_by
    rank[size], moved[0], count, deepest = own, size, 1, own
    while beaten:  # in sorted order, so that a point's dominators have moved before it
        place += 1
        row = order[place]
        if _dominates(f, size, row):
            beaten -= 1
            dominators[row] += 1
            k = count if rank[row] <= deepest else 0
            while k and not (rank[moved[k - 1]] == rank[row] and _dominates(f, moved[k - 1], row)):
                k -= 1
            if k:
                rank[row] += 1
                moved[count], count, deepest = row, count + 1, max(deepest, rank[row])

    last, count = max(last, deepest), 0
    if last == 0:
        for place in range(size + 1):
            moved[place] = order[place]
        return size + 1
    for place in range(size + 1):
        moved[count] = order[place]
        count += rank[np.uint64(order[place])] == last
    return count


@kernel
def _most_dominated(dominators: Indices, rows: Indices) -> int:
    worst = rows[0]
    for k in range(1, len(rows)):
        if dominators[rows[k]] > dominators[worst]:
            worst = rows[k]
    return worst


@subroutine
def _least_contributor_2d(f: Array, count: int, front: Indices, margin: Array) -> int:
    right, top = f[front[-1], 0], f[front[0], 1]
    if len(front) < count:
        for row in range(count):
            right, top = max(right, f[row, 0]), max(top, f[row, 1])
    right, top = right + margin[0], top + margin[1]
    worst, least = front[0], np.inf
    f1, f2 = f[worst, 0], f[worst, 1]
    for k in range(len(front)):
        following = np.uint64(front[min(k + 1, len(front) - 1)])
        edge = f[following, 0] if k + 1 < len(front) else right
        contribution = (edge - f1) * (top - f2)
        if contribution < least:
            worst, least = front[k], contribution
        top, f1, f2 = f2, edge, f[following, 1]
    return worst


@kernel
def _remove(x: Array, f: Array, fronts: Indices, size: int, row: int) -> None:
    """The offspring takes the removed member's row."""
    order, place = fronts[_ORDER], 0
    while order[place] != row:
        place += 1
    later = order[place:]
    for k in range(size - place):
        later[k] = later[k + 1]
    for k in range(size):
        order[k] = row if order[k] == size else order[k]
    fronts[_RANK, row], fronts[_DOMINATORS, row] = fronts[_RANK, size], fronts[_DOMINATORS, size]
    for i in range(x.shape[1]):
        x[row, i] = x[size, i]
    for i in range(f.shape[1]):
        f[row, i] = f[size, i]


@inlined_kernel
def _survive_2d(
    x: Array, f: Array, fronts: Indices, size: int, margin: Array, by_count: bool
) -> None:
    last = fronts[_LAST][: _admit(f, fronts, size)]
    if len(last) == 1 or (by_count and len(last) <= size):
        worst = _most_dominated(fronts[_DOMINATORS], last)
    else:
        worst = _least_contributor_2d(f, size + 1, last, margin)
    _remove(x, f, fronts, size, worst)


@kernel
def _evolve_2d(
    x: Array,
    f: Array,
    fronts: Indices,
    size: int,
    bounds: Array,
    operators: Array,
    state: State,
    work: Array,
    margin: Array,
    by_count: bool,
    function: VectorFunction,
    constants: Array,
    values: Array,
) -> None:
    for step in range(len(values)):
        breed_from_random_pair(x, size, bounds, operators, state, work)
        evaluate_compiled(function, constants, x[size], values[step])
        f[size, 0], f[size, 1] = values[step, 0], values[step, 1]
        _survive_2d(x, f, fronts, size, margin, by_count)
