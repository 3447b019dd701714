"""Numeric against analytic gradients."""

import numpy as np
import pandas as pd

from h2ma._util.wording import times
from h2ma.analysis.gradients import compared_problems, ratio_table
from h2ma.content import captions, stored_runs
from h2ma.content.blocks import Block, Chart, Grid, Table, Text
from h2ma.experiments.results import Results
from h2ma.figures.gradients import evaluations_chart, ratio_chart
from h2ma.paper.studies import GRADIENT_RUNS, GRADIENT_RUNS_UNDER_A_CHOICE, preset
from h2ma.testbed.registry import PROBLEMS

_LEVELS_DRAWN = 40
_METHOD = (
    "The ratio is taken at the hypervolume that the numeric run has after each tenth of the "
    f"budget. Where H2MA is not deterministic, each count is the median of up to {GRADIENT_RUNS} "
    "runs."
)
_MEDIAN, _LITERAL = "Median ratio", "Median without our anchor refinement"


def charts(results: Results, chosen: str = "") -> tuple[Chart, ...]:
    """The paper's Figure 13, and the same as a ratio. There are none if nothing compares."""
    ratios, n = (
        _first(chosen, ratio_table(results, _LEVELS_DRAWN)),
        results.study.experiment.dimension,
    )
    if ratios["ratio"].isna().all():
        return ()
    evaluations = Chart(
        "gradients",
        "Evaluations for the same hypervolume",
        f"Each marker is a hypervolume that both kinds of gradient reach. {captions.JACOBIAN}",
        lambda: evaluations_chart(ratios, n, chosen),
        results,
    )
    ratio = Chart(
        "gradients-ratio",
        "The ratio of the evaluations",
        "Higher means a larger saving. A numeric gradient costs one evaluation per variable, so "
        f"the paper expects the dotted {n:,}-fold line.",
        lambda: ratio_chart(ratios, n, chosen),
        results,
    )
    return evaluations, ratio


def _first(problem: str, table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("problem", key=lambda names: names != problem, kind="stable")


def _literal_medians(results: Results) -> pd.Series:
    """Without our anchor refinement, on the problems whose runs are stored."""
    experiment = results.study.experiment
    few = experiment.changed(runs=min(experiment.runs, GRADIENT_RUNS_UNDER_A_CHOICE))
    literal = stored_runs.with_literal_anchors(results, preset("gradients", few))
    medians = ratio_table(literal).groupby("problem")["ratio"].median()
    return medians[~medians.index.isin([spec.problem for spec in literal.missing])]


def finding(medians: pd.Series) -> str:
    """`medians` has each problem's ratio by its label, and NaN where there is none."""
    known = medians.dropna().sort_values()
    if not len(known):
        return "One kind of gradient finds no solution, so nothing compares. Raise the budget."
    least, most = (f"{times(ratio)}-fold" for ratio in known.iloc[[0, -1]])
    span = most if least == most else f"{least} ({known.index[0]}) to {most} ({known.index[-1]})"
    return f"Analytic gradients cut H2MA's evaluations {span}."


def our_part(table: Table) -> list[Block]:
    """Says so if a step of ours decides which problem of a `summary` saves most."""
    both = table.rows.set_index("Problem").reindex(columns=[_MEDIAN, _LITERAL]).dropna()
    if not len(both) or (ours := both[_MEDIAN].idxmax()) == (other := both[_LITERAL].idxmax()):
        return []
    text = f"{ours} saves more than {other} only because of our refinement of H2MA's anchors."
    return [Text(text, "aside")]


def summary(results: Results, chosen: str = "") -> Table:
    problems = sorted(compared_problems(results), key=lambda problem: problem != chosen)
    rows = ratio_table(results).groupby("problem")["ratio"].agg(["median", "min", "max"])
    rows = rows.reindex(problems).set_axis([_MEDIAN, "Lowest", "Highest"], axis=1)
    caption = [_METHOD, captions.JACOBIAN]
    if rows[_MEDIAN].isna().any():
        caption.append("A problem has no ratio if one kind of gradient finds no solution on it.")
    if results.study.experiment.value("refine_anchors"):
        if len(literal := _literal_medians(results)):
            rows[_LITERAL] = literal
        else:
            caption.append("Our refinement of H2MA's anchors affects the ratios.")
    rows = rows.rename(index=lambda name: PROBLEMS[name].label).rename_axis("Problem")
    title = "Evaluations with numeric gradients, divided by those with analytic gradients"
    return Table("ratios", title, rows.reset_index(), " ".join(caption), source=results)


def _levels(results: Results, chosen: str) -> Table:
    ratios = _first(chosen, ratio_table(results)).reset_index(drop=True)
    rows = {"Problem": [PROBLEMS[problem].label for problem in ratios["problem"]]}
    rows["Hypervolume"] = ratios["hypervolume"]
    for mode in ("numeric", "analytic"):
        counts = [int(count) if np.isfinite(count) else "never reached" for count in ratios[mode]]
        rows[f"Evaluations, {mode}"] = pd.Series(counts, dtype=object)
    table = pd.DataFrame(rows | {"Ratio": ratios["ratio"]})
    caption = "Each problem's last row is the final hypervolume of the better of the two runs."
    title = "The ratio at each hypervolume"
    return Table("levels", title, table, caption, folded=True, source=results)


def comparison(results: Results) -> list[Block]:
    """Where the settings name one problem and the study has more, that one comes first."""
    asked = results.study.experiment.problems
    chosen = asked[0] if len(asked) == 1 and results.study.kind == "gradients" else ""
    table = summary(results, chosen)
    outcome = captions.finding(finding(table.rows.set_index("Problem")[_MEDIAN]), results)
    pair = Grid(charts(results, chosen))
    return [outcome, pair, *our_part(table), table, _levels(results, chosen)]
