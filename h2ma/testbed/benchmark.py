"""A test problem together with what is known of its solution. Algorithms never see this."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from h2ma._util.arrays import Array
from h2ma.problem.problem import Problem


@dataclass(frozen=True)
class Benchmark:
    """A problem, and what scoring needs to know of its solution.

    Attributes:
        front: the true front in connected pieces, each with one sample a row.
        whole_hypervolume: the hypervolume of the whole front from a reference point.
        shortfall: how far each objective vector lies beyond the front; 0 or less if attainable.
        p_distance: g(x) above its optimum for each row, where the problem has such a g.
        exact_level: `level` in closed form, where there is one.
        optimum: the values that the last `len(optimum)` variables have on the whole front, where
            there are such: x2..xn on a continuous ZDT problem, and x3..xn on DTLZ2.
        size: roughly the bytes that it holds.
    """

    problem: Problem
    front: tuple[Array, ...]
    whole_hypervolume: Callable[[Array], float]
    shortfall: Callable[[Array], Array]
    p_distance: Callable[[Array], Array] | None = None
    exact_level: Callable[[Array], Array] | None = None
    optimum: Array = field(default_factory=lambda: np.empty(0))
    size: int = 400_000

    @property
    def front_points(self) -> Array:
        return np.concatenate(self.front)

    def level(self, f1: Array) -> Array:
        """With two objectives, the least f2 that the front has at or before each f1."""
        if self.exact_level:
            return self.exact_level(f1)
        levels = [np.interp(f1, p[:, 0], p[:, 1], left=np.inf) for p in self.front]
        return np.minimum(np.min(levels, axis=0), self.front[0][0, 1])
