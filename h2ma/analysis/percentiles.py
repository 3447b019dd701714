"""Percentiles of an indicator across runs."""

import pandas as pd

PERCENTILES = (0, 25, 50, 75, 100)


def percentile_table(traces: pd.DataFrame, indicator: str) -> pd.DataFrame:
    """One row a series and checkpoint, with columns p0 to p100.

    A run with no solution yet has no distance, and is left out of that checkpoint.
    """
    known = traces.dropna(subset=indicator)
    groups = known.groupby(["label", "evaluations"], sort=False)[indicator]
    table = pd.DataFrame({f"p{p}": groups.quantile(p / 100) for p in PERCENTILES})
    return table.reset_index().sort_values("evaluations", kind="stable")


def final_rows(traces: pd.DataFrame) -> pd.DataFrame:
    """Each run's last checkpoint."""
    return traces.drop_duplicates(["variant", "problem", "label", "seed"], keep="last")
