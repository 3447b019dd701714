"""Local search in discrete spaces."""

import math
from collections.abc import Sequence
from itertools import cycle

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.hybrid.local_search import LocalSearch
from h2ma.algorithms.hybrid.regions import Point
from h2ma.algorithms.hybrid.scalar_objectives import ScalarObjective
from h2ma.problem.counter import FAILED


class HillClimbing(LocalSearch):
    """First improvement: try each variable one step up and down, in turn, until none helps."""

    def mean(self, points: Sequence[Array]) -> Array:
        """Halves round down and up alternately, which puts a bit string midway between two."""
        mean = np.mean(points, axis=0)
        x = np.ceil(mean - 0.5) + 0.0  # the sum turns -0.0 into 0.0
        x[np.flatnonzero(mean % 1 == 0.5)[1::2]] += 1
        return x

    def minimize(
        self, scalar: ScalarObjective, start: Array, *, unknown_scale: bool = False
    ) -> Point:
        best, best_value = self._measure(scalar, start)
        moves = [(i, step) for i in range(len(start)) for step in (1, -1)]
        untried = len(moves)
        for variable, step in cycle(moves):
            if not untried:
                break
            untried -= 1
            while (
                self.counter.lower[variable] <= best.x[variable] + step
                and best.x[variable] + step <= self.counter.upper[variable]
            ):
                x = best.x.copy()
                x[variable] += step
                point, value = self._measure(scalar, x)
                if value >= best_value:
                    break
                best, best_value, untried = point, value, len(moves) - 1
        return best

    def _measure(self, scalar: ScalarObjective, x: Array) -> tuple[Point, float]:
        point = self._seen(x, self.counter.evaluate(x))
        return point, math.inf if point.f[0] == FAILED else scalar.value(point.f)
