"""Attainment surfaces: what the best, the median and the worst run dominate (two objectives)."""

from collections.abc import Sequence

import moocore
import numpy as np

from h2ma._util.arrays import Array


def attainment_surfaces(fronts: Sequence[Array]) -> dict[str, Array]:
    """The corners of what at least one run, half of the runs, and every run attains."""
    filled = [front for front in fronts if len(front)]
    needed = {"best": 1, "median": (len(fronts) + 1) // 2, "worst": len(fronts)}
    sets = np.repeat(np.arange(len(filled)), [len(front) for front in filled] or 0)
    surfaces = {}
    for name, runs in needed.items():
        if runs <= len(filled):  # a run with no solution attains nothing
            share = 100 * (runs - 0.5) / len(filled)  # moocore rounds up to a number of runs
            surfaces[name] = moocore.eaf(np.concatenate(filled), sets, percentiles=[share])[:, :2]
    return surfaces


def attained_shares(fronts: Sequence[Array], f1: Array, f2: Array) -> Array:
    """The attainment function on a grid: `f2` has one column of values for each of `f1`."""
    lowest = [
        np.minimum.accumulate(np.r_[np.inf, front[:, 1]])[np.searchsorted(front[:, 0], f1, "right")]
        for front in fronts  # each is in order of f1; under noise it may hold dominated points
    ]
    return (np.array(lowest)[:, None] <= f2).mean(axis=0)
