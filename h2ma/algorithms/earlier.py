"""What a search can go on from, when evaluations were made before it began."""

import numpy as np

from h2ma._util.arrays import Array
from h2ma.indicators.sets import non_dominated
from h2ma.problem.counter import Counter


def earlier_front(counter: Counter) -> tuple[Array, Array]:
    """x and f of the feasible, non-dominated points among those and all that have followed.

    It is empty for a search that began without any, as most do.
    """
    if counter.earlier is None:
        return np.empty((0, len(counter.lower))), np.empty((0, counter.objective_count))
    x, f = counter.earlier.feasible()
    rows = non_dominated(f)
    return x[rows], f[rows]
