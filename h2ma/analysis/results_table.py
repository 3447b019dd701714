"""The results table: problems down, series across, and each series tested against one of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from h2ma._util.arrays import Array
from h2ma._util.errors import InputError
from h2ma._util.parameters import simplified
from h2ma._util.wording import either, quoted
from h2ma.analysis import statistics
from h2ma.analysis.statistics import SIGNIFICANCE, Sample

BETTER, SAME, WORSE = "+", "=", "-"
HIGHER_IS_BETTER = {"hypervolume_gap": False, "hypervolume": True, "igd_plus": False}
FRIEDMAN_SERIES, FRIEDMAN_PROBLEMS = 3, 5
# Populations end a few evaluations off a round budget, which is no difference in cost.
_SAME_COST = 0.01
_COLUMNS = [
    *("problem", "label", "median", "iqr", "p", "mark", "best", "rank", "runs", "evaluations"),
    *("equal_cost", "median_low", "median_high", "min", "max", "test", "a12", "runs_needed"),
]


@dataclass(frozen=True, eq=False)
class ResultsTable:
    """One indicator at one checkpoint.

    Attributes:
        rows: one for each problem and series that has runs. `p` has Holm's correction within the
            problem. A series that lacks the problem's checkpoint has `equal_cost` false, and is
            neither tested nor ranked. `rank` is NaN on a problem where a series has no rank.
        at: the checkpoint that was asked for; None for the end.
    """

    rows: pd.DataFrame
    problems: list[str]
    labels: list[str]
    against: str
    indicator: str
    at: int | None

    @property
    def ranks(self) -> pd.DataFrame:
        """One row for each problem on which every series is ranked."""
        table = self.rows.pivot(index="problem", columns="label", values="rank")
        return table.reindex(columns=self.labels).dropna()

    @property
    def friedman(self) -> float | None:
        """The p-value for equal mean ranks; None with too few series or problems."""
        ranks = self.ranks.to_numpy(float)
        if len(self.labels) < FRIEDMAN_SERIES or len(ranks) < FRIEDMAN_PROBLEMS:
            return None
        return statistics.friedman(ranks)

    def marks(self, label: str) -> list[int]:
        """How often a series is better, not significantly different, and worse."""
        own = self.rows.loc[self.rows["label"] == label, "mark"]
        return [int((own == mark).sum()) for mark in (BETTER, SAME, WORSE)]


def find_label(given: str, labels: Sequence[str], aliases: Mapping[str, str] | None = None) -> str:
    """The label that a user means, whatever its case and spacing, or one of its `aliases`."""
    if given in labels:
        return given
    for names in ({label: label for label in labels}, aliases or {}):
        matches = {label for name, label in names.items() if simplified(name) == simplified(given)}
        if len(matches) == 1:
            return matches.pop()
    raise InputError(f"against must be {either(map(quoted, labels))}, not {quoted(given)}.")


def results_table(
    traces: pd.DataFrame,
    against: str,
    indicator: str = "hypervolume_gap",
    at: int | None = None,
    problems: Sequence[str] | None = None,
) -> ResultsTable:
    """`traces` needs `problem`, `label`, `seed`, `evaluations`, `deterministic` and the indicator.

    `problems` gives the order of the rows, and may name some that have no runs.
    """
    by_problem = dict(list(traces.groupby("problem", sort=False)))
    names = list(by_problem if problems is None else problems)
    labels = list(traces["label"].unique())
    entries = [
        {"problem": problem, "mark": "", "test": ""} | entry
        for problem in names
        if problem in by_problem
        for entry in _row(by_problem[problem], against, indicator, at)
    ]
    rows = pd.DataFrame(entries, columns=_COLUMNS)
    cost = rows["median"].where(rows["equal_cost"]) * (-1 if HIGHER_IS_BETTER[indicator] else 1)
    by_row = cost.astype(float).groupby(rows["problem"])
    rows["best"] = (cost == by_row.transform("min")) & (by_row.transform("nunique") > 1)
    rows["rank"] = by_row.rank().where(by_row.transform("count") == len(labels))
    return ResultsTable(rows, names, labels, against, indicator, at)


def _row(
    traces: pd.DataFrame, against: str, indicator: str, at: int | None
) -> list[dict[str, Any]]:
    ends = traces.groupby("label", sort=False)["evaluations"].max()
    checkpoint = at or ends.get(against, ends.iloc[0])
    entries, samples = {}, {}
    for label, own in traces.groupby("label", sort=False):
        reached = own[own["evaluations"] <= checkpoint * (1 + _SAME_COST)]
        if (own["evaluations"] == checkpoint).any():
            reached = own[own["evaluations"] <= checkpoint]
        if reached.empty and at:
            continue
        last = (reached if len(reached) else own).drop_duplicates("seed", keep="last")
        # A run with no solution has no IGD+, and is worse than any that has one.
        sample = Sample.of(last.fillna({indicator: np.inf}), indicator)
        equal_cost = bool((abs(last["evaluations"] - checkpoint) <= _SAME_COST * checkpoint).all())
        cost = {"evaluations": last["evaluations"].max(), "equal_cost": equal_cost}
        entries[label] = {"label": label, **cost, **_summary(sample.values)}
        if equal_cost:
            samples[label] = sample
    for label, outcome in _tests(samples, against, HIGHER_IS_BETTER[indicator]).items():
        entries[label] |= outcome
    return list(entries.values())


def _summary(values: Array) -> dict[str, Any]:
    with np.errstate(invalid="ignore"):  # quartiles among infinite values are unknown
        lower, upper = np.percentile(values, [25, 75])
        iqr = upper - lower
    low, high = statistics.median_interval(values)
    spread = {"median_low": low, "median_high": high, "min": values.min(), "max": values.max()}
    return {"median": np.median(values), "iqr": iqr, "runs": len(values), **spread}


def _tests(
    samples: Mapping[str, Sample], against: str, higher_is_better: bool
) -> dict[str, dict[str, Any]]:
    if against not in samples:
        return {}
    others = [label for label in samples if label != against]
    pairs = [(samples[label], samples[against]) for label in others]
    tests = [statistics.rank_test(*pair) for pair in pairs]
    adjusted = statistics.holm(np.array([p_value for _, p_value in tests]))
    outcomes = {}
    for row, (label, (own, base)) in enumerate(zip(others, pairs, strict=True)):
        higher = statistics.superiority(own.values, base.values)
        a12 = higher if higher_is_better else 1 - higher
        outcome = {"test": tests[row][0], "p": adjusted[row], "a12": a12}
        if adjusted[row] < SIGNIFICANCE:
            outcome["mark"] = BETTER if a12 > 0.5 else WORSE
        elif not np.isnan(adjusted[row]):
            outcome |= {"mark": SAME, "runs_needed": statistics.runs_needed(pairs, row)}
        outcomes[label] = outcome
    return outcomes
