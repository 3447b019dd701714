"""Median final gaps on the problems beyond the paper, at equal budgets. The best is in bold."""

from argparse import Namespace
from collections.abc import Iterator

import pandas as pd

from benchmarks.output import gap_text, print_table
from h2ma.algorithms.registry import ALGORITHMS
from h2ma.analysis.percentiles import final_rows
from h2ma.commands.common import compute
from h2ma.experiments.results import Results
from h2ma.experiments.spec import Experiment
from h2ma.paper.studies import preset
from h2ma.testbed.registry import PROBLEMS

RUNS = 21
BUDGETS = (2_000, 20_000)


def final_medians(experiment: Experiment) -> pd.DataFrame:
    study = preset("comparison", experiment)
    records = compute(study.run_specs, Namespace(workers=None, scheduler=None))
    final = final_rows(Results(study, records).traces)
    return final.groupby("algorithm")[["hypervolume_gap", "points"]].median()


def cell(medians: pd.DataFrame, algorithm: str) -> str:
    gap, points = medians.loc[algorithm]
    text = f"**{gap_text(gap)}**" if gap == medians["hypervolume_gap"].min() else gap_text(gap)
    return f"{text} ({points:,.0f})"


def rows() -> Iterator[list[str]]:
    for name, entry in PROBLEMS.items():
        for budget in () if entry.in_paper else BUDGETS:
            experiment = Experiment().with_input(
                {"problem": name, "budget": budget, "runs": RUNS, "algorithms": tuple(ALGORITHMS)}
            )
            medians = final_medians(experiment)
            cells = [cell(medians, algorithm) for algorithm in ALGORITHMS]
            analytic = "–"
            if not entry.discrete:
                with_jacobian = experiment.changed(algorithms="h2ma", gradient="analytic")
                analytic = cell(final_medians(with_jacobian), "h2ma").replace("*", "")
            yield [f"{entry.label}, n = {experiment.dimension}", f"{budget:,}", *cells, analytic]


if __name__ == "__main__":
    labels = [entry.label for entry in ALGORITHMS.values()]
    print_table(["Problem", "Budget", *labels, "H2MA, analytic"], list(rows()))
