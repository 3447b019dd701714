"""A sceptical reviewer's questions, each as the median gaps before and after one change."""

import math
from typing import NamedTuple

import pandas as pd

from h2ma.algorithms.registry import ALGORITHMS, SUBJECT
from h2ma.analysis.percentiles import final_rows
from h2ma.analysis.standings import Standing, standing
from h2ma.paper.choices import ALL_EVALUATED, MOVED, Choice
from h2ma.testbed.registry import PROBLEMS


class Shift(NamedTuple):
    problem: str
    before: Standing
    after: Standing

    @property
    def harm(self) -> tuple[int, float]:
        """The places lost, and then the logarithm of the margin lost."""
        return self.after.rank - self.before.rank, math.log(self.after.ratio / self.before.ratio)


def before_and_after(choice: Choice, traces: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    """One row a problem and algorithm, with the median gap and the rank before and after."""
    run = ["choice", "problem", "label", "seed"]
    runs = final_rows(traces)[[*run, "hypervolume_gap"]].merge(totals, on=run)
    runs["problem"] = runs["problem"].replace(MOVED["zdt4"], "zdt4")
    runs["after"] = runs[choice.gap]
    if choice is ALL_EVALUATED:  # the others keep their usual score
        runs.loc[~runs["algorithm"].map(_is_baseline), "after"] = runs["hypervolume_gap"]

    def medians(name: str, column: str) -> pd.Series:
        chosen = runs[runs["choice"] == name]
        return chosen.groupby(["problem", "algorithm", "label"], sort=False)[column].median()

    name = "" if choice.touches == "scoring" else choice.name
    pair = {"before": medians("", "hypervolume_gap"), "after": medians(name, "after")}
    table = pd.concat(pair, axis=1, join="inner").reset_index()
    for stage in pair:
        table[f"rank_{stage}"] = table.groupby("problem")[stage].rank(method="min").astype(int)
    return table


def ranking_table(table: pd.DataFrame) -> pd.DataFrame:
    def ranking(rows: pd.DataFrame, stage: str) -> str:
        ordered = rows.sort_values(stage, kind="stable")
        pairs = zip(ordered[f"rank_{stage}"], ordered["label"], strict=True)
        return ", ".join(f"{rank}. {label}" for rank, label in pairs)

    return pd.DataFrame(
        {
            "Problem": PROBLEMS[problem].label,
            "Ranking before": ranking(rows, "before"),
            "Ranking after": ranking(rows, "after"),
        }
        for problem, rows in table.groupby("problem", sort=False)
    )


def shifts(table: pd.DataFrame) -> list[Shift]:
    """How H2MA stands against the baselines on each problem, the most harmed first."""
    compared = table[(table["algorithm"] == SUBJECT) | table["algorithm"].map(_is_baseline)]
    subject = ALGORITHMS[SUBJECT].label
    found = [
        Shift(problem, standing(rows["before"], subject), standing(rows["after"], subject))
        for problem, rows in compared.set_index("label").groupby("problem", sort=False)
    ]
    return sorted(found, key=lambda shift: shift.harm, reverse=True)


def _is_baseline(algorithm: str) -> bool:
    return ALGORITHMS[algorithm].role == "baseline"
