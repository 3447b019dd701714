"""Regions of M solutions in a space of M objectives, explored largest first."""

import heapq
import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from h2ma._util.arrays import Array


class Point(NamedTuple):
    x: Array
    f: list[float]


class Region(NamedTuple):
    """`number` counts regions in order of creation; `low` and `high` span the region's box.

    The box is cut at `reference`, so that a solution outside still aims the search into it.
    """

    number: int
    points: tuple[Point, ...]
    reference: Sequence[float]
    volume: float

    @property
    def low(self) -> tuple[float, ...]:
        return tuple(map(min, _columns(self.points, self.reference)))

    @property
    def high(self) -> tuple[float, ...]:
        return tuple(map(max, _columns(self.points, self.reference)))

    @property
    def mid(self) -> tuple[float, ...]:
        return tuple([sum(c) / len(c) for c in _columns(self.points, self.reference)])


def _columns(points: tuple[Point, ...], reference: Sequence[float]) -> list[list[float]]:
    columns = []
    for i, limit in enumerate(reference):
        column = []
        for _, f in points:  # plain loops take half the time of nested comprehensions here
            column.append(limit if limit < f[i] else f[i])
        columns.append(column)
    return columns


class RegionQueue:
    """Equal volumes leave in order of creation."""

    def __init__(self, reference: Sequence[float], min_volume: float = 0.0) -> None:
        self._reference = reference
        self._min_volume = min_volume
        self._heap: list[tuple[float, int, Region]] = []
        self._created = 0

    def __len__(self) -> int:
        return len(self._heap)

    def pop(self) -> Region:
        return heapq.heappop(self._heap)[2]

    def create(self, points: tuple[Point, ...]) -> tuple[Region, ...]:
        """The paper's CreateRegion: one new region, or none if it is too small."""
        volume = 1.0
        for i, limit in enumerate(self._reference):
            low, high = limit, -math.inf
            for _, f in points:
                low, high = f[i] if f[i] < low else low, f[i] if f[i] > high else high
            volume *= (high if high < limit else limit) - low
        if volume <= 0 or volume < self._min_volume:
            return ()
        region = Region(self._created, points, self._reference, volume)
        heapq.heappush(self._heap, (-volume, region.number, region))
        self._created += 1
        return (region,)

    def split(self, region: Region, solution: Point) -> tuple[Region, ...]:
        """The paper's CreateRegions: the solution replaces each of the region's points in turn."""
        opened: tuple[Region, ...] = ()
        for kept in combinations(region.points, len(region.points) - 1):
            opened += self.create((*kept, solution))
        return opened

    def split_at(self, solutions: Sequence[Point]) -> None:
        """Split the regions as if these had been found: each at the one nearest to its middle."""
        f = np.reshape([solution.f for solution in solutions], (-1, len(self._reference)))
        is_unused, unsplit = np.ones(len(f), dtype=bool), []
        candidates = {number: np.arange(len(f)) for _, number, _ in self._heap}
        while self._heap:
            entry = _, number, region = heapq.heappop(self._heap)
            rows, low, high = candidates.pop(number), np.array(region.low), np.array(region.high)
            rows = rows[is_unused[rows] & ((low < f[rows]) & (f[rows] < high)).all(axis=1)]
            if len(rows):
                row = rows[(((f[rows] - region.mid) / (high - low)) ** 2).sum(axis=1).argmin()]
                is_unused[row] = False
                candidates |= {part.number: rows for part in self.split(region, solutions[row])}
            else:
                unsplit.append(entry)
        self._heap = sorted(unsplit)
