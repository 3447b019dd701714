"""A (mu + 1) population and its survival rules, for SMS-EMOA and H2MA's stochastic phase."""

import moocore
import numpy as np

from h2ma.algorithms.evolution.variation import breed_from_random_pair
from h2ma.algorithms.randomness import State
from h2ma.arrays import Array, Indices
from h2ma.compiled import kernel


class SteadyPopulation:
    """Rows below `size` are members, and row `size` is the offspring under test.

    `_order` lists the rows sorted by their objectives. Keeping it sorted makes non-dominated
    sorting O(N log N) with two objectives.
    """

    def __init__(self, x: Array, f: Array) -> None:
        self.size = len(x)
        self.x, self.f = np.vstack([x, x[:1]]), np.vstack([f, f[:1]])
        self._order = np.append(np.lexsort(f.T[::-1]), 0).astype(np.int64)

    def breed(self, bounds: Array, operators: Array, state: State) -> Array:
        breed_from_random_pair(self.x, self.size, bounds, operators, state)
        return self.x[self.size]

    def grow(self, x: Array, f: Array) -> None:
        """Add a member without removing one."""
        self.x[self.size], self.f[self.size] = x, f
        _insert(self.f, self._order, self.size)
        self.size += 1
        if self.size == len(self.x):
            self.x, self.f = np.vstack([self.x, self.x]), np.vstack([self.f, self.f])
            self._order = np.tile(self._order, 2)

    def admit(self, offspring_f: Array) -> Indices:
        """Rank the offspring with the members, and return the last front. `remove` must follow."""
        self.f[self.size] = offspring_f
        return _admit(self.f, self._order, self.size)

    def most_dominated(self, rows: Indices) -> int:
        return _most_dominated(self.f, self._order, self.size + 1, rows)

    def remove(self, row: int) -> None:
        _remove(self.x, self.f, self._order, self.size, row)

    def survive(self, offspring_f: Array, margin: Array, by_count: bool) -> None:
        """SMS-EMOA's rule, with the reference point `margin` beyond the worst values."""
        if len(margin) == 2:
            _survive_2d(self.x, self.f, self._order, self.size, offspring_f, margin, by_count)
            return
        last = self.admit(offspring_f)
        if len(last) == 1 or (by_count and len(last) <= self.size):
            self.remove(self.most_dominated(last))
        else:
            reference = self.f[: self.size + 1].max(axis=0) + margin
            self.remove(int(last[moocore.hv_contributions(self.f[last], ref=reference).argmin()]))


@kernel
def dominates(f: Array, a: int, b: int) -> bool:
    no_worse, better = True, False
    for i in range(f.shape[1]):
        no_worse &= f[a, i] <= f[b, i]
        better |= f[a, i] < f[b, i]
    return no_worse & better


@kernel
def _insert(f: Array, order: Indices, row: int) -> None:
    position = row
    while position > 0:
        before, i = order[position - 1], 0
        while i < f.shape[1] - 1 and f[before, i] == f[row, i]:
            i += 1
        if f[before, i] <= f[row, i]:
            break
        order[position] = before
        position -= 1
    order[position] = row


@kernel
def _admit(f: Array, order: Indices, size: int) -> Indices:
    _insert(f, order, size)
    rank = np.zeros(size + 1, dtype=np.int64)
    fronts = 0
    if f.shape[1] == 2:
        # In sorted order, a front dominates a point if and only if its latest member does.
        latest = np.empty(size + 1, dtype=np.int64)
        for position in range(size + 1):
            f1, f2 = f[order[position], 0], f[order[position], 1]
            low, high = 0, fronts
            while low < high:
                middle = (low + high) // 2
                rival = latest[middle]
                if f[rival, 1] < f2 or (f[rival, 1] == f2 and f[rival, 0] < f1):
                    low = middle + 1
                else:
                    high = middle
            rank[position], latest[low], fronts = low, order[position], max(fronts, low + 1)
    else:
        for position in range(size + 1):
            for earlier in range(position):
                if rank[earlier] >= rank[position] and dominates(
                    f, order[earlier], order[position]
                ):
                    rank[position] = rank[earlier] + 1
            fronts = max(fronts, rank[position] + 1)
    count = 0
    for position in range(size + 1):  # the ranks are spent, so their array takes the result
        if rank[position] == fronts - 1:
            rank[count] = order[position]
            count += 1
    return rank[:count]


@kernel
def _most_dominated(f: Array, order: Indices, count: int, rows: Indices) -> int:
    worst, most = rows[0], -1
    for row in rows:
        dominators = 0
        for position in range(count):
            dominators += dominates(f, order[position], row)
        if dominators > most:
            worst, most = row, dominators
    return worst


@kernel
def _least_contributor_2d(f: Array, count: int, front: Indices, margin: Array) -> int:
    right, top = f[0, 0], f[0, 1]
    for row in range(count):
        right, top = max(right, f[row, 0]), max(top, f[row, 1])
    right, top = right + margin[0], top + margin[1]
    worst, least = front[0], np.inf
    for k in range(len(front)):
        row = front[k]
        width = (f[front[k + 1], 0] if k + 1 < len(front) else right) - f[row, 0]
        contribution = width * ((f[front[k - 1], 1] if k else top) - f[row, 1])
        if contribution < least:
            worst, least = row, contribution
    return worst


@kernel
def _remove(x: Array, f: Array, order: Indices, size: int, row: int) -> None:
    """The offspring takes the removed member's row."""
    kept = 0
    for position in range(size + 1):
        if order[position] != row:
            order[kept] = row if order[position] == size else order[position]
            kept += 1
    for i in range(x.shape[1]):
        x[row, i] = x[size, i]
    for i in range(f.shape[1]):
        f[row, i] = f[size, i]


@kernel
def _survive_2d(
    x: Array, f: Array, order: Indices, size: int, offspring_f: Array, margin: Array, by_count: bool
) -> None:
    f[size, 0], f[size, 1] = offspring_f[0], offspring_f[1]
    last = _admit(f, order, size)
    if by_count and len(last) <= size:
        _remove(x, f, order, size, _most_dominated(f, order, size + 1, last))
    else:
        _remove(x, f, order, size, _least_contributor_2d(f, size + 1, last, margin))
