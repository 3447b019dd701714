"""Evaluations needed to bring the gap down to a target, to the resolution of the checkpoints."""

import numpy as np
import pandas as pd

from h2ma.analysis.percentiles import final_rows

NOT_REACHED = "not reached"
LADDER = np.logspace(2, -4, 31)  # target gaps, five per decade
_ROUND_TARGETS = [float(f"{digit}e{power}") for power in range(4, -10, -1) for digit in (5, 2, 1)]


def empty_set_gaps(traces: pd.DataFrame) -> pd.Series:
    """For each problem, just under the gap of an empty set: the whole front's hypervolume."""
    whole = traces["hypervolume"] + traces["hypervolume_gap"]
    return whole.groupby(traces["problem"]).min() * (1 - 1e-9)


def suggested_target(traces: pd.DataFrame) -> float:
    """The round gap at which the algorithms' success curves differ most from each other."""
    groups = traces.groupby("label", sort=False)["hypervolume_gap"]
    shares = np.array([(gaps.to_numpy()[:, None] <= _ROUND_TARGETS).mean(0) for _, gaps in groups])
    # The root favours separating every pair a little over separating one algorithm from the rest.
    apart = np.sqrt(np.abs(shares[:, None] - shares)).sum(axis=(0, 1))
    if apart.any():
        return _ROUND_TARGETS[apart.argmax()]
    final = final_rows(traces)["hypervolume_gap"].median()
    return min((target for target in _ROUND_TARGETS if target >= final), default=final)


def reached_shares(traces: pd.DataFrame) -> pd.DataFrame:
    """The percentage of (problem, run, target) triples reached by each checkpoint.

    A problem's targets are those of `LADDER` that an empty set misses.
    """
    run = ["label", "problem", "seed"]
    best = traces.groupby(run, sort=False)["hypervolume_gap"].cummin().to_numpy()
    is_target = traces["problem"].map(empty_set_gaps(traces)).to_numpy()[:, None] > LADDER
    counts = traces[["label", "evaluations"]].assign(
        reached=(is_target & (best[:, None] <= LADDER)).sum(axis=1), targets=is_target.sum(axis=1)
    )
    totals = counts.groupby(["label", "evaluations"], sort=False).sum()
    table = (100 * totals["reached"] / totals["targets"]).rename("rate").reset_index()
    return table.sort_values("evaluations", kind="stable")


def _first_reached(traces: pd.DataFrame, target: float) -> pd.Series:
    when = traces["evaluations"].where(traces["hypervolume_gap"] <= target, np.inf)
    return when.groupby([traces["label"], traces["seed"]], sort=False).min()


def success_curves(traces: pd.DataFrame, target: float) -> pd.DataFrame:
    """The percentage of runs that have reached the target by each checkpoint."""
    first = _first_reached(traces, target)
    curves = []
    for label, rows in traces.groupby("label", sort=False):
        counts = np.unique(rows["evaluations"])
        rate = 100 * (first[label].to_numpy() <= counts[:, None]).mean(axis=1)
        curves.append(pd.DataFrame({"label": label, "evaluations": counts, "rate": rate}))
    return pd.concat(curves)


def target_table(traces: pd.DataFrame, target: float) -> pd.DataFrame:
    first = _first_reached(traces, target)
    rows = []
    for label, runs in traces.groupby("label", sort=False):
        needed = np.sort(first[label].to_numpy())
        successes = int(np.isfinite(needed).sum())
        spent = np.minimum(needed, runs["evaluations"].max()).sum()
        median = needed[len(needed) // 2]
        rows.append(
            {
                "Series": label,
                "Target gap": target,
                "Success rate (%)": 100 * successes / len(needed),
                "Fastest run": int(needed[0]) if successes else NOT_REACHED,
                "Median run": int(median) if np.isfinite(median) else NOT_REACHED,
                "Expected running time": round(spent / successes) if successes else NOT_REACHED,
            }
        )
    return pd.DataFrame(rows)
