"""Intervals and rank tests for samples of runs."""

import math
from collections.abc import Sequence
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np
import pandas as pd

from h2ma._util.arrays import Array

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
    """The narrowest pair of order statistics that holds the median with at least 95% confidence.

    It is exact for any distribution, and NaN under six values, where no pair reaches that level.
    """
    size, ordered = len(values), np.sort(values)
    tails = accumulate(math.comb(size, below) for below in range(size))
    depth = sum(2 * tail / 2**size <= SIGNIFICANCE for tail in tails)
    return (float(ordered[depth - 1]), float(ordered[-depth])) if depth else (np.nan, np.nan)


def holm(p_values: Array) -> Array:
    """Holm's step-down adjustment. A NaN is not a test, and stays NaN."""
    adjusted = np.full(len(p_values), np.nan)
    order = np.argsort(p_values)[: np.isfinite(p_values).sum()]
    scaled = p_values[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return adjusted


def superiority(ours: Array, theirs: Array) -> float:
    """Vargha and Delaney's A12: the chance that one of ours is higher, with ties as halves."""
    return float(((ours[:, None] > theirs).mean() + (ours[:, None] >= theirs).mean()) / 2)


def mann_whitney(ours: Array, theirs: Array) -> float:
    """The two-sided p-value, as SciPy gives it.

    The home page needs it. With `scipy.stats`, which takes 47 MB and 1 s to import, a small host
    peaked at 738 MB against its target of 680.
    """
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


def friedman(ranks: Array) -> float:
    """The p-value for equal mean ranks, corrected for ties. `ranks` has one row a problem."""
    from scipy.special import chdtrc  # no first chart needs it

    freedom, centred = ranks.shape[1] - 1, ranks - ranks.mean()
    if not centred.any():
        return 1.0
    return float(chdtrc(freedom, freedom * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum()))


def rank_test(ours: Sample, theirs: Sample) -> tuple[str, float]:
    """The test that fits the two samples, and its two-sided p-value."""
    if ours.exact and theirs.exact:
        return "none: one value each", np.nan
    if not ours.exact and not theirs.exact:
        return "Mann-Whitney", mann_whitney(ours.values, theirs.values)
    wins, decided = (
        int((ours.values > theirs.values).sum()),
        int((ours.values != theirs.values).sum()),
    )
    tail = sum(math.comb(decided, k) for k in range(min(wins, decided - wins) + 1))
    return "Sign test", min(2 * tail / 2**decided, 1.0)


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
