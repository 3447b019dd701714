"""Indicators of a whole set of objective vectors, one a row."""

import moocore
import numpy as np

from h2ma._util.arrays import Array, Indices
from h2ma._util.compiled import kernel


def hypervolume(f: Array, reference: Array) -> float:
    """The volume that `f` dominates. Points outside the reference box add nothing."""
    if len(f) > 1000 and f.shape[1] == 2:
        f = _without_most_dominated(f)
    inside = f[(f < reference).all(axis=1)] if len(f) else f
    return float(moocore.hypervolume(inside, ref=reference)) if len(inside) else 0.0


def igd_plus(f: Array, front: Array) -> float:
    """The mean dominance distance from the true front to `f`; NaN for an empty set."""
    if not len(f):
        return np.nan
    if f.shape[1] != 2:
        return float(moocore.igd_plus(f, ref=front))
    squares = np.full(len(front), np.inf)
    _lower_to_nearest(squares, np.array(f, float, order="C"), np.array(front.T, float, order="C"))
    return float(np.sqrt(squares).cumsum()[-1] / len(front))  # summed in moocore's order


def non_dominated(f: Array) -> Indices:
    """Rows that no other row dominates, without duplicates, in order of the objectives."""
    if not len(f):
        return np.empty(0, dtype=np.int64)
    rows = np.flatnonzero(moocore.is_nondominated(f))
    return rows[np.lexsort(f[rows].T[::-1])]


def _without_most_dominated(f: Array) -> Array:
    """NumPy sorts several times faster than moocore, which then has little left to sort."""
    rows = f[:, 0].argsort()
    f2 = f[:, 1].take(rows)
    return f[rows[f2 <= np.fmin.accumulate(f2)]]


@kernel
def _lower_to_nearest(squares: Array, f: Array, targets: Array) -> None:
    """`targets` has one point a column, so that the inner loop vectorises."""
    for row in range(len(f)):
        f1, f2 = f[row, 0], f[row, 1]
        for i in range(len(squares)):
            right, above = max(f1 - targets[0, i], 0.0), max(f2 - targets[1, i], 0.0)
            squares[i] = min(squares[i], right * right + above * above)
