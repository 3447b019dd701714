"""Evaluations needed to bring the gap down to a target, to the resolution of the checkpoints."""

import math

import numpy as np
import pandas as pd

from h2ma.analysis.percentiles import final_rows
from h2ma.experiments.results import label

NOT_REACHED = "not reached"


def suggested_target(traces: pd.DataFrame) -> float:
    """The power of ten just above the middle algorithm's median gap."""
    middle = final_rows(traces).groupby("algorithm")["hypervolume_gap"].median().median()
    return 10.0 ** math.ceil(math.log10(max(middle, 1e-9)))


def _first_reached(traces: pd.DataFrame, target: float) -> pd.Series:
    when = traces["evaluations"].where(traces["hypervolume_gap"] <= target, np.inf)
    return when.groupby([traces["algorithm"], traces["seed"]], sort=False).min()


def success_curves(traces: pd.DataFrame, target: float) -> pd.DataFrame:
    """The percentage of runs that have reached the target by each checkpoint."""
    first = _first_reached(traces, target)
    curves = []
    for algorithm, rows in traces.groupby("algorithm", sort=False):
        counts = np.unique(rows["evaluations"])
        success = 100 * (first[algorithm].to_numpy() <= counts[:, None]).mean(axis=1)
        curves.append(
            pd.DataFrame({"algorithm": algorithm, "evaluations": counts, "rate": success})
        )
    return pd.concat(curves)


def target_table(traces: pd.DataFrame, target: float) -> pd.DataFrame:
    first = _first_reached(traces, target)
    rows = []
    for algorithm, runs in traces.groupby("algorithm", sort=False):
        needed = np.sort(first[algorithm].to_numpy())
        successes = int(np.isfinite(needed).sum())
        spent = np.minimum(needed, runs["evaluations"].max()).sum()
        median = needed[len(needed) // 2]
        rows.append(
            {
                "Algorithm": label(algorithm),
                "Target gap": target,
                "Success rate (%)": 100 * successes / len(needed),
                "Fastest run": int(needed[0]) if successes else NOT_REACHED,
                "Median run": int(median) if np.isfinite(median) else NOT_REACHED,
                "Evaluations per success": round(spent / successes) if successes else NOT_REACHED,
            }
        )
    return pd.DataFrame(rows)
