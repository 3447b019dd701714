"""Where one series stands among the others, by median final gap."""

from typing import NamedTuple

import pandas as pd

from h2ma.analysis.percentiles import final_rows


class Standing(NamedTuple):
    """`rival` is the best of the others; None if there is no other."""

    rank: int
    among: int
    gap: float
    rival: str | None
    rival_gap: float

    @property
    def leads(self) -> bool:
        return self.gap < self.rival_gap

    @property
    def ratio(self) -> float:
        """The gap over the rival's. Gaps within rounding of zero count as equal."""
        return max(self.gap, 1e-14) / max(self.rival_gap, 1e-14)


def standing(gaps: pd.Series, subject: str) -> Standing:
    """`gaps` is indexed by label."""
    gap, others = float(gaps[subject]), gaps.drop(subject)
    if others.empty:
        return Standing(1, 1, gap, None, gap)
    rank = 1 + int((others < gap).sum())
    return Standing(rank, len(gaps), gap, others.idxmin(), float(others.min()))


def final_medians(traces: pd.DataFrame) -> pd.DataFrame:
    """One row a series: the gap, the gap at equal set size, and the set size."""
    columns = ["hypervolume_gap", "gap_of_best_100", "points"]
    return final_rows(traces).groupby("label", sort=False)[columns].median()


def median_curves(traces: pd.DataFrame, indicator: str, first: int) -> pd.DataFrame:
    """One column a series, and one row for each checkpoint from `first` that all have."""
    medians = traces.groupby(["evaluations", "label"])[indicator].median().unstack()
    return medians.loc[first:].dropna()


def checkpoints_led(curves: pd.DataFrame, subject: str) -> int:
    return int((curves[subject] < curves.drop(columns=subject).min(axis=1)).sum())
