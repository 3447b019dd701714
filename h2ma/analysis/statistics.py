"""Summaries and rank tests of the final hypervolume."""

import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
import pandas as pd

from h2ma.analysis.percentiles import final_rows
from h2ma.arrays import Array
from h2ma.experiments.results import label

RESAMPLES = 2_000
SIGNIFICANCE = 0.05
_LARGEST_EXACT_SAMPLE = 8


class Sample(NamedTuple):
    """Copies of one deterministic run are a single, exactly known value."""

    values: Array
    exact: bool

    @classmethod
    def of(cls, rows: pd.DataFrame, indicator: str) -> "Sample":
        exact = bool(rows["deterministic"].all())
        values = rows[indicator].to_numpy()
        return cls(values[:1] if exact else values, exact)


def median_interval(values: Array) -> tuple[float, float]:
    """The 95% percentile bootstrap interval of the median; NaN for a single value."""
    if len(values) < 2:
        return np.nan, np.nan
    picks = np.random.RandomState(0).randint(len(values), size=(RESAMPLES, len(values)))
    low, high = np.percentile(np.median(np.sort(values)[picks], axis=1), [2.5, 97.5])
    return float(low), float(high)


def holm(p_values: Array) -> Array:
    """Holm's step-down adjustment. A NaN is not a test, and stays NaN."""
    adjusted = np.full(len(p_values), np.nan)
    order = np.argsort(p_values)[: np.isfinite(p_values).sum()]
    scaled = p_values[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return adjusted


def superiority(ours: Array, theirs: Array) -> float:
    """Vargha and Delaney's A12: the chance that one of ours is higher, with ties as halves."""
    return float((np.sign(ours[:, None] - theirs).mean() + 1) / 2)


def mann_whitney(ours: Array, theirs: Array) -> float:
    """The two-sided p-value, as SciPy gives it. Importing `scipy.stats` takes 50 MB and 1 s."""
    if np.ptp(np.append(ours, theirs)) == 0:
        return 1.0
    n, m = len(ours), len(theirs)
    _, ties = np.unique(np.append(ours, theirs), return_counts=True)
    distance = abs(np.sign(ours[:, None] - theirs).sum()) / 2  # of U from its mean
    if min(n, m) <= _LARGEST_EXACT_SAMPLE and ties.max() == 1:
        tail = _orderings_up_to(round(n * m / 2 - distance), min(n, m), max(n, m))
        return min(2 * tail / math.comb(n + m, n), 1.0)
    variance = n * m / 12 * (n + m + 1 - (ties**3 - ties).sum() / ((n + m) * (n + m - 1)))
    return min(math.erfc((distance - 0.5) / math.sqrt(2 * variance)), 1.0)


def _orderings_up_to(statistic: int, n: int, m: int) -> int:
    """How many orderings of samples of sizes n and m have at most this U.

    The counts by U are the coefficients of the product over i of (1 - q^(m + i)) / (1 - q^i).
    """
    counts = [1] + [0] * statistic
    for i in range(1, n + 1):
        for u in range(statistic, m + i - 1, -1):
            counts[u] -= counts[u - m - i]
        for u in range(i, statistic + 1):
            counts[u] += counts[u - i]
    return sum(counts)


def rank_test(ours: Sample, theirs: Sample) -> tuple[str, float]:
    """The test that fits the two samples, and its two-sided p-value."""
    if ours.exact and theirs.exact:
        return "none: one value each", np.nan
    if not ours.exact and not theirs.exact:
        return "Mann-Whitney", mann_whitney(ours.values, theirs.values)
    signs = np.sign(ours.values - theirs.values)
    wins, decided = int((signs > 0).sum()), int(np.count_nonzero(signs))
    tail = sum(math.comb(decided, k) for k in range(min(wins, decided - wins) + 1))
    return "Sign test", min(2 * tail / 2**decided, 1.0)


def summary_table(traces: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for algorithm, final in final_rows(traces).groupby("algorithm", sort=False):
        gaps = Sample.of(final, "hypervolume_gap").values
        low, high = median_interval(gaps)
        rows.append(
            {
                "Algorithm": label(algorithm),
                "Distinct runs": len(gaps),
                "Evaluations": final["evaluations"].max(),
                "Hypervolume": final["hypervolume"].median(),
                "Gap": np.median(gaps),
                "Gap, 95% from": low,
                "Gap, 95% to": high,
                "Best gap": gaps.min(),
                "Worst gap": gaps.max(),
                "P-distance": final["p_distance"].median(),
                "IGD+": final["igd_plus"].median(),
                "Points": final["points"].median(),
            }
        )
    return pd.DataFrame(rows)


def comparison_table(traces: pd.DataFrame, subject: str) -> pd.DataFrame:
    """`subject` against each other algorithm, at the last checkpoint that both have reached."""
    algorithms, name = list(traces["algorithm"].unique()), label(subject)
    if subject not in algorithms or len(algorithms) == 1:
        return pd.DataFrame()
    ends = traces.groupby("algorithm")["evaluations"].max()
    shared_ends = {
        other: min(ends[subject], ends[other]) for other in algorithms if other != subject
    }
    latest = {end: _latest(traces, end) for end in set(shared_ends.values())}
    rows, pairs = [], []
    for algorithm, end in shared_ends.items():
        our_rows, their_rows = latest[end][subject], latest[end][algorithm]
        ours, theirs = Sample.of(our_rows, "hypervolume"), Sample.of(their_rows, "hypervolume")
        test, p_value = rank_test(ours, theirs)
        pairs.append((ours, theirs))
        rows.append(
            {
                f"{name} against": label(algorithm),
                "At evaluations": our_rows["evaluations"].max(),
                "The other's evaluations": their_rows["evaluations"].max(),
                "Test": test,
                "p": p_value,
                "Effect size A12": superiority(ours.values, theirs.values),
            }
        )
    table = pd.DataFrame(rows)
    table.insert(5, "p (Holm)", holm(table["p"].to_numpy()))
    adjusted = enumerate(table["p (Holm)"])
    table["Finding"] = [_conclusion(name, pairs, row, p_value) for row, p_value in adjusted]
    same_end = table["At evaluations"].equals(table["The other's evaluations"])
    return table.drop(columns="The other's evaluations") if same_end else table


def _conclusion(name: str, pairs: Sequence[tuple[Sample, Sample]], row: int, p_value: float) -> str:
    ours, theirs = pairs[row]
    if np.isnan(p_value):
        return "not tested"
    if p_value < SIGNIFICANCE:
        return f"{name} is {'better' if superiority(ours.values, theirs.values) > 0.5 else 'worse'}"
    needed = runs_needed(pairs, row)
    return f"too few runs: the test needs {needed}" if needed else "no significant difference"


def runs_needed(pairs: Sequence[tuple[Sample, Sample]], row: int) -> int | None:
    """The fewest runs with which this pair's test can reach the level, after Holm's correction;
    None if it already can. The best case is that no two samples overlap."""

    def can_reach(runs: int) -> bool:
        def apart(sample: Sample, offset: float) -> Sample:
            size = 1 if sample.exact else max(len(sample.values), runs)
            return Sample(offset + np.arange(size) / size, sample.exact)

        best = np.array([rank_test(apart(ours, 1), apart(theirs, 0))[1] for ours, theirs in pairs])
        return bool(holm(best)[row] < SIGNIFICANCE)

    return None if can_reach(1) else next(runs for runs in count(2) if can_reach(runs))


def _latest(traces: pd.DataFrame, evaluations: int) -> dict[str, pd.DataFrame]:
    """By algorithm, each run's last checkpoint up to `evaluations`, or else its first."""
    first = traces.groupby(["algorithm", "seed"])["evaluations"].transform("min")
    rows = final_rows(traces[traces["evaluations"] <= np.maximum(first, evaluations)])
    return dict(list(rows.groupby("algorithm")))
