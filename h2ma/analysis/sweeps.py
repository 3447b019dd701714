"""The final gap against the values of one parameter."""

import pandas as pd

from h2ma.analysis.percentiles import final_rows
from h2ma.experiments.results import label


def sweep_table(traces: pd.DataFrame) -> pd.DataFrame:
    """One row a value and algorithm, with the quartiles of the final gap."""
    groups = final_rows(traces).groupby(["variant", "algorithm"], sort=False)
    gaps = groups["hypervolume_gap"]
    columns = {f"p{p}": gaps.quantile(p / 100) for p in (25, 50, 75)}
    return pd.DataFrame(columns | {"points": groups["points"].median()}).reset_index()


def leaders_sentence(table: pd.DataFrame, parameter: str) -> str:
    leads: dict[str, list[str]] = {}
    for value, rows in table.groupby("variant", sort=False):
        best = rows.loc[rows["p50"] == rows["p50"].min(), "algorithm"]
        leads.setdefault(" and ".join(map(label, best)), []).append(value)
    if table["algorithm"].nunique() == 1:
        values = table.loc[table["p50"] == table["p50"].min(), "variant"]
        return f"The median gap is smallest with {parameter} at {'; '.join(values)}."
    parts = [f"{leader} at {', '.join(values)}" for leader, values in leads.items()]
    return f"The smallest median gap, by {parameter}: {'; '.join(parts)}."
