"""Indicators of a whole set of objective vectors, one a row."""

import moocore
import numpy as np

from h2ma.arrays import Array, Indices


def hypervolume(f: Array, reference: Array) -> float:
    """The volume that `f` dominates. Points outside the reference box add nothing."""
    inside = f[(f < reference).all(axis=1)] if len(f) else f
    return float(moocore.hypervolume(inside, ref=reference)) if len(inside) else 0.0


def igd_plus(f: Array, front: Array) -> float:
    """The mean dominance distance from the true front to `f`; NaN for an empty set."""
    return float(moocore.igd_plus(f, ref=front)) if len(f) else np.nan


def non_dominated(f: Array) -> Indices:
    """Rows that no other row dominates, without duplicates, in order of the objectives."""
    if not len(f):
        return np.empty(0, dtype=np.int64)
    rows = np.flatnonzero(moocore.is_nondominated(f))
    return rows[np.lexsort(f[rows].T[::-1])]
