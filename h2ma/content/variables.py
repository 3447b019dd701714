"""The shown runs in decision space. Few records keep variables, so the rest are computed again."""

from functools import partial

import numpy as np
import pandas as pd

from h2ma._util.errors import H2MAError, InputError
from h2ma.content.blocks import Block, Chart, Grid, Text
from h2ma.content.shown_runs import Shown
from h2ma.experiments.compute import compute
from h2ma.experiments.results import Results
from h2ma.figures import style
from h2ma.figures.variables import error_chart, parallel_chart
from h2ma.running.estimates import run_seconds

# A rerun takes place in the caller's process and cannot be cancelled, so it must be small.
MOST_SECONDS = 15
MOST_VALUES = 3_000_000


def completed(results: Results, shown: Shown, problem: str) -> tuple[Shown, list[Block]]:
    """With the variables of its runs on `problem`, or else as it is and with the reason."""
    at, runs = shown.evaluations, shown.on(problem).runs
    lacking = {run.spec: run.record for run in runs if run.spec and at not in run.record.variables}
    values = sum(spec.dimension * record.at("points", at) for spec, record in lacking.items())
    if not lacking:
        return shown, []
    try:
        results.study.check_limits()
        if sum(map(run_seconds, lacking)) > MOST_SECONDS or values > MOST_VALUES:
            raise InputError(
                f"These runs are too large to compute again here: the limits are {MOST_SECONDS} "
                f"seconds and {MOST_VALUES:,} values. Choose fewer series or a smaller budget."
            )
        return shown.with_reruns({spec: compute(spec, variables_at=[at]) for spec in lacking}), []
    except H2MAError as error:
        return shown, [Text(str(error), "warning")]


def table(shown: Shown, with_variables: bool) -> pd.DataFrame:
    """One row a solution. A deterministic run has no seed, and an imported one no variables."""
    parts = []
    for run in shown.runs:
        at, record = shown.checkpoint(run), run.record
        if with_variables and at not in record.variables:
            continue
        vectors = {"x": record.variables[at]} if with_variables else {}
        vectors["f"] = record.front(at)[0]
        values = {f"{v}{i}": c for v, rows in vectors.items() for i, c in enumerate(rows.T, 1)}
        seed = (run.name or run.seed) if record.stochastic else ""
        first = {"algorithm": run.spec.algorithm if run.spec else run.label, "seed": seed}
        last = {"label": run.label, "problem": run.problem, "evaluations": at}
        parts.append(pd.DataFrame(first | values | last))
    return pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)


def blocks(results: Results, shown: Shown) -> list[Block]:
    """Both are of one problem."""
    experiment, looks = results.study.experiment, style.looks(results.by_cell)
    optimum, dimension = experiment.benchmark().optimum, experiment.dimension
    kept = {run.label: run.record.variables.get(shown.evaluations, ()) for run in shown.runs}
    if not (sets := {label: np.asarray(x) for label, x in kept.items() if len(x)}):
        return [Text("None of these runs has a solution with known variables.", "aside")]
    chart = partial(Chart, source=results)
    reading = "Each line is one solution. " + (
        "A grey ring marks the value that a variable has along the whole true front."
        if len(optimum)
        else "This problem has no single optimal value for any variable."
    )
    draw = partial(parallel_chart, sets, optimum, looks)
    charts = [chart("variables", "The variables of each solution", reading, draw)]
    if len(optimum):
        errors = {name: np.abs(x[:, -len(optimum) :] - optimum).mean(0) for name, x in sets.items()}
        title = "Distance of each variable from its optimum"
        reading = "The mean over all the solutions of the run. Lower is better."
        draw = partial(error_chart, errors, dimension, looks)
        charts.append(chart("variable-errors", title, reading, draw))
    note = Text("Imported runs keep no variables, and are left out.", "aside")
    return [Grid(tuple(charts)), *([note] if results.imported else [])]
