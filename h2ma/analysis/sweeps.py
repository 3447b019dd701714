"""The final gap against the values of one parameter."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from h2ma.analysis.percentiles import final_rows
from h2ma.analysis.standings import Standing, final_medians, standing


class SweepPoint(NamedTuple):
    """How the subject ends at one value. `medians` is a table of `final_medians`."""

    value: str
    subject: str
    standing: Standing
    medians: pd.DataFrame


def sweep_points(traces: pd.DataFrame, names: Mapping[str, str], subject: str) -> list[SweepPoint]:
    """`names` has the text for each variant."""
    found = []
    for variant, rows in traces.groupby("variant", sort=False):
        medians = final_medians(rows)
        own = standing(medians["hypervolume_gap"], subject)
        found.append(SweepPoint(names[str(variant)], subject, own, medians))
    return found


def sweep_table(traces: pd.DataFrame) -> pd.DataFrame:
    """One row a value and series, with the quartiles of the final gap."""
    groups = final_rows(traces).groupby(["variant", "label"], sort=False)
    gaps = groups["hypervolume_gap"]
    columns = {f"p{p}": gaps.quantile(p / 100) for p in (25, 50, 75)}
    return pd.DataFrame(columns | {"points": groups["points"].median()}).reset_index()
