"""The single-objective problems that H2MA gives its local search, as functions of f(x)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from h2ma._util.arrays import Array
from h2ma.indicators.archive import Archive, Vector


class ScalarObjective(ABC):
    @abstractmethod
    def value(self, f: Vector) -> float:
        """The number to minimise."""

    @abstractmethod
    def slope(self, f: Vector) -> Sequence[float]:
        """Its derivative by each objective."""

    def values(self, rows: Array) -> Array:
        return np.array([self.value(f) for f in rows.tolist()])


class WeightedSum(ScalarObjective):
    """For anchors. Measured from `origin`, so that a large weight costs no digits."""

    def __init__(self, weights: Vector, origin: Vector) -> None:
        self._weights, self._origin = weights, origin

    def value(self, f: Vector) -> float:
        return sum(w * (y - o) for w, y, o in zip(self._weights, f, self._origin, strict=True))

    def slope(self, f: Vector) -> Sequence[float]:
        return self._weights


class EdgeOfBox(ScalarObjective):
    """For an anchor outside the reference box: its objective, plus a penalty for being outside."""

    PENALTY = 1e3

    def __init__(self, objective: int, reference: Vector, units: Vector) -> None:
        self._objective, self._reference, self._units = objective, reference, units

    def _excess(self, f: Vector) -> list[float]:
        return [(y - z) / u for y, z, u in zip(f, self._reference, self._units, strict=True)]

    def value(self, f: Vector) -> float:
        excess = self._excess(f)
        own = excess.pop(self._objective)
        return own + self.PENALTY * sum(max(e, 0.0) ** 2 for e in excess)

    def slope(self, f: Vector) -> Sequence[float]:
        slopes = [2 * self.PENALTY * max(e, 0.0) for e in self._excess(f)]
        slopes[self._objective] = 1.0
        return [slope / u for slope, u in zip(slopes, self._units, strict=True)]


class DistanceTo(ScalarObjective):
    """For exploration: the Euclidean distance to a region's midpoint."""

    def __init__(self, target: Vector, units: Vector) -> None:
        self._target, self._units = target, units

    def _offsets(self, f: Vector) -> list[float]:
        return [(y - t) / u for y, t, u in zip(f, self._target, self._units, strict=True)]

    def value(self, f: Vector) -> float:
        return math.hypot(*self._offsets(f))

    def slope(self, f: Vector) -> Sequence[float]:
        length = self.value(f) or 1.0
        return [d / (length * u) for d, u in zip(self._offsets(f), self._units, strict=True)]


class HypervolumeGain(ScalarObjective):
    """For exploitation: minus the hypervolume that the candidate adds to the fixed solutions.

    With their own hypervolume as `base`, it is minus the total.
    """

    def __init__(self, archive: Archive, units: Vector, base: float = 0.0) -> None:
        self._archive, self._factor, self._base = archive, -1 / math.prod(units), base

    def value(self, f: Vector) -> float:
        return self._factor * (self._base + self._archive.increment(f))

    def values(self, rows: Array) -> Array:
        increments = np.array(list(map(self._archive.increment, rows.tolist())))
        return self._factor * (self._base + increments)

    def slope(self, f: Vector) -> Sequence[float]:
        return [self._factor * slope for slope in self._archive.gradient(f)]
