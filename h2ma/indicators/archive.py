"""Non-dominated archives that give a candidate's hypervolume increment and its gradient."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Protocol

import moocore
import numpy as np

from h2ma._util.arrays import Array
from h2ma.indicators import tree

Vector = Sequence[float]


class Archive(Protocol):
    """Members may lie outside the reference box, where they dominate no volume."""

    def __len__(self) -> int: ...

    def increment(self, y: Vector) -> float:
        """The hypervolume that adding y would gain; exactly 0 if a member weakly dominates y."""

    def gradient(self, y: Vector) -> list[float]:
        """The derivative of `increment` by each objective."""

    def strictly_dominates(self, y: Vector) -> bool:
        """Whether a member is better than y in every objective."""

    def add(self, y: Vector) -> None:
        """Insert y unless it is weakly dominated, and drop what it dominates."""


def make_archive(reference: Array) -> Archive:
    return SortedArchive(reference) if len(reference) == 2 else BoxArchive(reference)


class SortedArchive:
    """Two objectives. A query takes O(log N) plus the members that the candidate dominates."""

    def __init__(self, reference: Array) -> None:
        self._right, self._top = map(float, reference)
        self._f1: list[float] = []  # ascending
        self._f2: list[float] = []  # descending
        self._asked: Vector | None = None  # a step asks about the same candidate several times

    def __len__(self) -> int:
        return len(self._f1)

    def _share(self, y: Vector) -> tuple[float, float, float]:
        if (candidate := (y[0], y[1])) != self._asked:
            self._asked, self._answer = candidate, self._exclusive_area(candidate)
        return self._answer

    def _exclusive_area(self, y: Vector) -> tuple[float, float, float]:
        """The area that y alone dominates, with its height and its width."""
        y1, y2 = y
        f1, f2, right = self._f1, self._f2, self._right
        i = bisect_right(f1, y1)
        ceiling = f2[i - 1] if i and f2[i - 1] < self._top else self._top
        if y2 >= ceiling or y1 >= right:
            return 0.0, 0.0, 0.0
        area, left, height = 0.0, y1, ceiling - y2
        while i < len(f1) and f1[i] < right:
            area += (f1[i] - left) * (ceiling - y2)
            left = f1[i]
            if f2[i] <= y2:
                return area, height, left - y1
            if f2[i] < ceiling:
                ceiling = f2[i]
            i += 1
        return area + (right - left) * (ceiling - y2), height, right - y1

    def increment(self, y: Vector) -> float:
        return self._share(y)[0]

    def gradient(self, y: Vector) -> list[float]:
        _, height, width = self._share(y)
        return [-height, -width]

    def strictly_dominates(self, y: Vector) -> bool:
        before = bisect_left(self._f1, y[0])
        return before > 0 and self._f2[before - 1] < y[1]

    def add(self, y: Vector) -> None:
        y1, y2 = y
        after = bisect_right(self._f1, y1)
        if after and self._f2[after - 1] <= y2:
            return
        first = last = bisect_left(self._f1, y1)
        while last < len(self._f2) and self._f2[last] >= y2:
            last += 1
        self._asked = None
        self._f1[first:last] = [y1]
        self._f2[first:last] = [y2]


class BoxArchive:
    """Any number of objectives. Only the members that border the candidate's share are measured."""

    def __init__(self, reference: Array) -> None:
        self._reference = np.array(reference, dtype=float)
        self._tree = tree.empty_tree(len(reference))
        self._nodes, self._members = 1, 0

    def __len__(self) -> int:
        return self._members

    def increment(self, y: Vector) -> float:
        return _uncovered(*tree.surroundings(self._tree, np.array(y, float), self._reference))

    def gradient(self, y: Vector) -> list[float]:
        sides, covers = tree.surroundings(self._tree, np.array(y, float), self._reference)
        if not sides.all():
            return [0.0] * len(sides)
        # Lowering objective i sweeps the uncovered part of the box's face at y[i].
        return [
            -_uncovered(np.delete(sides, i), np.delete(covers[covers[:, i] == 0], i, axis=1))
            for i in range(len(sides))
        ]

    def strictly_dominates(self, y: Vector) -> bool:
        return len(tree.members_below(self._tree, np.array(y, float), np.zeros(len(y)))) > 0

    def add(self, y: Vector) -> None:
        point = np.array(y, float)
        if tree.is_dominated(self._tree, point):
            return
        if self._nodes == len(self._tree.points):
            self._tree = tree.doubled(self._tree)
        self._members += 1 - tree.insert(self._tree, self._nodes, point)
        self._nodes += 1


def _uncovered(sides: Array, covers: Array) -> float:
    box = math.prod(sides.tolist())
    return max(box - moocore.hypervolume(covers, ref=sides), 0.0) if len(covers) else box
