"""Evaluations that numeric and analytic H2MA need for the same hypervolume."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from h2ma.arrays import Array

Growth = Iterable[tuple[str, str, pd.DataFrame]]
LEVELS = 10


def evaluations_to_reach(curves: Sequence[pd.DataFrame], levels: Array) -> Array:
    """The median run's evaluations for each level; infinite where it never gets there."""
    needed = []
    for curve in curves:
        steps = np.searchsorted(curve["hypervolume"].to_numpy(), levels * (1 - 1e-14))
        needed.append(np.append(curve["evaluations"].to_numpy(float), np.inf)[steps])
    return np.sort(needed, axis=0)[len(needed) // 2]


def _hypervolume_at(curves: Sequence[pd.DataFrame], evaluations: Array) -> Array:
    reached = []
    for curve in curves:
        steps = np.searchsorted(curve["evaluations"].to_numpy(), evaluations, side="right")
        reached.append(np.append(0.0, curve["hypervolume"].to_numpy())[steps])
    return np.sort(reached, axis=0)[(len(reached) - 1) // 2]


def ratio_table(growth: Growth, budget: int, suffix: str = "", count: int = LEVELS) -> pd.DataFrame:
    """One row a problem and level, with the evaluations of each mode and their ratio.

    The levels are what the numeric run has at `count` even shares of the budget, and what the
    analytic run ends with. `suffix` picks the runs of a literal reading.
    """
    curves: dict[str, dict[str, list[pd.DataFrame]]] = {}
    for variant, problem, curve in growth:
        curves.setdefault(problem, {}).setdefault(variant, []).append(curve)
    rows: list[tuple[str, float, float, float]] = []
    for problem, modes in curves.items():
        numeric, analytic = modes.get("numeric" + suffix), modes.get("analytic" + suffix)
        if numeric and analytic:
            shares = budget * np.arange(1, count + 1) / count
            reached = _hypervolume_at(numeric, shares), _hypervolume_at(analytic, shares[-1:])
            levels = np.unique(np.concatenate(reached))
            levels = levels[levels > 0]
            needed = evaluations_to_reach(numeric, levels), evaluations_to_reach(analytic, levels)
            rows += [(problem, *row) for row in zip(levels, *needed, strict=True)]
    table = pd.DataFrame(rows, columns=["problem", "hypervolume", "numeric", "analytic"])
    table = table.astype(dict.fromkeys(["hypervolume", "numeric", "analytic"], float))
    both = np.isfinite(table["numeric"]) & np.isfinite(table["analytic"])
    return table.assign(ratio=(table["numeric"] / table["analytic"]).where(both))
