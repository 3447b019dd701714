"""Regions of M solutions in a space of M objectives, explored largest first."""

import heapq
import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from h2ma.arrays import Array


class Point(NamedTuple):
    x: Array
    f: list[float]


class Region(NamedTuple):
    """`number` counts regions in order of creation; `low` and `high` span the region's box."""

    number: int
    points: tuple[Point, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]
    mid: tuple[float, ...]
    volume: float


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
        # Cut at the reference, so that a solution outside the box still aims the search into it.
        columns = [
            [min(point.f[i], limit) for point in points] for i, limit in enumerate(self._reference)
        ]
        low, high = tuple(map(min, columns)), tuple(map(max, columns))
        volume = math.prod(b - a for a, b in zip(low, high, strict=True))
        if volume <= 0 or volume < self._min_volume:
            return ()
        mid = tuple(sum(column) / len(column) for column in columns)
        region = Region(self._created, points, low, high, mid, volume)
        heapq.heappush(self._heap, (-volume, region.number, region))
        self._created += 1
        return (region,)

    def split(self, region: Region, solution: Point) -> tuple[Region, ...]:
        """The paper's CreateRegions: the solution replaces each of the region's points in turn."""
        others = combinations(region.points, len(region.points) - 1)
        return tuple(new for kept in others for new in self.create((*kept, solution)))
