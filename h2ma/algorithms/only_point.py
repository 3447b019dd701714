"""The search for a problem whose bounds fix every variable."""

import numpy as np

from h2ma._util.arrays import Array
from h2ma.algorithms.base import Search
from h2ma.problem.counter import Counter


class OnlyPoint(Search):
    """It stands in for an algorithm's own search, whose first move, if any, gets the charge."""

    def __init__(self, counter: Counter, replaced: Search) -> None:
        self._counter = counter
        self.spending = {move: int(i == 0) for i, move in enumerate(replaced.spending)}

    def run(self) -> None:
        self._counter.evaluate(self._counter.lower)

    def solutions(self) -> tuple[Array, Array]:
        f = self._counter.evaluated()
        return np.tile(self._counter.lower, (len(f), 1)), f
